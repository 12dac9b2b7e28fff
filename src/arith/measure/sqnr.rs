//! The signal-to-quantisation-noise ratio.

use std::ops::Range;

use crate::arith::kernel::{Level, Totals, dispatch, exact_real};

/// Sums run in this many lanes at every SIMD level, so that all levels give the same bits.
const LANES: usize = 16;

/// Real values, kept without loss even if they come from sums of more than 53 bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signal {
    pub(crate) values: Vec<f64>,
    /// What rounding took from each value. Empty if that is nothing.
    residues: Vec<f64>,
}

impl From<Vec<f64>> for Signal {
    fn from(values: Vec<f64>) -> Self {
        Self { values, residues: Vec::new() }
    }
}

impl Signal {
    pub(crate) fn with_capacity(length: usize) -> Self {
        Vec::with_capacity(length).into()
    }

    /// [`Self::extend`] with the sums in `range`.
    #[inline(always)]
    pub(crate) fn append(&mut self, totals: &Totals, range: Range<usize>, unit: f64) {
        match totals {
            Totals::Narrow(sums) => {
                let start = self.values.len();
                self.values.resize(start + range.len(), 0.0);
                for (value, &sum) in self.values[start..].iter_mut().zip(&sums[range]) {
                    *value = exact_real(sum) * unit;
                }
            }
            Totals::Wide(sums) => self.extend(&sums[range], unit),
        }
    }

    /// Appends each of `sums` times `unit`, which is a power of two.
    pub(crate) fn extend<T: Copy + Into<i128>>(&mut self, sums: &[T], unit: f64) {
        let start = self.values.len();
        self.values.resize(start + sums.len(), 0.0);
        let mut is_exact = self.residues.is_empty();
        for (value, &sum) in self.values[start..].iter_mut().zip(sums) {
            let low = sum.into() as i64;
            is_exact &= i128::from(low << 10 >> 10) == sum.into();
            *value = low as f64 * unit;
        }
        if !is_exact {
            self.residues.resize(start, 0.0);
            for (value, &sum) in self.values[start..].iter_mut().zip(sums) {
                let (high, low) = ((sum.into() >> 48) as i64, sum.into() as i64 & ((1 << 48) - 1));
                let (high, low) = (high as f64 * (1u64 << 48) as f64 * unit, low as f64 * unit);
                *value = high + low;
                self.residues.push(low - (*value - high));
            }
        }
    }

    /// The sum of squares.
    pub(crate) fn energy(&self, level: Level) -> f64 {
        dispatch!(level, _simd => sum_of_squares(&self.values, &self.values, |x, _| x))
    }

    /// The sum of squared differences.
    pub(crate) fn distance(&self, level: Level, other: &Self) -> f64 {
        if self.residues.is_empty() && other.residues.is_empty() {
            return dispatch!(level, _simd => sum_of_squares(&self.values, &other.values, |x, y| x - y));
        }
        let residue = |signal: &Self, at: usize| signal.residues.get(at).copied().unwrap_or(0.0);
        let difference = |(at, (x, y))| x - y + (residue(self, at) - residue(other, at));
        let differences = self.values.iter().zip(&other.values).enumerate().map(difference);
        differences.map(|difference: f64| difference * difference).sum()
    }
}

#[inline(always)]
fn sum_of_squares(x: &[f64], y: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((x_blocks, x_rest), (y_blocks, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut totals = [0.0; LANES];
    for (x, y) in x_blocks.iter().zip(y_blocks) {
        for lane in 0..LANES {
            totals[lane] += term(x[lane], y[lane]) * term(x[lane], y[lane]);
        }
    }
    let rest = x_rest.iter().zip(y_rest).map(|(&x, &y)| term(x, y) * term(x, y));
    totals.into_iter().chain(rest).sum()
}

/// Infinite without noise, and undefined (NaN) without a signal.
pub(crate) fn sqnr_db(signal_energy: f64, noise_energy: f64) -> f64 {
    if signal_energy == 0.0 { f64::NAN } else { 10.0 * (signal_energy / noise_energy).log10() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_of_one_counts_in_a_sum_of_80_bits() {
        let signal = |last: i128| {
            let mut signal = Signal::default();
            signal.extend(&[3i64; 20], 0.5);
            signal.extend(&[last], 0.5);
            signal
        };
        for large in [1 << 80, -(1 << 80) - 12345, (1 << 53) + 1, -1 << 53] {
            assert_eq!(signal(large).distance(Level::current(), &signal(large - 1)), 0.25);
        }
        assert_eq!(signal(4).energy(Level::current()), 49.0);
    }

    #[test]
    fn a_hundredth_of_the_energy_is_20_db() {
        assert_eq!([sqnr_db(300.0, 3.0), sqnr_db(1.0, 0.0)], [20.0, f64::INFINITY]);
        assert!(sqnr_db(0.0, 1.0).is_nan());
    }
}
