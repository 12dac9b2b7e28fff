//! DRUM: keep `k` bits from each operand's leading one, set the last, and multiply exactly.
//!
//! ```text
//! 0 0 1 0 1 0 1 1 0   k = 4
//!     1 0 1 1 0 0 0
//! ```

use super::parts::segment::Segments;
use super::prelude::*;

pub(super) const DRUM: Family = Family {
    name: "drum",
    summary: "Multiplies the leading k bits, with the last one set",
    source: "Hashemi et al., 2015",
    reading: "An operand that fits in k bits is left unchanged, as in the authors' circuit.",
    widths: Range::ANY_WIDTH,
    parameters: &[Parameter {
        key: "k",
        meaning: "bits kept of each operand",
        values: |arguments| Range::new(2, arguments.bits).default(arguments.bits.min(6)),
    }],
    build: |arguments| {
        Unit::unsigned(arguments.bits, Segments { bits: arguments.get("k"), unbiased: true })
    },
};
