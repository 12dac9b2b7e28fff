//! The Berkeley Logic Interchange Format, flat or hierarchical, without latches.

mod cover;
mod flatten;
mod parser;
#[cfg(test)]
mod tests;
mod write;

pub(super) use write::write;

use super::choices::{Choices, TIE_KEY};
use super::fault::Outcome;
use super::{Loaded, ports};

pub(super) const KEYS: &[&str] =
    &["signed", "top", "a", "b", "out", "shift", "bits", "bits_b", TIE_KEY];

/// The format cannot state signedness, so our own files do in a comment: for unsigned, and signed.
const SIGNEDNESS: [&str; 2] = ["# ports: unsigned", "# ports: signed"];

pub(super) fn read(text: &str, choices: &Choices) -> Outcome<Loaded> {
    let models = parser::models(text)?;
    let mut netlist = flatten::flatten(&models, choices.top.as_deref())?;
    let stated = |line: &str| SIGNEDNESS.iter().position(|comment| *comment == line.trim());
    netlist.signed = text.lines().take(4).find_map(stated).map(|place| place == 1);
    ports::multiplier(netlist, choices)
}
