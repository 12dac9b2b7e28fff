//! `dspbench completions`: a script for the user's shell.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Console, Status};
use crate::error::Result;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(dspbench completions bash)")]
pub(super) struct Args {
    shell: Shell,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "dspbench", &mut script);
    console.print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Done)
}
