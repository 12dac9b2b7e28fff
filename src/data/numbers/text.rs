//! One table or list, below any titles.

use super::lines::{self, Line, Lines};
use super::number::Number;
use super::rows::Numbers;
use super::{list, memory, table};
use crate::error::{Error, Result};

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
    match memory::read(&text, most) {
        Some(numbers) => Ok((numbers?, None)),
        None => read(Lines::new(&text), most),
    }
}

pub(super) fn read<T: Number>(lines: Lines, most: usize) -> Result<(Numbers<T>, Option<Error>)> {
    let (mut numbers, mut rest) = (Numbers::new(most), None);
    let (heading, mut lines) = below_headings(lines);
    match lines.clone().next().and_then(list::start) {
        Some(start) => {
            lines.next();
            list::read(std::iter::once(start).chain(lines), &mut numbers)?;
        }
        None => rest = table::read(lines, heading, &mut numbers)?,
    }
    match heading {
        _ if !numbers.values.is_empty() => Ok((numbers, rest)),
        Some(line) => Err(line.fault("expected numbers, found only text such as", line.text)),
        None => Err(Error::input("holds no numbers")),
    }
}

/// The last heading, and the lines after it.
pub(super) fn below_headings(mut lines: Lines<'_>) -> (Option<Line<'_>>, Lines<'_>) {
    let mut heading: Option<Line> = None;
    loop {
        let mut rest = lines.clone();
        let Some(line) = rest.next() else { break };
        // Straight below a column's name, an empty cell is a missing value.
        let is_gap = line.text == "\"\""
            && (heading.is_none_or(|title| title.text.contains(' '))
                || rest
                    .clone()
                    .next()
                    .is_some_and(|next| next.is_heading() || next.text == line.text));
        if list::start(line).is_some() || !is_gap && !line.is_heading() {
            break;
        }
        (heading, lines) = (if is_gap { heading } else { Some(line) }, rest);
    }
    (heading, lines)
}
