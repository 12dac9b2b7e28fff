//! Sums over windows of pixels from tables of products, at one speed for every design.

use std::ops::AddAssign;

use super::{Level, dispatch};

/// The sums that stay in registers while all places of a coefficient are added.
const BLOCK: usize = 32;

/// One of a mask's distinct values.
pub(crate) struct Coefficient<T> {
    /// Its product with each pixel value.
    pub(crate) products: Box<[T; 256]>,
    /// The rows and columns at which the mask has it.
    pub(crate) places: Vec<(usize, usize)>,
}

/// The sum over the window whose first corner is each pixel, in rows of `stride` pixels.
///
/// Where a window passes the right edge, the sum means nothing, nor do any after the last window.
pub(crate) fn window_sums<T: Copy + Default + AddAssign>(
    level: Level,
    pixels: &[u8],
    stride: usize,
    coefficients: &[Coefficient<T>],
) -> Vec<T> {
    let places = coefficients.iter().flat_map(|coefficient| &coefficient.places);
    let reach = places.map(|(row, column)| row * stride + column).max().unwrap_or(0);
    let length = pixels.len().saturating_sub(reach).next_multiple_of(BLOCK);
    let (mut sums, mut looked_up) =
        (vec![T::default(); length], vec![T::default(); length + reach]);
    dispatch!(level, _simd => for Coefficient { products, places } in coefficients {
        // Else the box is read again for every pixel.
        let products: &[T; 256] = products;
        for (product, &pixel) in looked_up.iter_mut().zip(pixels) {
            *product = products[usize::from(pixel)];
        }
        for (block, sums) in sums.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
            let mut totals = *sums;
            for (row, column) in places {
                let terms = &looked_up[block * BLOCK + row * stride + column..][..BLOCK];
                for lane in 0..BLOCK {
                    totals[lane] += terms[lane];
                }
            }
            *sums = totals;
        }
    });
    sums
}
