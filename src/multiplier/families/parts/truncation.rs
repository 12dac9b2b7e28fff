//! Leaving out the low columns of any array of partial products.
//!
//! ```text
//!   result  | summed, then cut | never built
//!  . . . . .| . . . . . . . .  | . . . . . .
//!          cut        constant ^ unbuilt
//! ```

use crate::arith::kernel::Word;
use crate::circuit::{Builder, Heap, Net};

#[derive(Clone, Copy)]
pub(crate) struct Truncation {
    /// The number of low columns that are never built.
    pub(crate) unbuilt: u32,
    /// Added in the lowest built column.
    pub(crate) constant: i64,
    /// The number of low bits that the result lacks.
    pub(crate) cut: u32,
}

/// The place of the bit just under a cut of `bits` bits, which rounds it; 0 if nothing is cut.
pub(crate) fn half_of(bits: u32) -> i64 {
    (1 << bits) >> 1
}

impl Truncation {
    /// Builds `extra` columns below an n-bit result, and rounds them away.
    pub(crate) fn rounding(bits: u32, extra: u32) -> Self {
        Self { unbuilt: bits - extra, constant: half_of(extra), cut: bits }
    }

    pub(crate) fn plus(self, correction: i64) -> Self {
        Self { constant: self.constant + correction, ..self }
    }

    /// The result at full-product scale, from the built columns' sum in units of the lowest.
    #[inline(always)]
    pub(crate) fn result<W: Word>(self, kept: W) -> W {
        ((kept + self.constant) << self.unbuilt) & (-1 << self.cut)
    }

    /// The result from a whole array, and from `corrections`: each a bit with its column.
    pub(crate) fn sum(
        self,
        gates: &mut Builder,
        mut heap: Heap,
        corrections: &[(u32, Net)],
    ) -> Vec<Net> {
        heap.truncate(self.unbuilt as usize);
        heap.add_constant(i128::from(self.constant) << self.unbuilt);
        corrections.iter().for_each(|&(column, bit)| heap.add_bit(column as usize, bit));
        let mut sum = heap.sum(gates);
        sum[..self.cut as usize].fill(Net::ZERO);
        sum
    }
}

/// `bits` as corrections in one column.
pub(crate) fn in_column(column: u32, bits: &[Net]) -> Vec<(u32, Net)> {
    bits.iter().map(|&bit| (column, bit)).collect()
}
