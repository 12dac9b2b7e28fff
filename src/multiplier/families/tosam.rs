//! TOSAM: `(1 + xa)(1 + xb)` with the fractions cut to `t` bits in the sum, and rounded to `h` bits
//! and a final one in their product.

use super::parts::and_array;
use super::parts::logarithm::{Core, Logarithmic};
use super::prelude::*;

/// With more, the mantissa would not fit a 32-bit lane.
const MOST_ROUNDED_BITS: u32 = 12;

pub(super) const TOSAM: Family = Family {
    name: "tosam",
    summary: "Adds cut fractions and a small product of them",
    source: "Vahdat et al., 2019",
    reading: "The default t = h + 4 is the paper's rule. Its signed form, which takes approximate \
              magnitudes, is not modelled.",
    kind: Kind::Logarithmic,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        Parameter {
            key: "h",
            meaning: "fraction bits that are multiplied",
            values: |arguments| {
                Range::new(0, (arguments.wider() - 1).min(MOST_ROUNDED_BITS)).default(1)
            },
        },
        Parameter {
            key: "t",
            meaning: "fraction bits that are added",
            values: |arguments| {
                let h = arguments.get("h");
                Range::new(h.max(1), arguments.wider() - 1).default_near(h + 4)
            },
        },
    ],
    build: |arguments| {
        Logarithmic::blueprint(arguments, Tosam { h: arguments.get("h"), t: arguments.get("t") })
    },
};

#[derive(Clone)]
struct Tosam {
    h: u32,
    t: u32,
}

impl Core for Tosam {
    #[inline(always)]
    fn fraction_bits(&self) -> (u32, u32) {
        (self.t, self.t.max(2 * self.h + 2))
    }

    #[inline(always)]
    fn combine<W: Word>(&self, xa: W, xb: i64, _: W) -> (W, W) {
        let (Self { h, t }, bits) = (self.clone(), self.fraction_bits().1);
        let rounded_b = (xb >> (t - h) << 1 | 1) << (bits - 2 * h - 2);
        let product = (xa >> (t - h) << 1 | 1) * rounded_b;
        (((xa + (xb + (1 << t))) << (bits - t)) + product, xa.constant(0))
    }

    fn wire(&self, gates: &mut Builder, xa: &[Net], xb: &[Net], _: Net) -> (Vec<Net>, Vec<Net>) {
        let [h, t, bits] = [self.h, self.t, self.fraction_bits().1].map(|x| x as usize);
        let [ra, rb] = [xa, xb].map(|x| [&[Net::ONE], &x[t - h..]].concat());
        // Zeros at both ends of one factor give the heap the mantissa's columns.
        let ra = [&vec![Net::ZERO; bits - 2 * h - 2], &ra[..], &[Net::ZERO; 2]].concat();
        let mut heap = and_array::heap(gates, &ra, &rb, false);
        heap.add_word(bits - t, xa);
        heap.add_word(bits - t, xb);
        heap.add_constant(1 << bits);
        (heap.sum(gates), Vec::new())
    }
}
