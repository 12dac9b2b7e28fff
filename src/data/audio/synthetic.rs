//! Test signals: one second of 16-bit samples at 48 kHz.

use std::f64::consts::TAU;

use super::samples::Audio;
use crate::random::Random;

const RATE_HZ: u32 = 48_000;

/// The input of the filter experiment of Jiang et al. (2016), at a quarter of its size to fit.
pub(crate) fn tones(seed: u64) -> Audio {
    const TONES_HZ: [f64; 3] = [1e3, 15e3, 20e3];
    const NOISE_VARIANCE: f64 = 0.001;
    let mut random = Random::new(seed);
    sampled(|time| {
        let tones: f64 = TONES_HZ.iter().map(|hz| (TAU * hz * time).sin()).sum();
        (tones + NOISE_VARIANCE.sqrt() * random.gaussian()) / 4.0
    })
}

/// A linear sweep from 0 to half the sample rate, at 0.9 of full scale, from a seeded phase.
pub(crate) fn chirp(seed: u64) -> Audio {
    let start = Random::new(seed).fraction();
    sampled(|time| 0.9 * (TAU * (start + f64::from(RATE_HZ) / 4.0 * time * time)).sin())
}

fn sampled(mut signal: impl FnMut(f64) -> f64) -> Audio {
    let sample = |index| (signal(f64::from(index) / f64::from(RATE_HZ)) * 32768.0).round() as i16;
    Audio::from_samples(RATE_HZ, (0..RATE_HZ).map(sample))
}
