//! The structural similarity of Wang et al. (2004): an 11x11 Gaussian window with sigma 1.5.

use std::array;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use ndarray::ArrayView2;

use crate::arith::kernel::{Aligned, Level, dispatch};

pub(crate) const WINDOW: usize = 11;
const SIGMA: f64 = 1.5;
const C1: f64 = (0.01 * 255.0) * (0.01 * 255.0);
const C2: f64 = (0.03 * 255.0) * (0.03 * 255.0);

/// Rows of reals are padded to whole vectors.
const LANES: usize = 8;

/// A plane with its statistics in each whole window, which serve any number of comparisons.
pub(crate) struct Moments {
    width: usize,
    pixels: Vec<u8>,
    /// For each window, in padded rows.
    means: Vec<f64>,
    mean_squares: Vec<f64>,
}

/// The number of whole windows in a plane.
pub(crate) fn windows((height, width): (usize, usize)) -> usize {
    height.saturating_sub(WINDOW - 1) * width.saturating_sub(WINDOW - 1)
}

impl Moments {
    pub(crate) fn of(level: Level, plane: ArrayView2<u8>) -> Self {
        let (width, plane) = (plane.ncols(), plane.as_standard_layout());
        let pixels = plane.as_slice().filter(|_| windows(plane.dim()) > 0).unwrap_or_default();
        let [means, mean_squares] = [None, Some(pixels)].map(|factors| {
            let mut means = Vec::with_capacity(pixels.len());
            window_means(level, pixels, factors, width, &mut |row| means.extend_from_slice(row));
            means
        });
        Self { width, pixels: pixels.to_vec(), means, mean_squares }
    }

    /// The sum of the SSIM of all whole windows, against a plane of the same size.
    pub(crate) fn similarity_sum(&self, level: Level, other: &Self) -> f64 {
        let across = self.width.saturating_sub(WINDOW - 1);
        let (mut column_sums, mut row) =
            (Aligned::<f64>::zeros(across.next_multiple_of(LANES)), 0..0);
        window_means(level, &self.pixels, Some(&other.pixels), self.width, &mut |xy| {
            row = row.end..row.end + xy.len();
            let means = self.means[row.clone()].iter().zip(&other.means[row.clone()]);
            let squares =
                self.mean_squares[row.clone()].iter().zip(&other.mean_squares[row.clone()]);
            let windows = column_sums.iter_mut().zip(xy).zip(means.zip(squares));
            dispatch!(level, _simd => for ((sum, xy), ((x, y), (xx, yy))) in windows {
                let (cross, squares) = (2.0 * x * y, x * x + y * y);
                *sum += (cross + C1) * (2.0 * xy - cross + C2)
                    / ((squares + C1) * (xx + yy - squares + C2));
            });
        });
        column_sums[..across].iter().sum()
    }
}

/// Passes to `take` each padded row of the windows' weighted means: those of `pixels`, times
/// `factors` if there are any.
fn window_means(
    level: Level,
    pixels: &[u8],
    factors: Option<&[u8]>,
    width: usize,
    take: &mut dyn FnMut(&[f64]),
) {
    let bell = |distance: usize| (-0.5 * (distance as f64 / SIGMA).powi(2)).exp();
    let total: f64 = (0..WINDOW).map(|at| bell(at.abs_diff(WINDOW / 2))).sum();
    let weights = array::from_fn(|distance| bell(distance) / total);
    let across = width.saturating_sub(WINDOW - 1).next_multiple_of(LANES);
    let stride = (across + WINDOW - 1).next_multiple_of(LANES);
    let mut buffer = Aligned::<f64>::zeros((WINDOW + 2) * stride);
    // The last rows of the plane, each in the place of the one that left the window.
    let (recent, rest) = buffer.split_at_mut(WINDOW * stride);
    let (down, means) = rest.split_at_mut(stride);
    for index in 0..pixels.len() / width.max(1) {
        // Running on into the next row fills whole vectors, and only padding depends on that.
        let row = index * width..pixels.len().min(index * width + stride);
        dispatch!(level, simd => {
            let reals = recent[index % WINDOW * stride..].iter_mut().zip(&pixels[row.clone()]);
            match factors {
                None => for (real, &x) in reals { *real = x.into() },
                Some(factors) => for ((real, &x), &y) in reals.zip(&factors[row.clone()]) {
                    *real = (i32::from(x) * i32::from(y)).into();
                },
            }
            if index + 1 >= WINDOW {
                weigh(simd, recent, |place| (index + 1 + place) % WINDOW * stride, weights, down);
                weigh(simd, down, |place| place, weights, &mut means[..across]);
                take(&means[..across]);
            }
        });
    }
}

/// One dimension of the window, whose line at each place has its `start` among `values`. The two
/// at each distance from the centre share a weight, so they are added first.
#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    values: &[f64],
    start: impl Fn(usize) -> usize,
    weights: [f64; WINDOW / 2 + 1],
    means: &mut [f64],
) {
    let means = means.as_chunks_mut::<LANES>().0;
    let mut lines: [&[[f64; LANES]]; WINDOW] = [&[]; WINDOW];
    for (place, line) in lines.iter_mut().enumerate() {
        *line = &values[start(place)..].as_chunks().0[..means.len()];
    }
    for (at, means) in means.iter_mut().enumerate() {
        let mut mean = f64x8::from_slice(simd, &lines[WINDOW / 2][at]) * weights[0];
        for distance in 1..WINDOW / 2 + 1 {
            let before = f64x8::from_slice(simd, &lines[WINDOW / 2 - distance][at]);
            let after = f64x8::from_slice(simd, &lines[WINDOW / 2 + distance][at]);
            mean += (before + after) * weights[distance];
        }
        mean.store_slice(means);
    }
}
