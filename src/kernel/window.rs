//! Sums over windows of pixels from tables of products, at one speed for every design.

use std::ops::AddAssign;

use super::{Level, dispatch};

/// Pixels are looked up this many at a time, so that their products stay in the first cache.
const STRIP: usize = 1024;

/// One of a mask's distinct values.
pub(crate) struct Coefficient<T> {
    /// Its product with each pixel value.
    pub(crate) products: Box<[T; 256]>,
    /// The rows and columns at which the mask has it.
    pub(crate) places: Vec<(usize, usize)>,
}

/// The sum over the window whose first corner is each pixel, in rows of `stride` pixels.
///
/// Where a window passes the right or the lower edge, the sum means nothing.
pub(crate) fn window_sums<T: Copy + Default + AddAssign>(
    level: Level,
    pixels: &[u8],
    stride: usize,
    coefficients: &[Coefficient<T>],
) -> Vec<T> {
    let mut sums = vec![T::default(); pixels.len()];
    let mut looked_up = [T::default(); STRIP];
    dispatch!(level, _simd => for (strip, pixels) in pixels.chunks(STRIP).enumerate() {
        for Coefficient { products, places } in coefficients {
            let looked_up = &mut looked_up[..pixels.len()];
            for (product, &pixel) in looked_up.iter_mut().zip(pixels) {
                *product = products[usize::from(pixel)];
            }
            for (row, column) in places {
                let (start, offset) = (strip * STRIP, row * stride + column);
                let terms = looked_up.get(offset.saturating_sub(start)..).unwrap_or_default();
                for (sum, &term) in sums[start.saturating_sub(offset)..].iter_mut().zip(terms) {
                    *sum += term;
                }
            }
        }
    });
    sums
}
