//! Lists and matrices in brackets, as in MATLAB, Python, JSON, R and C.

use super::lines::Line;
use super::number::{self, Number};
use super::rows::Numbers;
use super::word;
use crate::error::Result;

const OPENING: [char; 3] = ['[', '{', '('];
const CLOSING: [char; 3] = [']', '}', ')'];
const DEEPEST: usize = 8;

/// Functions and casts that leave numbers as they are, without any width in their names.
const WRAPPERS: &str = "array asarray matrix tensor double single float int uint short q c";

fn is_wrapper(word: &str) -> bool {
    let name = word.rsplit('.').next().unwrap_or(word).trim_end_matches("_t");
    WRAPPERS.split(' ').any(|own| own == name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

/// Whether `text` starts a list of numbers.
pub(super) fn opens(text: &str) -> bool {
    let mut words = text.split(|c: char| "[]{}(),'".contains(c) || c.is_whitespace());
    let first = words.find(|word| !word.is_empty() && !is_wrapper(word));
    let before = text.split(OPENING).next().filter(|before| before.len() < text.len());
    before.is_some_and(|x| x.is_empty() || x == "'" || is_wrapper(x))
        && first.is_none_or(|x| {
            x == "..." || x.starts_with(['x', 'X']) && x.contains('"') || word::resembles_number(x)
        })
}

/// The line from its list on, if it opens one, with or without `name =` before it.
pub(super) fn start(line: Line<'_>) -> Option<Line<'_>> {
    let value = line.text.split_once('=').map(|(_, value)| value.trim_start());
    let text = [line.text].into_iter().chain(value).find(|text| opens(text))?;
    Some(Line { text, ..line })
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
    /// The numbers since a bracket last opened.
    since_opening: usize,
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
        since_opening: 0,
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
    reader.numbers.is_matrix |= reader.marked_rows > 1;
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
        let goes_on = self.square_depth > 1 || self.open.len() > 1 && line.text.ends_with(',');
        if continued.is_none() && !goes_on {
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
            self.numbers.is_matrix |= self.square_depth > 1;
            (self.has_item, self.since_opening) = (false, 0);
        } else if token.starts_with(CLOSING) {
            if !self.open.pop().is_some_and(|due| token.starts_with(due)) {
                return Err(line.fault("nothing was opened for", token));
            }
            self.square_depth -= usize::from(token != ")");
            // Round brackets around one number are those of a cast.
            if token != ")" || std::mem::take(&mut self.since_opening) > 1 {
                self.mark_row(line);
            }
        } else if token == ";" {
            self.mark_row(line);
        } else if token == "," {
            if !std::mem::take(&mut self.has_item) {
                return Err(line.error("a number is missing before a comma"));
            }
        } else if token.starts_with("dtype=")
            || rest.starts_with("'{")
            || is_wrapper(token) && rest[token.len()..].starts_with(['(', ')'])
        {
            // None changes a number or its place.
        } else if matches!(token, "'" | ".'") && is_vector() {
            self.numbers.transpose_vector();
        } else if self.open.is_empty() {
            return Err(line.fault("expected nothing after the list, found", rest));
        } else {
            let plain = token.strip_suffix(['f', 'F']).filter(|_| token.contains('.'));
            self.numbers.push(number::parse(plain.unwrap_or(token), line)?, line)?;
            (self.has_item, self.since_opening) = (true, self.since_opening + 1);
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
