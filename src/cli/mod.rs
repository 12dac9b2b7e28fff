//! The command line: a file per subcommand, and the only code that prints or exits.

mod completions;
mod console;
mod cost;
mod design;
mod diff;
mod errors;
mod eval;
mod export;
mod flags;
mod list;
mod report;
mod reproduce;
mod run;
mod sweep;
mod tune;

use std::process::ExitCode;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::console::{Common, Console, Status};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::Level;
use crate::workload::Workload;

#[derive(Parser)]
#[command(name = "dspbench", version, about, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    List(list::Args),
    Eval(eval::Args),
    Run(run::Args),
    Errors(errors::Args),
    Cost(cost::Args),
    Reproduce(reproduce::Args),
    Design(design::Args),
    Sweep(sweep::Args),
    Tune(tune::Args),
    Report(report::Args),
    Diff(diff::Args),
    Export(export::Args),
    Completions(completions::Args),
}

/// Names take any letter case, and the help of an option starts with the workloads that read it.
fn command() -> clap::Command {
    let refined = |arg: Arg| {
        let readers = Workload::reading(arg.get_id().as_str());
        let help = arg.get_help().filter(|_| (1..Workload::ALL.len()).contains(&readers.len()));
        let help = help.map(|help| format!("({}) {help}", readers.join(", ")));
        let takes_values = arg.get_action().takes_values();
        if let Some(help) = help { arg.help(help) } else { arg }.ignore_case(takes_values)
    };
    Cli::command().mut_subcommands(|command| command.mut_args(refined))
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let parsed = Cli::from_arg_matches(&command().get_matches());
    let Cli { command, common } = parsed.unwrap_or_else(|error| error.exit());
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
        Command::Export(args) => export::run(args, common, console),
        Command::Cost(args) => cost::run(args, common, console),
        Command::Reproduce(args) => reproduce::run(args, console),
        Command::Design(args) => design::run(args, common, console),
        Command::Sweep(args) => sweep::run(args, common, console),
        Command::Tune(args) => tune::run(args, common, console),
        Command::Report(args) => report::run(args, console),
        Command::Completions(args) => completions::run(args, self::command(), console),
    }
}
