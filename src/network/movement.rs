//! Operators that only move or pick values, and so give the same result before or after quantising.

use std::sync::Arc;

use super::builder::element_count;
use super::ensure;
use super::window::Window;
use crate::error::Result;

#[derive(Clone)]
pub(super) struct Movement {
    /// Of the result.
    pub(super) shape: Vec<usize>,
    pub(super) kind: Kind,
}

#[derive(Clone)]
pub(super) enum Kind {
    Reshape,
    /// The source of each element. Padding has an index past the end.
    Gather(Arc<[u32]>),
    MaxPool(Box<Window>),
}

impl Movement {
    pub(super) fn reshape(from: &[usize], to: Vec<usize>) -> Result<Self> {
        ensure!(element_count(from)? == element_count(&to)?, "cannot reshape {from:?} to {to:?}");
        Ok(Self { shape: to, kind: Kind::Reshape })
    }

    /// Axis `i` of the result is axis `order[i]` of the input.
    pub(super) fn transpose(from: &[usize], order: &[i64]) -> Result<Self> {
        let order = axes(order, from.len())?;
        ensure!(order.len() == from.len(), "{order:?} is no order of {} axes", from.len());
        let strides = strides(from);
        let shape = order.iter().map(|&axis| from[axis]).collect();
        Self::gather(shape, |axis, index| Some(index * strides[order[axis]]))
    }

    /// `pads` has the counts before and after each axis.
    pub(super) fn pad(from: &[usize], pads: &[[i64; 2]]) -> Result<Self> {
        ensure!(pads.len() == from.len(), "the padding does not have {} axes", from.len());
        let counts = pads.as_flattened();
        ensure!(counts.iter().all(|&n| n >= 0), "negative padding is not supported");
        let padded = |(&extent, pads): (&usize, &[i64; 2])| {
            pads.iter().fold(extent, |extent, &count| extent.saturating_add(count as usize))
        };
        let strides = strides(from);
        Self::gather(from.iter().zip(pads).map(padded).collect(), |axis, index| {
            let index = index.checked_sub(pads[axis][0] as usize)?;
            (index < from[axis]).then(|| index * strides[axis])
        })
    }

    /// Repeats the input along the axes where it has one value or none, as NumPy does.
    pub(super) fn broadcast(from: &[usize], to: &[usize]) -> Result<Self> {
        let from = with_rank(from, to.len());
        let strides = strides(&from);
        Self::gather(to.to_vec(), |axis, index| Some(index % from[axis] * strides[axis]))
    }

    pub(super) fn max_pool(window: Window) -> Result<Self> {
        ensure!(!window.has_empty(), "a window of the pool holds nothing but padding");
        Ok(Self { shape: window.output_shape(window.channels), kind: Kind::MaxPool(window.into()) })
    }

    /// `offset` gives what an index along an axis of the result adds to the index of the source.
    fn gather(shape: Vec<usize>, offset: impl Fn(usize, usize) -> Option<usize>) -> Result<Self> {
        element_count(&shape)?;
        let mut indices = vec![0u32];
        for (axis, &extent) in shape.iter().enumerate() {
            let offset = |index| offset(axis, index).map_or(u32::MAX, |offset| offset as u32);
            let offsets: Vec<_> = (0..extent).map(offset).collect();
            let extended = |base: u32| offsets.iter().map(move |&x| base.saturating_add(x));
            indices = indices.into_iter().flat_map(extended).collect();
        }
        let is_in_order = indices.iter().enumerate().all(|(to, &from)| to == from as usize);
        Ok(Self {
            shape,
            kind: if is_in_order { Kind::Reshape } else { Kind::Gather(indices.into()) },
        })
    }
}

/// The shape that two shapes broadcast to.
pub(super) fn common_shape(a: &[usize], b: &[usize]) -> Result<Vec<usize>> {
    let rank = a.len().max(b.len());
    let extent = |(x, y): (usize, usize)| {
        ensure!(x == y || x == 1 || y == 1, "the shapes {a:?} and {b:?} do not match");
        Ok(x.max(y))
    };
    with_rank(a, rank).into_iter().zip(with_rank(b, rank)).map(extent).collect()
}

/// An axis that may be counted from the end.
pub(super) fn axis(axis: i64, rank: usize) -> Result<usize> {
    let from_start = if axis < 0 { axis + rank as i64 } else { axis };
    ensure!((0..rank as i64).contains(&from_start), "there is no axis {axis} among {rank}");
    Ok(from_start as usize)
}

/// Distinct axes that may be counted from the end.
pub(super) fn axes(list: &[i64], rank: usize) -> Result<Vec<usize>> {
    let mut axes = Vec::new();
    for &given in list {
        let axis = axis(given, rank)?;
        ensure!(!axes.contains(&axis), "axis {given} is named twice");
        axes.push(axis);
    }
    Ok(axes)
}

fn with_rank(shape: &[usize], rank: usize) -> Vec<usize> {
    std::iter::repeat_n(1, rank - shape.len()).chain(shape.iter().copied()).collect()
}

fn strides(shape: &[usize]) -> Vec<usize> {
    (1..=shape.len()).map(|next| shape[next..].iter().product()).collect()
}

/// Transposes each of the matrices that lie one after another in `values`.
pub(super) fn transposed(values: &[u8], [rows, columns]: [usize; 2]) -> Vec<u8> {
    let mut result = Vec::with_capacity(values.len());
    for matrix in values.chunks(rows * columns) {
        for column in 0..columns {
            result.extend(matrix.iter().skip(column).step_by(columns));
        }
    }
    result
}
