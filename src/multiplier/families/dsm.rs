//! The dynamic segment method: keep `m` bits from each operand's leading one, and multiply exactly.

use super::parts::segment::Segments;
use super::prelude::*;

pub(super) const DSM: Family = Family {
    name: "dsm",
    summary: "Multiplies the leading m bits",
    source: "Narayanamoorthy et al., 2015",
    reading: "This is the dynamic method of that paper, not its static one.",
    widths: Range::ANY_WIDTH,
    parameters: &[Parameter {
        key: "m",
        meaning: "bits kept of each operand",
        values: |arguments| Range::new(1, arguments.bits).default(arguments.bits.min(8)),
    }],
    build: |arguments| {
        Unit::unsigned(arguments.bits, Segments { bits: arguments.get("m"), unbiased: false })
    },
};
