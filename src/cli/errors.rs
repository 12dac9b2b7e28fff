//! `dspbench errors`: the statistics of a multiplier alone.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{BaselineFlag, FromWorkload, Multipliers, PlotFlag, PricingFlags, named};
use crate::error::Result;
use crate::results::verdict::Requirement;
use crate::study::{Command, Distribution, Request, Sampling};

/// Measure a multiplier's errors: on all pairs up to 12 bits, and on a sample beyond
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench errors --mult drum:k=3..6 --bits 8\n  \
    dspbench errors --mult mine.v:name=Proposed --mult drum:k=4 --mult tosam --cost --out paper")]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

    /// Add the area, power, delay, PDP and LUTs of each design
    #[arg(long)]
    cost: bool,

    /// Try all pairs, up to 16 bits
    #[arg(long)]
    exhaustive: bool,

    /// Take a sample of this many pairs, at any width (default: 2097152)
    #[arg(long, value_name = "N")]
    samples: Option<u64>,

    /// How operands are drawn (default: uniform)
    #[arg(long, value_name = "NAME", value_parser = named::<Distribution>(["uniform".into(), "gaussian".into()]))]
    distribution: Option<Distribution>,

    /// The deviation of Gaussian operands, as a share of full scale (default: 0.25)
    #[arg(long, value_name = "SHARE")]
    sigma: Option<f64>,

    /// Write a report, the records, and a paper's table, plots and .bib into this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Exit with 3 unless every design meets this, such as 'mre_percent<=2'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    #[command(flatten)]
    operands: FromWorkload,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    baseline: BaselineFlag,

    #[command(flatten)]
    plot: PlotFlag,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let Args { cost, exhaustive, samples, distribution, sigma, out, require, .. } = args;
    let command = Command::Errors(Sampling { cost, exhaustive, samples, distribution, sigma });
    let request = Request {
        out,
        require,
        cost_options: args.pricing.options(),
        baseline: args.baseline.baseline,
        view: args.plot.view(),
        ..args.multipliers.request(command)
    };
    console.status(&console.respond(&args.operands.add_to(request, common))?)
}
