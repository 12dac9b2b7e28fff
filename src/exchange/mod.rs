//! Multipliers in files: Verilog, BLIF, C and tables, read and written.

mod blif;
mod c;
mod cells;
mod choices;
mod evoapprox;
mod export;
mod fault;
mod folder;
#[cfg(test)]
mod fuzz;
mod index;
mod inference;
mod kind;
mod load;
mod loaded;
mod netlist;
mod ports;
mod synthesis;
mod table;
#[cfg(test)]
mod tests;
mod tool;
mod verilog;
mod written;
mod yosys;

use std::path::Path;

pub(crate) use export::Export;
pub(crate) use index::Index;
pub(crate) use synthesis::{Synthesised, synthesise};

use crate::error::Result;
use crate::multiplier::{Candidate, Keys};

/// The design in a file, or every design in a folder. The error is for keys that are wrong.
pub(crate) fn candidates(path: &Path, keys: &Keys) -> Result<Vec<Candidate>> {
    if path.is_dir() {
        folder::candidates(path, keys)
    } else {
        Ok(vec![load::candidate(path, keys)])
    }
}
