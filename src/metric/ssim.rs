//! The structural similarity of Wang et al. (2004): an 11x11 Gaussian window with sigma 1.5.

use std::array;

use ndarray::ArrayView2;

use crate::kernel::{Level, dispatch, real_sums};

pub(crate) const WINDOW: usize = 11;
const SIGMA: f64 = 1.5;
const C1: f64 = (0.01 * 255.0) * (0.01 * 255.0);
const C2: f64 = (0.03 * 255.0) * (0.03 * 255.0);

/// A plane with its statistics in each whole window, which serve any number of comparisons.
///
/// A window has the index of its first corner. Those that pass the right edge are never used.
pub(crate) struct Moments {
    width: usize,
    pixels: Vec<f64>,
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
        let plane = plane.as_slice().filter(|_| windows(plane.dim()) > 0).unwrap_or_default();
        let pixels: Vec<_> = plane.iter().map(|&pixel| f64::from(pixel)).collect();
        let means = blurred(level, &pixels, width);
        let mean_squares = blurred(level, &products(level, &pixels, &pixels), width);
        Self { width, pixels, means, mean_squares }
    }

    /// The sum of the SSIM of all whole windows, against a plane of the same size.
    pub(crate) fn similarity_sum(&self, level: Level, other: &Self) -> f64 {
        let mean_products =
            blurred(level, &products(level, &self.pixels, &other.pixels), self.width);
        let mut column_sums = vec![0.0; self.width.saturating_sub(WINDOW - 1)];
        dispatch!(level, _simd => for start in (0..mean_products.len()).step_by(self.width) {
            let row = start..start + column_sums.len();
            let (x, y) = (&self.means[row.clone()], &other.means[row.clone()]);
            let (xx, yy) = (&self.mean_squares[row.clone()], &other.mean_squares[row.clone()]);
            let xy = &mean_products[row];
            for (at, sum) in column_sums.iter_mut().enumerate() {
                let (cross, squares) = (2.0 * x[at] * y[at], x[at] * x[at] + y[at] * y[at]);
                *sum += (cross + C1) * (2.0 * xy[at] - cross + C2)
                    / ((squares + C1) * (xx[at] + yy[at] - squares + C2));
            }
        });
        column_sums.iter().sum()
    }
}

fn products(level: Level, x: &[f64], y: &[f64]) -> Vec<f64> {
    let mut products = x.to_vec();
    dispatch!(level, _simd => for (x, y) in products.iter_mut().zip(y) { *x *= y });
    products
}

/// The weighted mean of each window.
fn blurred(level: Level, plane: &[f64], width: usize) -> Vec<f64> {
    let bell: [_; WINDOW] =
        array::from_fn(|at| (-0.5 * ((at as f64 - (WINDOW / 2) as f64) / SIGMA).powi(2)).exp());
    let terms = |step| -> [_; WINDOW] {
        array::from_fn(|at| (at * step, bell[at] / bell.iter().sum::<f64>()))
    };
    let mut down = vec![0.0; plane.len().saturating_sub((WINDOW - 1) * width)];
    real_sums(level, plane, &terms(width), &mut down);
    let mut across = vec![0.0; down.len().saturating_sub(WINDOW - 1)];
    real_sums(level, &down, &terms(1), &mut across);
    across
}
