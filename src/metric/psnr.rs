//! The peak signal-to-noise ratio of 8-bit pictures.

use ndarray::{ArrayView2, Zip};

/// The sum of squared differences between two planes of one size.
pub(crate) fn squared_error(x: ArrayView2<u8>, y: ArrayView2<u8>) -> u64 {
    Zip::from(x).and(y).fold(0, |sum, &x, &y| sum + u64::from(u16::from(x.abs_diff(y)).pow(2)))
}

/// Infinite if there is no error.
pub(crate) fn psnr_db(squared_error: u64, pixels: usize) -> f64 {
    10.0 * (255.0 * 255.0 * pixels as f64 / squared_error as f64).log10()
}
