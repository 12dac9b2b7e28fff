//! Lines without their comments, and telling headings from data.

use std::borrow::Cow;
use std::fmt::Display;

use super::word;
use crate::error::Error;

/// What spreadsheets put in a cell that failed. None may pass for a comment.
const FAILED_CELLS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
}

/// The lines that hold more than comments and empty cells, trimmed.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self::from(text, 1)
    }

    /// The lines of a part of a file, which starts on line `first`.
    pub(super) fn from(text: &'a str, first: usize) -> Self {
        Self { rest: text, number: first - 1 }
    }

    /// All that is left, with its comments.
    pub(super) fn text(&self) -> &'a str {
        self.rest
    }

    /// The number of the last line that was passed.
    pub(super) fn number(&self) -> usize {
        self.number
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        while !self.rest.is_empty() {
            let (text, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            (self.rest, self.number) = (rest, self.number + 1);
            let text = without_comment(text).trim();
            // A lone pair of quotes is how a missing value is written in a single column.
            let is_blank = text.chars().all(|c| is_separator(c) || c == '"') && text != "\"\"";
            if !is_blank && !text.starts_with("```") {
                return Some(Line { number: self.number, text });
            }
        }
        None
    }
}

impl Line<'_> {
    pub(super) fn error(self, cause: impl Display) -> Error {
        Error::input(format!("line {}: {cause}", self.number))
    }

    /// An error that ends by quoting `text`, cut short if it is long.
    pub(super) fn fault(self, cause: &str, text: &str) -> Error {
        self.error(format_args!("{cause} {}", word::quoted(text)))
    }

    /// Whether this is a title or a row of column names, rather than data with a slip in it.
    pub(super) fn is_heading(self) -> bool {
        let words = self.text.split(|c| is_separator(c) || c == '"').filter(|x| !x.is_empty());
        let (mut names, mut numbers, mut others) = (0, 0, 0);
        for word in words {
            match word {
                _ if word::is_name(word) => names += 1,
                _ if word::resembles_number(word) => numbers += 1,
                _ => others += 1,
            }
        }
        let is_rule = self.text.len() > 2 && self.text.chars().all(|c| "-=_*+| ".contains(c));
        // A number with one word is more likely a value with a unit or a remark than a title.
        let is_quantity = (names, numbers) == (1, 1) && !self.text.contains(['=', ':']);
        is_rule || names > 0 && numbers <= names + others && !is_quantity
    }
}

/// The headings of `count` columns, if the last of the lines `above` them has so many cells. It may
/// be a comment, as NumPy writes it, and may leave out a first column that counts the rows.
pub(crate) fn column_names<'a>(
    above: impl Iterator<Item = &'a str>,
    count: usize,
) -> Option<Vec<&'a str>> {
    let line = above.filter(|line| line.contains(char::is_alphabetic)).last()?;
    let may_skip_first = line.starts_with([' ', '\t', ',', ';', '"']);
    let line = line.trim_start_matches(['#', '%', '/', ' ']);
    let is_delimiter = |c| ",;\t|".contains(c);
    let is_delimited = line.contains(is_delimiter);
    let cells = line.split(|c| if is_delimited { is_delimiter(c) } else { c == ' ' });
    let mut names: Vec<_> =
        cells.map(|cell| cell.trim().trim_matches('"')).filter(|x| !x.is_empty()).collect();
    if may_skip_first && names.len() + 1 == count && names.len() > 1 {
        names.insert(0, "");
    }
    (names.len() == count).then_some(names)
}

pub(super) fn is_separator(c: char) -> bool {
    c == ',' || c == ';' || c.is_whitespace()
}

fn without_comment(text: &str) -> &str {
    let bytes = text.as_bytes();
    let starts_comment = |&at: &usize| match bytes[at] {
        b'#' => !FAILED_CELLS.iter().any(|cell| text[at..].starts_with(cell)),
        b'/' => bytes.get(at + 1) == Some(&b'/'),
        // Straight after a digit it is a percentage.
        b'%' => at == 0 || !bytes[at - 1].is_ascii_digit(),
        _ => false,
    };
    &text[..(0..bytes.len()).find(starts_comment).unwrap_or(bytes.len())]
}

/// Removes C's block comments, but keeps their line ends.
pub(super) fn without_block_comments(text: &str) -> Cow<'_, str> {
    if !text.contains('*') {
        return text.into();
    }
    let (mut kept, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("/*") {
        let line = before.rsplit('\n').next().unwrap_or(before);
        // Within a line comment it opens nothing.
        let is_inert = without_comment(line).len() < line.len() || line.ends_with('/');
        let Some((comment, after)) = after.split_once(if is_inert { "\n" } else { "*/" }) else {
            break;
        };
        kept.extend([before, if is_inert { "/\n" } else { " " }]);
        kept.extend(comment.matches('\n'));
        rest = after;
    }
    (kept + rest).into()
}
