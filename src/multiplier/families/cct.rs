//! Truncated arrays with a constant that makes up for the mean loss, and without one.

use super::parts::and_array::Truncated;
use super::parts::truncation::half_of;
use super::prelude::*;

/// The parameter of every truncated array with an n-bit result.
pub(super) const EXTRA_COLUMNS: Parameter = Parameter {
    key: "k",
    meaning: "columns built below the result",
    values: |arguments| Range::new(0, arguments.narrower()).default(2),
};

/// The same where the columns below the result number n - 1.
pub(super) const FEWER_EXTRA_COLUMNS: Parameter = Parameter {
    values: |arguments| Range::new(0, arguments.narrower() - 1).default_near(2),
    ..EXTRA_COLUMNS
};

pub(super) const CCT: Family = Family {
    name: "cct",
    summary: "Truncated array with a correction constant",
    source: "Schulte and Swartzlander, 1993",
    reading: "The default k is ours. Where the constant reaches one output LSB, a zero operand \
              does not give 0.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[EXTRA_COLUMNS],
    build: |arguments| corrected(arguments.format(false), arguments.get("k")),
};

pub(super) const CCT_SIGNED: Family = Family {
    name: "cct-signed",
    summary: "Truncated Baugh-Wooley with a correction constant",
    reading: "The default k is ours. The paper does not discuss overflow; we keep one more top \
              bit, so that +1.0 does not wrap.",
    parameters: &[FEWER_EXTRA_COLUMNS],
    build: |arguments| corrected(arguments.format(true), arguments.get("k")),
    ..CCT
};

pub(super) const TRUNC: Family = Family {
    name: "trunc",
    summary: "Truncated array with no correction",
    source: "Baseline in Parhami, 2015",
    reading: "The extra columns are cut off, not rounded.",
    parameters: &[Parameter {
        values: |arguments| Range::new(0, arguments.narrower()).default(0),
        ..EXTRA_COLUMNS
    }],
    build: |arguments| {
        let (bits, k) = (arguments.narrower(), arguments.get("k"));
        let truncation = Truncation { unbuilt: bits - k, constant: 0, cut: bits };
        let format = arguments.format(false);
        Ok(Blueprint::of(format, Truncated(format, truncation)))
    },
    ..CCT
};

/// The constant is the mean of the missing terms and of the bits cut off, to the nearest column.
fn corrected(format: Format, k: u32) -> Result<Blueprint> {
    let cut = format.a().magnitude_bits().min(format.b().magnitude_bits());
    let unbuilt = cut - k;
    let constant =
        if unbuilt == 0 { half_of(cut) } else { (i64::from(unbuilt) + (2 << k) - 1) >> 2 };
    Ok(Blueprint::of(format, Truncated(format, Truncation { unbuilt, constant, cut })))
}
