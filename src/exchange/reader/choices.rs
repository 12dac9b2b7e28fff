//! The keys that say how a file is to be read.

use std::str::FromStr;

use super::index::Index;
use crate::arith::fixed::Format;
use crate::arith::float::Float;
use crate::error::{Error, Result};
use crate::multiplier::{Keys, SHELL_KEYS, parse_flag};

/// Keys that go on with a name from the design, as they are listed in messages.
pub(crate) const PARAMETER_KEY: &str = "param.NAME";
pub(crate) const TIE_KEY: &str = "tie.NAME";
pub(crate) const ACTIVE_KEY: &str = "active.NAME";

pub(crate) const LIBERTY_KEY: &str = "liberty";

#[derive(Clone, Default)]
pub(crate) struct Choices {
    pub(crate) signed: Option<bool>,
    pub(crate) bits: Option<u32>,
    pub(crate) bits_b: Option<u32>,
    /// The Verilog module, BLIF model or C function.
    pub(crate) top: Option<String>,
    pub(crate) a: Option<String>,
    pub(crate) b: Option<String>,
    pub(crate) out: Option<String>,
    pub(crate) shift: Option<u32>,
    pub(crate) parameters: Vec<(String, String)>,
    pub(crate) ties: Vec<(String, u64)>,
    pub(crate) clock: Option<String>,
    pub(crate) reset: Option<String>,
    pub(crate) enable: Option<String>,
    pub(crate) start: Option<String>,
    pub(crate) done: Option<String>,
    pub(crate) active: Vec<(String, bool)>,
    pub(crate) latency: Option<u32>,
    pub(crate) index: Option<Index>,
    pub(crate) bias: Option<i32>,
    pub(crate) float: Option<Float>,
    /// Not a key: the format in the title of a file that we wrote.
    pub(crate) stated: Option<Format>,
}

/// Whether `key` is a shell's or among `known`, where `NAME` stands for any name.
pub(crate) fn is_among(key: &str, known: &[&str]) -> bool {
    let matches = |known: &&str| match known.strip_suffix("NAME") {
        Some(prefix) => key.strip_prefix(prefix).is_some_and(|name| !name.is_empty()),
        None => key == *known,
    };
    known.iter().chain(&SHELL_KEYS).any(matches)
}

impl Choices {
    pub(crate) fn parse(keys: &Keys, known: &[&str]) -> Result<Self> {
        let mut choices = Self::default();
        for (key, value) in keys {
            if !is_among(key, known) {
                return Err(Error::unknown(
                    "key",
                    key,
                    known.iter().copied().chain(["swap", "name", "format"]),
                ));
            }
            let (kind, name) = key.split_once('.').unwrap_or((key, ""));
            match kind {
                "signed" => choices.signed = Some(parse_flag(key, value)?),
                "bits" => choices.bits = Some(within(key, value, Format::WIDTHS)?),
                "bits_b" => choices.bits_b = Some(within(key, value, Format::WIDTHS)?),
                "top" | "function" => choices.top = Some(value.clone()),
                "a" => choices.a = Some(value.clone()),
                "b" => choices.b = Some(value.clone()),
                "out" => choices.out = Some(value.clone()),
                "shift" => choices.shift = Some(within(key, value, 0..=63)?),
                "param" => choices.parameters.push((name.into(), plain(key, value)?)),
                "clock" => choices.clock = Some(value.clone()),
                "reset" => choices.reset = Some(value.clone()),
                "enable" => choices.enable = Some(value.clone()),
                "start" => choices.start = Some(value.clone()),
                "done" => choices.done = Some(value.clone()),
                "active" => choices.active.push((name.into(), parse_flag(key, value)?)),
                "latency" => choices.latency = Some(within(key, value, 1..=4096)?),
                "tie" => choices.ties.push((name.into(), integer(key, value)?)),
                "format" => choices.float = Some(Float::parse(value)?),
                "index" => choices.index = Some(Index::parse(value)?),
                "bias" => choices.bias = Some(integer(key, value)?),
                // The rest concern a folder or a project, not one file.
                _ => {}
            }
        }
        Ok(choices)
    }

    /// The parameters, for a language in which they are whole numbers.
    pub(crate) fn whole_parameters(&self) -> Result<Vec<(&str, i32)>> {
        let whole = |value, name| integer(&format!("param.{name}"), value);
        self.parameters.iter().map(|(name, value)| Ok((&name[..], whole(value, name)?))).collect()
    }

    /// The same, with each port's name in the case that `text` has it in, as VHDL knows no case.
    pub(crate) fn in_case_of(&self, text: &str) -> Self {
        let mut own = self.clone();
        let ports = [
            &mut own.a,
            &mut own.b,
            &mut own.out,
            &mut own.clock,
            &mut own.reset,
            &mut own.enable,
            &mut own.start,
            &mut own.done,
        ];
        let listed = own
            .ties
            .iter_mut()
            .map(|tie| &mut tie.0)
            .chain(own.active.iter_mut().map(|level| &mut level.0));
        for name in ports.into_iter().flatten().chain(listed) {
            // The top entity comes last.
            let mut words = text.rsplit(|c: char| !c.is_alphanumeric() && c != '_');
            *name = words.find(|word| word.eq_ignore_ascii_case(name)).unwrap_or(name).to_owned();
        }
        own
    }

    /// The level at which a control acts, if a key gives it.
    pub(crate) fn active(&self, port: &str) -> Option<bool> {
        self.active.iter().find(|(name, _)| name == port).map(|(_, level)| *level)
    }

    /// The ports of one bit that keys name.
    pub(crate) fn controls(&self) -> impl Iterator<Item = &str> {
        let roles = [&self.clock, &self.reset, &self.enable, &self.start, &self.done];
        roles
            .into_iter()
            .flatten()
            .chain(self.active.iter().map(|(name, _)| name))
            .map(|name| &name[..])
    }

    /// The widths of the two ports, if a key gives them.
    pub(crate) fn widths(&self) -> Option<(u32, u32)> {
        self.bits.map(|bits| (bits, self.bits_b.unwrap_or(bits)))
    }

    /// Refuses a width that contradicts the file, since it could not be obeyed.
    pub(crate) fn check_widths(&self, format: Format) -> std::result::Result<(), String> {
        let given = [("bits", self.bits, format.bits), ("bits_b", self.bits_b, format.bits_b)];
        match given.into_iter().find(|(_, given, own)| given.is_some_and(|given| given != *own)) {
            Some((key, _, own)) => {
                Err(format!("{key} is {own} in the file, and no key changes it"))
            }
            None => Ok(()),
        }
    }
}

fn integer<T: FromStr>(key: &str, value: &str) -> Result<T> {
    value.parse().map_err(|_| Error::usage(format!("{key} must be a whole number, not '{value}'")))
}

/// A number or a word, which is safe to hand to any tool.
fn plain(key: &str, value: &str) -> Result<String> {
    match !value.is_empty()
        && value.chars().all(|c| c.is_ascii_alphanumeric() || "_.+-".contains(c))
    {
        true => Ok(value.to_owned()),
        false => {
            Err(Error::usage(format!("{key} must be a number or a plain word, not '{value}'")))
        }
    }
}

fn within(key: &str, value: &str, range: std::ops::RangeInclusive<u32>) -> Result<u32> {
    value.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        Error::usage(format!("{key} must be {}..{}, not '{value}'", range.start(), range.end()))
    })
}
