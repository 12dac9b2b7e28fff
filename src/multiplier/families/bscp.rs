//! Fixed-width Booth multipliers that keep one extra column and add half the non-zero rows.
//!
//! They differ in how they settle a tie: BSCP by the sign of `b`, SCG by the last row's low bit.

use super::parts::booth::{Array, Digits, all_but_one};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const BSCP: Family = Family {
    name: "bscp",
    summary: "Fixed-width Booth; bias from non-zero rows and the sign",
    source: "Zhang and He, 2018",
    reading: "We read eq. 20 as rounding down, which agrees with the paper's gate equations.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: None,
    parameters: &[],
    build: |arguments| Blueprint::signed(arguments, Bscp(Truncation::rounding(arguments.bits, 1))),
};

pub(super) const SCG: Family = Family {
    name: "scg",
    summary: "Fixed-width Booth with a simple compensation generator",
    source: "Wang et al., 2011",
    reading: "We inferred the formula from later papers that compare with it. Of several \
              candidates, this is the one that fits their figures.",
    build: |arguments| Blueprint::signed(arguments, Scg(Truncation::rounding(arguments.bits, 1))),
    ..BSCP
};

#[derive(Clone)]
struct Bscp(Truncation);

#[derive(Clone)]
struct Scg(Truncation);

impl StagedForm for Bscp {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let digits = Digits::of(b);
        digits.truncated(self.0, (digits.nonzero_count() - i64::from(b > 0)) >> 1)
    }
}

impl Structure for Bscp {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let array = Array::new(gates, a, b);
        // This one and the rounding half together make the paper's `beta + 1 + sign`.
        let counted = [&array.is_nonzero[..], &[b[b.len() - 1], Net::ONE]].concat();
        self.0.plus(-1).sum(gates, array.heap, &in_column(self.0.unbuilt - 1, &counted))
    }
}

impl StagedForm for Scg {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (digits, t) = (Digits::of(b), self.0.unbuilt);
        let truncation = self.0.plus((digits.nonzero_count() - 1).max(0) >> 1);
        let (kept, last) = (digits.kept::<W>(t), digits.at(t - 1));
        #[inline(always)]
        move |a, _| truncation.result(kept(a) + (!(a & last) & i64::from(last < 0)))
    }
}

impl Structure for Scg {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (array, t) = (Array::new(gates, a, b), self.0.unbuilt);
        let last = array.rows.len() - 1;
        let mut corrections = in_column(t - 1, &all_but_one(gates, &array.is_nonzero));
        corrections.push((t, gates.and(array.rows[last][0], array.is_negative[last])));
        self.0.sum(gates, array.heap, &corrections)
    }
}
