//! Gates to the cells of a real library, through Yosys.

use std::process::Command;

use super::fault::{Fault, Outcome};
use super::tool::Workshop;
use super::tool::yosys::run;
use super::verilog;
use crate::circuit::Circuit;
use crate::error::{Error, Result};

/// Yosys's own mapping for ABC, followed by timing. Commas stand for spaces.
const ABC_SCRIPT: &str = "+strash;ifraig;dc2;strash;&get,-n;&dch;&nf;&put;topo;stime,-p";

#[derive(Clone, Copy)]
pub(crate) struct Synthesised {
    /// In the library's unit, which is usually a square micrometre.
    pub(crate) area: f64,
    pub(crate) delay_ns: f64,
}

/// `circuit` in the cells that the text `liberty` describes, or `None` without Yosys.
pub(crate) fn synthesise(circuit: &Circuit, liberty: &str) -> Result<Option<Synthesised>> {
    try_synthesis(circuit, liberty).map_err(|fault| Error::input(fault.cause))
}

fn try_synthesis(circuit: &Circuit, liberty: &str) -> Outcome<Option<Synthesised>> {
    let workshop = Workshop::new()?;
    workshop.write("cells.lib", liberty)?;
    workshop.write("unit.v", verilog::write(circuit, "unit", ""))?;
    let script = format!(
        "read_verilog unit.v; techmap; opt_clean; abc -liberty cells.lib -script {ABC_SCRIPT}; opt_clean; stat -liberty cells.lib"
    );
    // Yosys hands its temporary folder's name to a shell, so that name must be ours too.
    let log = run(&workshop, Command::new("yosys").env("TMPDIR", ".").args(["-p", &script]))?;
    let Some(log) = log else { return Ok(None) };
    if circuit.gates().len() == 0 {
        return Ok(Some(Synthesised { area: 0.0, delay_ns: 0.0 }));
    }
    let figure =
        |label: &str| log.rsplit_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
    let area = figure("Chip area for module '\\unit':")
        .ok_or_else(|| Fault::new("Yosys found no cell areas in the library"))?;
    Ok(Some(Synthesised { area, delay_ns: figure("Delay =").unwrap_or(f64::NAN) / 1000.0 }))
}
