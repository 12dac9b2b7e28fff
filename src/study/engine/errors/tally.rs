//! Running statistics of a multiplier's errors, `approximate - exact`.

use crate::arith::fixed::{Format, Port};
use crate::results::metric::*;

/// The upper edges of the relative-error bins, in percent. One more bin takes the rest.
pub(crate) const RELATIVE_EDGES_PERCENT: [f64; 12] =
    [0.0001, 0.001, 0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0];

/// The papers' usual limit for PRED.
pub(super) const PRED_LIMIT_PERCENT: f64 = 2.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct ErrorTally {
    pub(crate) pairs: u64,
    pub(super) wrong: u64,
    pub(super) sum: i128,
    pub(super) absolute_sum: u128,
    /// The sums that depend on their order: of squared errors and squared exact products, which
    /// would overflow 128 bits; then of relative errors without sign, with sign, and squared.
    pub(super) reals: [f64; 5],
    /// The first pair with the largest error.
    pub(crate) worst: Worst,
    pub(super) beyond_limit: u64,
    pub(super) largest_relative: f64,
    /// Pairs with a non-zero product: the exact ones, then those in each relative-error bin.
    pub(crate) relative_counts: [u64; RELATIVE_EDGES_PERCENT.len() + 2],
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Worst {
    pub(crate) size: u128,
    pub(crate) a: i64,
    pub(crate) b: i64,
    pub(crate) product: i128,
}

impl ErrorTally {
    /// Counts one product, and returns the size of its error.
    #[inline(always)]
    pub(crate) fn add(&mut self, a: i64, b: i64, product: i128) -> f64 {
        let error = product - i128::from(a) * i128::from(b);
        let size = error.unsigned_abs();
        if size > self.worst.size {
            self.worst = Worst { size, a, b, product };
        }
        self.pairs += 1;
        self.wrong += u64::from(size != 0);
        self.sum += error;
        self.absolute_sum += size;

        let exact = a as f64 * b as f64;
        let size = i64::try_from(size).map_or_else(|_| huge(size), |size| size as f64);
        let [squares, exact_squares, relatives, signed_relatives, relative_squares] =
            &mut self.reals;
        *squares += size * size;
        *exact_squares += exact * exact;
        if exact != 0.0 {
            let percent = 100.0 * size / exact.abs();
            *relatives += percent;
            *signed_relatives += percent.copysign(exact * f64::from((error >> 127) as i32 | 1));
            *relative_squares += percent * percent;
            self.beyond_limit += u64::from(percent > PRED_LIMIT_PERCENT);
            if percent > self.largest_relative {
                self.largest_relative = percent;
            }
            let bin = RELATIVE_EDGES_PERCENT.iter().filter(|&&edge| percent >= edge).count();
            self.relative_counts[bin + usize::from(size != 0.0)] += 1;
        }
        size
    }

    /// Adds the pairs of a later tally. Merging in a fixed order keeps the float sums repeatable.
    pub(crate) fn merge(&mut self, later: &Self) {
        if later.worst.size > self.worst.size {
            self.worst = later.worst;
        }
        self.pairs += later.pairs;
        self.wrong += later.wrong;
        self.sum += later.sum;
        self.absolute_sum += later.absolute_sum;
        self.reals.iter_mut().zip(later.reals).for_each(|(sum, later)| *sum += later);
        self.beyond_limit += later.beyond_limit;
        self.largest_relative = self.largest_relative.max(later.largest_relative);
        for (count, later) in self.relative_counts.iter_mut().zip(later.relative_counts) {
            *count += later;
        }
    }

    pub(crate) fn nonzero_products(&self) -> u64 {
        self.relative_counts.iter().sum()
    }

    /// Relative figures leave zero products out.
    pub(crate) fn figures(&self, format: Format) -> [(&'static Metric, f64); 15] {
        let (pairs, nonzero) = (self.pairs as f64, self.nonzero_products() as f64);
        let [squares, exact_squares, relatives, signed_relatives, relative_squares] = self.reals;
        let mae = self.absolute_sum as f64 / pairs;
        let (mse, product_bits) = (squares / pairs, f64::from(format.product_bits()));
        let largest = |port: Port| port.range().start().abs() as f64;
        let deviation = |sum: f64| {
            let variance = relative_squares / nonzero - (sum / nonzero).powi(2);
            if variance < 0.0 { 0.0 } else { variance.sqrt() }
        };
        [
            (BIAS, self.sum as f64 / pairs),
            (MAE, mae),
            (WCE, self.worst.size as f64),
            (MSE, mse),
            (NMED, mae / product_bits.exp2()),
            (NMED_PRODUCT, mae / (largest(format.a()) * largest(format.b()))),
            (EP_PERCENT, 100.0 * self.wrong as f64 / pairs),
            (MRE_PERCENT, relatives / nonzero),
            (WCRE_PERCENT, if nonzero == 0.0 { f64::NAN } else { self.largest_relative }),
            (SNR_DB, 10.0 * (exact_squares / squares).log10()),
            (PRED_PERCENT, 100.0 * self.beyond_limit as f64 / nonzero),
            (RE_BIAS_PERCENT, signed_relatives / nonzero),
            (RE_STD_PERCENT, deviation(signed_relatives)),
            (RED_STD_PERCENT, deviation(relatives)),
            (NOEB, product_bits - (1.0 + mse.sqrt()).log2()),
        ]
    }
}

/// Kept out of line, since the 128-bit conversion is slow and seldom needed.
#[cold]
#[inline(never)]
fn huge(size: u128) -> f64 {
    size as f64
}
