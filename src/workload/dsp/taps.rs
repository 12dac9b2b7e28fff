//! FIR filters: the named ones, and the user's.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use crate::arith::fixed::Coefficients;
use crate::data::source::Array;
use crate::data::{numbers, text};
use crate::error::{Error, Result};

pub(super) const NAMES: [&str; 4] = ["lowpass", "highpass", "bandpass", "lowpass128"];

const MOST_TAPS: usize = 1 << 16;
const MOST_BYTES: u64 = 16 << 20;

const Q15: f64 = 32768.0;

/// Half of the equiripple filter that Jiang et al. (2016) specify: it passes up to 1/6 of the
/// sample rate and stops from 5/16.
const LOWPASS_Q15: [i16; 15] =
    [2, 28, -4, -103, -13, 271, 88, -584, -299, 1126, 812, -2138, -2218, 5218, 14201];

pub(crate) fn named(name: &str) -> Option<Vec<f64>> {
    Some(match name {
        "lowpass" => LOWPASS_Q15
            .iter()
            .chain(LOWPASS_Q15.iter().rev())
            .map(|&x| f64::from(x) / Q15)
            .collect(),
        "highpass" => windowed(63, 1.0 / 32.0, 0.5),
        "bandpass" => windowed(63, 1.0 / 32.0, 1.0 / 8.0),
        "lowpass128" => windowed(128, 0.0, 1.0 / 10.0),
        _ => return None,
    })
}

/// An ideal band, with edges as fractions of the sample rate, under a Hamming window and in Q15.
fn windowed(length: usize, low: f64, high: f64) -> Vec<f64> {
    let last = (length - 1) as f64;
    let tap = |index| {
        let time = index as f64 - last / 2.0;
        let below = |edge: f64| {
            if time == 0.0 { 2.0 * edge } else { (TAU * edge * time).sin() / (PI * time) }
        };
        let window = 0.54 + 0.46 * (TAU * time / last).cos();
        ((below(high) - below(low)) * window * Q15).round() / Q15
    };
    (0..length).map(tap).collect()
}

pub(super) fn read(path: &Path) -> Result<Vec<f64>> {
    check_exists(path, "filter", &NAMES)?;
    let taps =
        numbers::parse(&text::read(path, MOST_BYTES)?, MOST_TAPS).and_then(|x| x.into_list());
    let checked = taps.and_then(|taps| Coefficients::check(&taps).map(|()| taps));
    checked.map_err(|error| error.about(path.display()))
}

pub(super) fn of_array(array: &Array) -> Result<Vec<f64>> {
    let taps = Vec::from_iter(array.reals());
    let checked = match array.shape.iter().filter(|&&extent| extent > 1).count() {
        ..=1 if taps.len() <= MOST_TAPS => Coefficients::check(&taps),
        _ => Err(array.misshapen(&format!("one list of up to {MOST_TAPS} taps is needed"))),
    };
    checked.map(|()| taps).map_err(|error| error.about(&array.name))
}

/// A bare word that names no file is taken for a misspelt name.
pub(super) fn check_exists(path: &Path, what: &str, names: &[&str]) -> Result<()> {
    match path.to_str() {
        Some(word) if !path.exists() && !word.contains(['.', '/', '\\']) => {
            Err(Error::unknown(what, word, names.iter().copied()))
        }
        _ => Ok(()),
    }
}
