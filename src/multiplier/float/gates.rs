//! The circuit of a shell and its core.

use super::shelled::{Core, Shelled};
use crate::circuit::{Builder, Circuit, Net, Unpacked, resized};
use crate::multiplier::{Design, Hardware};

impl Shelled {
    fn inner(&self) -> Option<&Design> {
        let (Core::Exact(core) | Core::Integer(core)) = &self.core else { return None };
        Some(core)
    }

    pub(super) fn has_gates(&self) -> bool {
        self.inner().is_none_or(|core| core.hardware.is_some())
    }

    /// The lowest and the highest place of the leading one among a core's `bits`, so that the shell
    /// shifts no further than it must. The lowest is `None` if a product may be zero.
    fn leading_places(&self, core: &Design, bits: usize) -> (Option<usize>, usize) {
        let (float, one) = (self.shell.float, 2 * self.shell.float.fraction_bits() as usize);
        if matches!(self.core, Core::Exact(_)) {
            return (Some(one), one + 1);
        }
        let Some(table) = self.table(core) else { return (None, bits.max(1) - 1) };
        let place = |x: &f64| ((x / float.epsilon().powi(2)) as u128).checked_ilog2();
        let ends = [f64::min, f64::max].map(|end| table.iter().copied().reduce(end));
        let [lowest, highest] = ends.map(|end| end.as_ref().and_then(place).map(|x| x as usize));
        (lowest, highest.unwrap_or(0))
    }

    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net], core: Option<&Circuit>) -> Vec<Net> {
        let (shell, float) = (self.shell, self.shell.float);
        let (m, bias) = (float.fraction_bits() as usize, i64::from(float.bias()));
        let [a, b] = [a, b].map(|x| gates.unpack(float, shell.subnormals, x));
        let (has_zero, mut bits) = (gates.or(a.is_zero, b.is_zero), a.exponent.len() + 1);
        let (fraction, exponent, is_zero) = if let Core::Adder(adder) = self.core {
            let [a, b] = [&a, &b].map(|x| {
                let cut = m - adder.kept as usize;
                [&vec![Net::ZERO; cut], &x.fraction[cut..], &x.exponent].concat()
            });
            let constant = (adder.offset / float.epsilon()) as i64 - (bias << m);
            let mut sum = gates.total(&[&a, &b], constant, &[], m + bits);
            let exponent = sum.split_off(m);
            (sum, exponent, has_zero)
        } else {
            let (design, core) = self.inner().zip(core).expect("any other core has gates");
            let [x, y] = [&a, &b].map(|x| {
                resized(
                    &[&x.fraction[..], &[Net::ONE]].concat(),
                    core.format().bits as usize,
                    false,
                )
            });
            let product = gates.place(core, &x, &y);
            let (lowest, top) = self.leading_places(design, product.len());
            let product = resized(&product, top + 1, false);
            let (mut fraction, places) = gates.normalised(&product, top - lowest.unwrap_or(0));
            let is_lost = gates.not(fraction.remove(top));
            // Products that are far too large need a longer exponent.
            bits += if top > 2 * m + 4 { 3 } else { 0 };
            let constant = top as i64 - 2 * m as i64 - bias;
            let exponent = gates.total(&[&a.exponent, &b.exponent], constant, &places, bits);
            let is_zero = if lowest.is_some() { has_zero } else { gates.or(has_zero, is_lost) };
            (fraction, exponent, is_zero)
        };
        let (is_special, has_nan) =
            (gates.or(a.is_special, b.is_special), gates.or(a.is_nan, b.is_nan));
        let (sign, is_nan) = (gates.xor(a.sign, b.sign), gates.ao21(has_zero, is_special, has_nan));
        gates.pack(shell, Unpacked { sign, exponent, fraction, is_zero, is_special, is_nan })
    }
}

impl Hardware for Shelled {
    fn circuit(&self) -> Option<Circuit> {
        let core = match self.inner() {
            Some(core) => Some(core.circuit()?),
            None => None,
        };
        let gates = Builder::new(self.shell.float.patterns());
        Some(gates.build(|gates, a, b| self.wire(gates, a, b, core.as_ref())))
    }

    fn incomparable(&self) -> Option<&'static str> {
        let core = self.inner()?.hardware.as_ref()?;
        core.incomparable().or(core.clocking().map(|_| "its core is clocked, and the shell is not"))
    }
}
