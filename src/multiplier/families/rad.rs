//! Hybrid high-radix Booth: the `k` low bits of `b` are one digit, rounded to a power of two.
//!
//! With `u = 2^(k-4)`, that digit becomes the nearest of 0, u, 2u, 4u and 8u with its sign. The
//! bits above it are exact radix-4 digits.

use super::parts::{booth, words};
use super::prelude::*;

pub(super) const RAD: Family = Family {
    name: "rad",
    summary: "Booth with one rounded high-radix digit",
    source: "Leon et al., 2018 (TVLSI)",
    reading: "RAD64, RAD256 and RAD1024 are k = 6, 8 and 10 at 16 bits; the rest is our extension. \
              Ties go towards plus infinity, as in the selector of a public circuit; a public C \
              model differs there. The relative error depends on b alone, so try swap=1 too.",
    kind: Kind::Booth,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH),
    parameters: &[Parameter {
        key: "k",
        meaning: "low bits of b in the rounded digit",
        values: |&Arguments { bits_b, .. }| {
            Range::new(4, bits_b).step(2).default_near(bits_b / 4 * 2)
        },
    }],
    build: |arguments| Blueprint::signed(arguments, HighRadix(arguments.get("k"))),
};

#[derive(Clone)]
struct HighRadix(u32);

impl StagedForm for HighRadix {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let k = self.0;
        let upper = b.rounded_shift(k) << k;
        let halves = ((b - upper) << 5) >> k;
        let multiple = match halves ^ halves.sign() {
            0 => 0,
            1..3 => 1,
            3..6 => 2,
            6..12 => 4,
            _ => 8,
        };
        let b = upper + (multiple << (k - 4)).with_sign(halves.sign());
        #[inline(always)]
        move |a, _| a * b
    }
}

impl Structure for HighRadix {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let k = self.0 as usize;
        let mut heap = Heap::new(a.len() + b.len());
        for (j, digit) in booth::recode(gates, b).into_iter().enumerate().skip(k / 2) {
            let row = digit.row(gates, a);
            heap.add_signed(gates, 2 * j, &row);
            heap.add_bit(2 * j, digit.negative);
        }
        // The digit's size in halves of u, less one if it is negative.
        let negative = b[k - 1];
        let size = gates.invert_if(negative, &[&[Net::ZERO], b].concat()[k - 4..k]);
        let (low_pair, middle_pair) = (gates.and(size[0], size[1]), gates.and(size[1], size[2]));
        let (upper_any, from_six) = (gates.or(size[2], size[3]), gates.or(size[3], middle_pair));
        let from_three = gates.or(upper_any, low_pair);
        let from_one = gates.any(&[size[0], size[1], upper_any]);
        let at_least = [from_one, from_three, from_six, gates.and(size[2], size[3]), Net::ZERO];
        let multiple = |shift: usize| {
            let is_chosen = gates.and_not(at_least[shift], at_least[shift + 1]);
            (is_chosen, words::raised(a, shift, a.len() + 3, true))
        };
        let multiples: Vec<_> = (0..4).map(multiple).collect();
        let row = words::selected(gates, &multiples);
        let row = gates.invert_if(negative, &row);
        heap.add_signed(gates, k - 4, &row);
        heap.add_bit(k - 4, negative);
        heap.sum(gates)
    }
}
