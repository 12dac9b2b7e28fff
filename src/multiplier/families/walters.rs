//! Walters and Schulte's truncated Baugh-Wooley multiplier, which a filter corrects once per sum.

use std::sync::Arc;

use super::parts::and_array::Truncated;
use super::parts::truncation::half_of;
use super::prelude::*;
use crate::arith::kernel::{Level, Matrix, Totals};
use crate::multiplier::behaviour::{Behaviour, SumCorrection};

pub(super) const WALTERS: Family = Family {
    name: "walters",
    summary: "Truncated Baugh-Wooley, corrected once per FIR sum",
    source: "Walters and Schulte, 2002",
    reading: "The defaults are ours. Outside `fir` each product is corrected and rounded, and the \
              cost is always that of such a unit. At r = n two inverted terms are lost, which \
              leaves a bias that the paper's formulas miss.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        Parameter {
            key: "r",
            meaning: "low columns not built",
            values: |arguments| {
                Range::new(0, arguments.narrower()).default(3 * arguments.narrower() / 4)
            },
        },
        Parameter {
            key: "k",
            meaning: "further columns built and rounded away",
            values: |arguments| Range::new(0, arguments.narrower() - arguments.get("r")).default(0),
        },
        Parameter { key: "corr", meaning: "add the correction", values: |_| Values::Flag(true) },
    ],
    build: |arguments| {
        let (r, k) = (arguments.get("r"), arguments.get("k"));
        let rule = Rule { r, k, corrects: arguments.is_set("corr") };
        let format = arguments.format(true);
        let blueprint = |truncation| Blueprint::of(format, Truncated(format, truncation));
        let Blueprint { behaviour: single, hardware } = blueprint(rule.for_sum_of(1));
        let bare = blueprint(Truncation { unbuilt: r, constant: 0, cut: r }).behaviour;
        Ok(Blueprint { behaviour: Arc::new(Walters { single, bare, rule }), hardware })
    },
};

struct Rule {
    r: u32,
    k: u32,
    corrects: bool,
}

impl Rule {
    /// The constant is the mean loss of all the products, rounded once, and the rounding half.
    fn for_sum_of(&self, products: usize) -> Truncation {
        let largest_loss = ((i128::from(self.r) - 1) << self.r) + 1;
        let mean =
            crate::arith::fixed::shift(products as i128 * largest_loss, -(self.r as i32 + 2));
        let constant = half_of(self.k) + if self.corrects { mean as i64 } else { 0 };
        Truncation { unbuilt: self.r, constant, cut: self.r + self.k }
    }
}

struct Walters {
    single: Arc<dyn Behaviour>,
    bare: Arc<dyn Behaviour>,
    rule: Rule,
}

impl Behaviour for Walters {
    fn format(&self) -> Format {
        self.single.format()
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        self.single.products(a, b, products);
    }

    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        self.single.sums(level, data, matrix, totals);
    }

    fn sum_correction(&self, taps: usize) -> Option<SumCorrection> {
        let Truncation { unbuilt, constant, cut } = self.rule.for_sum_of(taps);
        let constant = i128::from(constant) << unbuilt;
        Some(SumCorrection { bare: self.bare.clone(), constant, cleared_bits: cut })
    }
}
