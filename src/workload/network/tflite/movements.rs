//! The operators that only move values.

use super::reader::{Build, Reader};
use super::schema::{Operator, Options};
use crate::error::{Error, Result};
use crate::workload::network::operator::check::ensure;
use crate::workload::network::operator::movement::{Movement, PadMode};
use crate::workload::network::operator::shape::{axis, element_count, sliced};

/// Operators whose result has the shape that the file states, whatever their other inputs.
pub(super) const RESHAPES: [&str; 3] = ["RESHAPE", "SQUEEZE", "EXPAND_DIMS"];

pub(super) fn find(name: &str) -> Option<Build> {
    Some(match name {
        "CONCATENATION" => concatenation,
        "PAD" | "PADV2" => pad,
        "TRANSPOSE" | "GATHER" | "SLICE" | "STRIDED_SLICE" | "UNPACK" => pick,
        "SPLIT" | "SPLIT_V" => split,
        "SPACE_TO_BATCH_ND" => space_to_batch,
        "BATCH_TO_SPACE_ND" => batch_to_space,
        name if RESHAPES.contains(&name) => reshape,
        _ => return None,
    })
}

fn concatenation(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let options = operator.options(Options::Concatenation)?;
    ensure!(options.scalar(1, 0u8)? == 0, "a fused activation is not supported");
    let parts =
        operator.inputs.iter().map(|&index| reader.step(index)).collect::<Result<Vec<_>>>()?;
    reader.description.concatenate(&parts, options.scalar(0, 0i32)?.into())
}

fn pad(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let ((input, from), counts) = (reader.input(operator, 0)?, reader.integers(operator, 1)?);
    let fill = match (operator.input(2), reader.model.tensor(operator.outputs[0])?.quantisation()?)
    {
        (-1, _) => 0.0,
        (_, Some(codes)) => codes.real(reader.stored(operator, 2)?.codes()?[0]),
        (_, None) => reader.stored(operator, 2)?.reals()?[0],
    };
    reader.description.moved(
        input,
        Movement::pad(&from, counts.as_chunks().0, PadMode::Constant)?,
        fill,
    )
}

/// The first axis follows from the others, as the file states 1 wherever it depends on the batch.
fn reshape(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let (input, from) = reader.input(operator, 0)?;
    let mut shape = reader.model.tensor(operator.outputs[0])?.shape;
    if let [first, rest @ ..] = &mut shape[..] {
        *first = element_count(&from)? / element_count(rest)?;
    }
    reader.description.reshape(input, shape)
}

fn pick(reader: &mut Reader, operator: &Operator, part: usize) -> Result<usize> {
    let ((input, from), list) =
        (reader.input(operator, 0)?, |index| reader.integers(operator, index));
    let movement = match &*operator.name {
        "TRANSPOSE" => Movement::transpose(&from, &list(1)?),
        "GATHER" => {
            let options = operator.options(Options::Gather)?;
            ensure!(options.scalar(1, 0i32)? == 0, "batch_dims is not supported");
            let along = options.scalar(0, 0i32)?.into();
            Movement::take(&from, along, &list(1)?, &reader.stored(operator, 1)?.shape)
        }
        "UNPACK" => {
            let along = operator.options(Options::Unpack)?.scalar(1, 0i32)?.into();
            Movement::take(&from, along, &[part as i64], &[])
        }
        "SLICE" => {
            let (starts, sizes) = (list(1)?, list(2)?);
            ensure!(
                [starts.len(), sizes.len()] == [from.len(); 2],
                "the slice does not suit {from:?}"
            );
            let end = |at: usize| {
                if sizes[at] < 0 { i64::MAX } else { starts[at].saturating_add(sizes[at]) }
            };
            let kept = |at| Ok((at, sliced(from[at], [starts[at], end(at), 1])?));
            Movement::pick(&from, &(0..from.len()).map(kept).collect::<Result<Vec<_>>>()?)
        }
        _ => strided_slice(operator, &from, [list(1)?, list(2)?, list(3)?]),
    };
    reader.description.moved(input, movement?, 0.0)
}

/// Python's indexing, with a bit in some mask for each of `:`, `...`, `None` and a single index.
fn strided_slice(
    operator: &Operator,
    from: &[usize],
    [starts, ends, steps]: [Vec<i64>; 3],
) -> Result<Movement> {
    let (options, count) = (operator.options(Options::StridedSlice)?, starts.len());
    ensure!(count <= 16 && [ends.len(), steps.len()] == [count; 2], "the lists differ in length");
    ensure!(options.scalar(5, 0u8)? == 0, "an end that is an offset is not supported");
    let masks = (0..5).map(|field| options.scalar(field, 0u32)).collect::<Result<Vec<_>>>()?;
    let (mut lists, mut shape, mut next) = (Vec::new(), Vec::new(), 0);
    for at in 0..count {
        let [is_from_start, is_to_end, is_rest, is_new, is_index] =
            [0, 1, 2, 3, 4].map(|x| masks[x] >> at & 1 == 1);
        if is_rest {
            let later = (at + 1..count).filter(|later| masks[3] >> later & 1 == 0).count();
            let end = from.len().saturating_sub(later).max(next);
            shape.extend(&from[next..end]);
            next = end;
            continue;
        } else if is_new {
            shape.push(1);
            continue;
        }
        let extent = *from.get(next).ok_or_else(|| Error::input("the slice has too many axes"))?;
        let step = if is_index { 1 } else { steps[at] };
        let [first, last] = if step < 0 { [i64::MAX, i64::MIN] } else { [0, i64::MAX] };
        let start = if is_from_start { first } else { starts[at] };
        let mut list =
            sliced(extent, [start, if is_to_end || is_index { last } else { ends[at] }, step])?;
        if is_index {
            list.truncate(1)
        } else {
            shape.push(list.len())
        }
        lists.push((next, list));
        next += 1;
    }
    shape.extend(&from[next..]);
    Movement::pick(from, &lists)?.reshaped(shape)
}

fn split(reader: &mut Reader, operator: &Operator, part: usize) -> Result<usize> {
    let is_even = operator.name == "SPLIT";
    let (input, from) = reader.input(operator, is_even.into())?;
    let along = axis(reader.integers(operator, if is_even { 0 } else { 2 })?[0], from.len())?;
    let (extent, parts) = (from[along] as i64, operator.outputs.len());
    let mut sizes =
        if is_even { vec![extent / parts as i64; parts] } else { reader.integers(operator, 1)? };
    if let Some(free) = sizes.iter().position(|&size| size == -1) {
        sizes[free] = sizes.iter().fold(extent - 1, |rest, &size| rest.saturating_sub(size));
    }
    reader.description.moved(input, Movement::split(&from, along, &sizes, part)?, 0.0)
}

/// The block's side along each axis after the first, and the counts before and after each axis.
fn blocks(
    reader: &Reader,
    operator: &Operator,
    rank: usize,
) -> Result<(Vec<usize>, Vec<[i64; 2]>)> {
    let (sides, counts) = (reader.integers(operator, 1)?, reader.integers(operator, 2)?);
    ensure!(
        sides.len() + 2 == rank
            && counts.len() == 2 * sides.len()
            && sides.iter().all(|x| (1..=256).contains(x))
            && rank <= 4,
        "a block of {sides:?} does not suit {rank} axes"
    );
    let counts = [&[[0; 2]], counts.as_chunks().0, &[[0; 2]]].concat();
    Ok((sides.into_iter().map(|side| side as usize).collect(), counts))
}

/// Keras dilates a convolution by making an image of each place in a block.
fn space_to_batch(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let (input, from) = reader.input(operator, 0)?;
    let ((sides, pads), description) =
        (blocks(reader, operator, from.len())?, &mut reader.description);
    let (count, padding) = (sides.len() as i64, Movement::pad(&from, &pads, PadMode::Constant)?);
    let small =
        Vec::from_iter(padding.shape[1..].iter().zip(&sides).map(|(extent, side)| extent / side));
    let ([images, channels], places) =
        ([from[0], from[from.len() - 1]], sides.iter().product::<usize>());
    let pairs = small.iter().zip(&sides).flat_map(|(&extent, &side)| [extent, side]);
    let split = Vec::from_iter([images].into_iter().chain(pairs).chain([channels]));
    let within = (1..=count).map(|axis| 2 * axis);
    let order = within.clone().chain([0]).chain(within.map(|axis| axis - 1)).chain([2 * count + 1]);
    let movement = Movement::transpose(&split, &Vec::from_iter(order))?;
    let padded = description.moved(input, padding.reshaped(split)?, 0.0)?;
    description.moved(
        padded,
        movement.reshaped([&[images * places], &small[..], &[channels]].concat())?,
        0.0,
    )
}

fn batch_to_space(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let (input, from) = reader.input(operator, 0)?;
    let ((sides, crops), description) =
        (blocks(reader, operator, from.len())?, &mut reader.description);
    let (count, images) = (sides.len() as i64, from[0] / sides.iter().product::<usize>());
    let split = [&sides[..], &[images], &from[1..]].concat();
    let pairs = (0..count).flat_map(|axis| [count + 1 + axis, axis]);
    let order = Vec::from_iter([count].into_iter().chain(pairs).chain([2 * count + 1]));
    let large = from[1..].iter().zip(sides.iter().chain(&[1])).map(|(extent, side)| extent * side);
    let whole = Vec::from_iter([images].into_iter().chain(large));
    let kept = |(at, [before, after]): (usize, [i64; 2])| {
        Ok((at, sliced(whole[at], [before, (whole[at] as i64).saturating_sub(after), 1])?))
    };
    let lists = crops.into_iter().enumerate().map(kept).collect::<Result<Vec<_>>>()?;
    let input = description.reshape(input, split.clone())?;
    let joined = description.moved(
        input,
        Movement::transpose(&split, &order)?.reshaped(whole.clone())?,
        0.0,
    )?;
    description.moved(joined, Movement::pick(&whole, &lists)?, 0.0)
}
