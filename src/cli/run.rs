//! `dspbench run`: multipliers in workloads.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{BaselineFlag, Multipliers, PlotFlag, PricingFlags, RankFlag};
use super::options::OptionFlags;
use crate::error::Result;
use crate::results::verdict::Requirement;
use crate::study::{Command, Request, Run};
use crate::workload::Workload;

/// Run multipliers in a workload, and compare their outputs with exact arithmetic
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    mut_arg("mult", |mult| mult.required(false).required_unless_present_any(["list_layers", "layer"])),
    after_help = "Examples:\n  dspbench run all --mult roba\n  \
    dspbench run fir --mult roba --mult drum:k=4..6 --input voice.wav --taps taps.txt --cost\n  \
    dspbench run dct --mult mine.v --quality 75 --require 'psnr_db>=30' --out results"
)]
pub(super) struct Args {
    /// A workload, such as fir, dct or cnn, or all; `dspbench list workloads` has them
    workload: String,

    #[command(flatten)]
    multipliers: Multipliers,

    /// Add the energy, area and delay of each design, on the operands of each input
    #[arg(long)]
    cost: bool,

    /// Add the cost, and the cheapest exact and catalogue designs that are as good as each design
    #[arg(long)]
    rivals: bool,

    /// Exit with 3 unless every design meets this on every input, such as 'psnr_db>=30'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    /// Write the records, a report, and the output pictures or sounds to this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Write each output picture and sound even for `run all` on the shipped inputs, where they
    /// take about 25 MB for each design
    #[arg(long, requires = "out")]
    save_outputs: bool,

    /// Leave the narrower exact multipliers out of the report's plots, which saves their time
    #[arg(long, requires = "out")]
    no_baselines: bool,

    #[command(flatten)]
    options: OptionFlags,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    rank: RankFlag,

    #[command(flatten)]
    baseline: BaselineFlag,

    #[command(flatten)]
    plot: PlotFlag,

    /// Print the layers that use a multiplier, with their MACs, and run nothing
    #[arg(long, help_heading = "Network output")]
    list_layers: bool,

    /// Save the tensor before any softmax, a row per input, in the model's own type
    #[arg(
        long,
        help_heading = "Network output",
        value_name = "FILE.npy",
        conflicts_with = "list_layers"
    )]
    save_logits: Option<PathBuf>,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let Args { cost, rivals, save_outputs, save_logits, list_layers, .. } = args;
    let run = Run { cost, rivals, save_outputs, save_logits, list_layers };
    let request = Request {
        workloads: Workload::named(&args.workload)?,
        options: args.options.with_seed(common.seed),
        out: args.out,
        require: args.require,
        rank: args.rank.rank,
        baseline: args.baseline.baseline,
        view: args.plot.view(),
        cost_options: args.pricing.options(),
        baselines: args.no_baselines.then_some(false),
        ..args.multipliers.request(Command::Run(run))
    };
    if rivals {
        console.catch_interrupt();
    }
    console.status(&console.respond(&request)?)
}
