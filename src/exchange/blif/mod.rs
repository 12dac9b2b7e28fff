//! The Berkeley Logic Interchange Format, flat or hierarchical, without latches.

mod cover;
mod flatten;
mod parser;
#[cfg(test)]
mod tests;
mod write;

pub(super) use write::write;

use self::write::SIGNEDNESS;
use super::fault::Outcome;
use super::netlist::ports;
use super::reader::choices::{Choices, TIE_KEY};
use super::reader::loaded::Loaded;

pub(super) const KEYS: &[&str] =
    &["signed", "top", "a", "b", "out", "shift", "bits", "bits_b", TIE_KEY];

pub(super) fn read(text: &str, choices: &Choices) -> Outcome<Loaded> {
    let models = parser::models(text)?;
    let mut netlist = flatten::flatten(&models, choices.top.as_deref())?;
    let stated = |line: &str| SIGNEDNESS.iter().position(|comment| *comment == line.trim());
    netlist.signed = text.lines().take(4).find_map(stated).map(|place| place == 1);
    ports::multiplier(netlist, choices, None)
}
