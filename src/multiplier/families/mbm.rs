//! The minimally biased multiplier: Mitchell's, with its mean error added to the mantissa.

use super::parts::logarithm::{Core, Logarithmic, antilog, wire_antilog};
use super::parts::words;
use super::prelude::*;

pub(super) const MBM: Family = Family {
    name: "mbm",
    summary: "Mitchell with a constant that removes the bias",
    source: "Saadat et al., 2018",
    reading: "It gives eight of nine printed figures. The peak error at 8 bits needs a special \
              case for small products, which is not described.",
    kind: Kind::Logarithmic,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[Parameter {
        key: "t",
        meaning: "fraction bits dropped; the last one kept is then set",
        values: |arguments| Range::new(0, arguments.wider() - 2).default(0),
    }],
    build: |arguments| {
        let t = arguments.get("t");
        Logarithmic::blueprint(
            arguments,
            Corrected { bits: arguments.wider() - 1 - t, is_cut: t > 0 },
        )
    },
};

/// The correction is 10/128, and half of that if the fractions carry.
const HALF_CORRECTION: i64 = 5;
const CORRECTION_BITS: u32 = 7;

#[derive(Clone)]
struct Corrected {
    bits: u32,
    is_cut: bool,
}

impl Core for Corrected {
    #[inline(always)]
    fn fraction_bits(&self) -> (u32, u32) {
        (self.bits, self.bits.max(CORRECTION_BITS))
    }

    #[inline(always)]
    fn combine<W: Word>(&self, xa: W, xb: i64, is_top: W) -> (W, W) {
        let (last, bits) = (i64::from(self.is_cut), self.fraction_bits().1);
        let (mantissa, carry) = antilog(((xa | last) + (xb | last)) << (bits - self.bits), bits);
        let half = HALF_CORRECTION << (bits - CORRECTION_BITS);
        let carries = carry.equals(1);
        let corrected = mantissa + half + (!carries & half);
        let overflows = is_top & carries & !(corrected >> (bits + 1)).equals(0);
        (overflows.choose(mantissa, corrected), carry)
    }

    fn wire(
        &self,
        gates: &mut Builder,
        xa: &[Net],
        xb: &[Net],
        is_top: Net,
    ) -> (Vec<Net>, Vec<Net>) {
        let bits = self.fraction_bits().1;
        let [xa, xb] = [xa, xb].map(|x| {
            let x = [&[if self.is_cut { Net::ONE } else { x[0] }], &x[1..]].concat();
            words::raised(&x, (bits - self.bits) as usize, bits as usize, false)
        });
        let (mantissa, carry) = wire_antilog(&gates.add(&xa, &xb, Net::ZERO, xa.len() + 1), bits);
        let half = HALF_CORRECTION << (bits - CORRECTION_BITS);
        let [half, whole] = [half, 2 * half]
            .map(|x| (0..bits).map(|i| Net::constant(x >> i & 1 == 1)).collect::<Vec<_>>());
        let correction = words::either(gates, carry[0], &half, &whole);
        let corrected = gates.add(&mantissa, &correction, Net::ZERO, mantissa.len() + 1);
        let is_highest = gates.and(is_top, carry[0]);
        let overflows = gates.and(is_highest, corrected[mantissa.len()]);
        let mantissa = resized(&mantissa, corrected.len(), false);
        (words::either(gates, overflows, &mantissa, &corrected), carry)
    }
}
