//! Transforms whose length is a prime, or one less.

use std::sync::Arc;

use rustfft::algorithm::{BluesteinsAlgorithm, Radix4};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftDirection};

pub(super) struct Dft(BluesteinsAlgorithm<f64>);

impl Dft {
    pub(super) fn new(length: usize) -> Self {
        let inner = Radix4::new((2 * length - 1).next_power_of_two(), FftDirection::Forward);
        Self(BluesteinsAlgorithm::new(length, Arc::new(inner)))
    }

    /// Of `values`, with zeros after them.
    pub(super) fn of(&self, values: impl Iterator<Item = impl Into<Complex64>>) -> Vec<Complex64> {
        let mut bins = Vec::from_iter(values.map(Into::into));
        bins.resize(rustfft::Length::len(&self.0), Complex64::ZERO);
        self.0.process(&mut bins);
        bins
    }
}

pub(super) fn prime_from(least: usize) -> usize {
    let is_prime = |x: &usize| (2..=x.isqrt()).all(|divisor| !x.is_multiple_of(divisor));
    (least..).find(is_prime).expect("the primes have no end")
}

/// The power of a signal after a filter, for every frequency that the signal could be played at.
///
/// At tone `k`, harmonic `m` meets the filter at `m k` modulo the period. In the powers of a
/// primitive root that product is a sum, so one correlation serves all tones (Rader, 1968).
pub(super) struct Aliasing {
    powers: Vec<usize>,
    dft: Dft,
    filter: Vec<Complex64>,
}

impl Aliasing {
    /// `filter` has the power gain at each bin of a prime period.
    pub(super) fn new(filter: &[f64]) -> Self {
        let period = filter.len();
        let powers = |root: usize| {
            let next = |x: &usize| Some(x * root % period).filter(|&x| x != 1);
            Vec::from_iter(std::iter::successors(Some(1), next))
        };
        let powers = (2..).map(powers).find(|all| all.len() == period - 1).unwrap_or_default();
        let dft = Dft::new(powers.len());
        let filter = dft.of(powers.iter().map(|&bin| filter[bin]));
        Self { powers, dft, filter }
    }

    /// Adds to each tone's `total` what is left of the power in each of the signal's `harmonics`.
    pub(super) fn add(&self, harmonics: &[f64], totals: &mut [f64]) {
        let signal = self.dft.of(self.powers.iter().map(|&harmonic| harmonics[harmonic]));
        let sums = self.dft.of(signal.iter().zip(&self.filter).map(|(x, y)| x * y.conj()));
        for (&tone, sum) in self.powers.iter().zip(sums) {
            if let Some(total) = totals.get_mut(tone - 1) {
                *total += sum.re.max(0.0) / self.powers.len() as f64;
            }
        }
    }
}
