//! Operators that rearrange a tensor, and the arithmetic on shapes that exporters put before them.

use super::call::{Call, Kind};
use super::constant::{Constant, Values, extents};
use super::proto::{self, FLOAT, INT8, INT32, INT64, UINT8};
use super::value::Value;
use crate::error::{Error, Result};
use crate::network::movement::{self, Movement};
use crate::network::{ensure, unsupported};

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
        axis => movement::axis(axis, from.len())?,
    };
    Movement::reshape(from, vec![from[..axis].iter().product(), from[axis..].iter().product()])
}

pub(super) fn squeeze(call: &Call, from: &[usize]) -> Result<Movement> {
    let axes = call.list("axes", 1)?.map(|axes| movement::axes(&axes, from.len())).transpose()?;
    let goes = |axis: usize| axes.as_ref().map_or(from[axis] == 1, |axes| axes.contains(&axis));
    Movement::reshape(from, (0..from.len()).filter(|&axis| !goes(axis)).map(|x| from[x]).collect())
}

pub(super) fn unsqueeze(call: &Call, from: &[usize]) -> Result<Movement> {
    let axes = required(call.list("axes", 1)?, "axes")?;
    ensure!(axes.len() <= 8, "there are {} new axes", axes.len());
    let mut axes = movement::axes(&axes, from.len() + axes.len())?;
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
    let mode = call.text("mode", "constant")?;
    if mode != "constant" {
        return Err(unsupported(format_args!("padding in mode '{mode}'")));
    }
    let counts = required(call.list("pads", 1)?, "pads")?;
    let axes = match call.optional_constant(3)? {
        Some(axes) => movement::axes(&axes.integers()?, from.len())?,
        None => (0..from.len()).collect(),
    };
    ensure!(counts.len() == 2 * axes.len(), "'pads' does not have {} values", 2 * axes.len());
    let mut pads = vec![[0; 2]; from.len()];
    for (index, &axis) in axes.iter().enumerate() {
        pads[axis] = [counts[index], counts[axes.len() + index]];
    }
    Movement::pad(from, &pads)
}

pub(super) fn constant(call: &Call) -> Result<Constant> {
    let scalar = |values| Constant { shape: Vec::new(), values };
    if let Some(attribute) = call.attribute("value", Kind::Tensor)? {
        Constant::read(required(attribute.tensor.as_ref(), "value")?)
    } else if let Some(attribute) = call.attribute("value_floats", Kind::Floats)? {
        let floats = &attribute.floats[..];
        Ok(Constant { shape: vec![floats.len()], values: Values::Floats(floats.into()) })
    } else if let Some(integers) = call.integers("value_ints")? {
        Ok(Constant::list(integers.to_vec()))
    } else if let Some(integer) = call.integer("value_int")? {
        Ok(scalar(Values::Integers([integer].into())))
    } else if let Some(float) = call.float("value_float")? {
        Ok(scalar(Values::Floats([float].into())))
    } else {
        Err(unsupported("a constant of this kind"))
    }
}

pub(super) fn constant_of_shape(call: &Call) -> Result<Constant> {
    let (shape, count) = extents(&call.constant(0)?.integers()?)?;
    ensure!(count <= 1 << 20, "shape {shape:?} is over the limit");
    let value = match call.attribute("value", Kind::Tensor)? {
        Some(attribute) => Constant::read(required(attribute.tensor.as_ref(), "value")?)?,
        None => Constant { shape: Vec::new(), values: Values::Floats([0.0].into()) },
    };
    value.scalar()?;
    Ok(value.picked(std::iter::repeat_n(0, count), shape))
}

/// The indices from `start` up to `end`, either of which may be counted from `length`.
fn run(start: i64, end: i64, length: usize) -> std::ops::Range<usize> {
    let place = |at: i64| (if at < 0 { at + length as i64 } else { at }).clamp(0, length as i64);
    place(start) as usize..place(end).max(place(start)) as usize
}

pub(super) fn shape(call: &Call) -> Result<Constant> {
    let shape = call.input(0)?.shape();
    let (start, end) = (call.integer("start")?, call.integer("end")?);
    let part = &shape[run(start.unwrap_or(0), end.unwrap_or(i64::MAX), shape.len())];
    Ok(Constant::list(part.iter().map(|&extent| extent as i64).collect()))
}

/// The first input, which must be a list such as a shape.
fn list<'a>(call: &'a Call) -> Result<&'a Constant> {
    match call.input(0)? {
        Value::Constant(list) if list.shape.len() == 1 => Ok(list),
        _ => Err(unsupported("this operator on anything but a shape")),
    }
}

pub(super) fn gather(call: &Call) -> Result<Constant> {
    let (list, indices) = (list(call)?, call.constant(1)?);
    movement::axis(call.integer("axis")?.unwrap_or(0), 1)?;
    let places = indices.integers()?.into_iter().map(|index| movement::axis(index, list.len()));
    Ok(list.picked(places.collect::<Result<Vec<_>>>()?.into_iter(), indices.shape.clone()))
}

pub(super) fn slice(call: &Call) -> Result<Constant> {
    let list = list(call)?;
    movement::axes(&call.list("axes", 3)?.unwrap_or_default(), 1)?;
    let (starts, ends, steps) =
        (call.list("starts", 1)?, call.list("ends", 2)?, call.list("steps", 4)?);
    let (Some(&[start]), Some(&[end]), None | Some([1])) =
        (starts.as_deref(), ends.as_deref(), steps.as_deref())
    else {
        return Err(unsupported("a slice that is not one run of values"));
    };
    let run = run(start, end, list.len());
    Ok(list.picked(run.clone(), vec![run.len()]))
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

/// A cast that changes no value.
pub(super) fn cast(call: &Call) -> Result<Value> {
    let (value, to) = (call.input(0)?, required(call.integer("to")?, "to")? as i32);
    call.only("saturate", 1)?;
    let byte = |signed| if signed { INT8 } else { UINT8 };
    let is_same = match value {
        Value::Constant(constant) => match &constant.values {
            Values::Floats(_) => to == FLOAT,
            Values::Codes { signed, .. } => to == byte(*signed),
            Values::Integers(all) => {
                to == INT64 || to == INT32 && all.iter().all(|&x| i32::try_from(x).is_ok())
            }
        },
        Value::Codes { signed, .. } => to == byte(*signed),
        Value::Scaled(_) | Value::Reals(_) | Value::Pending(_) => to == FLOAT,
    };
    ensure!(is_same, "a cast to {} is not supported", proto::type_name(to));
    Ok(value.clone())
}
