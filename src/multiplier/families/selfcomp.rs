//! Huang's fixed-width Booth multiplier: the carry out of the missing columns is estimated as
//! `(beta + c) / 2`, from the `beta` ones in the highest of them.

use super::parts::booth::Truncated;
use super::prelude::*;

pub(super) const SELFCOMP: Family = Family {
    name: "selfcomp",
    summary: "Fixed-width Booth; carry estimated from one column",
    source: "Huang, 2005",
    reading: "The thesis gives the constant for t = 8 to 16; elsewhere we take the one nearest to \
              zero mean error. A coefficient of 0 does not give 0.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: Some(Range::EVEN_WIDTH),
    parameters: &[Parameter {
        key: "t",
        meaning: "low columns missing from the result",
        values: |arguments| {
            Range::new(4, arguments.narrower()).step(2).default(arguments.narrower())
        },
    }],
    build: |arguments| {
        let t = arguments.get("t");
        let constant = match t {
            8 => 2,
            10 | 12 | 14 => 3,
            16 => 4,
            _ => (3 * i64::from(t) + 16) >> 4,
        };
        Blueprint::signed(arguments, Truncated(Truncation { unbuilt: t - 1, constant, cut: t }))
    },
};
