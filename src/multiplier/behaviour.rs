//! What a multiplier computes, asked for in bulk.

use std::sync::Arc;

use super::Multiplier;
use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, Matrix, StagedForm, Totals, Wide, closed_form_sums, is_filter};

/// The behaviour of a multiplier. Calls are dynamic, so each covers a slice.
pub(crate) trait Behaviour: Send + Sync {
    fn format(&self) -> Format;

    /// The products of pairs of native operands. The three slices have one length.
    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]);

    /// See [`super::Design::sums`].
    fn sums(&self, _level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        sums_from_products(&|a, b, x| self.products(a, b, x), self.format(), data, matrix, totals);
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

type Products<'a> = &'a dyn Fn(&[i64], &[i64], &mut [i128]);

/// Sums from [`Behaviour::products`], with sign and magnitude around an unsigned design.
fn sums_from_products(
    multiply: Products,
    Format { signed, .. }: Format,
    data: &[i64],
    matrix: Matrix,
    totals: &mut Totals,
) {
    const BLOCK: usize = 2048;
    let native = |x: i64| if signed { x } else { x.abs() };
    let operands: Vec<_> = data.iter().map(|&x| native(x)).collect();
    let mut coefficients = vec![0; BLOCK.min(matrix.outputs)];
    let mut products = vec![0; coefficients.len()];
    let rows = totals.zeros(matrix.result_count()).chunks_mut(matrix.outputs.max(1));
    for (sums, taps) in rows.zip(matrix.rows()) {
        for (block, sums) in sums.chunks_mut(BLOCK).enumerate() {
            let (b, products) = (&mut coefficients[..sums.len()], &mut products[..sums.len()]);
            for tap in taps {
                let at = block * BLOCK + tap.offset;
                let a = &operands[at..][..sums.len()];
                b.fill(native(tap.coefficient));
                if matrix.is_swapped {
                    multiply(b, a, products)
                } else {
                    multiply(a, b, products)
                }
                for ((sum, &product), &x) in sums.iter_mut().zip(&*products).zip(&data[at..]) {
                    *sum += if !signed && (x ^ tap.coefficient) < 0 { -product } else { product };
                }
            }
        }
    }
    totals.shrink();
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

    #[inline(never)]
    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        for ((product, &a), &b) in products.iter_mut().zip(a).zip(b) {
            let a = Wide(a.into());
            *product = self.form.bind(b)(a, self.form.prepare(a)).0;
        }
    }

    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        let matrix = Matrix { is_swapped: matrix.is_swapped && !F::COMMUTES, ..matrix };
        if matrix.is_swapped && !is_filter(matrix) {
            sums_from_products(
                &|a, b, x| self.products(a, b, x),
                self.format,
                data,
                matrix,
                totals,
            );
        } else {
            closed_form_sums::<F, SIGNED>(level, &self.form, self.format, data, matrix, totals);
        }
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
