//! The cost model that asks Yosys, if it is installed, for a second opinion on area and delay.

use std::process::Command;

use quick_cache::sync::Cache;

use super::fault::{Fault, Outcome};
use super::tool::WorkDir;
use super::tool::yosys::run;
use super::verilog;
use crate::circuit::Circuit;
use crate::cost::{CostModel, Unit};
use crate::error::{Error, Result};
use crate::results::metric::{CELL_AREA, CELL_DELAY_NS, Metric};
use crate::results::record::Metrics;

/// Yosys's own mapping for ABC, followed by timing. Commas stand for spaces.
const ABC_SCRIPT: &str = "+strash;ifraig;dc2;strash;&get,-n;&dch;&nf;&put;topo;stime,-p";

pub(crate) struct Yosys {
    /// The text of a Liberty file.
    liberty: String,
    /// Each circuit is mapped once, however many inputs it meets.
    known: Cache<u128, Result<Metrics>>,
}

const MOST_KNOWN: usize = 1 << 16;

impl Yosys {
    pub(crate) fn new(liberty: String) -> Self {
        Self { liberty, known: Cache::new(MOST_KNOWN) }
    }
}

impl CostModel for Yosys {
    fn price(&self, unit: &Unit) -> Result<Metrics> {
        let Some(block) = unit.module.multiplier().filter(|_| unit.clocking.is_none()) else {
            return Ok(Metrics::default());
        };
        let lacking = |fault: Fault| Error::input(format!("it has no cell_area: {}", fault.cause));
        let figures = || Ok::<_, Error>(synthesise(&block.circuit, &self.liberty).map_err(lacking));
        self.known.get_or_insert_with(&block.circuit.digest(), figures)?
    }

    fn metrics(&self) -> Vec<&'static Metric> {
        Vec::new()
    }

    fn is_external(&self) -> bool {
        true
    }
}

/// The figures of `circuit` in the cells that the text `liberty` describes. None without Yosys.
fn synthesise(circuit: &Circuit, liberty: &str) -> Outcome<Metrics> {
    let work_dir = WorkDir::new()?;
    work_dir.write("cells.lib", liberty)?;
    work_dir.write("unit.v", verilog::write(circuit, "unit", ""))?;
    let script = format!(
        "read_verilog unit.v; techmap; opt_clean; abc -liberty cells.lib -script {ABC_SCRIPT}; opt_clean; stat -liberty cells.lib"
    );
    // Yosys hands its temporary folder's name to a shell, so that name must be ours too.
    let log = run(&work_dir, Command::new("yosys").env("TMPDIR", ".").args(["-p", &script]))?;
    let Some(log) = log else { return Ok(Metrics::default()) };
    let figures = |area, ns| Metrics::from_iter([(CELL_AREA, area), (CELL_DELAY_NS, ns)]);
    if circuit.gates().len() == 0 {
        return Ok(figures(0.0, 0.0));
    }
    let figure =
        |label: &str| log.rsplit_once(label)?.1.split_whitespace().next()?.parse::<f64>().ok();
    let area = figure("Chip area for module '\\unit':")
        .ok_or_else(|| Fault::new("Yosys found no cell areas in the library"))?;
    Ok(figures(area, figure("Delay =").unwrap_or(f64::NAN) / 1000.0))
}
