//! The declaration of a built-in family, from which listing, validation and docs all follow.

use std::fmt;

use super::spec::with_key;
use super::unit::Unit;
use super::{Design, Keys, parse_flag};
use crate::error::{Error, Result};

pub(crate) struct Family {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) source: &'static str,
    /// Which parts are our reading or extension of the source.
    pub(crate) reading: &'static str,
    pub(crate) widths: Range,
    pub(crate) parameters: &'static [Parameter],
    pub(super) build: fn(&Arguments) -> Result<Unit>,
}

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
    /// On or off, with its default.
    Flag(bool),
}

/// A width and checked parameters.
pub(super) struct Arguments {
    pub(super) bits: u32,
    values: Vec<(&'static str, u32)>,
}

impl Range {
    pub(super) const ANY_WIDTH: Self = Self::new(4, 32);
    pub(super) const EVEN_WIDTH: Self = Self::ANY_WIDTH.step(2);

    pub(super) const fn new(least: u32, most: u32) -> Self {
        Self { least, most, step: 1 }
    }

    pub(super) const fn step(self, step: u32) -> Self {
        Self { most: self.most - (self.most - self.least) % step, step, ..self }
    }

    pub(super) fn default(self, default: u32) -> Values {
        Values::Integers(self, Some(default))
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u32> {
        (self.least..=self.most).step_by(self.step as usize)
    }

    fn parse(self, key: &str, text: &str) -> Result<u32> {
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
    fn default(&self) -> Option<u32> {
        match *self {
            Self::Integers(_, default) => default,
            Self::Names(_) => Some(0),
            Self::Flag(default) => Some(default.into()),
        }
    }

    fn parse(&self, key: &str, text: &str) -> Result<u32> {
        match *self {
            Self::Integers(range, _) => range.parse(key, text),
            Self::Names(names) => (names.iter().position(|name| name.eq_ignore_ascii_case(text)))
                .map(|index| index as u32)
                .ok_or_else(|| Error::unknown(key, text, names.iter().copied())),
            Self::Flag(_) => parse_flag(key, text).map(u32::from),
        }
    }

    fn text_of(&self, value: u32) -> String {
        match self {
            Self::Names(names) => names[value as usize].to_owned(),
            _ => value.to_string(),
        }
    }

    pub(crate) fn default_text(&self) -> Option<String> {
        self.default().map(|default| self.text_of(default))
    }

    /// Every value as a spec has it; or `most` of them, if it is a longer range.
    #[cfg(test)]
    pub(super) fn spread(&self, most: usize) -> Vec<String> {
        let range = match *self {
            Self::Integers(range, _) => range,
            Self::Names(names) => Range::new(0, names.len() as u32 - 1),
            Self::Flag(_) => Range::new(0, 1),
        };
        let steps = u64::from((range.most - range.least) / range.step);
        let gaps = steps.min(most as u64 - 1);
        let value = |i| range.least + (i * steps / gaps.max(1)) as u32 * range.step;
        (0..=gaps).map(|i| self.text_of(value(i))).collect()
    }
}

impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integers(range, _) => range.fmt(f),
            Self::Names(names) => f.write_str(&names.join(", ")),
            Self::Flag(_) => f.write_str("0, 1"),
        }
    }
}

impl Arguments {
    /// An integer, the index of a name, or 0 or 1 for a flag.
    pub(super) fn get(&self, key: &str) -> u32 {
        let found = self.values.iter().find(|(known, _)| *known == key);
        found.expect("a family reads only the parameters that it has declared").1
    }

    pub(super) fn is_set(&self, key: &str) -> bool {
        self.get(key) != 0
    }
}

impl Family {
    /// The design at `bits`, unless `keys` give another width.
    pub(crate) fn design(&self, bits: u32, keys: &Keys) -> Result<Design> {
        let (arguments, values) = self.resolve(self.parameters, bits, keys)?;
        let name = (arguments.values.iter().zip(&values))
            .fold(self.name.to_owned(), |name, (&(key, value), values)| {
                with_key(&name, key, values.text_of(value))
            });
        let Unit { model, hardware } = (self.build)(&arguments)?;
        let mut design = Design::from_model(name, model);
        design.spec = with_key(design.name(), "bits", arguments.bits);
        design.hardware = Some(hardware);
        Ok(design)
    }

    /// The values that the parameter at `index` takes at `bits`, given `keys` and the defaults.
    pub(crate) fn values(&self, index: usize, bits: u32, keys: &Keys) -> Result<Values> {
        let (earlier, _) = self.resolve(&self.parameters[..index], bits, keys)?;
        Ok((self.parameters[index].values)(&earlier))
    }

    /// Refuses a key that the family does not have, at any width.
    pub(crate) fn check_keys(&self, keys: &Keys) -> Result<()> {
        let known =
            || self.parameters.iter().map(|parameter| parameter.key).chain(["bits", "swap"]);
        match keys.iter().find(|(key, _)| !known().any(|known| known == key)) {
            Some((key, _)) => Err(Error::unknown("key", key, known())),
            None => Ok(()),
        }
    }

    fn resolve(
        &self,
        parameters: &[Parameter],
        bits: u32,
        keys: &Keys,
    ) -> Result<(Arguments, Vec<Values>)> {
        self.check_keys(keys)?;
        let given = |wanted: &str| keys.iter().find(|(key, _)| key == wanted).map(|(_, text)| text);
        let width = given("bits").cloned().unwrap_or(bits.to_string());
        Range::ANY_WIDTH.parse("bits", &width)?;
        let bits = self.widths.parse("bits", &width).map_err(Error::unsupported)?;
        let mut arguments = Arguments { bits, values: Vec::new() };
        let mut all_values = Vec::new();
        for &Parameter { key, values, .. } in parameters {
            let values = values(&arguments);
            let value = match given(key) {
                Some(text) => values.parse(key, text),
                None => values.default().ok_or_else(|| {
                    Error::unsupported(format!(
                        "{key} has no sound default here; give one in {values}"
                    ))
                }),
            };
            arguments
                .values
                .push((key, value.map_err(|e| e.about(format_args!("at {bits} bits")))?));
            all_values.push(values);
        }
        Ok((arguments, all_values))
    }
}
