//! What a multiplier computes, asked for in bulk.

use std::sync::Arc;

use super::Multiplier;
use crate::fixed::Format;
use crate::kernel::{Level, StagedForm, Tap, Wide, closed_form_sums};

/// The behaviour of a multiplier. Calls are dynamic, so each covers a slice.
pub(crate) trait Behaviour: Send + Sync {
    fn format(&self) -> Format;

    /// The products of pairs of native operands. The three slices have one length.
    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]);

    /// See [`super::Design::weighted_sums`].
    fn weighted_sums(&self, _level: Level, data: &[i64], taps: &[Tap], sums: &mut [i128]) {
        sums_from_products(self, data, taps, sums);
    }

    /// See [`super::Design::matrix_sums`].
    fn matrix_sums(&self, level: Level, data: &[i64], rows: &[&[Tap]], sums: &mut [i128]) {
        for (taps, sums) in rows.iter().zip(sums.chunks_mut(sums.len() / rows.len())) {
            self.weighted_sums(level, data, taps, sums);
        }
    }

    /// Why some products so far were not real ones, as when a user's function has failed.
    fn failure(&self) -> Option<String> {
        None
    }

    /// How a filter of `taps` taps uses this design, if not as `taps` separate multipliers.
    fn sum_correction(&self, _taps: usize) -> Option<SumCorrection> {
        None
    }
}

/// A correction and a rounding applied once to a whole sum of products.
pub(crate) struct SumCorrection {
    /// Gives the products without correction or rounding.
    pub(crate) bare: Arc<dyn Behaviour>,
    pub(crate) constant: i128,
    pub(crate) cleared_bits: u32,
}

/// Weighted sums from [`Behaviour::products`], with sign and magnitude around an unsigned design.
pub(super) fn sums_from_products(
    model: &(impl Behaviour + ?Sized),
    data: &[i64],
    taps: &[Tap],
    sums: &mut [i128],
) {
    const BLOCK: usize = 2048;
    let signed = model.format().signed;
    let native = |x: i64| if signed { x } else { x.abs() };
    let operands: Vec<_> = data.iter().map(|&x| native(x)).collect();
    let mut coefficients = vec![0; BLOCK.min(sums.len())];
    let mut products = vec![0; coefficients.len()];
    sums.fill(0);
    for (block, sums) in sums.chunks_mut(BLOCK).enumerate() {
        let (b, products) = (&mut coefficients[..sums.len()], &mut products[..sums.len()]);
        for tap in taps {
            let at = block * BLOCK + tap.offset;
            b.fill(native(tap.coefficient));
            model.products(&operands[at..][..sums.len()], b, products);
            for ((sum, &product), &x) in sums.iter_mut().zip(&*products).zip(&data[at..]) {
                *sum += if !signed && (x ^ tap.coefficient) < 0 { -product } else { product };
            }
        }
    }
}

/// A closed form at one format. Signedness is in the type, so that only one kernel is compiled.
pub(super) struct Formula<F, const SIGNED: bool> {
    pub(super) format: Format,
    pub(super) form: F,
}

impl<F: StagedForm, const SIGNED: bool> Behaviour for Formula<F, SIGNED> {
    fn format(&self) -> Format {
        self.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        for ((product, &a), &b) in products.iter_mut().zip(a).zip(b) {
            let a = Wide(a.into());
            *product = self.form.bind(b)(a, self.form.prepare(a)).0;
        }
    }

    fn weighted_sums(&self, level: Level, data: &[i64], taps: &[Tap], sums: &mut [i128]) {
        self.matrix_sums(level, data, &[taps], sums);
    }

    fn matrix_sums(&self, level: Level, data: &[i64], rows: &[&[Tap]], sums: &mut [i128]) {
        closed_form_sums::<F, SIGNED>(level, &self.form, self.format, data, rows, sums);
    }
}

/// A user's [`Multiplier`], with the loops compiled around it.
pub(super) struct Custom<M> {
    pub(super) format: Format,
    pub(super) multiplier: M,
}

/// Products are clamped to this size, far beyond any design's, so that no sum can overflow.
pub(super) const LARGEST_PRODUCT: i128 = 1 << 72;

impl<M: Multiplier> Behaviour for Custom<M> {
    fn format(&self) -> Format {
        self.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        for ((product, &a), &b) in products.iter_mut().zip(a).zip(b) {
            *product = self.multiplier.mul(a, b).clamp(-LARGEST_PRODUCT, LARGEST_PRODUCT);
        }
    }
}
