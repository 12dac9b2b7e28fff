//! BWATEC: a fixed-width Booth multiplier whose bias follows the width of the data.
//!
//! The data fill the top `eff` bits of both operands. The last rows then lose only padding, whose
//! value is known from their signs; the rows before them lose half a unit if they are not zero.

use super::parts::booth::{Array, Digits};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const BWATEC: Family = Family {
    name: "bwatec",
    summary: "Fixed-width Booth; bias adapted to the data's width",
    source: "Tang et al., 2021",
    reading: "The paper assumes zero padding; we clear the low bits. The printed SNR is met at \
              full and half width, but not at 14, 12 and 10 of 16 bits. Its cost is that of one \
              `eff`, without the logic that switches between them.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: None,
    parameters: &[Parameter {
        key: "eff",
        meaning: "top bits of each operand that hold data",
        values: |arguments| Range::new(2, arguments.bits).step(2).default(arguments.bits),
    }],
    build: |arguments| {
        let (bits, data_bits) = (arguments.bits, arguments.get("eff"));
        let truncation = Truncation::rounding(bits, 1);
        Blueprint::signed(
            arguments,
            Bwatec { truncation, padding: bits - data_bits, last: data_bits - 2 },
        )
    },
};

#[derive(Clone)]
struct Bwatec {
    truncation: Truncation,
    padding: u32,
    /// Where the last row starts that loses data.
    last: u32,
}

impl StagedForm for Bwatec {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let digits = Digits::of(b & (-1 << self.padding));
        let (kept, early) = (digits.kept::<W>(self.truncation.unbuilt), digits.below(self.last));
        let late_negations = digits.negative_count() - early.negative_count();
        // The bias in halves, and whether the last row's low bit counts among them.
        let (halves, low_bit, inversion) = match self.padding {
            0 => (early.nonzero_count() + late_negations, digits.at(self.last) & 1, late_negations),
            _ => (early.nonzero_count() + 2 * late_negations, 0, 0),
        };
        #[inline(always)]
        move |a, _| {
            let bias = (((a & low_bit) ^ inversion) + halves) >> 1;
            self.truncation.result(kept(a & (-1 << self.padding)) + bias)
        }
    }
}

impl Structure for Bwatec {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let padding = self.padding as usize;
        let [a, b] = [a, b].map(|x| [&vec![Net::ZERO; padding], &x[padding..]].concat());
        let array = Array::new(gates, &a, &b);
        let (t, last) = (self.truncation.unbuilt, self.last as usize / 2);
        let late = match padding {
            0 => in_column(t - 1, &[array.rows[last][0], array.is_negative[last]]),
            _ => in_column(t, &array.is_negative[last..]),
        };
        let corrections = [in_column(t - 1, &array.is_nonzero[..last]), late].concat();
        self.truncation.sum(gates, array.heap, &corrections)
    }
}
