//! Arithmetic on the shapes of tensors.

use super::check::ensure;
use crate::error::Result;

const MOST_AXES: usize = 8;
/// In one tensor, for one input.
const MOST_VALUES: usize = 1 << 23;

/// The values in a tensor of `shape`, which must be within the limits.
pub(crate) fn element_count(shape: &[usize]) -> Result<usize> {
    ensure!(shape.len() <= MOST_AXES, "{} axes are over the limit of {MOST_AXES}", shape.len());
    let count = shape.iter().fold(1, |count: usize, &extent| count.saturating_mul(extent));
    ensure!(count > 0, "a tensor of shape {shape:?} is empty");
    ensure!(count <= MOST_VALUES, "shape {shape:?} is over the limit of {MOST_VALUES} values");
    Ok(count)
}

/// The shape of a concatenation, and its axis.
pub(crate) fn concatenated_shape(shapes: &[&[usize]], along: i64) -> Result<(Vec<usize>, usize)> {
    ensure!(!shapes.is_empty(), "there is nothing to concatenate");
    let mut shape = shapes[0].to_vec();
    let along = axis(along, shape.len())?;
    for other in &shapes[1..] {
        let matches = |axis: usize| axis == along || shape[axis] == other[axis];
        ensure!(
            other.len() == shape.len() && (0..shape.len()).all(matches),
            "cannot concatenate {:?} and {other:?} along axis {along}",
            shapes[0]
        );
        shape[along] += other[along];
    }
    Ok((shape, along))
}

pub(crate) fn without_batch(shape: &[usize]) -> Vec<usize> {
    shape.strip_prefix(&[1]).unwrap_or(shape).to_vec()
}

/// The shape that two shapes broadcast to.
pub(crate) fn common_shape(a: &[usize], b: &[usize]) -> Result<Vec<usize>> {
    let rank = a.len().max(b.len());
    let extent = |(x, y): (usize, usize)| {
        ensure!(x == y || x == 1 || y == 1, "the shapes {a:?} and {b:?} do not match");
        Ok(x.max(y))
    };
    with_rank(a, rank).into_iter().zip(with_rank(b, rank)).map(extent).collect()
}

/// An axis that may be counted from the end.
pub(crate) fn axis(axis: i64, rank: usize) -> Result<usize> {
    let from_start = if axis < 0 { axis + rank as i64 } else { axis };
    ensure!((0..rank as i64).contains(&from_start), "there is no axis {axis} among {rank}");
    Ok(from_start as usize)
}

/// Distinct axes that may be counted from the end.
pub(crate) fn axes(list: &[i64], rank: usize) -> Result<Vec<usize>> {
    let mut axes = Vec::new();
    for &given in list {
        let axis = axis(given, rank)?;
        ensure!(!axes.contains(&axis), "axis {given} is named twice");
        axes.push(axis);
    }
    Ok(axes)
}

pub(crate) fn with_rank(shape: &[usize], rank: usize) -> Vec<usize> {
    std::iter::repeat_n(1, rank - shape.len()).chain(shape.iter().copied()).collect()
}

pub(crate) fn strides(shape: &[usize]) -> Vec<usize> {
    (1..=shape.len()).map(|next| shape[next..].iter().product()).collect()
}

/// The indices of a slice as Python takes them: from the end if negative, and held within the axis.
pub(crate) fn sliced(extent: usize, [start, end, step]: [i64; 3]) -> Result<Vec<usize>> {
    ensure!(step != 0, "a slice has a step of 0");
    let (extent, before) = (extent as i64, i64::from(step < 0));
    let place = |at: i64| (if at < 0 { at + extent } else { at }).clamp(-before, extent - before);
    let all = std::iter::successors(Some(place(start)), |at| at.checked_add(step));
    let is_short_of_end = |at: &i64| (place(end) - at).signum() == step.signum();
    Ok(all.take_while(is_short_of_end).map(|at| at as usize).collect())
}
