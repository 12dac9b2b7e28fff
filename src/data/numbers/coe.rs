//! Xilinx coefficient files: `keyword = value;` statements, of which the last holds the numbers.

use super::lines::{Line, Lines, is_separator};
use super::number::{self, Number};
use super::rows::Numbers;
use super::word;
use crate::error::{Error, Result};

const RADIX_KEYS: [&str; 2] = ["radix", "memory_initialization_radix"];
const DATA_KEYS: [&str; 2] = ["coefdata", "memory_initialization_vector"];
const WIDTH_KEY: &str = "coefficient_width";

pub(super) fn is_coe(lines: Lines) -> bool {
    let is_known = |(key, _): (String, _)| [RADIX_KEYS, DATA_KEYS].as_flattened().contains(&&*key);
    let preamble = lines.take_while(|line| !word::starts_number(line.text));
    preamble.filter_map(|line| statement(line.text)).any(is_known)
}

pub(super) fn read<T: Number>(mut lines: Lines, numbers: &mut Numbers<T>) -> Result<()> {
    let (mut radix, mut width) = (10, None);
    while let Some(line) = lines.next() {
        let mut rest = line.text;
        // Whatever follows a semicolon is a comment, unless it is another statement.
        while let Some((key, after)) = statement(rest) {
            if DATA_KEYS.contains(&key.as_str()) {
                let lines = std::iter::once(Line { text: after, ..line }).chain(lines);
                return data(lines, radix, width, numbers);
            }
            let (value, after) = after.split_once(';').unwrap_or((after, ""));
            let number = value.trim().parse::<u32>().ok();
            if RADIX_KEYS.contains(&key.as_str()) {
                let known = number.filter(|radix| [2, 10, 16].contains(radix));
                radix = known.ok_or_else(|| line.fault("the radix is 2, 10 or 16, not", value))?;
            } else if key == WIDTH_KEY {
                let known = number.filter(|width| (1..=64).contains(width));
                width = Some(known.ok_or_else(|| line.fault("the width is 1 to 64, not", value))?);
            }
            rest = after;
        }
    }
    Err(Error::input("has a radix, as a .coe file does, but no 'coefdata ='"))
}

/// The keyword in lower case, and what follows its equals sign.
fn statement(text: &str) -> Option<(String, &str)> {
    let (key, rest) = text.split_once('=')?;
    let is_keyword = key.trim().chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    is_keyword.then(|| (key.trim().to_ascii_lowercase(), rest))
}

fn data<'a, T: Number>(
    lines: impl Iterator<Item = Line<'a>>,
    radix: u32,
    width: Option<u32>,
    numbers: &mut Numbers<T>,
) -> Result<()> {
    numbers.is_wrapped = true;
    let mut has_ended = false;
    for line in lines {
        let (text, end) = line.text.split_once(';').map_or((line.text, false), |x| (x.0, true));
        let start = numbers.values.len();
        for word in text.split(is_separator).filter(|word| !word.is_empty()) {
            let value = match radix {
                _ if has_ended => Err(line.fault("expected nothing after the ';', found", word)),
                10 => number::parse(word, line),
                _ => pattern(word, radix, width, line).map(T::whole),
            };
            numbers.push(value?, line)?;
        }
        numbers.end_row(start, line);
        has_ended |= end && numbers.values.len() > start;
    }
    Ok(())
}

/// A two's complement bit pattern.
fn pattern(word: &str, radix: u32, width: Option<u32>, line: Line) -> Result<i64> {
    let bits = u64::from_str_radix(word, radix)
        .map_err(|_| line.fault(&format!("expected a number of radix {radix}, found"), word))?;
    let used = u64::BITS - bits.leading_zeros();
    match width {
        Some(width) if used <= width => Ok((bits << (64 - width)) as i64 >> (64 - width)),
        Some(width) => Err(line.fault(&format!("{width} bits cannot hold"), word)),
        // With a width that is no multiple of four, any leading digit but 0 may hold the sign.
        None if word.starts_with('0') && used < 64 => Ok(bits as i64),
        None => Err(line.fault(&format!("add '{WIDTH_KEY} = N;' to settle the sign of"), word)),
    }
}
