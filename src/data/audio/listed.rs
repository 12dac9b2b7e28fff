//! A signal in a file of numbers, as instruments, spreadsheets and NumPy save it.

use std::borrow::Cow;

use super::array::of_array;
use super::samples::Audio;
use crate::data::numbers::variables::{self, Variable};
use crate::data::source::{Array, Values};
use crate::data::{npy, text};
use crate::error::{Error, Result};

const MOST_NUMBERS: usize = 1 << 25;

/// A heading with one of these words is over times, with so many of them to a second.
const UNITS: [(&str, f64); 5] =
    [("ms", 1e3), ("millis", 1e3), ("us", 1e6), ("µs", 1e6), ("ns", 1e9)];
const TIMES: [&str; 7] = ["t", "time", "times", "timestamp", "sec", "seconds", "elapsed"];

/// A heading, or else a number from 1, and the values below it.
type Column = (String, Vec<f64>);

/// The one signal in the file, or the column or variable of this `name`.
pub(super) fn decode(bytes: &[u8], name: Option<&str>) -> Result<Audio> {
    let all = variables::decode(&without_clock_times(bytes), MOST_NUMBERS)?;
    let is_named = all.iter().any(|own| Some(&*own.name) == name);
    let all = all.into_iter().filter(|own| !is_named || Some(&*own.name) == name);
    let mut columns = columns(variables::only(all.collect())?)?;
    let is_surely_time = |own: &Column| names_time(&own.0) && rises(own) && Some(&*own.0) != name;
    columns.sort_by_key(|own| !is_surely_time(own));
    // A lone column's heading is taken for a title.
    let first_cell =
        |text: &str| names_time(text.split([',', ';', '\t', '\n']).next().unwrap_or(text));
    if matches!(&columns[..], [only] if rises(only))
        && text::decode(bytes).is_ok_and(|x| first_cell(&x))
    {
        return Err(Error::input("it has only times, and no column of samples"));
    }
    let mut times = None;
    while columns.len() > 1
        && (names_time(&columns[0].0) || rises(&columns[0]))
        && Some(&*columns[0].0) != name
    {
        times = Some(columns.remove(0));
    }
    let names = Vec::from_iter(columns.iter().map(|(name, _)| name.clone()));
    if let Some(name) = name.filter(|_| !is_named) {
        let unknown = || Error::unknown("column", name, names.iter().map(String::as_str));
        columns = vec![columns.into_iter().find(|own| own.0 == name).ok_or_else(unknown)?];
    } else if columns.len() > 1 && !bytes.starts_with(npy::MAGIC) {
        return Err(Error::input(format!(
            "any of the columns {} may be the signal; name one, as in FILE:{}",
            names[..names.len().min(8)].join(", "),
            names[0]
        )));
    }
    let shape = [columns.len(), columns[0].1.len()];
    let samples = Values::F64(columns.into_iter().flat_map(|(_, values)| values).collect());
    let array = Array::new("the signal", &shape, samples)?;
    let (mut audio, (least, most)) = (of_array(&array)?, array.range());
    times.inspect(|times| audio.take_rate(times));
    // Two's complement holds the negative of a power of two, and not the power itself.
    let peak = match audio.float_step() {
        Some(_) => most.max(-least),
        None => (most + 1.0).max(-least),
    };
    if peak > 0.0 { audio.with_peak(peak.log2().ceil().exp2()) } else { Ok(audio) }
}

/// The longer axis is time.
fn columns(Variable { columns: names, numbers, .. }: Variable) -> Result<Vec<Column>> {
    let name =
        |at: usize| names.get(at).map_or((at + 1).to_string(), |x| x.trim_matches('\'').into());
    let is_list = numbers.is_wrapped || numbers.unlabelled().is_some_and(|x| x.rows().count() == 1);
    let all: Vec<Vec<f64>> = match numbers.shape() {
        Ok((rows, count)) if !is_list && count > 1 && rows > count => {
            (0..count).map(|at| numbers.rows().map(|row| row[at]).collect()).collect()
        }
        Ok((2.., _)) if !is_list && numbers.is_matrix => numbers.rows().map(Vec::from).collect(),
        _ => vec![numbers.into_list()?],
    };
    Ok(all.into_iter().enumerate().map(|(at, values)| (name(at), values)).collect())
}

fn words(heading: &str) -> Vec<String> {
    heading.split(|c: char| !c.is_alphabetic()).map(str::to_lowercase).collect()
}

fn names_time(heading: &str) -> bool {
    words(heading).iter().any(|word| TIMES.contains(&&**word))
}

fn rises((_, values): &Column) -> bool {
    values.is_sorted() && values.chunk_by(f64::eq).count() > values.len() / 2
}

impl Audio {
    /// The rate only labels spectra and output files.
    fn take_rate(&mut self, (name, times): &Column) {
        let step = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
        if times.windows(2).any(|pair| (pair[1] - pair[0] - step).abs() > 0.75 * step) {
            self.notes.push(
                "the times are not evenly spaced, and the samples were taken as if they were"
                    .into(),
            );
        }
        let unit = UNITS.iter().find(|(unit, _)| words(name).iter().any(|word| word == unit));
        let rate_hz = (unit.map_or(1.0, |unit| unit.1) / step).round();
        // A step of one or more is more likely a count than a time.
        if (2.0..=1e9).contains(&rate_hz) {
            self.rate_hz = rate_hz as u32;
        }
    }
}

/// Text without its first column, if that has times such as 0:01.250, which are no numbers.
fn without_clock_times(bytes: &[u8]) -> Cow<'_, [u8]> {
    let text =
        text::decode(bytes).ok().filter(|_| !bytes.starts_with(npy::MAGIC)).unwrap_or_default();
    let parted = |line| str::split_once(line, [',', ';', '\t']);
    let is_clock = |cell: &str| {
        cell.as_bytes()
            .array_windows()
            .any(|[x, y, z]| *y == b':' && x.is_ascii_digit() && z.is_ascii_digit())
    };
    match text.trim_end().lines().next_back().and_then(parted) {
        Some((first, _)) if is_clock(first) => {
            let rest = text.lines().map(|line| parted(line).map_or(line, |(_, rest)| rest));
            Vec::from_iter(rest).join("\n").into_bytes().into()
        }
        _ => bytes.into(),
    }
}
