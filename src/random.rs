//! Seeded random numbers, the same on every machine.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::{Rng, SeedableRng};

/// The seed used where the user gives none.
pub(crate) const DEFAULT_SEED: u64 = 1;

pub(crate) struct Random(Pcg64Mcg);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// Uniform in `0..bound`.
    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    pub(crate) fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        range.start() + self.below(range.end().abs_diff(*range.start()) + 1) as i64
    }

    /// Uniform between 0 and 1, which are both left out.
    pub(crate) fn fraction(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Standard normal, by the Box-Muller transform.
    pub(crate) fn gaussian(&mut self) -> f64 {
        (-2.0 * self.fraction().ln()).sqrt() * (TAU * self.fraction()).cos()
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }
}

/// A copy of `file` with a few bytes changed, added or lost.
#[cfg(test)]
pub(crate) fn damaged(file: &[u8], random: &mut Random) -> Vec<u8> {
    let mut file = file.to_vec();
    let mut pick = |count: usize| random.below(count as u64) as usize;
    for _ in 0..=pick(3) {
        let (at, from) = (pick(file.len()), pick(file.len()));
        let run = pick(9).min(file.len() - at.max(from));
        match pick(16) {
            _ if file.is_empty() => {}
            0 => file.truncate(at),
            1 => file.insert(at, pick(256) as u8),
            2 => file[at..at + run].fill(255),
            3 | 4 => file.copy_within(from..from + run, at),
            5..8 => file[at] = [0, 1, 2, 3, 127, 128, 255][pick(7)],
            8..12 => file[at] = file[at].wrapping_add([1, 255, 2, 254, 4, 252][pick(6)]),
            _ => file[at] ^= 1 << pick(8),
        }
    }
    file
}

/// The cases for a fuzz test to try: `usual`, times the number in `DSPBENCH_FUZZ` if that is set.
#[cfg(test)]
pub(crate) fn fuzz_cases(usual: u64) -> u64 {
    usual * std::env::var("DSPBENCH_FUZZ").map_or(1, |times| times.parse().unwrap())
}

/// Settings for a property test that tries the same `cases` on every run.
#[cfg(test)]
pub(crate) fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(DEFAULT_SEED), ..Config::default() }
}
