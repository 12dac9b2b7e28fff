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

    /// Turns `values` into terms for [`Self::sums`]. Gives their least size but zero, and their
    /// greatest, which is infinite if any is NaN.
    #[inline(always)]
    pub(crate) fn terms(self, shell: Shell, values: &mut [f64], is_right: bool) -> [f64; 2] {
        let (mut least, mut most) = (f64::MAX.to_bits() as i64, 0);
        for value in values {
            let size = shell.flushed(*value).abs().to_bits() as i64;
            least = least.min(if size == 0 { i64::MAX } else { size });
            most = most.max(size);
            let x = if size == 0 { NOUGHT } else { *value };
            *value = f64::from_bits(if is_right { self.right(x) } else { self.left(x) });
        }
        let [least, most] = [least, most].map(|size| f64::from_bits(size as u64));
        [least, most.min(f64::INFINITY)]
    }

    /// Whether the shell has nothing to do on operands whose sizes lie in these ranges.
    pub(crate) fn is_enough(self, shell: Shell, a: [f64; 2], b: [f64; 2]) -> bool {
        let float = shell.float;
        a[0] * b[0] >= 4.0 * float.least_normal() && 4.0 * a[1] * b[1] <= float.largest()
    }

    /// A tile of a matrix product. `a` lies row by row, and `b` has a term of each column in turn.
    pub(crate) fn sums(level: Level, a: &[f64], b: &[f64]) -> [[f64; Self::COLUMNS]; Self::ROWS] {
        let (b, mut tile) = (b.as_chunks::<{ Self::COLUMNS }>().0, [[0.0; _]; _]);
        let rows: [_; Self::ROWS] = std::array::from_fn(|row| &a[row * b.len()..][..b.len()]);
        dispatch!(level, simd => {
            let mut sums = [f64x8::splat(simd, 0.0); Self::ROWS];
            for (term, b) in b.iter().enumerate() {
                let b: u64x8<_> = f64x8::from_slice(simd, b).bitcast();
                for (sum, row) in sums.iter_mut().zip(rows) {
                    *sum += (b + row[term].to_bits()).bitcast::<f64x8<_>>();
                }
            }
            for (sum, row) in sums.iter().zip(&mut tile) {
                sum.store_slice(row);
            }
        });
        tile.map(|row| row.map(|sum: f64| if sum.abs() < LEAST_SUM { 0.0 } else { sum }))
    }
}
