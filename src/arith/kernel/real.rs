//! Weighted sums in double precision, for ideal outputs.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::{Level, dispatch};

/// Near this number, double precision has steps of exactly 1, so its low bits hold a whole number.
pub(crate) const WHOLE_BIAS: f64 = (3u64 << 51) as f64;

/// Sets `sums[i]` to the sum over `(offset, weight)` of `data[offset + i] * weight`.
///
/// Terms are added in order and never fused, so every level gives the same bits.
pub(crate) fn real_sums(level: Level, data: &[f64], terms: &[(usize, f64)], sums: &mut [f64]) {
    dispatch!(level, simd => in_blocks(simd, data, terms, sums));
}

/// A number of at most 51 bits as a real. Unlike a cast, this vectorises without AVX-512.
#[inline(always)]
pub(crate) fn exact_real(whole: i64) -> f64 {
    f64::from_bits(WHOLE_BIAS.to_bits().wrapping_add(whole as u64)) - WHOLE_BIAS
}

#[inline(always)]
fn in_blocks<S: Simd>(simd: S, data: &[f64], terms: &[(usize, f64)], sums: &mut [f64]) {
    const VECTORS: usize = 4;
    const LANES: usize = 8 * VECTORS;
    let (blocks, rest) = sums.as_chunks_mut::<LANES>();
    for (block, sums) in blocks.iter_mut().enumerate() {
        let mut totals = [f64x8::splat(simd, 0.0); VECTORS];
        for &(offset, weight) in terms {
            let (data, weight) =
                (&data[block * LANES + offset..][..LANES], f64x8::splat(simd, weight));
            for (index, total) in totals.iter_mut().enumerate() {
                *total += f64x8::from_slice(simd, &data[8 * index..][..8]) * weight;
            }
        }
        for (total, sums) in totals.iter().zip(sums.chunks_exact_mut(8)) {
            total.store_slice(sums);
        }
    }
    for (at, sum) in (blocks.len() * LANES..).zip(rest) {
        *sum = terms.iter().fold(0.0, |sum, &(offset, weight)| sum + data[offset + at] * weight);
    }
}
