//! `dspbench cost`: energy, area and delay.

use super::console::{Common, Console, Status};
use super::flags::{FromWorkload, Multipliers, PricingFlags};
use crate::cost::Pricing;
use crate::error::Result;
use crate::random::DEFAULT_SEED;
use crate::results::report::Report;
use crate::results::verdict::Requirement;
use crate::study::alone;
use crate::study::engine::Work;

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
    let terms = args.pricing.terms();
    let (designs, _) = args.multipliers.designs(args.operands.workload, &terms.liberty, console)?;
    let work = Work::Cost {
        scenario: args.operands.scenario(common)?,
        seed: common.seed.unwrap_or(DEFAULT_SEED),
    };
    let pricing = Pricing::new(&terms)?;
    console.note(pricing.description());
    let records = alone::measure(work, &designs, pricing, console)?;
    console.conclude(Report::new(records).requiring(args.require, true)?, None, Console::records)
}
