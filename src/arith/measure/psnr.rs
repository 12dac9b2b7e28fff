//! The peak signal-to-noise ratio of 8-bit pictures.

use ndarray::ArrayView2;

use crate::arith::kernel::{Level, dispatch};

/// The most squares whose sum fits 32 bits.
const RUN: usize = 1 << 16;

/// The sum of squared differences between two planes of one size.
pub(crate) fn squared_error(level: Level, x: ArrayView2<u8>, y: ArrayView2<u8>) -> u64 {
    let mut sum = 0;
    for (x, y) in x.rows().into_iter().zip(y.rows()) {
        let (x, y) = (x.as_standard_layout(), y.as_standard_layout());
        let [x, y] = [&x, &y].map(|row| row.as_slice().expect("the layout is standard"));
        dispatch!(level, _simd => for (x, y) in x.chunks(RUN).zip(y.chunks(RUN)) {
            let mut run = 0;
            for (&x, &y) in x.iter().zip(y) {
                run += u32::from(x.abs_diff(y)).pow(2);
            }
            sum += u64::from(run);
        });
    }
    sum
}

/// Infinite if there is no error.
pub(crate) fn psnr_db(squared_error: u64, pixels: usize) -> f64 {
    10.0 * (255.0 * 255.0 * pixels as f64 / squared_error as f64).log10()
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn the_largest_error_does_not_wrap_in_any_layout() {
        let [black, white] = [0, 255].map(|pixel| Array2::from_elem((2, 70_000), pixel));
        for level in Level::available() {
            assert_eq!(squared_error(level, black.view(), white.view()), 140_000 * 255 * 255);
            assert_eq!(squared_error(level, white.t(), black.t()), 140_000 * 255 * 255);
        }
    }
}
