//! The frame that the leading-one designs share. They differ only in their [`Core`].
//!
//! ```text
//! a = 2^ka (1 + xa)  ->  xa \
//!                            core -> mantissa, carry  ->  mantissa 2^(ka + kb + carry)
//! b = 2^kb (1 + xb)  ->  xb /
//! ```
//!
//! A zero operand gives zero, and the result is cut to an integer.

use crate::multiplier::families::prelude::*;

/// What a design makes of the two fractions.
pub(crate) trait Core: Clone + Send + Sync + 'static {
    /// The leading bits of each fraction that it takes, and the fraction bits of its mantissa.
    fn fraction_bits(&self) -> (u32, u32);

    /// The mantissa and the carry. `is_top` is all ones where both operands have their top bit set.
    fn combine<W: Word>(&self, xa: W, xb: i64, is_top: W) -> (W, W);

    /// The same in gates.
    fn wire(
        &self,
        gates: &mut Builder,
        xa: &[Net],
        xb: &[Net],
        is_top: Net,
    ) -> (Vec<Net>, Vec<Net>);
}

#[derive(Clone)]
pub(crate) struct Logarithmic<C> {
    core: C,
    /// `ka + kb` for the largest operands.
    top_exponent: u32,
    output_bits: u32,
}

impl<C: Core> Logarithmic<C> {
    /// For a core whose results fit the width of an exact product.
    pub(in crate::multiplier) fn blueprint(arguments: &Arguments, core: C) -> Result<Blueprint> {
        Blueprint::unsigned(arguments, Self::new(arguments, core, 0))
    }

    /// For a core whose results need one more bit, for which a formula's lanes have no room.
    pub(in crate::multiplier) fn overflowing(arguments: &Arguments, core: C) -> Result<Blueprint> {
        Ok(Blueprint::gates(arguments.format(false), Self::new(arguments, core, 1)))
    }

    fn new(arguments: &Arguments, core: C, more_bits: u32) -> Self {
        let bits = arguments.bits + arguments.bits_b;
        Self { core, top_exponent: bits - 2, output_bits: bits + more_bits }
    }
}

/// Mitchell's antilogarithm of a sum with `bits` fraction bits, as a mantissa and a carry.
#[inline(always)]
pub(crate) fn antilog<W: Word>(sum: W, bits: u32) -> (W, W) {
    (sum & low_mask(bits) | 1 << bits, sum >> bits)
}

/// [`antilog`] in gates.
pub(crate) fn wire_antilog(sum: &[Net], bits: u32) -> (Vec<Net>, Vec<Net>) {
    let (fraction, carry) = sum.split_at(bits as usize);
    ([fraction, &[Net::ONE]].concat(), carry.to_vec())
}

impl<C: Core> StagedForm for Logarithmic<C> {
    /// The exponent above the fraction.
    #[inline(always)]
    fn prepare<W: Word>(&self, x: W) -> W {
        let (bits, exponent) = (self.core.fraction_bits().0, (x | 1).exponent());
        x.scaled(x.constant(bits.into()) - exponent) & low_mask(bits) | exponent << bits
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (bits, mantissa_bits) = self.core.fraction_bits();
        let (log_b, b_is_zero) = (self.prepare(b), b.equals(0));
        let (kb, xb) = (log_b >> bits, log_b & low_mask(bits));
        #[inline(always)]
        move |a, log_a| {
            let exponent = (log_a >> bits) + kb;
            let is_top = exponent.equals(self.top_exponent.into());
            let (mantissa, carry) = self.core.combine(log_a & low_mask(bits), xb, is_top);
            mantissa.scaled(exponent + carry - i64::from(mantissa_bits))
                & !(a.equals(0) | b_is_zero)
        }
    }
}

impl<C: Core> Structure for Logarithmic<C> {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (bits, mantissa_bits) = self.core.fraction_bits();
        let [(xa, ka, a_is_nonzero), (xb, kb, b_is_nonzero)] = [a, b].map(|x| {
            let (mut leading, is_nonzero) = gates.leading_one(x);
            let exponent = gates.encode(&leading);
            leading.reverse();
            let leading_zeros = gates.encode(&leading);
            // Mirrored, so that the fraction bits which the core does not take cost nothing.
            let mirrored: Vec<_> = x.iter().rev().skip(1).copied().collect();
            let mut fraction =
                resized(&gates.shift_right(&mirrored, &leading_zeros), bits as usize, false);
            fraction.reverse();
            (fraction, exponent, is_nonzero)
        });
        let is_top = gates.and(a[a.len() - 1], b[b.len() - 1]);
        let (mantissa, carry) = self.core.wire(gates, &xa, &xb, is_top);
        let exponent_bits = (self.output_bits - 1).ilog2() as usize + 1;
        let mut exponent = gates.add(&ka, &kb, bit_of(&carry, 0), exponent_bits);
        if let Some(&two) = carry.get(1) {
            exponent = gates.add(&exponent, &[Net::ZERO, two], Net::ZERO, exponent_bits);
        }
        let is_nonzero = gates.and(a_is_nonzero, b_is_nonzero);
        let mantissa = gates.keep_if(is_nonzero, &mantissa);
        let all_bits = (mantissa_bits + self.output_bits) as usize;
        gates.shift_left(&mantissa, &exponent, all_bits).split_off(mantissa_bits as usize)
    }
}
