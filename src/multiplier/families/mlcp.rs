//! MLCP: a fixed-width Booth multiplier whose bias is the expected loss, given which rows are zero.
//!
//! With `beta` shortened rows that are not zero, the bias is `max(beta - 1, 0) / 2`, rounded down.

use super::parts::booth::{Array, Digits, EXTRA_COLUMNS, all_but_one};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const MLCP: Family = Family {
    name: "mlcp",
    summary: "Fixed-width Booth; bias from the count of non-zero rows",
    source: "Chen, 2015",
    reading: "We rebuilt the bias from eq. 21. It ranks among its rivals as the paper says, \
              but no printed error figure has been checked.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: Some(Range::EVEN_WIDTH_B),
    parameters: &[EXTRA_COLUMNS],
    build: |arguments| {
        Blueprint::signed(
            arguments,
            Mlcp(Truncation::rounding(arguments.narrower(), arguments.get("w"))),
        )
    },
};

#[derive(Clone)]
struct Mlcp(Truncation);

impl StagedForm for Mlcp {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let digits = Digits::of(b);
        digits.truncated(self.0, (digits.below(self.0.unbuilt).nonzero_count() - 1).max(0) >> 1)
    }
}

impl Structure for Mlcp {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (array, t) = (Array::new(gates, a, b), self.0.unbuilt);
        let counted = all_but_one(gates, &array.is_nonzero[..t.div_ceil(2) as usize]);
        self.0.sum(gates, array.heap, &in_column(t - 1, &counted))
    }
}
