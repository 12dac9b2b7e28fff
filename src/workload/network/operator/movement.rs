//! Operators that only move or pick values, and so give the same result before or after quantising.

use std::sync::Arc;

use super::check::ensure;
use super::shape::{axes, axis, element_count, strides, with_rank};
use super::window::Window;
use crate::error::Result;

#[derive(Clone)]
pub(crate) struct Movement {
    /// Of the result.
    pub(crate) shape: Vec<usize>,
    pub(crate) kind: Indexing,
}

#[derive(Clone)]
pub(crate) enum Indexing {
    Reshape,
    /// The source of each element. Padding has an index past the end.
    Gather(Arc<[u32]>),
    MaxPool(Box<Window>),
}

/// What padding holds.
#[derive(Clone, Copy)]
pub(crate) enum PadMode {
    Constant,
    /// The nearest value.
    Edge,
    /// The values mirrored about the nearest, which is not repeated.
    Reflect,
    /// The values from the other end.
    Wrap,
}

impl Movement {
    pub(crate) fn reshape(from: &[usize], to: Vec<usize>) -> Result<Self> {
        ensure!(element_count(from)? == element_count(&to)?, "cannot reshape {from:?} to {to:?}");
        Ok(Self { shape: to, kind: Indexing::Reshape })
    }

    /// Axis `i` of the result is axis `order[i]` of the input.
    pub(crate) fn transpose(from: &[usize], order: &[i64]) -> Result<Self> {
        let order = axes(order, from.len())?;
        ensure!(order.len() == from.len(), "{order:?} is no order of {} axes", from.len());
        let strides = strides(from);
        let shape = order.iter().map(|&axis| from[axis]).collect();
        Self::gather(from, shape, |axis, index| Some(index * strides[order[axis]]))
    }

    /// `pads` has the counts before and after each axis.
    pub(crate) fn pad(from: &[usize], pads: &[[i64; 2]], mode: PadMode) -> Result<Self> {
        ensure!(pads.len() == from.len(), "the padding does not have {} axes", from.len());
        let counts = pads.as_flattened();
        ensure!(counts.iter().all(|&n| n >= 0), "negative padding is not supported");
        let padded = |(&extent, pads): (&usize, &[i64; 2])| {
            pads.iter().fold(extent, |extent, &count| extent.saturating_add(count as usize))
        };
        let strides = strides(from);
        Self::gather(from, from.iter().zip(pads).map(padded).collect(), |axis, index| {
            let (index, last) = (index as i64 - pads[axis][0], from[axis] as i64 - 1);
            let source = match mode {
                PadMode::Constant => Some(index).filter(|index| (0..=last).contains(index))?,
                PadMode::Edge => index.clamp(0, last),
                PadMode::Reflect => last - (last - index.rem_euclid((2 * last).max(1))).abs(),
                PadMode::Wrap => index.rem_euclid(last + 1),
            };
            Some(source as usize * strides[axis])
        })
    }

    /// Repeats the input along the axes where it has one value or none, as NumPy does.
    pub(crate) fn broadcast(from: &[usize], to: &[usize]) -> Result<Self> {
        let from = with_rank(from, to.len());
        let strides = strides(&from);
        Self::gather(&from, to.to_vec(), |axis, index| Some(index % from[axis] * strides[axis]))
    }

    /// Takes the listed indices along each axis that has a list. They must lie within it.
    pub(crate) fn pick(from: &[usize], lists: &[(usize, Vec<usize>)]) -> Result<Self> {
        let list = |axis| lists.iter().find(|list| list.0 == axis).map(|list| &list.1);
        let shape = (0..from.len()).map(|axis| list(axis).map_or(from[axis], Vec::len)).collect();
        let strides = strides(from);
        let offset = |axis, index| Some(list(axis).map_or(index, |x| x[index]) * strides[axis]);
        Self::gather(from, shape, offset)
    }

    /// Replaces an axis by those of `indices`, which has `shape`, as NumPy's `take` does.
    pub(crate) fn take(
        from: &[usize],
        along: i64,
        indices: &[i64],
        shape: &[usize],
    ) -> Result<Self> {
        let along = axis(along, from.len())?;
        let within = |&index: &i64| {
            let extent = from[along] as i64;
            ensure!((-extent..extent).contains(&index), "there is no index {index} among {extent}");
            Ok(index.rem_euclid(extent) as usize)
        };
        let list = indices.iter().map(within).collect::<Result<_>>()?;
        Self::pick(from, &[(along, list)])?
            .reshaped([&from[..along], shape, &from[along + 1..]].concat())
    }

    /// Part number `part`, if an axis is cut into parts of `sizes`.
    pub(crate) fn split(from: &[usize], along: usize, sizes: &[i64], part: usize) -> Result<Self> {
        let add = |sum: usize, &size: &i64| sum.checked_add(size.try_into().ok()?);
        ensure!(
            part < sizes.len() && sizes.iter().try_fold(0, add) == Some(from[along]),
            "cannot split {} values into {sizes:?}",
            from[along]
        );
        let start = sizes[..part].iter().sum::<i64>() as usize;
        Self::pick(from, &[(along, (start..start + sizes[part] as usize).collect())])
    }

    /// The same values under another shape.
    pub(crate) fn reshaped(self, shape: Vec<usize>) -> Result<Self> {
        Ok(Self { kind: self.kind, ..Self::reshape(&self.shape, shape)? })
    }

    pub(crate) fn max_pool(window: Window) -> Result<Self> {
        ensure!(!window.has_empty(), "a window of the pool holds nothing but padding");
        Ok(Self {
            shape: window.output_shape(window.channels),
            kind: Indexing::MaxPool(window.into()),
        })
    }

    /// `offset` gives what an index along an axis of the result adds to the index of the source.
    fn gather(
        from: &[usize],
        shape: Vec<usize>,
        offset: impl Fn(usize, usize) -> Option<usize>,
    ) -> Result<Self> {
        element_count(&shape)?;
        let mut indices = vec![0u32];
        for (axis, &extent) in shape.iter().enumerate() {
            let offset = |index| offset(axis, index).map_or(u32::MAX, |offset| offset as u32);
            let offsets: Vec<_> = (0..extent).map(offset).collect();
            let extended = |base: u32| offsets.iter().map(move |&x| base.saturating_add(x));
            indices = indices.into_iter().flat_map(extended).collect();
        }
        let is_in_order = indices.len() == from.iter().product::<usize>()
            && indices.iter().enumerate().all(|(to, &from)| to == from as usize);
        Ok(Self {
            shape,
            kind: if is_in_order { Indexing::Reshape } else { Indexing::Gather(indices.into()) },
        })
    }
}

/// Fills `output` with a run of elements from each input in turn, `rounds` times.
#[inline(always)]
pub(crate) fn interleave<T: Copy>(inputs: &[&[T]], rounds: usize, mut output: &mut [T]) {
    for round in 0..rounds {
        for input in inputs {
            let (run, after) = output.split_at_mut(input.len() / rounds);
            run.copy_from_slice(&input[round * run.len()..][..run.len()]);
            output = after;
        }
    }
}

/// Transposes each of the matrices that lie one after another in `values`.
pub(crate) fn transposed<T: Copy>(values: &[T], [rows, columns]: [usize; 2]) -> Vec<T> {
    let mut result = values.to_vec();
    for (to, from) in result.chunks_mut(rows * columns).zip(values.chunks(rows * columns)) {
        for (column, to) in to.chunks_exact_mut(rows).enumerate() {
            to.iter_mut().zip(from.chunks_exact(columns)).for_each(|(to, row)| *to = row[column]);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_is_that_of_numpy() {
        // numpy.pad(range(3), (3, 4), mode)
        for (mode, expected) in [
            (PadMode::Edge, [0, 0, 0, 0, 1, 2, 2, 2, 2, 2]),
            (PadMode::Reflect, [1, 2, 1, 0, 1, 2, 1, 0, 1, 2]),
            (PadMode::Wrap, [0, 1, 2, 0, 1, 2, 0, 1, 2, 0]),
        ] {
            let padded = Movement::pad(&[3], &[[3, 4]], mode).unwrap();
            assert!(matches!(padded.kind, Indexing::Gather(indices) if *indices == expected));
        }
    }
}
