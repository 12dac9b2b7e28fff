//! Headers and rows of cells, as aligned text, Markdown, CSV or JSON.

use std::ops::Range;

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::{escape, figure, names};

/// Aligned text that would be wider is folded into panels, one below the other.
pub(super) const TEXT_WIDTH: usize = 120;
const GAP: &str = "  ";

/// The headers of the columns that may hold users' paths.
const NAMING: [&str; 5] = ["design", "multiplier", "input", "rival", "point"];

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
    /// Headings above the headers, each over its columns.
    pub(super) groups: Vec<(String, Range<usize>)>,
    /// What a page says when the pointer rests on a header that is no metric's key.
    pub(super) hints: Vec<(usize, String)>,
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
        let line = |text: &String| format!("{}\n", escape::plain(text));
        let title = Some(&self.title).filter(|title| !title.is_empty()).map(line);
        let notes: String = self.notes.iter().map(line).collect();
        title.unwrap_or_default() + &self.with_short_paths().aligned() + &notes
    }

    fn aligned(&self) -> String {
        let widths = self.widths();
        let panel = |columns: Vec<usize>| {
            let line = |cells: Vec<String>| {
                let padded: Vec<_> =
                    columns.iter().map(|&c| self.pad(&cells[c], c, widths[c])).collect();
                format!("{}\n", padded.join(GAP).trim_end())
            };
            let mut above = String::new();
            for (place, column) in columns.iter().enumerate() {
                if let Some((group, _)) = self.groups.iter().find(|x| x.1.start == *column) {
                    let left: usize = columns[..place].iter().map(|&c| widths[c] + GAP.len()).sum();
                    above +=
                        &(" ".repeat(left.saturating_sub(above.width())) + &escape::plain(group));
                }
            }
            above.extend((!above.is_empty()).then_some('\n'));
            let mut lines: Vec<_> = self.lines(escape::plain).collect();
            lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
            above + &lines.into_iter().map(line).collect::<String>()
        };
        Vec::from_iter(self.panels(&widths, TEXT_WIDTH).into_iter().map(panel)).join("\n")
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
        self.panels(&self.with_short_paths().widths(), TEXT_WIDTH).len() == 1
    }

    /// The same table, with no more of each long path than tells it from the others.
    pub(super) fn with_short_paths(&self) -> Self {
        let mut short = self.clone();
        let is_naming = |column: usize| NAMING.contains(&self.headers[column].as_str());
        let cells = short.rows.iter_mut().flat_map(|row| row.iter_mut().enumerate());
        let cells = cells.filter(|(column, _)| is_naming(*column)).map(|(_, cell)| &mut cell.shown);
        let headings = short.headers.iter_mut().chain(short.groups.iter_mut().map(|x| &mut x.0));
        names::shorten_paths(headings.chain(cells).collect());
        short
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

    /// The characters that each column takes.
    pub(super) fn widths(&self) -> Vec<usize> {
        let none = vec![0; self.headers.len()];
        let mut widths = self.lines(escape::plain).fold(none, |widths, cells| {
            widths.iter().zip(cells).map(|(&width, cell)| width.max(cell.width())).collect()
        });
        for (group, columns) in &self.groups {
            let room: usize = widths[columns.clone()].iter().map(|width| width + GAP.len()).sum();
            widths[columns.start] +=
                (escape::plain(group).width() + GAP.len()).saturating_sub(room);
        }
        widths
    }

    fn pad(&self, text: &str, column: usize, width: usize) -> String {
        let space = " ".repeat(width - text.width());
        if self.is_numeric(column) { space + text } else { format!("{text}{space}") }
    }

    /// The columns of text before the first number, which name a row and so begin every panel.
    fn label_columns(&self) -> usize {
        (0..self.headers.len()).take_while(|&column| !self.is_numeric(column)).count()
    }

    /// The columns of each panel of up to `most` characters. A group stays together, and text
    /// stays with the numbers before it.
    pub(super) fn panels(&self, widths: &[usize], most: usize) -> Vec<Vec<usize>> {
        const FEWEST_COLUMNS: usize = 3;
        let labels = self.label_columns();
        let span = |columns: Range<usize>| -> usize {
            widths[columns].iter().map(|width| width + GAP.len()).sum()
        };
        let mut panels = Vec::new();
        let mut start = labels;
        for column in labels..widths.len() {
            let (may_start, end) = match self.groups.iter().find(|x| x.1.contains(&column)) {
                Some((_, group)) => (column == group.start && column > start, group.end),
                None => (column - start >= FEWEST_COLUMNS && self.is_numeric(column), column + 1),
            };
            if may_start && span(0..labels) + span(start..end) > most + GAP.len() {
                panels.push(start..column);
                start = column;
            }
        }
        panels.push(start..widths.len());
        panels.into_iter().map(|own| (0..labels).chain(own).collect()).collect()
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
