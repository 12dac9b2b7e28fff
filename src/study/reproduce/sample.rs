//! A design's errors pair by pair, since each paper has statistics of its own.

use super::figure::Estimate;
use crate::multiplier::{Design, Stream};
use crate::random::DEFAULT_SEED;

pub(super) const PAIRS: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub(super) exact: f64,
    /// The result less the exact product.
    pub(super) error: f64,
}

impl Outcome {
    pub(super) fn size(self) -> f64 {
        self.error.abs()
    }

    /// The relative error in percent, or 0 for a zero product.
    pub(super) fn percent(self) -> f64 {
        if self.exact == 0.0 { 0.0 } else { 100.0 * (self.error / self.exact).abs() }
    }
}

pub(super) struct Sample {
    outcomes: Vec<Outcome>,
    /// The sum of `1 / size` over the samples, ours and the paper's, that an estimate rests on.
    scarcity: f64,
}

impl Sample {
    /// Every pair up to 10 bits, and a uniform sample beyond.
    pub(super) fn uniform(design: &Design) -> Self {
        let format = design.format();
        if 1u128 << format.product_bits() <= PAIRS as u128 {
            Self::of_all(design, &Stream::exhaustive(format))
        } else {
            Self::of(design, &Stream::uniform(format, PAIRS, DEFAULT_SEED))
        }
    }

    /// On pairs that are all there is, and so have no sampling noise.
    pub(super) fn of_all(design: &Design, stream: &Stream) -> Self {
        Self { scarcity: 0.0, ..Self::of(design, stream) }
    }

    pub(super) fn of(design: &Design, stream: &Stream) -> Self {
        let exact = stream.pairs().map(|(a, b)| i128::from(a) * i128::from(b));
        Self::from_results(exact.zip(design.products_of(stream)))
    }

    /// From each reference with its result.
    pub(super) fn from_results(results: impl IntoIterator<Item = (i128, i128)>) -> Self {
        let outcome =
            |(exact, result)| Outcome { exact: exact as f64, error: (result - exact) as f64 };
        let outcomes: Vec<_> = results.into_iter().map(outcome).collect();
        Self { scarcity: 1.0 / outcomes.len() as f64, outcomes }
    }

    /// Allows for the noise of a paper that drew only `pairs` pairs.
    pub(super) fn against_a_sample_of(self, pairs: u32) -> Self {
        Self { scarcity: self.scarcity + 1.0 / f64::from(pairs), ..self }
    }

    pub(super) fn mean(&self, term: impl Fn(Outcome) -> f64) -> Estimate {
        let mean = |term: &dyn Fn(Outcome) -> f64| {
            self.outcomes.iter().map(|&x| term(x)).sum::<f64>() / self.outcomes.len() as f64
        };
        let value = mean(&term);
        let variance = mean(&|x| (term(x) - value).powi(2));
        Estimate { value, noise: 3.0 * (variance * self.scarcity).sqrt() }
    }

    pub(super) fn percent_where(&self, holds: impl Fn(Outcome) -> bool) -> Estimate {
        self.mean(|x| if holds(x) { 100.0 } else { 0.0 })
    }

    pub(super) fn count_where(&self, holds: impl Fn(Outcome) -> bool) -> f64 {
        self.outcomes.iter().filter(|&&x| holds(x)).count() as f64
    }

    pub(super) fn largest(&self, term: impl Fn(Outcome) -> f64) -> f64 {
        self.outcomes.iter().map(|&x| term(x)).fold(0.0, f64::max)
    }

    /// The variance of `term`.
    pub(super) fn variance(&self, term: impl Fn(Outcome) -> f64) -> Estimate {
        let mean = self.mean(&term).value;
        self.mean(|x| (term(x) - mean).powi(2))
    }

    pub(super) fn snr_db(&self) -> Estimate {
        decibels(self.mean(|x| x.exact.powi(2)), self.mean(|x| x.error.powi(2)))
    }
}

/// The ratio of two powers.
pub(super) fn decibels(signal: Estimate, noise: Estimate) -> Estimate {
    let spread = (signal.noise / signal.value).hypot(noise.noise / noise.value);
    let value = 10.0 * (signal.value / noise.value).log10();
    Estimate { value, noise: if value.is_finite() { 10.0 * (1.0 + spread).log10() } else { 0.0 } }
}
