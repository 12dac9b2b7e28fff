//! Rows of cells under headings, in each form that a table is printed in.

mod cell;
pub(crate) mod escape;
mod latex;
mod text;

use std::ops::Range;

use serde_json::Value;

pub(crate) use self::cell::Cell;
pub(super) use self::cell::Mark;
pub(super) use self::latex::Credit;
use crate::error::{Error, Result};
use crate::results::verdict::Source;

/// Columns that hold numbers are aligned to the right.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    pub(super) title: String,
    pub(super) headers: Vec<Cell>,
    /// Headings above the headers, each over its columns.
    pub(super) groups: Vec<(String, Range<usize>)>,
    pub(super) rows: Vec<Vec<Cell>>,
    pub(super) notes: Vec<String>,
    /// Whether a column holds unlike figures, so that it cannot be sorted.
    pub(super) is_transposed: bool,
    /// What a paper refers to it by, if it is made to fill the width of a page.
    pub(super) label: Option<String>,
}

impl Grid {
    pub(crate) fn new(headers: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        Self { headers: headers.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Sets the line above the table, which CSV and JSON leave out.
    pub(crate) fn titled(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a row. One that is too short ends in empty cells.
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = impl Into<Cell>>) {
        let cells = row.into_iter().map(Into::into).chain(std::iter::repeat(Cell::from("")));
        self.rows.push(cells.take(self.headers.len()).collect());
    }

    /// Adds a line below the table, which CSV and JSON leave out.
    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Adds columns under one heading.
    pub(super) fn group(&mut self, heading: &str, headers: impl Iterator<Item = Cell>) {
        let start = self.headers.len();
        self.headers.extend(headers);
        self.groups.push((heading.into(), start..self.headers.len()));
    }

    /// With designs under their papers' names.
    pub(super) fn in_print(mut self) -> Self {
        for cell in self.rows.iter_mut().flatten().chain(&mut self.headers) {
            if let Some(name) = cell.in_print.take() {
                cell.hint = Some(std::mem::replace(&mut cell.shown, name));
            }
        }
        self
    }

    /// Its notes, then where its built-in designs are from, once they have their papers' names.
    pub(super) fn notes_and_sources(&self) -> Vec<String> {
        let named =
            self.rows.iter().flatten().chain(&self.headers).filter(|x| x.in_print.is_none());
        let credit =
            |Source { family, title, text }: &Source| match title.eq_ignore_ascii_case(family) {
                true => format!("{title}: {text}."),
                false => format!("{title} ({family}): {text}."),
            };
        let sources = named.filter_map(|cell| cell.source.as_ref()).map(credit);
        let sources = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(sources)).join(" ");
        self.notes.iter().cloned().chain((!sources.is_empty()).then_some(sources)).collect()
    }

    /// With its first column and those headed by `names`, if any. One of `all` must have each.
    pub(crate) fn chosen(&self, names: &[String], all: &[&Self]) -> Result<Self> {
        let known = all.iter().flat_map(|table| &table.headers).map(|cell| &*cell.shown);
        let is_known = |name: &&String| known.clone().any(|own| own.eq_ignore_ascii_case(name));
        if let Some(name) = names.iter().find(|name| !is_known(name)) {
            return Err(Error::unknown("column", name, known));
        } else if names.is_empty() {
            return Ok(self.clone());
        }
        let of =
            |name: &String| self.headers.iter().position(|x| x.shown.eq_ignore_ascii_case(name));
        let kept =
            indexmap::IndexSet::<_>::from_iter([0].into_iter().chain(names.iter().filter_map(of)));
        let cut = |row: &Vec<Cell>| kept.iter().map(|&column| row[column].clone()).collect();
        let (headers, rows) = (cut(&self.headers), self.rows.iter().map(cut).collect());
        Ok(Self { headers, rows, groups: Vec::new(), ..self.clone() })
    }

    /// With a row for each column, and `corner` above their headings.
    pub(super) fn transposed(self, corner: &str) -> Self {
        let line = |column: usize| {
            Vec::from_iter([&self.headers].into_iter().chain(&self.rows).map(|x| x[column].clone()))
        };
        let (mut headers, rows) = (line(0), (1..self.headers.len()).map(line).collect());
        headers[0] = corner.into();
        Self { headers, rows, is_transposed: true, ..self }
    }

    pub(crate) fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |column| if self.is_numeric(column) { "---:" } else { "---" }.to_owned();
        let mut lines: Vec<_> = self.lines(escape::markdown).collect();
        for (group, columns) in &self.groups {
            let first = &mut lines[0][columns.start];
            *first = format!("{}: {first}", escape::markdown(group));
        }
        lines.insert(1, (0..self.headers.len()).map(rule).collect());
        let mut text = String::new();
        if !self.title.is_empty() {
            text += &format!("**{}**\n\n", escape::markdown(self.title.trim()));
        }
        text.extend(lines.into_iter().map(line));
        text.extend(
            self.notes_and_sources().iter().map(|note| format!("\n{}\n", escape::markdown(note))),
        );
        text
    }

    pub(crate) fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in [&self.headers].into_iter().chain(&self.rows) {
            writer
                .write_record(row.iter().map(Cell::csv))
                .expect("rows have one length, and memory takes any write");
        }
        let bytes = writer.into_inner().expect("memory takes any write");
        String::from_utf8(bytes).expect("every cell is text")
    }

    pub(crate) fn json(&self) -> String {
        format!("{:#}\n", self.objects())
    }

    /// An array with an object for each row, whose keys are the headers.
    pub(crate) fn objects(&self) -> Value {
        let object = |row: &Vec<Cell>| -> Value {
            self.headers
                .iter()
                .map(|x| x.shown.clone())
                .zip(row.iter().map(|cell| cell.value.clone()))
                .collect()
        };
        self.rows.iter().map(object).collect()
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number)
    }

    /// The headers, then each row.
    fn lines(&self, escape: fn(&str) -> String) -> impl Iterator<Item = Vec<String>> {
        let text = move |cell: &Cell| escape(&format!("{}{}", cell.shown, cell.sign()));
        [&self.headers].into_iter().chain(&self.rows).map(move |row| row.iter().map(text).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::metric::SQNR_DB;

    fn sample() -> Grid {
        let mut table = Grid::new(["name", "sqnr_db"]).titled("Title");
        table.push(["画像".into(), Cell::figure(SQNR_DB, Some(-3.125678))]);
        table.push(["=a|b,c".into(), Cell::figure(SQNR_DB, Some(f64::INFINITY))]);
        table.push(["\x1b[2J".into(), Cell::figure(SQNR_DB, None)]);
        table
    }

    #[test]
    fn text_is_aligned_by_display_width() {
        let expected = "Title\n\
            name    sqnr_db\n\
            ------  -------\n\
            画像      -3.13\n\
            =a|b,c      inf\n\
            \u{fffd}[2J        n/a\n";
        assert_eq!(sample().text(), expected);
    }

    #[test]
    fn csv_has_unrounded_numbers_and_no_formula() {
        assert_eq!(sample().csv(), "name,sqnr_db\n画像,-3.125678\n\"'=a|b,c\",inf\n\u{fffd}[2J,\n");
    }

    #[test]
    fn a_bar_in_a_name_does_not_end_a_markdown_cell() {
        assert!(
            sample().markdown().contains("| --- | ---: |\n| 画像 | -3.13 |\n| =a\\|b,c | inf |")
        );
    }

    #[test]
    fn a_wide_table_is_folded_with_its_labels_repeated() {
        let headers = (0..20).map(|column| format!("metric_{column:02}"));
        let mut table = Grid::new(["name".to_owned()].into_iter().chain(headers));
        table.push(["roba".into()].into_iter().chain((0..20).map(Cell::integer)));
        let text = table.text();
        assert!(text.lines().all(|line| line.len() <= text::WIDTH), "{text}");
        assert_eq!((text.matches("roba").count(), text.matches("metric_").count()), (2, 20));
    }
}
