//! Labels from a table that has a row for each picture, with its name and its class.
//!
//! Errors do not name the file: the caller knows it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::text::quoted;
use crate::error::{Error, Result};

/// Headings of the column of classes, in order of preference. Without one, it is the last.
const HEADINGS: [&str; 6] = ["label", "labels", "class", "target", "category", "y"];

/// The class of each of `pictures`, and the names of the classes if they are words.
///
/// `None` if no column of the text names the pictures.
pub(super) fn read(
    text: &str,
    pictures: &[PathBuf],
    classes: usize,
) -> Result<Option<(Vec<f64>, Vec<String>)>> {
    let names = Vec::from_iter(
        pictures.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()),
    );
    let stems: HashSet<_> = names.iter().map(|name| stem(name)).collect();
    // The column that names most pictures, under the separator that gives one.
    let candidates = [b',', b';', b'\t', b' '].map(|separator| rows(text, separator));
    let named = |rows: &[Vec<String>], column: usize| {
        let cells = rows.iter().filter(|row| row.len() > 1).filter_map(|row| row.get(column));
        cells
            .map(|cell| stem(cell))
            .filter(|name| stems.contains(name))
            .collect::<HashSet<_>>()
            .len()
    };
    let columns = candidates.iter().flat_map(|rows| (0..4).map(move |column| (rows, column)));
    // Where pictures are numbered, a column that counts the rows looks like names too.
    let rank = |&(rows, column): &(&Vec<Vec<String>>, usize)| {
        let is_number =
            rows.last().and_then(|row| row.get(column)).is_some_and(|x| x.parse::<f64>().is_ok());
        let is_unnamed = rows.first().and_then(|row| row.get(column)).is_some_and(String::is_empty);
        (named(rows, column), !is_number, !is_unnamed)
    };
    let best = columns
        .rev()
        .max_by_key(rank)
        .filter(|(rows, column)| 2 * named(rows, *column) > stems.len());
    let Some((rows, name_column)) = best else { return Ok(None) };

    let is_named =
        |row: &Vec<String>| row.get(name_column).is_some_and(|name| stems.contains(&stem(name)));
    let first = rows.iter().position(is_named).unwrap_or(0);
    let titled = |title: &&str| {
        let find = |at: usize| {
            Some((at, rows[at].iter().position(|cell| cell.eq_ignore_ascii_case(title))?))
        };
        (0..first).find_map(find)
    };
    let last = (0..rows[first].len()).rfind(|&column| column != name_column).unwrap_or(0);
    let (headings, column) = match HEADINGS.iter().find_map(titled) {
        Some((row, column)) => (row + 1, column),
        None => (first.min(1), last),
    };
    let rows = Vec::from_iter(
        rows[headings..].iter().filter_map(|row| row.get(name_column).zip(row.get(column))),
    );
    let mut by_stem = HashMap::<_, Vec<_>>::new();
    rows.iter()
        .for_each(|&(name, class)| by_stem.entry(stem(name)).or_default().push((name, class)));
    let class_of = |name: &str| {
        let rows = by_stem.get(&stem(name)).map_or(&[][..], Vec::as_slice);
        let is_exact = |cell: &str| last_part(cell) == name;
        let has_exact = rows.iter().any(|row| is_exact(row.0));
        let found: BTreeSet<_> =
            rows.iter().filter(|row| !has_exact || is_exact(row.0)).map(|row| row.1).collect();
        match (found.len(), found.first()) {
            (1, Some(class)) if !class.is_empty() => Ok(*class),
            (0 | 1, _) => Err(Error::input(format!("has no label for {name}"))),
            _ => Err(Error::input(format!("has several labels for {name}"))),
        }
    };
    let cells = names.iter().map(|name| class_of(name)).collect::<Result<Vec<_>>>()?;
    if cells.iter().any(|cell| number(cell).is_some()) {
        let fault =
            |cell: &str| Error::input(format!("has the label {} among numbers", quoted(cell, 40)));
        let numbers = cells.iter().map(|cell| number(cell).ok_or_else(|| fault(cell)));
        return Ok(Some((numbers.collect::<Result<_>>()?, Vec::new())));
    }
    let known = Vec::from_iter(rows.iter().map(|row| row.1).collect::<BTreeSet<_>>());
    if known.len() != classes {
        return Err(Error::input(format!(
            "names {} classes, but the model has {classes}; give the classes by their numbers",
            known.len()
        )));
    }
    Ok(Some((
        cells.iter().map(|cell| known.partition_point(|other| other < cell) as f64).collect(),
        known.iter().map(|&name| name.clone()).collect(),
    )))
}

/// Spreadsheets may write a whole number as `3,0`.
fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}

/// The rows that are not blank, with their cells trimmed and without empty ones at the end.
fn rows(text: &str, separator: u8) -> Vec<Vec<String>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).comment(Some(b'#'));
    let cells = |record: csv::StringRecord| {
        let mut cells =
            Vec::from_iter(record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()));
        cells.retain(|cell| separator != b' ' || !cell.is_empty());
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(cells)
    };
    builder.from_reader(text.as_bytes()).into_records().flatten().filter_map(cells).collect()
}

fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// A name without its folder, its extension, its capitals, and the zeros that a spreadsheet drops.
fn stem(name: &str) -> String {
    let name = last_part(name).to_lowercase();
    let is_extension = |end: &&std::ffi::OsStr| {
        (3..=4).contains(&end.len()) && end.as_encoded_bytes()[0].is_ascii_lowercase()
    };
    let end = Path::new(&name).extension().filter(is_extension).map_or(0, |end| end.len() + 1);
    let stem = &name[..name.len() - end];
    stem.parse::<u64>().map_or_else(|_| stem.to_owned(), |number| number.to_string())
}
