//! What `--out DIR` holds, in every command that has it.

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::Console;
use crate::error::Result;
use crate::multiplier::Design;
use crate::record::Record;
use crate::report::{self, Report};
use crate::study::errors::{Operands, characterise};

/// Writes the records, the page and the plots, none of them over one of `inputs`.
pub(super) fn save(
    folder: &Path,
    report: Report,
    inputs: &[PathBuf],
    console: &Console,
) -> Result<()> {
    let page =
        report::write_folder(folder, &Report { command: &command_line(), ..report }, inputs)?;
    console.note(format_args!("the report is {}", page.display()));
    Ok(())
}

/// The error statistics that a page shows beside the results of `designs`.
pub(super) fn errors_of(designs: &[Design]) -> Result<Vec<Record>> {
    designs.par_iter().map(|design| characterise(design, &Operands::default())).collect()
}

/// The command that is running, as a shell would take it.
pub(super) fn command_line() -> String {
    let quoted = |argument: std::ffi::OsString| {
        let argument = argument.to_string_lossy().into_owned();
        shlex::try_quote(&argument).map_or_else(|_| argument.clone(), Into::into)
    };
    let arguments = std::env::args_os().skip(1).map(quoted);
    std::iter::once("dspbench".to_owned()).chain(arguments).collect::<Vec<_>>().join(" ")
}
