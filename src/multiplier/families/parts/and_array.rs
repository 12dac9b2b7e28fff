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
    add_cut_rows(a * (b >> t), a, b & low_mask(t), t)
}

/// Adds to `sum` what is left from column `t` up of a copy of `a` at each set bit of `rows`.
#[inline(always)]
fn add_cut_rows<W: Word>(mut sum: W, a: W, mut rows: i64, t: u32) -> W {
    while rows != 0 {
        sum = sum + (a >> (t - rows.trailing_zeros()));
        rows &= rows - 1;
    }
    sum
}

/// Copies of an operand, as the columns where they start: added, or inverted and added.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rows {
    pub(super) positive: i64,
    pub(super) negative: i64,
}

impl Rows {
    /// Adds the row for a power of two of either sign, or none for 0.
    #[inline(always)]
    pub(crate) fn add(&mut self, weight: i64) {
        self.positive |= weight.max(0);
        self.negative |= (-weight).max(0);
    }

    /// Adds to `sum` what is left of the rows from column `t` up. None may start above `t`.
    #[inline(always)]
    pub(crate) fn add_cut<W: Word>(self, sum: W, a: W, t: u32) -> W {
        add_cut_rows(add_cut_rows(sum, a, self.positive, t), !a, self.negative, t)
    }
}

/// The low `t` bits of `b` in reverse, so that ANDing `a` gives the terms of column `t - 1`.
#[inline(always)]
pub(crate) fn mirrored(b: i64, t: u32) -> i64 {
    ((b as u64).reverse_bits() >> 1 >> (63 - t)) as i64
}

/// An array with nothing but a constant to make up for its missing columns.
#[derive(Clone)]
pub(crate) struct Truncated(pub(crate) Format, pub(crate) Truncation);

impl ClosedForm for Truncated {
    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        let Self(format, truncation) = self;
        let mut sum = kept(a, b, truncation.unbuilt);
        let loses_sign = |bits| i64::from(format.signed && truncation.unbuilt == bits);
        let (of_a, of_b) = (loses_sign(format.bits), loses_sign(format.bits_b));
        if of_a | of_b != 0 {
            // The inverted terms of a sign bit's column go, but the constant that offsets them stays.
            sum = sum + (a.sign() & (b & of_a)) + (a & (b.sign() & of_b)) - 1;
        }
        truncation.result(sum)
    }
}

impl Structure for Truncated {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let heap = heap(gates, a, b, self.0.signed);
        self.1.sum(gates, heap, &[])
    }
}
