//! Truncated multipliers whose n-bit result is always less than one LSB from the product.
//!
//! Each drops `k` columns and adds a constant `c`. The commutative Booth form also adds one bit
//! for each shortened row, which makes its loss symmetric in the operands.

use std::ops::RangeInclusive;

use super::parts::and_array;
use super::parts::booth::{self, Array, Digits};
use super::parts::truncation::{half_of, in_column};
use super::prelude::*;

const DROPPED: Parameter = Parameter {
    key: "k",
    meaning: "low columns not built",
    values: |arguments| {
        let bits = arguments.narrower();
        let all = Range::new(2, bits - 1).step(2);
        Values::Integers(all, all.iter().filter(|&k| 4 * u64::from(k) <= 5 << (bits - k)).last())
    },
};

const CONSTANT: Parameter = Parameter {
    key: "c",
    meaning: "constant added in column k; the default is faithful",
    values: |arguments| {
        let k = arguments.get("k");
        booth_constants(arguments, commutative_constants(arguments.narrower(), k))
    },
};

pub(super) const FAITHFUL_BOOTH: Family = Family {
    name: "faithful-booth",
    summary: "Faithfully rounded, commutative truncated Booth",
    source: "Drane et al., 2024",
    reading: "Eq. 9 as printed is not commutative, so we follow Table I. The paper allows a range \
              of c; our default is the one in it nearest to half an output LSB.",
    kind: Kind::Booth,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH),
    parameters: &[DROPPED, CONSTANT],
    build: |arguments| Blueprint::signed(arguments, Commutative(truncation(arguments))),
};

pub(super) const FAITHFUL_BOOTH_NC: Family = Family {
    name: "faithful-booth-nc",
    summary: "Faithfully rounded truncated Booth, not commutative",
    reading: "The paper gives only its area. We derived the faithful range of c.",
    parameters: &[
        DROPPED,
        Parameter {
            values: |arguments| {
                let k = arguments.get("k");
                booth_constants(arguments, i64::from(k / 2)..=low_mask(arguments.narrower() - k))
            },
            ..CONSTANT
        },
    ],
    build: |arguments| Blueprint::signed(arguments, booth::Truncated(truncation(arguments))),
    ..FAITHFUL_BOOTH
};

pub(super) const FAITHFUL_AND: Family = Family {
    name: "faithful-and",
    summary: "Faithfully rounded truncated array",
    source: "Drane et al., 2014",
    reading: "We derived the rule for k and c; it gives the printed 16-bit design. We take the \
              array as unsigned. Above the default k, no c is faithful.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH),
    parameters: &[
        Parameter {
            values: |arguments| {
                let bits = arguments.narrower();
                let all = Range::new(1, bits - 1);
                Values::Integers(all, all.iter().filter(|&k| k <= 1 << (bits - k)).last())
            },
            ..DROPPED
        },
        Parameter {
            values: |arguments| any_constant(arguments).default(arguments.get("k") - 1),
            ..CONSTANT
        },
    ],
    build: |arguments| {
        let format = arguments.format(false);
        Ok(Blueprint::of(format, and_array::Truncated(format, truncation(arguments))))
    },
};

fn truncation(arguments: &Arguments) -> Truncation {
    let constant = arguments.get("c").into();
    Truncation { unbuilt: arguments.get("k"), constant, cut: arguments.narrower() }
}

/// Every faithful constant, and unfaithful ones on both sides.
fn any_constant(arguments: &Arguments) -> Range {
    let k = arguments.get("k");
    Range::new(0, (1 << (arguments.narrower() - k)) + k - 1)
}

fn booth_constants(arguments: &Arguments, faithful: RangeInclusive<i64>) -> Values {
    let (least, most) = faithful.into_inner();
    let half = half_of(arguments.narrower() - arguments.get("k"));
    Values::Integers(
        any_constant(arguments),
        (least <= most).then(|| half.clamp(least, most) as u32),
    )
}

/// The constants that make the commutative design faithful.
fn commutative_constants(bits: u32, k: u32) -> RangeInclusive<i64> {
    let (lsb, k) = (1 << (bits - k), i64::from(k));
    let sign = if k % 4 == 0 { 1 } else { -1 };
    (2 * k - sign - 1).div_euclid(5)..=(5 * lsb - 2 * k - sign).div_euclid(5)
}

#[derive(Clone)]
struct Commutative(Truncation);

impl StagedForm for Commutative {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (digits, k) = (Digits::of(b), self.0.unbuilt);
        let (kept, extra) = (digits.kept::<W>(k), digits.signs().ones_below::<W>(k));
        #[inline(always)]
        move |a, _| self.0.result(kept(a) + extra(a))
    }
}

impl Structure for Commutative {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (array, k) = (Array::new(gates, a, b), self.0.unbuilt);
        let extra: Vec<_> = (0..k as usize / 2)
            .map(|j| {
                let differs = gates.xor(a[k as usize - 2 * j - 1], b[2 * j + 1]);
                gates.and(array.is_nonzero[j], differs)
            })
            .collect();
        self.0.sum(gates, array.heap, &in_column(k, &extra))
    }
}
