//! Operators that rearrange a tensor, and the arithmetic on shapes that exporters put before them.

use super::call::{AttributeType, Call};
use super::constant::{Constant, Values, extents};
use super::proto::Attribute;
use crate::error::{Error, Result};
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::movement::{Movement, PadMode};
use crate::workload::network::operator::shape::{self, common_shape, sliced};

fn required<T>(value: Option<T>, name: &str) -> Result<T> {
    value.ok_or_else(|| Error::input(format!("'{name}' is missing")))
}

/// The graph describes one input, so a first extent of `batch` becomes 1.
pub(super) fn reshape(call: &Call, from: &[usize], batch: i64) -> Result<Movement> {
    let (mut target, keeps_zeros) = (call.constant(1)?.integers()?, call.flag("allowzero", false)?);
    ensure!(target.len() <= 8, "the new shape has {} axes", target.len());
    if target.first() == Some(&batch) {
        target[0] = 1;
    }
    let extent = |(axis, &extent): (usize, &i64)| match extent {
        0 if !keeps_zeros => from.get(axis).copied().unwrap_or(0),
        -1 => 1,
        _ => extent.max(0) as usize,
    };
    let mut shape: Vec<_> = target.iter().enumerate().map(extent).collect();
    if let Some(free) = target.iter().position(|&extent| extent == -1) {
        shape[free] = shape.iter().fold(from.iter().product(), |rest: usize, &x| rest / x.max(1));
    }
    Movement::reshape(from, shape)
}

pub(super) fn flatten(call: &Call, from: &[usize]) -> Result<Movement> {
    let axis = match call.integer("axis")?.unwrap_or(1) {
        axis if axis == from.len() as i64 => from.len(),
        axis => shape::axis(axis, from.len())?,
    };
    Movement::reshape(from, vec![from[..axis].iter().product(), from[axis..].iter().product()])
}

pub(super) fn squeeze(call: &Call, from: &[usize]) -> Result<Movement> {
    let axes = call.list("axes", 1)?.map(|axes| shape::axes(&axes, from.len())).transpose()?;
    let goes = |axis: usize| axes.as_ref().map_or(from[axis] == 1, |axes| axes.contains(&axis));
    Movement::reshape(from, (0..from.len()).filter(|&axis| !goes(axis)).map(|x| from[x]).collect())
}

pub(super) fn unsqueeze(call: &Call, from: &[usize]) -> Result<Movement> {
    let axes = required(call.list("axes", 1)?, "axes")?;
    ensure!(axes.len() <= 8, "there are {} new axes", axes.len());
    let mut axes = shape::axes(&axes, from.len() + axes.len())?;
    axes.sort_unstable();
    let mut shape = from.to_vec();
    axes.into_iter().for_each(|axis| shape.insert(axis, 1));
    Movement::reshape(from, shape)
}

/// The order of the axes.
pub(super) fn permutation(call: &Call, rank: usize) -> Result<Vec<i64>> {
    Ok(call.integers("perm")?.map_or_else(|| (0..rank as i64).rev().collect(), <[_]>::to_vec))
}

pub(super) fn pad(call: &Call, from: &[usize]) -> Result<Movement> {
    let mode = match &*call.text("mode", "constant")? {
        "constant" => PadMode::Constant,
        "edge" => PadMode::Edge,
        "reflect" => PadMode::Reflect,
        "wrap" => PadMode::Wrap,
        other => return Err(unsupported(format_args!("padding in mode '{other}'"))),
    };
    let counts = required(call.list("pads", 1)?, "pads")?;
    let axes = match call.optional_constant(3)? {
        Some(axes) => shape::axes(&axes.integers()?, from.len())?,
        None => (0..from.len()).collect(),
    };
    ensure!(counts.len() == 2 * axes.len(), "'pads' does not have {} values", 2 * axes.len());
    let mut pads = vec![[0; 2]; from.len()];
    for (index, &axis) in axes.iter().enumerate() {
        pads[axis] = [counts[index], counts[axes.len() + index]];
    }
    Movement::pad(from, &pads, mode)
}

fn tensor(attribute: &Attribute) -> Result<Constant> {
    let tensor = required(attribute.tensor.as_ref(), "value")?;
    ensure!(tensor.location == 0, "an attribute in a separate file is not supported");
    Constant::read(tensor, tensor.raw.clone())
}

pub(super) fn constant(call: &Call) -> Result<Constant> {
    if let Some(attribute) = call.attribute("value", AttributeType::Tensor)? {
        tensor(attribute)
    } else if let Some(attribute) = call.attribute("value_floats", AttributeType::Floats)? {
        let floats = &attribute.floats[..];
        Ok(Constant { shape: vec![floats.len()], values: Values::Floats(floats.into()) })
    } else if let Some(integers) = call.integers("value_ints")? {
        Ok(Constant::list(integers.to_vec()))
    } else if let Some(integer) = call.integer("value_int")? {
        Ok(Constant { shape: Vec::new(), ..Constant::list(vec![integer]) })
    } else if let Some(float) = call.float("value_float")? {
        Ok(Constant::float(float))
    } else {
        Err(unsupported("a constant of this kind"))
    }
}

pub(super) fn constant_of_shape(call: &Call) -> Result<Constant> {
    let (shape, count) = extents(&call.constant(0)?.integers()?)?;
    ensure!(count <= 1 << 20, "shape {shape:?} is over the limit");
    let value = match call.attribute("value", AttributeType::Tensor)? {
        Some(attribute) => tensor(attribute)?,
        None => Constant::float(0.0),
    };
    value.scalar()?;
    Ok(value.picked(std::iter::repeat_n(0, count), shape))
}

pub(super) fn shape(call: &Call) -> Result<Constant> {
    let shape = call.input(0)?.shape();
    let (start, end) = (call.integer("start")?, call.integer("end")?);
    let axes = sliced(shape.len(), [start.unwrap_or(0), end.unwrap_or(i64::MAX), 1])?;
    Ok(Constant::list(axes.into_iter().map(|axis| shape[axis] as i64).collect()))
}

pub(super) fn expand(call: &Call, from: &[usize]) -> Result<Movement> {
    let (to, count) = extents(&call.constant(1)?.integers()?)?;
    ensure!(count > 0, "the new shape is empty");
    Movement::broadcast(from, &common_shape(from, &to)?)
}

pub(super) fn gather(call: &Call, from: &[usize]) -> Result<Movement> {
    let indices = call.constant(1)?;
    Movement::take(from, call.integer("axis")?.unwrap_or(0), &indices.integers()?, &indices.shape)
}

pub(super) fn split(call: &Call, from: &[usize]) -> Result<Movement> {
    let axis = shape::axis(call.integer("axis")?.unwrap_or(0), from.len())?;
    let parts = call.node.outputs.len();
    call.only("num_outputs", parts as i64)?;
    let most = from[axis].div_ceil(parts);
    let even = (0..parts).map(|part| from[axis].saturating_sub(part * most).min(most) as i64);
    Movement::split(
        from,
        axis,
        &call.list("split", 1)?.unwrap_or_else(|| even.collect()),
        call.output(),
    )
}

/// The axes that a slice cuts, each with the indices that it keeps.
pub(super) fn slice(call: &Call, from: &[usize]) -> Result<Vec<(usize, Vec<usize>)>> {
    let starts = required(call.list("starts", 1)?, "starts")?;
    let ends = required(call.list("ends", 2)?, "ends")?;
    let axes = call.list("axes", 3)?.unwrap_or_else(|| (0..starts.len() as i64).collect());
    let steps = call.list("steps", 4)?.unwrap_or_else(|| vec![1; starts.len()]);
    ensure!(
        [&ends, &axes, &steps].iter().all(|x| x.len() == starts.len()),
        "the lists differ in length"
    );
    let list = |(at, axis): (usize, usize)| {
        Ok((axis, sliced(from[axis], [starts[at], ends[at], steps[at]])?))
    };
    shape::axes(&axes, from.len())?.into_iter().enumerate().map(list).collect()
}

pub(super) fn concatenate_lists(call: &Call) -> Result<Constant> {
    let mut all = Vec::new();
    for index in 0..call.input_count() {
        let list = call.constant(index)?;
        ensure!(
            list.shape.len() == 1 && all.len() <= 64,
            "only short lists of constants are joined"
        );
        all.extend(list.integers()?);
    }
    Ok(Constant::list(all))
}
