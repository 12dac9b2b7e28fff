//! Gates to the cells of a real library, through Yosys.

use std::path::Path;
use std::process::Command;

use super::fault::{Fault, Outcome};
use super::tool::Workshop;
use super::verilog;
use super::yosys::{INSTALL, run};
use crate::circuit::Circuit;
use crate::data::file;
use crate::error::{Error, Result};

/// The largest Liberty file.
const MOST_LIBERTY_BYTES: u64 = 1 << 30;

/// Yosys's own mapping for ABC, followed by timing. Commas stand for spaces.
const ABC_SCRIPT: &str = "+strash;ifraig;dc2;strash;&get,-n;&dch;&nf;&put;topo;stime,-p";

/// A library of standard cells.
pub(crate) struct Liberty {
    name: String,
    content: Vec<u8>,
}

/// A circuit in a library's cells.
#[derive(Clone, Copy)]
pub(crate) struct Mapped {
    /// In the library's unit, which is usually a square micrometre.
    pub(crate) area: f64,
    pub(crate) delay_ns: f64,
}

impl Liberty {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let content = file::read(path, MOST_LIBERTY_BYTES)?;
        let has = |word: &[u8]| content.windows(word.len()).any(|window| window == word);
        if !has(b"library") || !has(b"cell") {
            return Err(Error::in_file(path, "not a Liberty file: it has no library of cells"));
        }
        Ok(Self { name: path.display().to_string(), content })
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn map(&self, circuit: &Circuit) -> Result<Mapped> {
        self.try_map(circuit).map_err(|fault| Error::input(fault.cause).about(&self.name))
    }

    fn try_map(&self, circuit: &Circuit) -> Outcome<Mapped> {
        if circuit.gates().len() == 0 {
            return Ok(Mapped { area: 0.0, delay_ns: 0.0 });
        }
        let workshop = Workshop::new()?;
        workshop.write("cells.lib", &self.content)?;
        workshop.write("unit.v", verilog::write(circuit, "unit", ""))?;
        let script = format!(
            "read_verilog unit.v; techmap; opt_clean; abc -liberty cells.lib -script {ABC_SCRIPT}; opt_clean; stat -liberty cells.lib"
        );
        // Yosys hands its temporary folder's name to a shell, so that name must be ours too.
        let log = run(&workshop, Command::new("yosys").env("TMPDIR", ".").args(["-p", &script]))?;
        let log = log.ok_or_else(|| Fault::new(format!("synthesis needs {INSTALL}")))?;
        let figure =
            |label: &str| log.rsplit_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
        let area = figure("Chip area for module '\\unit':")
            .ok_or_else(|| Fault::new("Yosys found no cell areas in it"))?;
        let delay_ps = figure("Delay =").unwrap_or(f64::NAN);
        Ok(Mapped { area, delay_ns: delay_ps / 1000.0 })
    }
}
