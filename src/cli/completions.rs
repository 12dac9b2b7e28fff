//! `dspbench completions`: a script for the user's shell.

use clap_complete::Shell;

use super::console::{Console, Status};
use crate::error::Result;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(dspbench completions bash)")]
pub(super) struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command, console: &Console) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "dspbench", &mut script);
    console.print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Done)
}
