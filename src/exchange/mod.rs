//! Multipliers in files: hardware, software and tables, read and written.

mod blif;
mod c;
mod cells;
mod choices;
mod clocking;
mod evoapprox;
mod export;
mod fault;
mod folder;
mod functions;
#[cfg(test)]
mod fuzz;
mod gaps;
mod index;
mod inference;
mod kind;
mod lines;
mod load;
mod loaded;
mod machine;
mod netlist;
mod ports;
mod project;
mod protocol;
mod script;
pub(crate) mod select;
mod synthesis;
mod table;
#[cfg(test)]
mod tests;
mod tool;
mod verilog;
mod vhdl;
mod vhdl_netlist;
mod written;
mod yosys;

use std::path::{Path, PathBuf};

pub(crate) use export::Export;
pub(crate) use index::Index;
pub(crate) use synthesis::{Synthesised, synthesise};

use self::choices::{Choices, LIBERTY_KEY};
use self::project::Project;
use crate::error::Result;
use crate::multiplier::{Candidate, Design, Keys};

/// The design in a file, or every design in a folder. The error is for keys that are wrong.
///
/// A netlist may use the cells of the `liberty` files, and of one that a key names.
pub(crate) fn candidates(path: &Path, keys: &Keys, liberty: &[PathBuf]) -> Result<Vec<Candidate>> {
    let named = keys.iter().filter(|(key, _)| key == LIBERTY_KEY).map(|(_, path)| path.into());
    let project = Project::new(path, named.chain(liberty.iter().cloned()).collect());
    match path.is_dir() {
        true => folder::candidates(path, keys, &project),
        false => Ok(vec![load::read(path, keys, &project).candidate]),
    }
}

/// The design in text that refers to no file and needs no tool.
pub(crate) fn from_verilog(text: &str) -> Option<Design> {
    Some(Design::from_model(
        String::new(),
        verilog::read_alone(text, &Choices::default()).ok()?.model,
    ))
}

pub(crate) fn from_blif(text: &str) -> Option<Design> {
    Some(Design::from_model(String::new(), blif::read(text, &Choices::default()).ok()?.model))
}
