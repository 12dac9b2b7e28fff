//! A floating-point design as workloads see it: with wide integer ports, whose full scale is the
//! format's. Each operand is rounded to the format, and products are summed exactly.

use super::Floating;
use crate::arith::fixed::{Format, Scale};
use crate::arith::float::Float;
use crate::arith::kernel::{Level, Matrix, Totals, dispatch, exact_real};
use crate::multiplier::{Behaviour, Design, Stream};

/// Wide enough for every subnormal of the formats that have few exponents.
const PORTS: Format = Format::signed(40);
const FULL_SCALE: f64 = (1u64 << (PORTS.bits - 1)) as f64;
/// Infinity and NaN count as this, which no sound product is near.
const LARGEST_PRODUCT: f64 = 8.0 * FULL_SCALE * FULL_SCALE;
/// Double precision holds a sum exactly in two parts: its multiples of 2 to this power, and the rest.
const SPLIT: u32 = 42;
/// The outputs that stay in the first cache together.
const BLOCK: usize = 512;

impl Float {
    /// What 1 at a port stands for.
    pub(crate) fn unit(self) -> f64 {
        self.full_scale() / FULL_SCALE
    }
}

impl Floating {
    fn values(&self, level: Level, operands: &[i64]) -> Vec<f64> {
        let mut values = Vec::from_iter(operands.iter().map(|&x| exact_real(x)));
        self.round(level, &mut values, self.float.unit());
        values
    }
}

#[inline(always)]
fn bounded(product: f64) -> f64 {
    if product.abs() < LARGEST_PRODUCT { product } else { LARGEST_PRODUCT.copysign(product) }
}

impl Behaviour for Floating {
    fn format(&self) -> Format {
        PORTS
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let (level, mut values) = (Level::current(), vec![0.0; a.len()]);
        self.multiply(level, &self.values(level, a), &self.values(level, b), &mut values);
        let scale = self.float.unit().powi(-2);
        products.iter_mut().zip(values).for_each(|(x, value)| *x = bounded(value * scale) as i128);
    }

    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        let (data, scale) = (self.values(level, data), self.float.unit().powi(-2));
        let (length, split) = (BLOCK.min(matrix.outputs), (1u64 << SPLIT) as f64);
        let [mut b, mut products, mut highs, mut lows] = [(); 4].map(|()| vec![0.0; length]);
        let rows = totals.zeros(matrix.result_count()).chunks_mut(matrix.outputs.max(1));
        for (sums, taps) in rows.zip(matrix.rows()) {
            for (block, sums) in sums.chunks_mut(BLOCK).enumerate() {
                let (b, products) = (&mut b[..sums.len()], &mut products[..sums.len()]);
                for tap in taps {
                    b.fill(self.float.nearest(tap.coefficient as f64 * self.float.unit()));
                    self.multiply(
                        level,
                        &data[block * BLOCK + tap.offset..][..b.len()],
                        b,
                        products,
                    );
                    let parts = highs.iter_mut().zip(&mut lows).zip(&*products);
                    dispatch!(level, _simd => for ((high, low), product) in parts {
                        let product = bounded(product * scale);
                        let multiples = (product / split).round_ties_even();
                        *high += multiples;
                        *low += product - multiples * split;
                    });
                }
                for ((sum, high), low) in sums.iter_mut().zip(&mut highs).zip(&mut lows) {
                    let [high, low] = [high, low].map(|x| i128::from(std::mem::take(x) as i64));
                    *sum = (high << SPLIT) + low;
                }
            }
        }
    }
}

impl Design {
    /// What takes a workload's operands.
    pub(in crate::multiplier) fn fixed(&self) -> &dyn Behaviour {
        self.floating.as_ref().map_or(&*self.behaviour, |floating| floating)
    }

    /// The ports that a workload fits its operands to.
    pub(crate) fn fixed_format(&self) -> Format {
        self.fixed().format()
    }

    /// The products of operands that those ports take.
    pub(crate) fn fixed_products(&self, stream: &Stream) -> Vec<i128> {
        let mut products = vec![0; stream.len()];
        self.fixed().products(&stream.a, &stream.b, &mut products);
        products
    }

    /// Floats are always scaled to their range.
    pub(crate) fn scale(&self, asked: Scale) -> Scale {
        if self.floating.is_some() { Scale::Full } else { asked }
    }

    /// A workload's operands as the hardware gets them: as magnitudes if it is unsigned, or as patterns.
    pub(crate) fn native(&self, stream: &Stream) -> Stream {
        let Some(floating) = &self.floating else { return stream.clone().native(self.format()) };
        let [a, b, constants] = [&stream.a, &stream.b, &stream.constants].map(|operands| {
            let values = floating.values(Level::current(), operands);
            values.into_iter().map(|x| floating.float.pattern(x)).collect()
        });
        Stream { a, b, constants, ..stream.clone() }
    }
}
