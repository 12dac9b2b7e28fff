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
mod help;
mod list;
mod options;
mod report;
mod reproduce;
mod run;
mod sweep;
mod tune;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use self::console::{Common, Console, Status};
use crate::arith::kernel::Level;
use crate::data::guard;
use crate::error::{Error, ErrorKind, Result};
use crate::study::engine::Observer;
use crate::workload::Workload;

/// The exit code that shells give to Ctrl-C.
const INTERRUPTED: u8 = 130;

#[derive(Parser)]
#[command(name = "dspbench", version, about, max_term_width = 100)]
#[command(
    after_help = "Start with:\n  dspbench run all --mult roba --cost --out roba\nand open roba/report.html."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Design(design::Args),
    Sweep(sweep::Args),
    Tune(tune::Args),
    Report(report::Args),
    Errors(errors::Args),
    Cost(cost::Args),
    List(list::Args),
    Eval(eval::Args),
    Diff(diff::Args),
    Export(export::Args),
    Reproduce(reproduce::Args),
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

fn parse(arguments: &[OsString]) -> std::result::Result<Cli, clap::Error> {
    let all = std::iter::once("dspbench".into()).chain(arguments.iter().cloned());
    let is_verbose = arguments.iter().any(|argument| argument == "--verbose" || argument == "-v");
    let command = if is_verbose { command() } else { help::shortened(command()) };
    Cli::from_arg_matches(&command.try_get_matches_from(all)?)
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    run_command_line(&Vec::from_iter(std::env::args_os().skip(1))).into()
}

/// Does all that the `dspbench` command does with `arguments`, and gives its exit code.
///
/// It prints, sets the panic hook, and may set rayon's global pool and catch Ctrl-C. So it is for a
/// process that does nothing else; [`Request`](crate::Request) is for any other.
pub fn run_command_line(arguments: &[OsString]) -> u8 {
    let Cli { command, common } = match parse(arguments) {
        Ok(parsed) => parsed,
        Err(error) => {
            // Nowhere is left to report a failure to.
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let console = Console::new(&common, arguments);
    // A decoder's panic becomes an error, but would be printed first.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !guard::is_decoding() {
            usual(panic);
        }
    }));
    match run(command, &common, &console) {
        Ok(Status::Done) => 0,
        Ok(Status::Unmet) => 3,
        Ok(Status::Stopped) => INTERRUPTED,
        Err(error) => {
            console.error(&error);
            match error.kind() {
                // Ctrl-C also ends the programs that a command has started, which then fail.
                _ if console.is_stopped() => INTERRUPTED,
                ErrorKind::Input => 1,
                _ => 2,
            }
        }
    }
}

fn run(command: Command, common: &Common, console: &Console) -> Result<Status> {
    const MOST_THREADS: usize = 1024;
    if let Some(threads) = common.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(MOST_THREADS));
        pool.build_global()
            .map_err(|cause| Error::input(format!("cannot start threads: {cause}")))?;
    }
    Level::from_environment()?;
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
