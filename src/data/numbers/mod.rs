//! The one reader of numbers in text: coefficients, masks, labels and tables of products.
//!
//! It takes what spreadsheets, MATLAB, Python, C and Xilinx tools write. Where a file could be
//! read in two ways, it is refused with the line and the cause.

mod coe;
mod commas;
mod lines;
mod list;
mod number;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod word;

use self::lines::Lines;
pub(crate) use self::number::Number;
pub(crate) use self::rows::Numbers;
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
    let mut numbers = Numbers::new(most);
    let mut lines = Lines::new(&text);
    let (mut heading, mut rest) = (None, None);
    if coe::is_coe(lines.clone()) {
        coe::read(lines, &mut numbers)?;
    } else {
        while let Some(line) = lines.clone().next() {
            if let Some(start) = list::start(line) {
                lines.next();
                list::read(std::iter::once(start).chain(lines), &mut numbers)?;
                break;
            } else if !line.is_heading() {
                rest = table::read(lines, heading, &mut numbers)?;
                break;
            }
            heading = lines.next();
        }
    }
    match heading {
        _ if !numbers.values.is_empty() => Ok((numbers, rest)),
        Some(line) => Err(line.fault("expected numbers, found only text such as", line.text)),
        None => Err(Error::input("holds no numbers")),
    }
}
