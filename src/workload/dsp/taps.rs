//! FIR filters: the named ones, and the user's.

use std::f64::consts::{PI, TAU};
use std::path::Path;

use crate::arith::fixed::Coefficients;
use crate::data::numbers::Numbers;
use crate::data::numbers::variables::{self, Variable};
use crate::data::source::Array;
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
    variables::read(path, (MOST_BYTES, 2 * MOST_TAPS), |all| {
        let taps = numerator(all)?;
        if taps.len() > MOST_TAPS {
            return Err(Error::input(format!("more than the limit of {MOST_TAPS} taps")));
        }
        Coefficients::check(&taps).map(|()| taps)
    })
}

/// The taps among a file's variables. A denominator must be a constant.
fn numerator(all: Vec<Variable>) -> Result<Vec<f64>> {
    let is = |name: &str, kinds: &[&str]| {
        name.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| kinds.contains(&word))
    };
    let names = || all.iter().flat_map(|own| own.columns.iter().chain([&own.name]));
    let has_b = names().any(|name| is(name, &["b"]));
    let is_denominator =
        |name: &str| is(name, &["den", "denom", "denominator", "sos"]) || has_b && is(name, &["a"]);
    let parted = |own: Variable| match own.columns.iter().any(|name| is_denominator(name)) {
        true => own
            .split()
            .into_iter()
            .filter(|own| !is(&own.name, &["", "n", "k", "i", "index"]))
            .collect(),
        false => vec![own],
    };
    let (denominators, rest): (Vec<_>, _) =
        all.into_iter().flat_map(parted).partition(|own| is_denominator(&own.name));
    for own in &denominators {
        check_constant(&own.numbers.values, &format!("'{}' is", own.name))?;
    }
    let Variable { numbers, columns, .. } = variables::only(rest)?;
    if let Some([b, a]) = fraction(&numbers) {
        return check_constant(&a, "some of the numbers look like").map(|()| b);
    }
    if let [0.0, rest @ ..] = &numbers.values[..]
        && numbers.has_bare_zero_on_top
        && rest.len() > 2
        && rest.iter().any(|tap| tap.fract() != 0.0)
        && numbers.shape().is_ok()
        && (is_symmetric(rest) || rest.last() != Some(&0.0))
    {
        return Err(Error::input(
            "the 0 on top may be a tap, or pandas' name for the column; remove it, or write 0.0",
        ));
    }
    numbers.into_list().map_err(|error| match columns.last() {
        Some(name) => Error::input(format!("{error}; name one, as in FILE:{name}")),
        None => error,
    })
}

fn is_symmetric(taps: &[f64]) -> bool {
    let peak = taps.iter().fold(0.0, |peak, tap| tap.abs().max(peak));
    taps.iter().zip(taps.iter().rev()).all(|(x, y)| (x.abs() - y.abs()).abs() <= 1e-6 * peak)
}

/// The numerator and the denominator, if rows or columns without names are laid out as such: two
/// of which the second starts with 1, or second-order sections.
fn fraction(numbers: &Numbers<f64>) -> Option<[Vec<f64>; 2]> {
    let rows: Vec<_> = numbers.rows().collect();
    let has_fractions = numbers.values.iter().any(|value| value.fract() != 0.0);
    let column = |place: usize| rows.iter().map(|row| row[place]).collect::<Vec<_>>();
    let is_one_list = is_symmetric(&numbers.values) || numbers.is_wrapped && !has_fractions;
    let parts = match rows[..] {
        _ if rows.iter().all(|row| row.len() == 6 && row[3] == 1.0)
            && has_fractions
            && !is_one_list =>
        {
            [rows[0][..3].into(), rows.iter().flat_map(|row| &row[3..]).copied().collect()]
        }
        [b, a] if b.len() > 1 && !is_one_list && (!numbers.is_wrapped || b.len() == a.len()) => {
            [b.into(), a.into()]
        }
        _ if numbers.shape().is_ok_and(|(rows, columns)| rows > 2 && columns == 2)
            && !numbers.is_wrapped =>
        {
            [column(0), column(1)]
        }
        _ => return None,
    };
    let counts = |values: &[f64]| values.windows(2).all(|x| x[1] == x[0] + 1.0) && values[0] <= 1.0;
    let is_index = counts(&parts[0]) && parts[0][0].fract() == 0.0;
    (parts[1][0] == 1.0 && !is_index).then_some(parts)
}

fn check_constant(denominator: &[f64], subject: &str) -> Result<()> {
    match denominator.iter().skip(1).all(|&value| value == 0.0) {
        true => Ok(()),
        false => Err(Error::input(format!(
            "{subject} the denominator of an IIR filter, but only FIR filters are run; give its impulse response as one column"
        ))),
    }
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
