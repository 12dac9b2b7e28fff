//! A table as aligned text, folded into panels if it is wide.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{Grid, escape};

pub(super) const WIDTH: usize = 120;
const GAP: &str = "  ";

impl Grid {
    pub(crate) fn text(&self) -> String {
        let line = |text: &String| format!("{}\n", escape::plain(text));
        let title = Some(&self.title).filter(|title| !title.is_empty()).map(line);
        let notes: String = self.notes_and_sources().iter().map(line).collect();
        title.unwrap_or_default() + &self.aligned() + &notes
    }

    fn aligned(&self) -> String {
        let widths = self.widths();
        let is_numeric = Vec::from_iter((0..widths.len()).map(|column| self.is_numeric(column)));
        let pad = |text: &str, column: usize| {
            let space = " ".repeat(widths[column] - text.width());
            if is_numeric[column] { space + text } else { format!("{text}{space}") }
        };
        let panel = |columns: Vec<usize>| {
            let line = |cells: Vec<String>| {
                let padded: Vec<_> = columns.iter().map(|&c| pad(&cells[c], c)).collect();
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
            let mut lines = self.plain_lines();
            lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
            above + &lines.into_iter().map(line).collect::<String>()
        };
        Vec::from_iter(self.panels(&widths, WIDTH).into_iter().map(panel)).join("\n")
    }

    /// Whether it needs no folding.
    pub(in crate::results::report) fn fits(&self) -> bool {
        self.panels(&self.widths(), WIDTH).len() == 1
    }

    /// The text of each line. Beside figures that have a sign, the others leave room for one.
    fn plain_lines(&self) -> Vec<Vec<String>> {
        let mut lines = Vec::from_iter(self.lines(escape::plain));
        for column in 0..self.headers.len() {
            if self.rows.iter().any(|row| !row[column].sign().is_empty()) {
                let plain =
                    self.rows.iter().zip(&mut lines[1..]).filter(|x| x.0[column].sign().is_empty());
                plain.for_each(|(_, line)| line[column].push(' '));
            }
        }
        lines
    }

    /// The characters that each column takes.
    pub(super) fn widths(&self) -> Vec<usize> {
        let none = vec![0; self.headers.len()];
        let mut widths = self.plain_lines().into_iter().fold(none, |widths, cells| {
            widths.iter().zip(cells).map(|(&width, cell)| width.max(cell.width())).collect()
        });
        for (group, columns) in &self.groups {
            let room: usize = widths[columns.clone()].iter().map(|width| width + GAP.len()).sum();
            widths[columns.start] +=
                (escape::plain(group).width() + GAP.len()).saturating_sub(room);
        }
        widths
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
