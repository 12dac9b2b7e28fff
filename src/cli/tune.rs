//! `dspbench tune`: a multiplier for each layer of a network.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{Multipliers, PlotFlag, PricingFlags, RankFlag};
use super::options::OptionFlags;
use crate::error::Result;
use crate::results::record::details::CHOSEN;
use crate::results::report::{Report, TextFormat, repeating_flags};
use crate::study::{Command, Request, Tuning};
use crate::workload::Workload;

/// Choose a multiplier for each layer of a network, within an accuracy budget
#[derive(clap::Args)]
#[command(mut_args = hide_if_foreign,
    after_help = "The search uses half of the inputs and the figures come from the other half.\n\
    Exits with 3 unless the choice meets the budget on both.\n\n\
    Examples:\n  dspbench tune --mult trunc:k=0..5 --max-drop 1\n  \
    dspbench tune --mult all --model net.tflite --input images.npy --labels labels.npy --out tuned"
)]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

    /// The accuracy that may be lost, in percentage points (default: 1)
    #[arg(long, value_name = "POINTS", value_parser = points)]
    max_drop: Option<f64>,

    /// The mixtures of multipliers to measure (default: 128)
    #[arg(long, value_name = "N")]
    trials: Option<usize>,

    /// A folder for the records, the plots and a report
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    options: OptionFlags,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    rank: RankFlag,

    #[command(flatten)]
    plot: PlotFlag,
}

/// Keeps the options that a search has no use for out of the help.
fn hide_if_foreign(arg: clap::Arg) -> clap::Arg {
    let id = arg.get_id().as_str();
    let is_of_others = !Workload::reading(id).is_empty() && !Workload::Cnn.declaration().reads(id);
    let is_foreign = is_of_others || ["layer", "sensitivity", "lower_is_better"].contains(&id);
    arg.hide(is_foreign)
}

fn points(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim_end_matches('%').trim().parse().map_err(|_| "expected a number from 0 to 100")
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let tuning = Tuning { max_drop: args.max_drop, trials: args.trials };
    let request = Request {
        options: args.options.with_seed(common.seed),
        out: args.out,
        rank: args.rank.rank,
        view: args.plot.view(),
        cost_options: args.pricing.options(),
        ..args.multipliers.request(Command::Tune(tuning))
    };
    console.catch_interrupt();
    let response = console.respond(&request)?;
    show_flags(console, &response.report)?;
    console.status(&response)
}

fn show_flags(console: &Console, report: &Report) -> Result<()> {
    let chosen = report.records().iter().find(|record| record.detail(CHOSEN) == Some(true));
    let Some(flags) = chosen.filter(|_| !console.is_for_programs()).and_then(repeating_flags)
    else {
        return Ok(());
    };
    if console.format == TextFormat::Latex {
        return console.sentence(&format!("To repeat the chosen point: dspbench run cnn {flags}"));
    }
    let indent = if console.format == TextFormat::Markdown { "\n    " } else { "  " };
    console
        .print(&format!("\nTo repeat the chosen point with `dspbench run cnn`:\n{indent}{flags}\n"))
}
