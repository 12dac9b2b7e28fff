//! Single numbers.

use std::borrow::Cow;

use super::lines::Line;
use crate::error::Result;

/// What programs write where a number is missing or not finite.
const NON_NUMBERS: [&str; 8] = ["nan", "inf", "infinity", "na", "n/a", "null", "none", "nil"];

/// Word processors and PDF files turn hyphens into these.
const MINUS_SIGNS: [char; 3] = ['−', '–', '‐'];

/// A type that numbers are read as.
pub(crate) trait Number: Copy + PartialEq {
    fn whole(value: i64) -> Self;

    /// The error says what the number is not.
    fn real(value: f64) -> std::result::Result<Self, &'static str>;
}

impl Number for f64 {
    fn whole(value: i64) -> Self {
        value as f64
    }

    fn real(value: f64) -> std::result::Result<Self, &'static str> {
        Ok(value)
    }
}

impl Number for i64 {
    fn whole(value: i64) -> Self {
        value
    }

    fn real(value: f64) -> std::result::Result<Self, &'static str> {
        match value {
            _ if value.fract() != 0.0 => Err("expected a whole number, found"),
            _ if value.abs() >= (1u64 << 53) as f64 => Err("too large to be read exactly:"),
            _ => Ok(value as i64),
        }
    }
}

/// Reads one number. A comma in it is a decimal comma.
pub(super) fn parse<T: Number>(word: &str, line: Line) -> Result<T> {
    let plain = match word.is_ascii() && !word.contains(',') {
        true => Cow::from(word),
        false => word.replace(MINUS_SIGNS, "-").replace(',', ".").into(),
    };
    let digits = plain.split_once('.').filter(|(_, zeros)| zeros.bytes().all(|x| x == b'0'));
    if let Ok(whole) = digits.map_or(&plain[..], |(digits, _)| digits).parse() {
        return Ok(T::whole(whole));
    }
    let number = match plain.parse::<f64>() {
        Ok(real) if real.is_finite() => T::real(real),
        Ok(_) => Err("expected a finite number, found"),
        Err(_) if plain.contains(['*', '/', '^']) && starts_number(&plain) => {
            Err("arithmetic is not worked out; write the value of")
        }
        Err(_) if plain.starts_with("0x") => Err("hexadecimal is read only in .coe files; found"),
        Err(_) => Err("expected a number, found"),
    };
    number.map_err(|cause| line.fault(cause, word))
}

pub(super) fn starts_number(text: &str) -> bool {
    let unsigned = text.trim_start_matches(|c| "+-.".contains(c) || MINUS_SIGNS.contains(&c));
    unsigned.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether `word` is a number, or stands where one should: a placeholder, hexadecimal or a slip.
pub(super) fn resembles_number(word: &str) -> bool {
    let bare = word.trim_start_matches(['+', '-', '#', '\'']);
    let is_made_of =
        |letters: &str| bare.chars().all(|c| c.is_ascii_digit() || letters.contains(c));
    starts_number(bare)
        || word.starts_with('#')
        || NON_NUMBERS.iter().any(|other| bare.eq_ignore_ascii_case(other))
        || bare.len() > 1 && is_made_of("OolI.") && bare.contains(|c: char| c.is_ascii_digit())
        || bare.len() > 3 && (is_made_of("abcdef") || is_made_of("ABCDEF"))
}

pub(super) fn is_name(word: &str) -> bool {
    word.contains(char::is_alphabetic) && !resembles_number(word)
}

pub(super) fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 40;
    crate::data::text::quoted(text, MOST_CHARACTERS)
}
