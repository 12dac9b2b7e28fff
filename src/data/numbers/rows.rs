//! The numbers that were read, and the rows that they stood in.

use super::lines::Line;
use super::number::Number;
use crate::error::{Error, Result};

/// The numbers of a file, row by row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Numbers<T> {
    pub(crate) values: Vec<T>,
    /// Runs of rows that have one length.
    runs: Vec<Run>,
    /// Whether the syntax shows one list, whose lines break only to fit a page.
    pub(super) is_wrapped: bool,
    pub(super) most: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Run {
    first_line: usize,
    rows: usize,
    columns: usize,
}

impl<T: Number> Numbers<T> {
    pub(super) fn new(most: usize) -> Self {
        Self { values: Vec::new(), runs: Vec::new(), is_wrapped: false, most }
    }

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

    pub(super) fn push(&mut self, value: T, line: Line) -> Result<()> {
        if self.values.len() == self.most {
            return Err(line.error(format!("more than the limit of {} numbers", self.most)));
        }
        self.values.push(value);
        Ok(())
    }

    /// Makes a row of the numbers from index `start` on, if there are any.
    pub(super) fn end_row(&mut self, start: usize, line: Line) {
        let columns = self.values.len() - start;
        match self.runs.last_mut() {
            _ if columns == 0 => {}
            Some(run) if run.columns == columns => run.rows += 1,
            _ => self.runs.push(Run { first_line: line.number, rows: 1, columns }),
        }
    }
}
