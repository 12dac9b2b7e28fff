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
    pub(crate) is_wrapped: bool,
    /// Whether the syntax shows two axes, even if one is of length 1.
    pub(crate) is_matrix: bool,
    /// Whether the first line is just `0`, which is also how pandas heads a column without a name.
    pub(crate) has_bare_zero_on_top: bool,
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
        Self {
            values: Vec::new(),
            runs: Vec::new(),
            is_wrapped: false,
            is_matrix: false,
            has_bare_zero_on_top: false,
            most,
        }
    }

    fn of_rows(values: Vec<T>, columns: usize) -> Self {
        let runs = vec![Run { first_line: 1, rows: values.len() / columns, columns }];
        let empty = Self::new(values.len());
        Self { values, runs, is_matrix: true, ..empty }
    }

    pub(crate) fn first_line(&self) -> usize {
        self.runs.first().map_or(1, |run| run.first_line)
    }

    /// Without the numbers that a spreadsheet or a data frame has along the top, and perhaps down
    /// the side too. `None` if it has none.
    pub(crate) fn unlabelled(&self) -> Option<Self> {
        let mut rows = self.rows();
        let (top, first) = (rows.next()?, rows.next()?);
        let side = first.len().checked_sub(top.len()).filter(|&side| side <= 1)?;
        let rest = || self.rows().skip(1);
        let is_labelled = top.len() > 1
            && counts_up(top.iter().copied())
            && rest().all(|row| row.len() == first.len())
            && (side == 0 || counts_up(rest().map(|row| row[0])));
        is_labelled.then(|| {
            Self::of_rows(rest().flat_map(|row| &row[side..]).copied().collect(), top.len())
        })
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

    pub(super) fn transpose_vector(&mut self) {
        self.runs.iter_mut().for_each(|run| (run.rows, run.columns) = (run.columns, run.rows));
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

impl Numbers<f64> {
    /// An array of one or two axes, with the last index changing fastest.
    pub(crate) fn shaped(values: Vec<f64>, shape: &[usize]) -> Result<Self> {
        if let Some(place) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::input(format!("value {} is not a finite number", place + 1)));
        }
        match *shape {
            _ if values.is_empty() => Err(Error::input("holds no numbers")),
            [] => Ok(Self::of_rows(values, 1)),
            [length] => Ok(Self { is_matrix: false, ..Self::of_rows(values, length) }),
            [_, columns] => Ok(Self::of_rows(values, columns)),
            _ => Err(Error::input(format!("expected one or two axes, found shape {shape:?}"))),
        }
    }

    /// The numbers as one list: a row, a column, or a list that is wrapped over lines. Places or
    /// times beside or above it are left out.
    pub(crate) fn into_list(self) -> Result<Vec<f64>> {
        if self.values[0] == 0.0
            && !self.is_wrapped
            && let Some(row) = self.unlabelled().filter(|own| matches!(own.shape(), Ok((1, 3..))))
        {
            return Ok(row.values);
        }
        let has_short_end = matches!(self.runs[..], [full, last]
            if full.columns > 2 && last.rows == 1 && last.columns < full.columns);
        if self.is_wrapped || has_short_end && !self.is_matrix {
            return Ok(self.values);
        }
        let is_headed = self.has_bare_zero_on_top
            && matches!(self.runs[..], [Run { rows: 1, columns: 1, .. }, Run { columns: 2, .. }]);
        let pairs = self.values[usize::from(is_headed)..].as_chunks::<2>().0;
        let shape = if is_headed { (pairs.len(), 2) } else { self.shape()? };
        match shape {
            (1, _) | (_, 1) if !is_headed => Ok(self.values),
            (_, 2) if are_places(&Vec::from_iter(pairs.iter().map(|pair| pair[0]))) => {
                Ok(pairs.iter().map(|pair| pair[1]).collect())
            }
            (rows, columns) => Err(Error::input(format!(
                "expected one row or one column, found {rows} rows of {columns} numbers"
            ))),
        }
    }
}

fn counts_up<T: Number>(mut labels: impl Iterator<Item = T>) -> bool {
    labels.next().is_some_and(|first| {
        labels
            .zip(1..)
            .all(|(label, n)| label.approximately() - first.approximately() == f64::from(n))
    })
}

/// Whether `values` count from 0 or 1, or are many and rise evenly, as rounded times do.
fn are_places(values: &[f64]) -> bool {
    let step = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
    let is_even = values
        .iter()
        .zip(0..)
        .all(|(x, n)| (x - values[0] - step * f64::from(n)).abs() < step / 2.0);
    [0.0, 1.0].contains(&values[0]) && counts_up(values.iter().copied())
        || values.len() > 4 && is_even
}
