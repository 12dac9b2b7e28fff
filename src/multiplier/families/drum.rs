//! DRUM: keep `k` bits from each operand's leading one, set the last, and multiply exactly.
//!
//! ```text
//! 0 0 1 0 1 0 1 1 0   k = 4
//!     1 0 1 1 0 0 0
//! ```

use super::parts::segment::Segments;
use super::parts::words::around_magnitudes;
use super::prelude::*;

pub(super) const DRUM: Family = Family {
    name: "drum",
    summary: "Multiplies the leading k bits, with the last one set",
    source: "Hashemi et al., 2015",
    reading: "An operand that fits in k bits is left unchanged, as in the authors' circuit.",
    kind: Kind::Segment,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[Parameter {
        key: "k",
        meaning: "bits kept of each operand",
        values: |arguments| Range::new(2, arguments.wider()).default_near(6),
    }],
    build: |arguments| {
        Blueprint::unsigned(arguments, Segments { bits: arguments.get("k"), unbiased: true })
    },
};

pub(super) const DRUM_S: Family = Family {
    name: "drum-s",
    summary: "DRUM on the magnitudes of two's complement operands",
    reading: "The authors have two signed circuits. The one for any width negates by inversion \
              alone, so that 0 times a negative number is -1. The one for 16 bits negates exactly, \
              but takes the sign from an AND where we use the XOR that it needs.",
    parameters: &[
        Parameter {
            values: |arguments| Range::new(3, arguments.wider()).default_near(6),
            ..DRUM.parameters[0]
        },
        Parameter {
            key: "negate",
            meaning: "exactly, or by inversion alone",
            values: |_| Values::Names(&["exact", "invert"]),
        },
    ],
    build: |arguments| {
        let segments = Segments { bits: arguments.get("k"), unbiased: true };
        Blueprint::signed(arguments, Signed { segments, is_exact: arguments.get("negate") == 0 })
    },
    ..DRUM
};

#[derive(Clone)]
struct Signed {
    segments: Segments,
    is_exact: bool,
}

impl Signed {
    #[inline(always)]
    fn negated<W: Word>(&self, x: W, sign: W) -> W {
        (x ^ sign) + (sign & i64::from(self.is_exact))
    }
}

impl StagedForm for Signed {
    #[inline(always)]
    fn prepare<W: Word>(&self, x: W) -> W {
        self.segments.prepare(self.negated(x, x.sign()))
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let segment_b = self.prepare(b);
        #[inline(always)]
        move |a, segment_a| self.negated(segment_a * segment_b, a.sign() ^ b.sign())
    }
}

impl Structure for Signed {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let negate_if = if self.is_exact { Builder::negate_if } else { Builder::invert_if };
        around_magnitudes(gates, a, b, negate_if, |gates, a, b| self.segments.wire(gates, a, b))
    }
}
