//! The array of AND terms, and the truncation of its low columns.

use crate::multiplier::families::prelude::*;

/// Every term `a_i b_j` in column `i + j`; in Baugh and Wooley's form if `signed`.
pub(crate) fn heap(gates: &mut Builder, a: &[Net], b: &[Net], signed: bool) -> Heap {
    let mut heap = Heap::new(a.len() + b.len());
    for (j, &b_j) in b.iter().enumerate() {
        for (i, &a_i) in a.iter().enumerate() {
            let term = gates.and(a_i, b_j);
            if signed && (i + 1 == a.len()) != (j + 1 == b.len()) {
                heap.subtract_bit(gates, i + j, term);
            } else {
                heap.add_bit(i + j, term);
            }
        }
    }
    heap
}

/// The exact product.
pub(crate) fn multiply(gates: &mut Builder, a: &[Net], b: &[Net], signed: bool) -> Vec<Net> {
    heap(gates, a, b, signed).sum(gates)
}

/// The sum of the terms in column `t` and above, in units of `2^t`.
///
/// It holds for two's complement operands too, if both sign bits lie at `t` or above.
#[inline(always)]
pub(crate) fn kept<W: Word>(a: W, b: i64, t: u32) -> W {
    let mut sum = a * (b >> t);
    let mut rows = b & low_mask(t);
    while rows != 0 {
        sum = sum + (a >> (t - rows.trailing_zeros()));
        rows &= rows - 1;
    }
    sum
}

/// The terms of column `t - 1`, each in the place of its bit of `a`.
#[inline(always)]
pub(crate) fn column_below<W: Word>(a: W, b: i64, t: u32) -> W {
    a & ((b as u64).reverse_bits() >> 1 >> (63 - t)) as i64
}
