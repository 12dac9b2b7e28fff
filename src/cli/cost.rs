//! `dspbench cost`: energy, area and delay.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{BaselineFlag, FromWorkload, Multipliers, PlotFlag, PricingFlags};
use crate::error::Result;
use crate::results::verdict::Requirement;
use crate::study::{Command, Request};

/// Estimate the energy, area and delay of multipliers, beside an exact one's
#[derive(clap::Args)]
#[command(after_help = "Wires, memory and the clock tree are left out.\n\n\
    Examples:\n  dspbench cost --mult all --bits 8\n  \
    dspbench cost --mult roba --mult drum --workload fir --liberty cells.lib")]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

    /// Write the records, a report and a LaTeX table into this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Exit with 3 unless every design meets this, such as 'area_ratio<=0.6'; repeatable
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
    let request = Request {
        require: args.require,
        out: args.out,
        cost_options: args.pricing.options(),
        baseline: args.baseline.baseline,
        view: args.plot.view(),
        ..args.multipliers.request(Command::Cost)
    };
    console.status(&console.respond(&args.operands.add_to(request, common))?)
}
