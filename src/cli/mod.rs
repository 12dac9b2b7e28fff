//! The command line: a file per subcommand, and the only code that prints or exits.

mod cnn;
mod completions;
mod console;
mod cost;
mod diff;
mod errors;
mod eval;
mod export;
mod folder;
mod list;
mod multipliers;
mod operands;
mod report;
mod reproduce;
mod run;
mod sweep;
mod tune;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::console::{Console, OutputFormat};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::Level;

#[derive(Parser)]
#[command(name = "dspbench", version, about, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
struct Common {
    /// How results are printed
    #[arg(long, global = true, default_value = "table")]
    format: OutputFormat,

    /// The number of threads (default: one per core)
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// The seed of samples, searches and synthetic signals (default: 1)
    #[arg(long, global = true, value_name = "N")]
    seed: Option<u64>,

    /// Print no progress, notes or warnings
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    List(list::Args),
    Eval(eval::Args),
    Run(run::Args),
    Errors(errors::Args),
    Cost(cost::Args),
    Reproduce(reproduce::Args),
    Sweep(sweep::Args),
    Tune(tune::Args),
    Report(report::Args),
    Diff(diff::Args),
    Export(export::Args),
    Completions(completions::Args),
}

/// How a command that did not fail ended.
enum Status {
    Done,
    /// A requirement or a comparison was not met.
    Unmet,
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let Cli { command, common } = Cli::parse();
    let console = Console::new(&common);
    match run(command, &common, &console) {
        Ok(Status::Done) => ExitCode::SUCCESS,
        Ok(Status::Unmet) => ExitCode::from(3),
        Err(error) => {
            console.error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Input { 1 } else { 2 })
        }
    }
}

fn run(command: Command, common: &Common, console: &Console) -> Result<Status> {
    const MOST_THREADS: usize = 1024;
    Level::from_environment()?;
    if let Some(threads) = common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(MOST_THREADS));
        pool.build_global()
            .map_err(|cause| Error::input(format!("cannot start threads: {cause}")))?;
    }
    match command {
        Command::List(args) => list::run(args, console),
        Command::Eval(args) => eval::run(args, console),
        Command::Run(args) => run::run(args, common, console),
        Command::Errors(args) => errors::run(args, common, console),
        Command::Diff(args) => diff::run(args, common, console),
        Command::Export(args) => export::run(args, console),
        Command::Cost(args) => cost::run(args, common, console),
        Command::Reproduce(args) => reproduce::run(args, console),
        Command::Sweep(args) => sweep::run(args, common, console),
        Command::Tune(args) => tune::run(args, common, console),
        Command::Report(args) => report::run(args, console),
        Command::Completions(args) => completions::run(args, console),
    }
}
