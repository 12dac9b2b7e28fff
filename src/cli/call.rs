//! A command that a program calls: it prints nothing, and hands back its report.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Cli;
use super::console::Console;
use crate::error::{Error, Result};
use crate::results::report::Report;
use crate::study::engine::Observer;

/// As much as a main thread has, since the readers' limits on nesting count on that.
const STACK_BYTES: usize = 8 << 20;

/// What a command gave when a program called it. This is how other languages reach every flag.
///
/// ```
/// use dspbench::{Alias, Call, Design};
///
/// let design = Alias::new(&Design::parse("drum:k=4", 8)?);
/// let arguments = ["errors", "--mult", design.spec()].map(Into::into);
/// let call = Call::run(&arguments, Default::default())?.expect("nothing stops it");
/// assert_eq!(call.report.records()[0].multiplier, "drum:k=4");
/// # Ok::<(), dspbench::Error>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Call {
    /// The records of `run`, `errors`, `cost`, `design`, `sweep` or `tune`, and their verdict.
    pub report: Report,
    /// The user's files that it read.
    pub files: Vec<PathBuf>,
    /// What it would have printed as its result.
    pub output: String,
    /// Its notes and warnings, as it would have printed them.
    pub remarks: Vec<String>,
}

impl Call {
    /// Runs the command line `arguments`, which lack the program's name, on threads of its own.
    ///
    /// Setting `stop` ends it soon, with `None`.
    pub fn run(arguments: &[OsString], stop: Arc<AtomicBool>) -> Result<Option<Self>> {
        let Cli { command, common } = super::parse(arguments).map_err(|error| {
            let text = error.to_string();
            let text = text.split("\n\nUsage:").next().unwrap_or_default();
            let text = text.split("\n\nFor more").next().unwrap_or_default();
            Error::usage(text.trim_start_matches("error: ").replace("\n\n  ", "; ").trim_end())
        })?;
        let console = Console::keeping(&common, stop);
        let pool = common.pool().stack_size(STACK_BYTES).build().map_err(super::no_threads)?;
        let status = pool.install(|| super::run(command, &common, &console));
        if console.is_stopped() { Ok(None) } else { status.map(|_| console.into_kept()) }
    }
}
