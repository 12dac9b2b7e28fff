//! A signal beside its reference and their difference: spectra, and clips to listen to.

use std::f64::consts::TAU;

use ndarray::{ArrayView1, ArrayView2, s};
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex;
use rustfft::{Fft as _, FftDirection};

use super::embed;

const FRAME: usize = 1024;
/// A longer signal's spectrum is the mean of this many frames from all over each channel.
const MOST_FRAMES: usize = 1024;

const CLIP_SECONDS: usize = 3;
const MOST_CLIP_SAMPLES: usize = 48_000 * CLIP_SECONDS;

pub(in crate::results::report) struct Spectra {
    pub(in crate::results::report) rate_hz: u32,
    /// Exact, approximate and error, from 0 Hz to half the sample rate, in dB of full scale.
    pub(in crate::results::report) levels_db: [Vec<f64>; 3],
}

/// The loudest few seconds of the first channel.
pub(in crate::results::report) struct Sounds {
    /// Exact, approximate and error.
    pub(in crate::results::report) clips: [String; 3],
    /// How much louder the error is played than it is.
    pub(in crate::results::report) error_gain_db: i32,
}

impl Spectra {
    /// Welch's method with a Hann window, in which a sine at full scale peaks at 0 dB.
    pub(in crate::results::report) fn of(
        rate_hz: u32,
        exact: ArrayView2<f32>,
        approximate: ArrayView2<f32>,
    ) -> Self {
        let (channels, length) = exact.dim();
        let size = length.min(FRAME);
        let hann = |i| 1.0 - (TAU * (i as f64 + 0.5) / size as f64).cos();
        let window: Vec<_> = (0..size).map(|i| hann(i) * 2.0 / size as f64).collect();
        // A planner would choose by the CPU, and compile every algorithm.
        let fft = Radix4::new(FRAME, FftDirection::Forward);
        let starts = (0..=length - size).step_by((FRAME / 2).max(length / MOST_FRAMES));
        let levels_db = |sample: &dyn Fn([usize; 2]) -> f32| {
            let mut powers = vec![0.0; FRAME / 2 + 1];
            for channel in 0..channels {
                for start in starts.clone() {
                    let mut frame = vec![Complex::default(); FRAME];
                    for (i, weight) in window.iter().enumerate() {
                        frame[i].re = weight * f64::from(sample([channel, start + i]));
                    }
                    fft.process(&mut frame);
                    powers.iter_mut().zip(frame).for_each(|(power, bin)| *power += bin.norm_sqr());
                }
            }
            let frames = (channels * starts.clone().count()) as f64;
            powers.iter().map(|power| 10.0 * (power / frames).log10()).collect()
        };
        let levels_db = [
            levels_db(&|at| exact[at]),
            levels_db(&|at| approximate[at]),
            levels_db(&|at| approximate[at] - exact[at]),
        ];
        Self { rate_hz, levels_db }
    }
}

impl Sounds {
    /// `None` for a signal without samples.
    pub(in crate::results::report) fn of(
        rate_hz: u32,
        exact: ArrayView2<f32>,
        approximate: ArrayView2<f32>,
    ) -> Option<Self> {
        /// Noise at full scale would hurt.
        const ERROR_PEAK: f32 = 0.25;
        if exact.is_empty() || exact.dim() != approximate.dim() {
            return None;
        }
        let size = (rate_hz as usize * CLIP_SECONDS).clamp(1, MOST_CLIP_SAMPLES).min(exact.ncols());
        let clip = |start: usize| s![0, start..start + size];
        let energy = |start| (exact.slice(clip(start)).fold(0.0, |sum, x| sum + x * x), start);
        let starts = (0..=exact.ncols() - size).step_by(size.div_ceil(2));
        let (_, start) = starts.map(energy).max_by(|x, y| x.0.total_cmp(&y.0))?;
        let (exact, approximate) = (exact.slice(clip(start)), approximate.slice(clip(start)));
        let error = &approximate - &exact;

        let peak = error.fold(0.0_f32, |peak, x| peak.max(x.abs()));
        let error_gain_db = if peak > 0.0 { 20.0 * (ERROR_PEAK / peak).log10() } else { 0.0 };
        let error_gain_db = error_gain_db.max(0.0) as i32;
        let wav = |samples: ArrayView1<f32>, gain_db: i32| {
            let gain = 10_f32.powf(gain_db as f32 / 20.0);
            embed::wav(rate_hz, samples.iter().map(|sample| sample * gain))
        };
        let clips = [wav(exact, 0), wav(approximate, 0), wav(error.view(), error_gain_db)];
        Some(Self { clips, error_gain_db })
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    fn sine(amplitude: f64, bin: usize) -> Array2<f32> {
        let sample = |(_, i)| (amplitude * (TAU * (bin * i) as f64 / FRAME as f64).sin()) as f32;
        Array2::from_shape_fn((2, 5000), sample)
    }

    #[test]
    fn a_sine_and_an_error_stand_at_their_levels() {
        let exact = sine(1.0, 100);
        let spectra = Spectra::of(8000, exact.view(), (&exact + sine(0.01, 300)).view());
        let [exact, approximate, error] = spectra.levels_db;
        for (level, expected) in [(exact[100], 0.0), (approximate[300], -40.0), (error[300], -40.0)]
        {
            assert!((level - expected).abs() < 0.01, "{level} for {expected}");
        }
        assert!(exact[300] < -120.0 && error[100] < -120.0);
    }

    #[test]
    fn the_clips_hold_the_loud_part_and_the_error_is_raised() {
        let exact = Array2::from_shape_fn((1, 80_000), |(_, i)| if i < 36_000 { 0.0 } else { 0.5 });
        let sounds = Sounds::of(8000, exact.view(), (&exact + 0.002).view()).unwrap();
        assert_eq!(sounds.error_gain_db, 41);
        let file = embed::file_at(&sounds.clips[0]);
        let samples = hound::WavReader::new(&file[..]).unwrap().into_samples::<i16>();
        assert_eq!(samples.map(Result::unwrap).collect::<Vec<_>>(), [16384; 24_000]);
    }
}
