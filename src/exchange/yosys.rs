//! Yosys: behavioural Verilog to gates, and gates to the cells of a real library.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::fault::{Fault, Outcome, quoted};
use super::tool::{Ending, Workshop, line_in};
use super::verilog;
use crate::circuit::Circuit;
use crate::data::file;
use crate::error::{Error, Result};

const TIME_LIMIT: Duration = Duration::from_secs(300);

/// The largest Liberty file.
const MOST_LIBERTY_BYTES: u64 = 1 << 30;

const SOURCE: &str = "dspbench_design.v";

const INSTALL: &str =
    "Yosys, which is not on the PATH; install it (apt install yosys, brew install yosys)";

/// Yosys's own mapping for ABC, followed by timing. Commas stand for spaces.
const ABC_SCRIPT: &str = "+strash;ifraig;dc2;strash;&get,-n;&dch;&nf;&put;topo;stime,-p";

/// What to make gates of.
pub(super) struct Behavioural<'a> {
    pub(super) path: &'a Path,
    pub(super) text: &'a str,
    pub(super) top: Option<&'a str>,
    pub(super) parameters: &'a [(String, i32)],
    pub(super) is_system_verilog: bool,
    pub(super) has_fpga_cells: bool,
}

/// The log of a run that succeeded, or `None` without Yosys.
fn run(workshop: &Workshop, command: &mut Command) -> Outcome<Option<String>> {
    match workshop.run(command, TIME_LIMIT)? {
        Ending::Exited { status, log } if status.success() => Ok(Some(log)),
        Ending::Exited { status, log } => {
            let message = log.lines().find(|line| line.contains("ERROR:")).unwrap_or_default();
            let cause = message
                .split_once("ERROR:")
                .map_or(status.to_string(), |(_, cause)| cause.trim().into());
            Err(Fault {
                line: line_in(message, SOURCE).map(|(line, _)| line).filter(|&line| line > 0),
                ..Fault::new(format!("Yosys: {cause}"))
            })
        }
        Ending::TimedOut => {
            Err(Fault::new(format!("Yosys took over the limit of {} s", TIME_LIMIT.as_secs())))
        }
        Ending::NotInstalled => Ok(None),
    }
}

/// A name that may go into a script, where anything else could be a command.
fn plain(name: &str) -> Outcome<&str> {
    match verilog::is_identifier(name) {
        true => Ok(name),
        false => Err(Fault::new(format!(
            "{} is not a plain name, so Yosys cannot be given it",
            quoted(name)
        ))),
    }
}

impl Behavioural<'_> {
    /// One structural module that does the same. `reason` says why the built-in reader gave up.
    pub(super) fn to_gates(&self, reason: &Fault) -> Outcome<String> {
        let workshop = Workshop::new()?;
        workshop.write(SOURCE, self.text)?;
        let mut command = Command::new("yosys");
        // Included files are found from the working folder, so its name need not be passed.
        command.current_dir(std::path::absolute(self.path).map_err(Fault::new)?.with_file_name(""));
        command.args([
            "-f",
            if self.is_system_verilog { "verilog -defer -sv" } else { "verilog -defer" },
        ]);
        command.args(["-p", &self.script()?, "-b", "verilog -noattr", "-o"]);
        command.arg(workshop.path("gates.v")).arg(workshop.path(SOURCE));
        let Some(log) = run(&workshop, &mut command)? else {
            let cause = format!("{} is not structural Verilog, and needs {INSTALL}", reason.cause);
            return Err(Fault { cause, needs_yosys: false, ..*reason });
        };
        let gates = workshop.read("gates.v")?;
        complaint(&log, &gates).map_or(Ok(gates), Err)
    }

    fn script(&self) -> Outcome<String> {
        let mut script = String::new();
        if self.has_fpga_cells {
            script += "read_verilog -defer -nooverwrite +/xilinx/cells_sim.v; ";
        }
        script += &match self.top {
            Some(top) => format!("hierarchy -top {}", plain(top)?),
            None => "hierarchy -auto-top".to_owned(),
        };
        for (name, value) in self.parameters {
            script += &format!(" -chparam {} 32'sh{value:08x}", plain(name)?);
        }
        // Without ABC the gates keep the design's own structure. Undriven nets and unknown cells
        // are left in, for the built-in reader to judge.
        script += "; proc; flatten; opt_expr; opt_clean; check; opt -nodffe -nosdff; wreduce; alumacc; \
            memory; opt -mux_undef -mux_bool -fine; techmap; opt -fast; setundef -zero; opt -fast";
        Ok(script)
    }
}

/// What Yosys only warns of, but a multiplier must not have.
fn complaint(log: &str, gates: &str) -> Option<Fault> {
    if gates
        .lines()
        .any(|line| line.trim_start().starts_with("always") || line.contains("$_DLATCH"))
    {
        let latch = log.lines().find(|line| line.starts_with("Latch inferred"));
        let signal = latch.and_then(|line| line.split('\'').next()?.rsplit_once('\\'));
        let cause = match signal {
            Some((_, name)) => {
                format!("{} is a latch, as some path does not assign it", quoted(name))
            }
            None => "the design has a flip-flop or latch".to_owned(),
        };
        let line = latch.and_then(|line| line_in(line, SOURCE)).map(|(line, _)| line);
        return Some(Fault { line, ..Fault::new(cause + "; it must be combinational") });
    }
    let (_, net) =
        log.lines().find_map(|line| line.split_once("multiple conflicting drivers for "))?;
    Some(Fault::new(format!(
        "a net is driven twice (Yosys calls it {})",
        quoted(net.trim_end_matches(':'))
    )))
}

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
