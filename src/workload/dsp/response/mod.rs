//! A filter's frequency response through a multiplier, with its distortion.
//!
//! `docs/method.md` defines it by playing every tone, which takes time as the cube of the taps. Here
//! the harmonics of each tap's products give every tone's gain and a forecast of its distortion,
//! and only the tones of the stop band that are forecast to be loudest are played.

mod bands;
mod prime;

use std::collections::HashMap;
use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use self::bands::Bands;
use self::prime::{Aliasing, Dft, prime_from};
use crate::arith::fixed::Fit;
use crate::arith::kernel::{Level, Tap};
use crate::arith::measure::sqnr::Signal;
use crate::multiplier::Design;
use crate::results::metric::{RIPPLE_DB, STOPBAND_DB, TAPS_RIPPLE_DB, TAPS_STOPBAND_DB};
use crate::results::record::Metrics;
use crate::results::record::details::Curves;

const AMPLITUDE: f64 = 0.9;
/// The bits of a tone's samples, without the sign.
pub(super) const TONE_BITS: u32 = 23;
/// The harmonics that are followed tap by tap, from the offset on.
const HARMONICS: usize = 12;
/// A longer period is sampled at this many phases, which is a prime.
const MOST_PHASES: usize = 4099;
/// The outputs of all the tones that are played.
const OUTPUTS: usize = 1 << 16;
const CURVE_POINTS: usize = 126;

/// Tone `k` of the period has the place `k - 1` in every list.
pub(super) struct Meter {
    wave: Vec<i64>,
    dft: Dft,
    aliasing: Aliasing,
    /// The real taps' power gain at each tone, over that of the largest tap.
    own: Vec<f64>,
    /// What the rounding of a tone's samples adds to that.
    own_noise: f64,
    bands: Bands,
    /// A tone of at most [`MOST_PHASES`] samples, and each of its harmonics.
    short_wave: Vec<i64>,
    harmonics: Vec<Vec<Complex64>>,
}

pub(super) struct Response {
    pub(super) metrics: Metrics,
    pub(super) curves: Curves,
}

/// A design with its operands.
pub(super) struct Arithmetic<'a> {
    pub(super) design: &'a Design,
    pub(super) fit: Fit,
    pub(super) coefficients: &'a [i64],
}

impl Meter {
    pub(super) fn new(taps: &[f64]) -> Self {
        let period = prime_from((32 * taps.len()).max(1000));
        let largest = taps.iter().fold(0.0, |most, tap| tap.abs().max(most));
        let (dft, taps) = (Dft::new(period), taps.iter().map(|tap| tap / largest));
        let powers = Vec::from_iter(dft.of(taps.clone()).iter().map(Complex64::norm_sqr));
        let own = powers[1..=period / 2].to_vec();
        let (phases, step) = (period.min(MOST_PHASES), 0.5f64.powi(TONE_BITS as i32) / AMPLITUDE);
        let harmonic = |number: usize| {
            let turn = |at: usize| -TAU * (number * at % phases) as f64 / phases as f64;
            (0..phases).map(|at| Complex64::from_polar(1.0 / phases as f64, turn(at))).collect()
        };
        Self {
            wave: wave(period),
            dft,
            aliasing: Aliasing::new(&powers),
            own_noise: step * step / 6.0 * taps.map(|tap| tap * tap).sum::<f64>(),
            bands: Bands::of(&Vec::from_iter(own.iter().map(|power| power.sqrt()))),
            own,
            short_wave: wave(phases),
            harmonics: (0..HARMONICS).map(harmonic).collect(),
        }
    }

    /// The stop band and the ripple of the real taps.
    pub(super) fn own_figures(&self) -> Metrics {
        let stops = self.bands.stops.iter().map(|&tone| self.own[tone] + self.own_noise);
        let [stopband, ripple] = self.figures(&self.own, stops);
        Metrics::from_iter([(TAPS_STOPBAND_DB, stopband), (TAPS_RIPPLE_DB, ripple)])
    }

    pub(super) fn measure(&self, arithmetic: &Arithmetic) -> Response {
        let (tones, mut totals) = self.forecast(arithmetic);
        let mut loudest = self.bands.stops.clone();
        loudest.sort_by(|&x, &y| totals[y].total_cmp(&totals[x]));
        loudest.truncate(OUTPUTS.div_ceil(self.short_wave.len()));
        let played = self.play(arithmetic, &loudest);
        let [stopband, ripple] = self.figures(&tones, played.iter().copied());

        // Noise that differs from tap to tap is not forecast, and is about the same at every tone.
        let missed = loudest.iter().zip(&played).map(|(&tone, power)| power - totals[tone]);
        let noise = (missed.sum::<f64>() / played.len() as f64).max(0.0);
        totals.iter_mut().for_each(|total| *total += noise);
        loudest.iter().zip(played).for_each(|(&tone, power)| totals[tone] = power);
        let mut metrics = Metrics::from_iter([(STOPBAND_DB, stopband), (RIPPLE_DB, ripple)]);
        metrics.extend(&self.own_figures());
        let [design_db, taps_db] = [(&totals, &tones), (&self.own, &self.own)]
            .map(|(totals, tones)| curve(totals, self.pass_band(tones)[1]));
        Response { metrics, curves: Curves { design_db, taps_db } }
    }

    /// A signal of the tones' amplitude that glides through the stop band, and one for the pass band.
    pub(super) fn sweeps(&self) -> [Option<Vec<f64>>; 2] {
        let length = self.wave.len().max(1 << 15);
        [&self.bands.stops, &self.bands.passes].map(|tones| {
            let step = |phase: &mut usize, at: usize| {
                *phase = (*phase + tones[at * tones.len() / length] + 1) % self.wave.len();
                Some(self.wave[*phase] as f64 / f64::from(1 << TONE_BITS))
            };
            (!tones.is_empty()).then(|| (0..length).scan(0, step).collect())
        })
    }

    /// The least and the most power among the tones of the pass band.
    fn pass_band(&self, tones: &[f64]) -> [f64; 2] {
        let powers = || self.bands.passes.iter().map(|&tone| tones[tone]);
        [f64::min, f64::max].map(|pick| powers().fold(f64::NAN, pick))
    }

    /// The stop band and the ripple, from the power of each tone alone and of all in the stop band.
    fn figures(&self, tones: &[f64], stops: impl Iterator<Item = f64>) -> [f64; 2] {
        let [least, most] = self.pass_band(tones);
        let below = |power: f64| if most > 0.0 { 10.0 * (most / power).log10() } else { f64::NAN };
        [stops.fold(f64::NAN, f64::max), least].map(below)
    }

    /// At each tone, the mean square of the tone itself in the output, and a forecast of all of it.
    fn forecast(
        &self,
        &Arithmetic { design, fit, coefficients }: &Arithmetic,
    ) -> (Vec<f64>, Vec<f64>) {
        let (design, period) = (design.in_filter(coefficients.len()), self.wave.len());
        let products = |data: &[i64], coefficient| {
            let taps = [Tap { offset: 0, coefficient }];
            reals(&design, data, &taps, data.len())
        };
        let (data, mut known) = (fitted(&self.short_wave, fit), HashMap::new());
        for &coefficient in coefficients {
            known.entry(coefficient).or_insert_with(|| {
                let row = products(&data, coefficient);
                let part = |wave: &Vec<Complex64>| wave.iter().zip(&row).map(|(x, y)| x * y).sum();
                Vec::<Complex64>::from_iter(self.harmonics.iter().map(part))
            });
        }
        let (mut tones, mut totals) = (Vec::new(), vec![0.0; self.own.len()]);
        for number in 0..HARMONICS {
            let gains = self.dft.of(coefficients.iter().map(|x| known[x][number]));
            let sides = if number == 0 { 1.0 } else { 2.0 };
            let powers = (1..=totals.len()).map(|k| sides * gains[number * k % period].norm_sqr());
            if number == 1 {
                tones = powers.clone().collect();
            }
            totals.iter_mut().zip(powers).for_each(|(total, power)| *total += power);
        }
        // Higher harmonics that all taps share, such as the data's rounding, show in the largest's.
        let largest = coefficients.iter().copied().max_by_key(|x| x.abs()).unwrap_or(0);
        let row = products(&fitted(&self.wave, fit), largest);
        let mut higher = Vec::from_iter(
            self.dft.of(row.into_iter()).iter().map(|x| x.norm_sqr() / (period as f64).powi(2)),
        );
        higher[..HARMONICS].fill(0.0);
        higher[period + 1 - HARMONICS..].fill(0.0);
        self.aliasing.add(&higher, &mut totals);
        (tones, totals)
    }

    /// The mean square of the filter's output at each of `tones`.
    ///
    /// All tones take the same samples, in another order, so only the taps' offsets differ. The
    /// outputs go round the period in golden steps, so that the first few stand for all.
    fn play(
        &self,
        &Arithmetic { design, fit, coefficients }: &Arithmetic,
        tones: &[usize],
    ) -> Vec<f64> {
        let (period, outputs) = (self.wave.len(), self.short_wave.len());
        let stride = (period as f64 * 0.618_033_988_749_895) as usize;
        let inverse = (1..period).find(|x| x * stride % period == 1).unwrap_or(1);
        let data = Vec::from_iter((0..period + outputs).map(|at| self.wave[at * stride % period]));
        let data = fitted(&data, fit);
        let power = |tone: &usize| {
            let back = (period - 1 - tone) * inverse % period;
            let tap = |(at, &coefficient)| Tap { offset: at * back % period, coefficient };
            let taps = Vec::from_iter(coefficients.iter().enumerate().map(tap));
            reals(design, &data, &taps, outputs).iter().map(|x| x * x).sum::<f64>() / outputs as f64
        };
        tones.iter().map(power).collect()
    }
}

fn wave(period: usize) -> Vec<i64> {
    let sample = |at: usize| AMPLITUDE * (TAU * at as f64 / period as f64).sin();
    (0..period).map(|at| (sample(at) * f64::from(1 << TONE_BITS) + 0.5).floor() as i64).collect()
}

fn fitted(samples: &[i64], fit: Fit) -> Vec<i64> {
    let mut data = vec![0; samples.len()];
    fit.narrow(samples, &mut data);
    data
}

fn reals(design: &Design, data: &[i64], taps: &[Tap], outputs: usize) -> Vec<f64> {
    let mut sums = Signal::default();
    sums.append(&design.filter(Level::current(), data, taps, outputs), 0..outputs, 1.0);
    sums.values
}

/// The most of `powers` in each of a few even parts, in decibels over `top`, and to a tenth of one.
fn curve(powers: &[f64], top: f64) -> Vec<f64> {
    const LOWEST_DB: f64 = -200.0;
    let point = |at: usize| {
        let [start, end] = [at, at + 1].map(|x| x * powers.len() / CURVE_POINTS);
        let most = powers[start..end].iter().copied().fold(0.0, f64::max);
        let level = (100.0 * (most / top).log10()).round() / 10.0;
        if level > LOWEST_DB { level.min(-LOWEST_DB) } else { LOWEST_DB }
    };
    (0..CURVE_POINTS).map(point).collect()
}
