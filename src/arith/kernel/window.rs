//! Sums over windows of pixels from tables of products, at one speed for every design.

use std::ops::AddAssign;

use super::{Aligned, Level, dispatch};

/// The sums that stay in registers while all places of a coefficient are added.
const BLOCK: usize = 64;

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
) -> Aligned<T> {
    let places = coefficients.iter().flat_map(|coefficient| &coefficient.places);
    let reach = places.map(|(row, column)| row * stride + column).max().unwrap_or(0);
    let length = pixels.len().saturating_sub(reach).next_multiple_of(BLOCK);
    let (mut sums, mut looked_up) = (Aligned::zeros(length), Aligned::zeros(length + reach));
    for Coefficient { products, places } in coefficients {
        let offsets: Vec<_> = places.iter().map(|(row, column)| row * stride + column).collect();
        look_up(products, pixels, &mut looked_up);
        dispatch!(level, _simd => add_places(&looked_up, &offsets, &mut sums));
    }
    sums
}

#[inline(never)]
fn look_up<T: Copy>(table: &[T; 256], pixels: &[u8], products: &mut [T]) {
    for (product, &pixel) in products.iter_mut().zip(pixels) {
        *product = table[usize::from(pixel)];
    }
}

#[inline(always)]
fn add_places<T: Copy + AddAssign>(products: &[T], offsets: &[usize], sums: &mut [T]) {
    for (block, sums) in sums.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
        let (mut totals, products) = (*sums, &products[block * BLOCK..]);
        for &offset in offsets {
            let terms = &products[offset..][..BLOCK];
            for lane in 0..BLOCK {
                totals[lane] += terms[lane];
            }
        }
        *sums = totals;
    }
}
