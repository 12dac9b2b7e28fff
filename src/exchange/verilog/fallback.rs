//! What the built-in reader lacks, turned into gates by Yosys.

use std::path::Path;
use std::process::Command;

use super::write::is_identifier;
use crate::exchange::fault::{Fault, Outcome, quoted};
use crate::exchange::tool::{Workshop, line_in};
use crate::exchange::yosys::{INSTALL, SOURCE, run};

/// What to make gates of.
pub(super) struct Behavioural<'a> {
    pub(super) path: &'a Path,
    pub(super) text: &'a str,
    pub(super) top: Option<&'a str>,
    pub(super) parameters: &'a [(String, i32)],
    pub(super) is_system_verilog: bool,
    pub(super) has_fpga_cells: bool,
}

/// A name that may go into a script, where anything else could be a command.
fn plain(name: &str) -> Outcome<&str> {
    match is_identifier(name) {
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
