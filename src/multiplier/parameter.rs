//! The keys of a family: the values that each takes, and those that a spec has given.

use std::fmt;

use super::parse_flag;
use crate::arith::fixed::Format;
use crate::error::{Error, Result};

/// A fraction is kept as a multiple of one over this.
const WHOLE: f64 = (1u64 << 32) as f64;

pub(crate) struct Parameter {
    pub(crate) key: &'static str,
    pub(crate) meaning: &'static str,
    /// The values that it takes, given the width and the parameters before it.
    pub(super) values: fn(&Arguments) -> Values,
}

/// Every `step`-th integer from `least` to `most`.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    least: u32,
    most: u32,
    step: u32,
}

pub(crate) enum Values {
    /// A range and its default, if there is a sound one.
    Integers(Range, Option<u32>),
    /// Names, of which the first is the default.
    Names(&'static [&'static str]),
    /// Names, of which the first leaves the choice to the family and is not shown in a design's name.
    Overrides(&'static [&'static str]),
    /// Truth tables of 16 digits from 0 to 3: these by name, the first by default, or any written out.
    TruthTables(&'static [(&'static str, &'static str)]),
    /// On or off, with its default.
    Flag(bool),
    /// A real number from 0, its default, to below 1.
    Fraction,
}

/// The ports' widths and the checked parameters.
pub(super) struct Arguments {
    pub(super) bits: u32,
    pub(super) bits_b: u32,
    pub(super) values: Vec<(&'static str, u32)>,
}

impl Range {
    pub(super) const ANY_WIDTH: Self = Self::new(4, 32);
    pub(super) const EVEN_WIDTH: Self = Self::ANY_WIDTH.step(2);
    pub(super) const ANY_WIDTH_B: Self = Self::new(2, 32);
    pub(super) const EVEN_WIDTH_B: Self = Self::ANY_WIDTH_B.step(2);

    pub(super) const fn new(least: u32, most: u32) -> Self {
        Self { least, most, step: 1 }
    }

    pub(super) const fn step(self, step: u32) -> Self {
        Self { most: self.most - (self.most - self.least) % step, step, ..self }
    }

    pub(super) fn default(self, default: u32) -> Values {
        Values::Integers(self, Some(default))
    }

    /// With `usual` as the default, or the nearer end if it lies outside.
    pub(super) fn default_near(self, usual: u32) -> Values {
        self.default(usual.clamp(self.least, self.most))
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u32> {
        (self.least..=self.most).step_by(self.step as usize)
    }

    pub(super) fn parse(self, key: &str, text: &str) -> Result<u32> {
        let refusal = || format!("{key} must be {self}, not {text}");
        match text.parse::<u32>() {
            Ok(value) if !(self.least..=self.most).contains(&value) => Err(Error::usage(refusal())),
            Ok(value) if (value - self.least).is_multiple_of(self.step) => Ok(value),
            Ok(_) => Err(Error::unsupported(refusal())),
            Err(_) => Err(Error::usage(refusal())),
        }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            _ if self.least == self.most => write!(f, "{}", self.least),
            1 => write!(f, "{}..{}", self.least, self.most),
            2 => write!(f, "{}..{}, even", self.least, self.most),
            step => write!(f, "{}..{}, a multiple of {step}", self.least, self.most),
        }
    }
}

impl Values {
    /// The value of `text`, and its usual spelling.
    pub(super) fn parse(&self, key: &str, text: &str) -> Result<(u32, String)> {
        let number = |value: u32| (value, value.to_string());
        match *self {
            Self::Integers(range, _) => range.parse(key, text).map(number),
            Self::Fraction => match text.parse::<f64>() {
                Ok(x) if (0.0..1.0).contains(&x) => Ok(((x * WHOLE) as u32, x.abs().to_string())),
                _ => Err(Error::usage(format!("{key} must be {self}, not {text}"))),
            },
            Self::Flag(_) => parse_flag(key, text).map(|flag| number(flag.into())),
            Self::Names(names) | Self::Overrides(names) => {
                let index = names.iter().position(|name| name.eq_ignore_ascii_case(text));
                let index =
                    index.ok_or_else(|| Error::unknown(key, text, names.iter().copied()))?;
                Ok((index as u32, names[index].to_owned()))
            }
            Self::TruthTables(tables) => {
                match tables.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
                    Some(&(name, digits)) => Ok((truth_table(key, digits)?.0, name.to_owned())),
                    None if text.starts_with(|c: char| c.is_ascii_digit()) => {
                        truth_table(key, text)
                    }
                    None => Err(Error::unknown(key, text, tables.iter().map(|table| table.0))),
                }
            }
        }
    }

    pub(crate) fn default_text(&self) -> Option<String> {
        match *self {
            Self::Integers(_, default) => default.map(|value| value.to_string()),
            Self::Names(names) | Self::Overrides(names) => Some(names[0].to_owned()),
            Self::TruthTables(tables) => Some(tables[0].0.to_owned()),
            Self::Fraction => Some("0".into()),
            Self::Flag(default) => Some(u8::from(default).to_string()),
        }
    }

    /// Every value as a spec has it. Of a range with more than `most`, the ends and some between.
    pub(crate) fn spread(&self, most: usize) -> Vec<String> {
        let range = match *self {
            Self::Integers(range, _) => range,
            Self::Flag(_) => Range::new(0, 1),
            Self::Fraction => Range::new(0, 0),
            Self::Names(names) | Self::Overrides(names) => {
                return names.iter().map(|&name| name.to_owned()).collect();
            }
            Self::TruthTables(tables) => {
                return tables.iter().map(|table| table.0.to_owned()).collect();
            }
        };
        let steps = u64::from((range.most - range.least) / range.step);
        let gaps = steps.min(most.saturating_sub(1) as u64);
        let value = |i| range.least + (i * steps / gaps.max(1)) as u32 * range.step;
        (0..=gaps).map(|i| value(i).to_string()).collect()
    }
}

/// Sixteen digits, perhaps in groups: as two bits each with the first lowest, and ungrouped.
fn truth_table(key: &str, text: &str) -> Result<(u32, String)> {
    let digits = text.replace([' ', '_'], "");
    let table = digits.chars().rev().try_fold(0, |table, c| Some(table << 2 | c.to_digit(4)?));
    table.filter(|_| digits.len() == 16).map(|table| (table, digits)).ok_or_else(|| {
        Error::usage(format!(
            "{key} must be a name, or 16 digits from 0 to 3 that give 2 carry + sum for the inputs \
             0000 to 1111, not {text}"
        ))
    })
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integers(range, _) => range.fmt(f),
            Self::Fraction => f.write_str("0 to below 1"),
            Self::TruthTables(_) => write!(f, "{}, or 16 digits", self.spread(0).join(", ")),
            _ => f.write_str(&self.spread(2).join(", ")),
        }
    }
}

impl Arguments {
    pub(super) fn format(&self, signed: bool) -> Format {
        Format { bits: self.bits, bits_b: self.bits_b, signed }
    }

    /// The width of the narrower port, which is what a fixed-width design cuts from its product.
    pub(super) fn narrower(&self) -> u32 {
        self.bits.min(self.bits_b)
    }

    pub(super) fn wider(&self) -> u32 {
        self.bits.max(self.bits_b)
    }

    /// An integer, the index of a name, a truth table, or 0 or 1 for a flag.
    pub(super) fn get(&self, key: &str) -> u32 {
        let found = self.values.iter().find(|(known, _)| *known == key);
        found.expect("a family reads only the parameters that it has declared").1
    }

    pub(super) fn fraction(&self, key: &str) -> f64 {
        f64::from(self.get(key)) / WHOLE
    }

    pub(super) fn is_set(&self, key: &str) -> bool {
        self.get(key) != 0
    }
}
