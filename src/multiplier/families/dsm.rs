//! The dynamic segment method: keep `m` bits from each operand's leading one, and multiply exactly.

use super::parts::segment::Segments;
use super::prelude::*;

pub(super) const DSM: Family = Family {
    name: "dsm",
    summary: "Multiplies the leading m bits",
    source: "Narayanamoorthy et al., 2015",
    reading: "This is the dynamic method of that paper, not its static one.",
    kind: Kind::Segment,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[Parameter {
        key: "m",
        meaning: "bits kept of each operand",
        values: |arguments| Range::new(1, arguments.wider()).default_near(8),
    }],
    build: |arguments| {
        Blueprint::unsigned(arguments, Segments { bits: arguments.get("m"), unbiased: false })
    },
};
