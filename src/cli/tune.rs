//! `dspbench tune`: a multiplier for each layer of a network.

use std::path::PathBuf;

use super::console::{Common, Console, OutputFormat, Status};
use super::flags::{Multipliers, PricingFlags, RankFlag};
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::record::details::CHOSEN;
use crate::results::report::{Report, repeating_flags};
use crate::study::tune::{Request, tune};
use crate::workload::{Options, Workload};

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

    /// The accuracy that may be lost, in percentage points
    #[arg(long, default_value_t = 1.0, value_name = "POINTS", value_parser = points)]
    max_drop: f64,

    /// The mixtures of multipliers to measure
    #[arg(long, default_value_t = 128, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    trials: u32,

    /// A folder for the records, the plots and a report
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    rank: RankFlag,
}

/// Keeps the options that a search has no use for out of the help.
fn hide_if_foreign(arg: clap::Arg) -> clap::Arg {
    let id = arg.get_id().as_str();
    let is_of_others = !Workload::reading(id).is_empty() && !Workload::Cnn.declaration().reads(id);
    let is_foreign = is_of_others || ["layer", "sensitivity"].contains(&id);
    arg.hide(is_foreign)
}

fn points(text: &str) -> std::result::Result<f64, &'static str> {
    let points = text.trim_end_matches('%').trim().parse().ok();
    points.filter(|points| (0.0..=100.0).contains(points)).ok_or("expected a number from 0 to 100")
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let terms = args.pricing.terms();
    let (designs, files) =
        args.multipliers.designs(Some(Workload::Cnn), &terms.liberty, console)?;
    let request = Request {
        designs,
        files,
        options: Options { seed: common.seed, ..args.options },
        max_drop: args.max_drop,
        trials: args.trials as usize,
        terms,
        rank: args.rank.rank,
    };
    console.catch_interrupt();
    let out = args.out.as_deref();
    let report = tune(&request, out, console)?;
    request.designs.iter().try_for_each(Design::intact)?;
    console.conclude(report, out, show)
}

fn show(console: &Console, report: &Report) -> Result<()> {
    console.rankings(report)?;
    let chosen = report.records().iter().find(|record| record.detail(CHOSEN) == Some(true));
    let Some(flags) = chosen.filter(|_| !console.is_for_programs()).and_then(repeating_flags)
    else {
        return Ok(());
    };
    if console.format == OutputFormat::Latex {
        return console.sentence(&format!("To repeat the chosen point: dspbench run cnn {flags}"));
    }
    let indent = if console.format == OutputFormat::Markdown { "\n    " } else { "  " };
    console
        .print(&format!("\nTo repeat the chosen point with `dspbench run cnn`:\n{indent}{flags}\n"))
}
