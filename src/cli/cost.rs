//! `dspbench cost`: energy, area and delay.

use super::console::{Common, Console, Status};
use super::flags::{FromWorkload, Multipliers, PricingFlags};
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

    /// Exit with 3 unless every design meets this, such as 'area_ratio<=0.6'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    #[command(flatten)]
    operands: FromWorkload,

    #[command(flatten)]
    pricing: PricingFlags,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let (require, cost_options) = (args.require, args.pricing.options());
    let request = Request { require, cost_options, ..args.multipliers.request(Command::Cost) };
    console.status(&console.respond(&args.operands.add_to(request, common))?)
}
