//! Multipliers in files: hardware, software and tables, read and written.
//!
//! Each part imports only those before it: `fault`, `reader`, `tool`, `netlist`, a folder for each
//! format, and then the files that choose among the formats.

mod blif;
pub(crate) mod c;
mod export;
mod fault;
mod file_type;
mod folder;
mod function;
#[cfg(test)]
mod fuzz;
mod load;
mod netlist;
mod reader;
pub(crate) mod select;
mod synthesis;
mod table;
#[cfg(test)]
mod tests;
mod tool;
pub(crate) mod verilog;
mod vhdl;

use std::path::{Path, PathBuf};

pub(crate) use export::Export;
pub(crate) use load::in_memory;
pub(crate) use reader::index::Index;
pub(crate) use synthesis::Yosys;

use self::reader::choices::{Choices, LIBERTY_KEY};
use self::reader::project::Project;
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
