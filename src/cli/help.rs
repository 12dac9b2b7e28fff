//! Which flags a command's help shows, unless it is asked for with `--verbose`.

use clap::{Arg, ArgAction, Command};

/// A command's own flags are shown, but for these.
const RARE: [&str; 8] = [
    "exhaustive",
    "samples",
    "distribution",
    "sigma",
    "save_outputs",
    "no_baselines",
    "shard",
    "partial",
];

/// Of the flags that stand under a heading, those that the users of `command` need first.
fn first(command: &str) -> &'static [&'static str] {
    match command {
        "run" | "sweep" => &["input", "command", "baseline", "plot", "columns"],
        "design" => &["input", "taps", "peak", "model", "command", "rank"],
        "tune" => &["input", "model", "labels"],
        "errors" | "report" => &["baseline", "plot", "columns"],
        "cost" => &["baseline", "liberty", "columns"],
        _ => &[],
    }
}

pub(super) fn shortened(all: Command) -> Command {
    // Each command gets the common flags as its own, so that it can hide them.
    let common = Vec::from_iter(all.get_arguments().cloned());
    all.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        let shorten = |arg: Arg| {
            let id = arg.get_id().as_str();
            let is_first = ["format", "verbose"].iter().chain(first(&name)).any(|own| *own == id);
            let is_shown = is_first || arg.get_help_heading().is_none() && !RARE.contains(&id);
            if is_shown { arg } else { arg.hide(true) }
        };
        let end = command.get_after_help().map(|text| format!("{text}\n\n")).unwrap_or_default();
        let end = format!("{end}`dspbench {name} --help --verbose` lists every flag.");
        let help = Arg::new("help").short('h').long("help").action(ArgAction::HelpShort);
        let command = command.disable_help_flag(true).arg(help.help("Print help"));
        command.args(&common).mut_args(shorten).after_help(end)
    })
}
