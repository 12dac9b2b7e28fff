//! Single numbers.

use std::borrow::Cow;

use super::lines::Line;
use super::word::{MINUS_SIGNS, starts_number};
use crate::error::Result;

/// A type that numbers are read as.
pub(crate) trait Number: Copy + PartialEq {
    fn whole(value: i64) -> Self;

    fn approximately(self) -> f64;

    /// The error says what the number is not.
    fn real(value: f64) -> std::result::Result<Self, &'static str>;
}

impl Number for f64 {
    fn whole(value: i64) -> Self {
        value as f64
    }

    fn approximately(self) -> f64 {
        self
    }

    fn real(value: f64) -> std::result::Result<Self, &'static str> {
        Ok(value)
    }
}

impl Number for i64 {
    fn whole(value: i64) -> Self {
        value
    }

    fn approximately(self) -> f64 {
        self as f64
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
        Err(_) => Err("expected a number, found"),
    };
    number.map_err(|cause| line.fault(cause, word))
}
