//! Mitchell's multiplier: add logarithms that are straight lines between powers of two.

use super::prelude::*;

pub(in crate::multiplier) const MITCHELL: Family = Family {
    name: "mitchell",
    summary: "Adds piecewise linear logarithms",
    source: "Mitchell, 1962",
    reading: "No fraction bits are dropped, and a zero operand gives zero.",
    kind: Kind::Logarithmic,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[],
    build: |arguments| Blueprint::unsigned(arguments, Mitchell),
};

#[derive(Clone)]
struct Mitchell;

impl StagedForm for Mitchell {
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        a.leading_one()
    }

    /// With `u` the product of the leading ones and `f` the scaled sum of the fractions,
    /// `u + f` if `f < u`, else `2f`.
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (leading_b, rest_b) = (b.leading_one(), b - 2 * b.leading_one());
        #[inline(always)]
        move |a, leading_a| {
            let fractions = a * leading_b + leading_a * rest_b;
            fractions + fractions.larger(leading_a * leading_b)
        }
    }
}

impl Structure for Mitchell {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let fraction_bits = a.len().max(b.len()) - 1;
        let [(log_a, a_is_nonzero), (log_b, b_is_nonzero)] = [a, b].map(|x| {
            let (mut leading, is_nonzero) = gates.leading_one(x);
            let exponent = gates.encode(&leading);
            leading.reverse();
            let leading_zeros = gates.encode(&leading);
            let fraction = gates.shift_left(x, &leading_zeros, x.len() - 1);
            let padding = vec![Net::ZERO; fraction_bits - fraction.len()];
            ([padding, fraction, exponent].concat(), is_nonzero)
        });
        let log = gates.add(&log_a, &log_b, Net::ZERO, log_a.len().max(log_b.len()) + 1);
        let (fraction, exponent) = log.split_at(fraction_bits);
        let is_nonzero = gates.and(a_is_nonzero, b_is_nonzero);
        let mantissa = gates.keep_if(is_nonzero, &[fraction, &[Net::ONE]].concat());
        gates
            .shift_left(&mantissa, exponent, fraction_bits + a.len() + b.len())
            .split_off(fraction_bits)
    }
}
