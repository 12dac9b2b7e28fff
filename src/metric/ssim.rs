//! The structural similarity of Wang et al. (2004): an 11x11 Gaussian window with sigma 1.5.

use std::array;

use ndarray::ArrayView2;

use crate::kernel::{Level, dispatch};

pub(crate) const WINDOW: usize = 11;
const SIGMA: f64 = 1.5;
const C1: f64 = (0.01 * 255.0) * (0.01 * 255.0);
const C2: f64 = (0.03 * 255.0) * (0.03 * 255.0);

/// A plane with its statistics in each whole window, which serve any number of comparisons.
pub(crate) struct Moments {
    width: usize,
    pixels: Vec<u16>,
    /// For each window, row by row.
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
        let count = windows(plane.dim());
        let plane = plane.as_slice().filter(|_| count > 0).unwrap_or_default();
        let pixels: Vec<_> = plane.iter().map(|&pixel| u16::from(pixel)).collect();
        let [means, mean_squares] = [&pixels, &products(&pixels, &pixels)].map(|plane| {
            let mut means = Vec::with_capacity(count);
            window_means(level, plane, width, &mut |row| means.extend_from_slice(row));
            means
        });
        Self { width, pixels, means, mean_squares }
    }

    /// The sum of the SSIM of all whole windows, against a plane of the same size.
    pub(crate) fn similarity_sum(&self, level: Level, other: &Self) -> f64 {
        let mut column_sums = vec![0.0; self.width.saturating_sub(WINDOW - 1)];
        let mut row = 0..0;
        window_means(level, &products(&self.pixels, &other.pixels), self.width, &mut |xy| {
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
        column_sums.iter().sum()
    }
}

fn products(x: &[u16], y: &[u16]) -> Vec<u16> {
    x.iter().zip(y).map(|(x, y)| x * y).collect()
}

/// Passes the weighted means of each row of windows to `take`.
fn window_means(level: Level, plane: &[u16], width: usize, take: &mut dyn FnMut(&[f64])) {
    let bell = |distance: usize| (-0.5 * (distance as f64 / SIGMA).powi(2)).exp();
    let total: f64 = (0..WINDOW).map(|at| bell(at.abs_diff(WINDOW / 2))).sum();
    let weights = array::from_fn(|distance| bell(distance) / total);
    let (mut down, mut across) = (vec![0.0; width], vec![0.0; width.saturating_sub(WINDOW - 1)]);
    for rows in plane.windows(WINDOW * width).step_by(width) {
        dispatch!(level, _simd => {
            weigh(rows, width, weights, &mut down, |x, y| f64::from(i32::from(x) + i32::from(y)));
            weigh(&down, 1, weights, &mut across, |x, y| x + y);
        });
        take(&across);
    }
}

/// One dimension of the window, over values that lie `step` apart. The two at each distance from
/// the centre share a weight, so they are added first.
#[inline(always)]
fn weigh<T: Copy + Default>(
    values: &[T],
    step: usize,
    weights: [f64; WINDOW / 2 + 1],
    means: &mut [f64],
    add: impl Fn(T, T) -> f64,
) {
    let length = means.len();
    let line = |place: usize| &values[place * step..][..length];
    let (centre, before) = (line(5), [line(4), line(3), line(2), line(1), line(0)]);
    let after = [line(6), line(7), line(8), line(9), line(10)];
    for at in 0..length {
        let mut mean = weights[0] * add(centre[at], T::default());
        for distance in 0..WINDOW / 2 {
            mean += weights[distance + 1] * add(before[distance][at], after[distance][at]);
        }
        means[at] = mean;
    }
}
