//! The one reader of numbers in text: coefficients, masks, labels and tables of products.
//!
//! It takes what spreadsheets, MATLAB, Python, C and Xilinx tools write. Where a file could be
//! read in two ways, it is refused with the line and the cause.

mod coe;
mod commas;
mod lines;
mod list;
mod table;
#[cfg(test)]
mod tests;
mod word;

use std::path::Path;

use self::lines::{Line, Lines};
pub(crate) use self::word::Number;
use super::text;
use crate::error::{Error, Result};

/// The limits of [`read`].
const MOST_BYTES: u64 = 256 << 20;
const MOST_NUMBERS: usize = 1 << 25;

/// The numbers of a file, row by row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Numbers<T> {
    pub(crate) values: Vec<T>,
    /// Runs of rows that have one length.
    runs: Vec<Run>,
    /// Whether the syntax shows one list, whose lines break only to fit a page.
    is_wrapped: bool,
    most: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Run {
    first_line: usize,
    rows: usize,
    columns: usize,
}

/// The rows of a file of finite numbers.
pub(crate) fn read(path: &Path) -> Result<Vec<Vec<f64>>> {
    let numbers = parse(&text::read(path, MOST_BYTES)?, MOST_NUMBERS);
    Ok(numbers.map_err(|error| error.about(path.display()))?.rows().map(Vec::from).collect())
}

/// The numbers of decoded text: at least one, and at most `most`. `i64` takes only whole ones.
pub(crate) fn parse<T: Number>(text: &str, most: usize) -> Result<Numbers<T>> {
    match parse_first(text, most)? {
        (numbers, None) => Ok(numbers),
        (_, Some(rest)) => Err(rest),
    }
}

/// As [`parse`], but stops at a heading that follows the numbers, and gives the error that it is.
pub(crate) fn parse_first<T: Number>(
    text: &str,
    most: usize,
) -> Result<(Numbers<T>, Option<Error>)> {
    let text = lines::without_block_comments(text);
    let mut numbers = Numbers { values: Vec::new(), runs: Vec::new(), is_wrapped: false, most };
    let mut lines = Lines::new(&text);
    let (mut heading, mut rest) = (None, None);
    if coe::is_coe(lines.clone()) {
        coe::read(lines, &mut numbers)?;
    } else {
        while let Some(line) = lines.clone().next() {
            if let Some(start) = list::start(line) {
                lines.next();
                list::read(std::iter::once(start).chain(lines), &mut numbers)?;
                break;
            } else if !line.is_heading() {
                rest = table::read(lines, heading, &mut numbers)?;
                break;
            }
            heading = lines.next();
        }
    }
    match heading {
        _ if !numbers.values.is_empty() => Ok((numbers, rest)),
        Some(line) => Err(line.fault("expected numbers, found only text such as", line.text)),
        None => Err(Error::input("holds no numbers")),
    }
}

impl<T: Number> Numbers<T> {
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[T]> {
        let lengths = self.runs.iter().flat_map(|run| std::iter::repeat_n(run.columns, run.rows));
        let mut rest = &self.values[..];
        lengths.filter_map(move |length| rest.split_off(..length))
    }

    /// Rows and columns. It is an error, which names the line, if the rows differ in length.
    pub(crate) fn shape(&self) -> Result<(usize, usize)> {
        match self.runs[..] {
            [first, other, ..] => Err(Error::input(format!(
                "line {}: a row of {}, where the rows before it have {} numbers",
                other.first_line, other.columns, first.columns
            ))),
            [only] => Ok((only.rows, only.columns)),
            [] => Ok((0, 0)),
        }
    }

    /// The numbers as one list: a row, a column, a list that is wrapped over lines, or the second
    /// of two columns if the first counts the rows.
    pub(crate) fn into_list(self) -> Result<Vec<T>> {
        let has_short_end = matches!(self.runs[..], [full, last]
            if full.columns > 2 && last.rows == 1 && last.columns < full.columns);
        if self.is_wrapped || has_short_end {
            return Ok(self.values);
        }
        let counts_from = |first| (first..).zip(self.rows()).all(|(n, row)| row[0] == T::whole(n));
        match self.shape()? {
            (1, _) | (_, 1) => Ok(self.values),
            (_, 2) if counts_from(0) || counts_from(1) => Ok(self.rows().map(|x| x[1]).collect()),
            (rows, columns) => Err(Error::input(format!(
                "expected one row or one column, found {rows} rows of {columns} numbers; \
                 if they are one list, put them in [brackets]"
            ))),
        }
    }

    fn push(&mut self, value: T, line: Line) -> Result<()> {
        if self.values.len() == self.most {
            return Err(line.error(format!("more than the limit of {} numbers", self.most)));
        }
        self.values.push(value);
        Ok(())
    }

    /// Makes a row of the numbers from index `start` on, if there are any.
    fn end_row(&mut self, start: usize, line: Line) {
        let columns = self.values.len() - start;
        match self.runs.last_mut() {
            _ if columns == 0 => {}
            Some(run) if run.columns == columns => run.rows += 1,
            _ => self.runs.push(Run { first_line: line.number, rows: 1, columns }),
        }
    }
}
