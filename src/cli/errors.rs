//! `dspbench errors`: the statistics of a multiplier alone.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{FromWorkload, Multipliers};
use crate::cost::Pricing;
use crate::error::{Error, Result};
use crate::random::DEFAULT_SEED;
use crate::results::report::{self, Report};
use crate::results::verdict::Requirement;
use crate::study::alone;
use crate::study::engine::Work;
use crate::study::engine::errors::{Operands, SAMPLES};

/// Three deviations then nearly fill the range, so that few operands are clipped.
const DEFAULT_SIGMA: f64 = 0.25;

/// A workload's operands are held in memory.
const MOST_WORKLOAD_PAIRS: u64 = 1 << 24;

/// Measure a multiplier's errors: on all pairs up to 12 bits, and on a sample beyond
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench errors --mult drum:k=3..6 --bits 8\n  \
    dspbench errors --mult roba --mult mitchell --workload fir")]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

    /// Try all pairs, up to 16 bits
    #[arg(long, conflicts_with_all = ["samples", "distribution", "sigma", "workload"])]
    exhaustive: bool,

    /// Take a sample of this many pairs, at any width (default: 2097152)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1000..=1 << 40))]
    samples: Option<u64>,

    /// How operands are drawn (default: uniform)
    #[arg(long, value_name = "NAME", conflicts_with = "workload")]
    distribution: Option<Distribution>,

    /// The deviation of Gaussian operands, as a share of full scale (default: 0.25)
    #[arg(long, value_name = "SHARE", conflicts_with = "workload")]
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Distribution {
    Uniform,
    Gaussian,
}

impl Args {
    /// The operands where no workload gives them.
    fn drawn(&self, seed: u64) -> Result<Operands> {
        let sigma = match (self.distribution, self.sigma) {
            (Some(Distribution::Uniform), Some(_)) => {
                return Err(Error::usage("--sigma is for --distribution gaussian"));
            }
            (_, Some(sigma)) if !(sigma > 0.0 && sigma <= 1.0) => {
                return Err(Error::usage(format!(
                    "--sigma must be above 0 and at most 1, not {sigma}"
                )));
            }
            (Some(Distribution::Gaussian), None) => Some(DEFAULT_SIGMA),
            (_, sigma) => sigma,
        };
        Ok(match (self.samples, sigma) {
            _ if self.exhaustive => Operands::Exhaustive,
            (None, None) => Operands::Uniform { seed },
            (pairs, sigma) => Operands::Sample { sigma, pairs: pairs.unwrap_or(SAMPLES), seed },
        })
    }
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let drawn = args.drawn(common.seed.unwrap_or(DEFAULT_SEED))?;
    let (designs, mut inputs) = args.multipliers.designs(args.operands.workload, &[], console)?;
    let operands = match (args.operands.scenario(common)?, args.samples.unwrap_or(SAMPLES)) {
        (None, _) => drawn,
        (Some(scenario), pairs @ ..=MOST_WORKLOAD_PAIRS) => {
            inputs.extend(scenario.files());
            Operands::Workload { scenario, pairs: pairs as usize }
        }
        _ => {
            return Err(Error::usage(format!(
                "--workload takes at most {MOST_WORKLOAD_PAIRS} --samples"
            )));
        }
    };
    args.out.iter().try_for_each(|out| report::prepare_folder(out, &inputs))?;
    let records = alone::measure(Work::Errors(operands), &designs, Pricing::default(), console)?;
    let report = Report { inputs, ..Report::new(records) }.requiring(args.require, true)?;
    console.conclude(report, args.out.as_deref(), Console::records)
}
