//! Lists and matrices in brackets, as in MATLAB, Python, JSON, R and C.

use super::lines::Line;
use super::number::{self, Number};
use super::rows::Numbers;
use super::word;
use crate::error::Result;

const OPENING: [char; 3] = ['[', '{', '('];
const CLOSING: [char; 3] = [']', '}', ')'];
const DEEPEST: usize = 8;

/// Functions that leave the numbers given to them as they are, without any width in their names.
const WRAPPERS: [&str; 9] =
    ["array", "asarray", "matrix", "tensor", "double", "single", "int", "uint", "c"];

/// The line from its first bracket on, if it opens a list, with or without `name =` before it.
pub(super) fn start(line: Line<'_>) -> Option<Line<'_>> {
    let from = |text| {
        let mut text = str::trim_start(text);
        if let Some((function, _)) = text.split_once('(') {
            let name = function.rsplit('.').next().unwrap_or(function);
            if WRAPPERS.contains(&name.trim_end_matches(|c: char| c.is_ascii_digit())) {
                text = &text[function.len()..];
            }
        }
        let inside = text.trim_start_matches(|c: char| OPENING.contains(&c) || c.is_whitespace());
        let first = inside.split([',', ' ', ']']).next().unwrap_or(inside);
        let holds_numbers = inside.is_empty() || inside == "..." || word::resembles_number(first);
        (text.starts_with(OPENING) && holds_numbers).then_some(Line { text, ..line })
    };
    from(line.text).or_else(|| from(line.text.split_once('=')?.1))
}

struct Reader<'a, T> {
    numbers: &'a mut Numbers<T>,
    /// The closing brackets that are due.
    open: Vec<char>,
    row_start: usize,
    /// Whether a number or a list has ended since the last comma.
    has_item: bool,
    /// The rows that end in a bracket or a semicolon, rather than at the end of a line.
    marked_rows: usize,
    /// The open brackets that are not round, and so not those of a function.
    square_depth: usize,
}

pub(super) fn read<'a, T: Number>(
    lines: impl Iterator<Item = Line<'a>>,
    numbers: &mut Numbers<T>,
) -> Result<()> {
    let mut reader = Reader {
        numbers,
        open: Vec::new(),
        row_start: 0,
        has_item: false,
        marked_rows: 0,
        square_depth: 0,
    };
    let mut last = None;
    for line in lines {
        reader.line(line)?;
        last = Some(line);
    }
    if let Some((line, due)) = last.zip(reader.open.last()) {
        return Err(line.error(format_args!("the list is cut short: it has no closing '{due}'")));
    }
    reader.numbers.is_wrapped = reader.marked_rows <= 1;
    Ok(())
}

impl<T: Number> Reader<'_, T> {
    fn line(&mut self, line: Line) -> Result<()> {
        let continued = line.text.strip_suffix("...").or_else(|| line.text.strip_suffix('\\'));
        let continued = continued.filter(|text| !text.is_empty());
        let mut rest = continued.unwrap_or(line.text).trim();
        while !rest.is_empty() {
            let ends_word = |c: char| c.is_whitespace() || "[]{}(),;".contains(c);
            let first = rest.chars().next().map_or(1, char::len_utf8);
            let (token, after) =
                rest.split_at(rest.find(ends_word).unwrap_or(rest.len()).max(first));
            self.token(token, rest, line)?;
            rest = after.trim_start();
        }
        // Within an inner list a row goes on over lines.
        if continued.is_none() && self.square_depth < 2 {
            self.end_row(line);
        }
        Ok(())
    }

    fn token(&mut self, token: &str, rest: &str, line: Line) -> Result<()> {
        let is_vector = || matches!(self.numbers.shape(), Ok((1, _) | (_, 1)));
        if let Some(kind) = OPENING.iter().position(|&c| token.starts_with(c)) {
            if self.open.len() == DEEPEST {
                return Err(line.error(format_args!("brackets nest more than {DEEPEST} deep")));
            }
            self.open.push(CLOSING[kind]);
            self.square_depth += usize::from(token != "(");
            self.has_item = false;
        } else if token.starts_with(CLOSING) {
            if !self.open.pop().is_some_and(|due| token.starts_with(due)) {
                return Err(line.fault("nothing was opened for", token));
            }
            self.square_depth -= usize::from(token != ")");
            self.mark_row(line);
        } else if token == ";" {
            self.mark_row(line);
        } else if token == "," {
            if !std::mem::take(&mut self.has_item) {
                return Err(line.error("a number is missing before a comma"));
            }
        } else if token.starts_with("dtype=") || matches!(token, "'" | ".'") && is_vector() {
            // Neither changes a number or its place.
        } else if self.open.is_empty() {
            return Err(line.fault("expected nothing after the list, found", rest));
        } else {
            let plain = token.strip_suffix(['f', 'F']).filter(|_| token.contains('.'));
            self.numbers.push(number::parse(plain.unwrap_or(token), line)?, line)?;
            self.has_item = true;
        }
        Ok(())
    }

    fn mark_row(&mut self, line: Line) {
        self.marked_rows += usize::from(self.row_start < self.numbers.values.len());
        self.has_item = true;
        self.end_row(line);
    }

    fn end_row(&mut self, line: Line) {
        self.numbers.end_row(self.row_start, line);
        self.row_start = self.numbers.values.len();
    }
}
