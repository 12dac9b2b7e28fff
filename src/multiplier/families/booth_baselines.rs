//! Fixed-width Booth multipliers with no compensation, or a constant one.

use super::parts::booth::{EXTRA_COLUMNS, Truncated};
use super::prelude::*;

pub(super) const BOOTH_DT: Family = Family {
    name: "booth-dt",
    summary: "Fixed-width Booth, directly truncated",
    source: "Baseline in Chen, 2015",
    reading: "The papers use only w = 0.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: Some(Range::EVEN_WIDTH_B),
    parameters: &[Parameter {
        values: |arguments| Range::new(0, arguments.narrower()).default(0),
        ..EXTRA_COLUMNS
    }],
    build: |arguments| {
        let rounding = Truncation::rounding(arguments.narrower(), arguments.get("w"));
        Blueprint::signed(arguments, Truncated(Truncation { constant: 0, ..rounding }))
    },
};

pub(super) const BOOTH_PT: Family = Family {
    name: "booth-pt",
    summary: "Full Booth array, rounded to n bits",
    reading: "Ties round up.",
    parameters: &[],
    build: |arguments| {
        let bits = arguments.narrower();
        Blueprint::signed(arguments, Truncated(Truncation::rounding(bits, bits)))
    },
    ..BOOTH_DT
};

pub(super) const GPEB: Family = Family {
    name: "gpeb",
    summary: "Fixed-width Booth with a constant bias",
    source: "Baseline in Chen, 2015 and Tang et al., 2021",
    reading: "We derived the constant, 3/8 for each shortened row, rounded down. It is checked \
              against print only at 16 bits with w = 1, where b = 0 gives one output LSB.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: Some(Range::EVEN_WIDTH_B),
    parameters: &[EXTRA_COLUMNS],
    build: |arguments| {
        let rounding = Truncation::rounding(arguments.narrower(), arguments.get("w"));
        let bias = 3 * rounding.unbuilt.div_ceil(2) / 8;
        Blueprint::signed(arguments, Truncated(rounding.plus(bias.into())))
    },
};
