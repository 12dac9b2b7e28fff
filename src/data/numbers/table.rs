//! Plain rows of numbers, as spreadsheets and most programs write them.

use super::commas;
use super::lines::{Line, Lines};
use super::number::{self, Number};
use super::rows::Numbers;
use crate::error::{Error, Result};

/// Reads rows up to the end, or up to a heading, which is returned as an error.
pub(super) fn read<T: Number>(
    lines: Lines,
    heading: Option<Line>,
    numbers: &mut Numbers<T>,
) -> Result<Option<Error>> {
    let has_decimal_commas = commas::are_decimal(lines.clone(), heading)?;
    let top = lines.clone().next().map(|line| line.text.trim_start_matches([',', ';']));
    numbers.has_bare_zero_on_top = top == Some("0");
    let (mut continued, mut ended) = (0, 0);
    for line in lines {
        let start = numbers.values.len();
        if has_decimal_commas || !plain_integers(line.text.as_bytes(), numbers) {
            numbers.values.truncate(start);
            if line.is_heading() {
                return Ok(Some(line.fault("expected numbers, found", line.text)));
            }
            row(line, has_decimal_commas, numbers)?;
        }
        numbers.end_row(start, line);
        *(if line.text.ends_with(',') { &mut continued } else { &mut ended }) += 1;
        // An empty last column would end every line with a comma.
        numbers.is_wrapped = continued > 0 && ended == 1 && !line.text.ends_with(',');
    }
    Ok(None)
}

/// The quick way through a large table: integers with one kind of separator. False for all else.
fn plain_integers<T: Number>(mut rest: &[u8], numbers: &mut Numbers<T>) -> bool {
    /// No number of this many digits overflows.
    const MOST_DIGITS: usize = 18;
    let mut first_separator = None;
    loop {
        let is_negative = rest.first() == Some(&b'-');
        rest = &rest[usize::from(is_negative)..];
        let (mut magnitude, mut digits) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = rest.get(digits).filter(|_| digits < MOST_DIGITS) {
            (magnitude, digits) = (magnitude * 10 + i64::from(digit - b'0'), digits + 1);
        }
        if digits == 0 || numbers.values.len() == numbers.most {
            return false;
        }
        numbers.values.push(T::whole(if is_negative { -magnitude } else { magnitude }));
        let Some((&separator, after)) = rest[digits..].split_first() else { return true };
        if !b" \t,;".contains(&separator) || *first_separator.get_or_insert(separator) != separator
        {
            return false;
        }
        rest = after.trim_ascii_start();
    }
}

fn row<T: Number>(line: Line, has_decimal_commas: bool, numbers: &mut Numbers<T>) -> Result<()> {
    let is_delimiter = |c| c == ';' || c == ',' && !has_decimal_commas;
    let text = line.text.trim_matches(|c: char| is_delimiter(c) || c.is_whitespace());
    let has_delimiters = cells(text, is_delimiter).nth(1).is_some();
    let delimits = |delimiter| cells(text, |c| c == delimiter).nth(1).is_some();
    if !has_decimal_commas && delimits(',') && delimits(';') {
        return Err(
            line.error("both commas and semicolons part the numbers; a matrix needs [brackets]")
        );
    }
    let splits = |c: char| if has_delimiters { is_delimiter(c) } else { c.is_whitespace() };
    check_grouping(line)?;
    for cell in cells(text, splits).map(str::trim).filter(|x| has_delimiters || !x.is_empty()) {
        let quoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
        let cell = quoted.map_or(cell, str::trim);
        if cell.is_empty() {
            return Err(line.error("a cell between two numbers is empty"));
        } else if has_decimal_commas && cell.contains('.') {
            return Err(
                line.fault("other numbers have decimal commas, but there is a point in", cell)
            );
        } else if quoted.is_some() && !has_decimal_commas {
            commas::check_quoted(cell, line)?;
        }
        numbers.push(number::parse(cell, line)?, line)?;
    }
    Ok(())
}

/// Splits `text`, but not within quotes.
fn cells(text: &str, splits: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |c| {
        is_quoted ^= c == '"';
        !is_quoted && splits(c)
    })
}

/// Refuses thousands that are set off by a no-break space, which would pass for two numbers.
fn check_grouping(line: Line) -> Result<()> {
    for (at, space) in line.text.match_indices(['\u{a0}', '\u{202f}', '\u{2009}']) {
        let digits_after = line.text[at + space.len()..].bytes().take_while(u8::is_ascii_digit);
        if line.text[..at].ends_with(|c: char| c.is_ascii_digit()) && digits_after.count() == 3 {
            return Err(
                line.error("a no-break space may group thousands; remove it, or use a plain one")
            );
        }
    }
    Ok(())
}
