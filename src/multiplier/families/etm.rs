//! The error-tolerant multiplier: the upper parts are multiplied, and the lower ones only scanned.
//!
//! If both upper parts are zero, the same multiplier takes the lower parts, and is exact.

use super::parts::{and_array, words};
use super::prelude::*;

pub(super) const ETM: Family = Family {
    name: "etm",
    summary: "Multiplies the upper halves; fills the rest with ones",
    source: "Kyaw et al., 2010",
    reading: "It gives the paper's five sample products to within one point. One multiplier serves \
              both halves, and any k but n/2 is our extension. 0 times a large operand is not 0.",
    kind: Kind::Segment,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[Parameter {
        key: "k",
        meaning: "bits in the lower part",
        values: |arguments| Range::new(1, arguments.bits - 1).default(arguments.bits / 2),
    }],
    build: |arguments| Blueprint::unsigned(arguments, Tolerant(arguments.get("k"))),
};

#[derive(Clone)]
struct Tolerant(u32);

impl StagedForm for Tolerant {
    /// Ones from the lower part's leading one down.
    #[inline(always)]
    fn prepare<W: Word>(&self, x: W) -> W {
        let leading = (x & low_mask(self.0)).leading_one();
        ((leading << (self.0 + 1)) - 1).larger(x.constant(0))
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (upper, ones_b) = (-1 << self.0, self.prepare(b));
        #[inline(always)]
        move |a, ones_a| match b & upper {
            0 => (a & upper).equals(0).choose(a * b, ones_a | ones_b),
            upper_b => ((a & upper) * upper_b) | ones_a | ones_b,
        }
    }
}

impl Structure for Tolerant {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (k, n) = (self.0 as usize, a.len());
        let is_large = gates.any(&[&a[k..], &b[k..]].concat());
        let [x, y] = [a, b].map(|x| {
            let [upper, lower] = [&x[k..], &x[..k]].map(|part| resized(part, k.max(n - k), false));
            words::either(gates, is_large, &upper, &lower)
        });
        let product = and_array::multiply(gates, &x, &y, false);
        let from_top = (0..k).rev().map(|i| gates.or(a[i], b[i])).collect();
        let mut ones = resized(&gates.prefixes(from_top, Builder::or), 2 * k, true);
        ones.reverse();
        let lower = words::either(gates, is_large, &ones, &product[..2 * k]);
        [lower, gates.keep_if(is_large, &product[..2 * (n - k)])].concat()
    }
}
