//! `dspbench sweep`: many multipliers in many workloads, and the cheapest that is good enough.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{BaselineFlag, Multipliers, PlotFlag, PricingFlags, RankFlag};
use super::options::OptionFlags;
use crate::error::Result;
use crate::results::verdict::Requirement;
use crate::study::engine::Shard;
use crate::study::{Command, Request};
use crate::workload::Workload;

/// Run many multipliers and widths, and find the cheapest that is good enough
#[derive(clap::Args)]
#[command(mut_arg("mult", |mult| mult.required(false).required_unless_present("study")))]
#[command(after_help = "After an interruption, the same command resumes.\n\n\
    Examples:\n  \
    dspbench sweep --mult all --bits 8 --bits 16 --workload dct --require 'ssim>=0.98' --out dct\n  \
    dspbench sweep study.toml --shard 2/8 --out shards/2")]
pub(super) struct Args {
    /// A TOML file with these flags as its keys; flags take precedence
    study: Option<PathBuf>,

    #[command(flatten)]
    multipliers: Multipliers,

    /// A workload, such as fir, dct or cnn, or all; repeatable (default: all)
    #[arg(long, short, value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = Workload::named)]
    workload: Vec<Vec<Workload>>,

    /// What is good enough, such as 'ssim>=0.98' or 'fir:sqnr_db>=40'; repeatable.
    /// Exit with 3 if no design is
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    /// The folder for the records, the report and the saved progress
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,

    /// Run only part I of N, counted from 1; `dspbench report` merges the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Leave out the exact multipliers of every narrower width
    #[arg(long)]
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
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let request = Request {
        workloads: args.workload.concat(),
        options: args.options.with_seed(common.seed),
        out: Some(args.out.clone()),
        require: args.require,
        rank: args.rank.rank,
        baseline: args.baseline.baseline,
        view: args.plot.view(),
        cost_options: args.pricing.options(),
        baselines: args.no_baselines.then_some(false),
        study_file: args.study,
        shard: args.shard,
        ..args.multipliers.request(Command::Sweep)
    };
    console.catch_interrupt();
    let Some(shard) = args.shard.filter(|shard| !shard.is_whole()) else {
        return console.status(&console.respond(&request)?);
    };
    let response = request.respond(console)?;
    let path = response.report.write_folder(&args.out)?;
    if console.is_for_programs() {
        console.show(&response)?;
    }
    console.note(format_args!("shard {shard} is {}; `dspbench report` merges", path.display()));
    Ok(Status::Done)
}
