//! Running Yosys.

use std::process::Command;
use std::time::Duration;

use super::{Ending, WorkDir, line_in};
use crate::exchange::fault::{Fault, Outcome};

const TIME_LIMIT: Duration = Duration::from_secs(300);

pub(crate) const SOURCE: &str = "dspbench_design.v";

pub(crate) const INSTALL: &str =
    "Yosys, which is not on the PATH; install it (apt install yosys, brew install yosys)";

/// The log of a run that succeeded, or `None` without Yosys.
pub(crate) fn run(work_dir: &WorkDir, command: &mut Command) -> Outcome<Option<String>> {
    match work_dir.run(command, TIME_LIMIT)? {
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
