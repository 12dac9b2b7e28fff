//! Headers and rows of cells, as aligned text, Markdown, CSV or JSON.

use std::ops::Range;

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::{escape, figure};

/// Aligned text that would be wider is folded into panels, one below the other.
pub(super) const TEXT_WIDTH: usize = 120;
const GAP: &str = "  ";

/// One value, both as people read it and as programs do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub(super) shown: String,
    value: Value,
    pub(super) is_number: bool,
}

impl Cell {
    /// A figure, shown at the precision that suits the metric called `key`. `None` is undefined.
    pub(crate) fn figure(key: &str, figure: Option<f64>) -> Self {
        Self::number(figure.unwrap_or(f64::NAN), figure::rounded(key, figure))
    }

    /// A number that people see as `shown`, while CSV and JSON get it unrounded.
    pub(crate) fn number(number: f64, shown: impl Into<String>) -> Self {
        let value = if number.is_infinite() { number.to_string().into() } else { number.into() };
        Self { shown: shown.into(), value, is_number: true }
    }

    /// A whole number, which stays exact.
    pub(crate) fn integer(integer: impl Into<i128>) -> Self {
        let integer = integer.into();
        let value = serde_json::Number::from_i128(integer)
            .map_or_else(|| integer.to_string().into(), Value::Number);
        Self { shown: integer.to_string(), value, is_number: true }
    }

    /// A setting or a stored figure, as it is.
    pub(super) fn json(value: &Value) -> Self {
        let is_number = value.is_number() || value == "inf" || value == "-inf";
        Self { shown: unrounded(value), value: value.clone(), is_number }
    }

    fn csv(&self) -> String {
        let text = unrounded(&self.value);
        if self.is_number { text } else { escape::spreadsheet(&text) }
    }
}

fn unrounded(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { value: text.as_str().into(), shown: text, is_number: false }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

/// Rows of cells under headers. Columns that hold numbers are aligned to the right.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grid {
    pub(super) title: String,
    pub(super) headers: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
    pub(super) notes: Vec<String>,
}

impl Grid {
    pub(crate) fn new(headers: impl IntoIterator<Item = impl Into<String>>) -> Self {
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

    pub(crate) fn text(&self) -> String {
        let widths = self.widths(escape::plain);
        let labels = 0..self.label_columns();
        let panels = self.panels(&widths).into_iter().map(|panel| {
            let line = |cells: Vec<String>| {
                let columns = labels.clone().chain(panel.clone());
                let padded: Vec<_> = columns.map(|c| self.pad(&cells[c], c, widths[c])).collect();
                format!("{}\n", padded.join(GAP).trim_end())
            };
            let mut lines: Vec<_> = self.lines(escape::plain).collect();
            lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
            lines.into_iter().map(line).collect::<String>()
        });
        let line = |text: &String| format!("{}\n", escape::plain(text));
        let title = Some(&self.title).filter(|title| !title.is_empty()).map(line);
        let notes: String = self.notes.iter().map(line).collect();
        title.unwrap_or_default() + &panels.collect::<Vec<_>>().join("\n") + &notes
    }

    pub(crate) fn markdown(&self) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |column| if self.is_numeric(column) { "---:" } else { "---" }.to_owned();
        let mut lines: Vec<_> = self.lines(escape::markdown).collect();
        lines.insert(1, (0..self.headers.len()).map(rule).collect());
        let mut text = String::new();
        if !self.title.is_empty() {
            text += &format!("**{}**\n\n", escape::markdown(self.title.trim()));
        }
        text.extend(lines.into_iter().map(line));
        text.extend(self.notes.iter().map(|note| format!("\n{}\n", escape::markdown(note))));
        text
    }

    pub(crate) fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let headers = self.headers.iter().map(|header| escape::spreadsheet(header)).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::csv).collect::<Vec<_>>());
        for row in std::iter::once(headers).chain(rows) {
            writer.write_record(row).expect("rows have one length, and memory takes any write");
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
            self.headers.iter().cloned().zip(row.iter().map(|cell| cell.value.clone())).collect()
        };
        self.rows.iter().map(object).collect()
    }

    /// Whether the aligned text needs no folding.
    pub(super) fn fits(&self) -> bool {
        self.panels(&self.widths(escape::plain)).len() == 1
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].is_number)
    }

    /// The headers, then each row.
    fn lines(&self, escape: fn(&str) -> String) -> impl Iterator<Item = Vec<String>> {
        let headers = self.headers.iter().map(|header| escape(header)).collect();
        let row = move |row: &Vec<Cell>| row.iter().map(|cell| escape(&cell.shown)).collect();
        std::iter::once(headers).chain(self.rows.iter().map(row))
    }

    fn widths(&self, escape: fn(&str) -> String) -> Vec<usize> {
        self.lines(escape).fold(vec![0; self.headers.len()], |widths, cells| {
            widths.iter().zip(cells).map(|(&width, cell)| width.max(cell.width())).collect()
        })
    }

    fn pad(&self, text: &str, column: usize, width: usize) -> String {
        let space = " ".repeat(width - text.width());
        if self.is_numeric(column) { space + text } else { format!("{text}{space}") }
    }

    /// The columns of text before the first number, which name a row and so begin every panel.
    fn label_columns(&self) -> usize {
        (0..self.headers.len()).take_while(|&column| !self.is_numeric(column)).count()
    }

    /// The other columns of each panel. Text stays with the numbers before it.
    fn panels(&self, widths: &[usize]) -> Vec<Range<usize>> {
        const FEWEST_COLUMNS: usize = 3;
        let labels = self.label_columns();
        let span = |columns: Range<usize>| -> usize {
            widths[columns].iter().map(|width| width + GAP.len()).sum()
        };
        let mut panels = Vec::new();
        let mut start = labels;
        for column in labels..widths.len() {
            let is_full = span(0..labels) + span(start..column + 1) > TEXT_WIDTH + GAP.len();
            if is_full && column - start >= FEWEST_COLUMNS && self.is_numeric(column) {
                panels.push(start..column);
                start = column;
            }
        }
        panels.push(start..widths.len());
        panels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Grid {
        let mut table = Grid::new(["name", "sqnr_db"]).titled("Title");
        table.push(["画像".into(), Cell::figure("sqnr_db", Some(-3.125678))]);
        table.push(["=a|b,c".into(), Cell::figure("sqnr_db", Some(f64::INFINITY))]);
        table.push(["\x1b[2J".into(), Cell::figure("sqnr_db", None)]);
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
        assert!(text.lines().all(|line| line.len() <= TEXT_WIDTH), "{text}");
        assert_eq!((text.matches("roba").count(), text.matches("metric_").count()), (2, 20));
    }
}
