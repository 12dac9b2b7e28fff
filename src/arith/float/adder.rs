//! Multiplication by one integer addition of two patterns, and its matrix product.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

use super::Shell;
use crate::arith::kernel::{Level, dispatch};

/// Stands for zero. Its products are too small to change any sum, and yet do not wrap around.
const NOUGHT: f64 = 1e-120;
/// No sum of such products reaches this, and any other sum does.
const LEAST_SUM: f64 = 1e-60;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Adder {
    /// The top bits of each fraction that are added.
    pub(crate) kept: u32,
    /// Added to the fractions, in units of 1.
    pub(crate) offset: f64,
}

impl Adder {
    /// The rows and columns of sums that stay in registers.
    pub(crate) const ROWS: usize = 4;
    pub(crate) const COLUMNS: usize = 8;

    /// The sum of these two is the pattern of the product, sign and all.
    #[inline(always)]
    fn left(self, a: f64) -> u64 {
        a.to_bits() & u64::MAX << (52 - self.kept)
    }

    #[inline(always)]
    fn right(self, b: f64) -> u64 {
        self.left(b).wrapping_add((1.0 + self.offset).to_bits()).wrapping_sub(2 * 1f64.to_bits())
    }

    /// The product of ordinary numbers, with no limit to its range.
    #[inline(always)]
    pub(crate) fn product(self, a: f64, b: f64) -> f64 {
        f64::from_bits(self.left(a).wrapping_add(self.right(b)))
    }

    /// Turns `values` into terms for [`Self::sums`]. Gives about their least size but zero, and
    /// their greatest, which is infinite if any is NaN.
    #[inline(always)]
    pub(crate) fn terms(self, shell: Shell, values: &mut [f64], is_right: bool) -> [f64; 2] {
        let (limits, mut least, mut most) = (shell.limits(), u32::MAX, 0);
        let addend = if is_right { self.right(0.0) } else { 0 };
        for value in values {
            // The top half of a pattern is enough to bound it, and zero wraps around.
            let x = limits.flushed(*value);
            let size = (x.abs().to_bits() >> 32) as u32;
            (least, most) = (least.min(size.wrapping_sub(1)), most.max(size));
            let x = if x == 0.0 { NOUGHT } else { x };
            *value = f64::from_bits(self.left(x).wrapping_add(addend));
        }
        [least, most].map(|size| f64::from_bits(u64::from(size) << 32).min(f64::INFINITY))
    }

    /// Whether the shell has nothing to do on operands whose sizes lie in these ranges.
    pub(crate) fn is_enough(shell: Shell, a: [f64; 2], b: [f64; 2]) -> bool {
        let float = shell.float;
        a[0] * b[0] >= 4.0 * float.least_normal() && 4.0 * a[1] * b[1] <= float.largest()
    }

    /// A tile of a matrix product, from each term of its rows and its columns in turn.
    pub(crate) fn sums(level: Level, a: &[f64], b: &[f64]) -> [[f64; Self::COLUMNS]; Self::ROWS] {
        let terms =
            a.as_chunks::<{ Self::ROWS }>().0.iter().zip(b.as_chunks::<{ Self::COLUMNS }>().0);
        dispatch!(level, simd => {
            let mut sums = [f64x8::splat(simd, 0.0); Self::ROWS];
            for (a, b) in terms {
                let b: u64x8<_> = f64x8::from_slice(simd, b).bitcast();
                for (sum, a) in sums.iter_mut().zip(a) {
                    *sum += (b + a.to_bits()).bitcast::<f64x8<_>>();
                }
            }
            let mut tile = [[0.0; Self::COLUMNS]; Self::ROWS];
            for (sum, row) in sums.iter().zip(&mut tile) {
                sum.store_slice(row);
            }
            for sum in tile.as_flattened_mut() {
                *sum = if sum.abs() < LEAST_SUM { 0.0 } else { *sum };
            }
            tile
        })
    }
}
