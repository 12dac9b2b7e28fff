//! `dspbench errors`: the statistics of a multiplier alone.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{FromWorkload, Multipliers, named};
use crate::error::Result;
use crate::results::verdict::Requirement;
use crate::study::{Command, Distribution, Request, Sampling};

/// Measure a multiplier's errors: on all pairs up to 12 bits, and on a sample beyond
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench errors --mult drum:k=3..6 --bits 8\n  \
    dspbench errors --mult roba --mult mitchell --workload fir")]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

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

    /// Write the records and a report with heat maps and histograms into this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Exit with 3 unless every design meets this, such as 'mre_percent<=2'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    #[command(flatten)]
    operands: FromWorkload,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let Args { exhaustive, samples, distribution, sigma, out, require, .. } = args;
    let command = Command::Errors(Sampling { exhaustive, samples, distribution, sigma });
    let request = Request { out, require, ..args.multipliers.request(command) };
    console.status(&console.respond(&args.operands.add_to(request, common))?)
}
