//! `dspbench eval`: single products.

use super::multipliers::OneMultiplier;
use super::{Console, Status};
use crate::error::Result;

/// Print one product, or one for each "a b" line of standard input
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Args {
    #[command(flatten)]
    multiplier: OneMultiplier,
    a: i64,
    b: i64,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let design = args.multiplier.design(console)?;
    console.print(&format!("{}\n", design.mul(args.a, args.b)?))?;
    Ok(Status::Done)
}
