//! `dspbench cost`: area, depth and switching.

use std::path::PathBuf;

use rayon::prelude::*;

use super::multipliers::Multipliers;
use super::operands::FromWorkload;
use super::{Common, Console, Status};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::random::DEFAULT_SEED;
use crate::record::Record;
use crate::study::cost::{self, Delay, PAIRS};
use crate::study::operands::Source;
use crate::study::requirement::Requirement;
use crate::study::synthesis::Synthesis;

/// Estimate area, depth and switching, beside the exact multiplier's
#[derive(clap::Args)]
#[command(after_help = "The figures rank designs; they are not watts.\n\n\
    Examples:\n  dspbench cost --mult all --bits 8\n  \
    dspbench cost --mult roba --mult drum --workload fir --delay unit")]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

    /// How long a gate takes in simulation
    #[arg(long, default_value = "zero")]
    delay: Delay,

    /// Also map each circuit to this library's cells with Yosys, for their area and delay
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,

    /// Exit with 3 unless every record meets this, such as 'area_ratio<=0.6'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    #[command(flatten)]
    operands: FromWorkload,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let designs = args.multipliers.designs(args.operands.default_bits(), console)?;
    let source = args.operands.source(common)?;
    let seed = common.seed.unwrap_or(DEFAULT_SEED);
    let synthesis = args.liberty.as_deref().map(Synthesis::new).transpose()?;
    let progress = console.progress("cost", designs.len());
    let measure = |design| {
        let record = record(design, source.as_ref(), seed, args.delay, synthesis.as_ref());
        progress.advance(1.0);
        record
    };
    let records: Vec<_> = designs.par_iter().map(measure).collect();
    drop(progress);
    let records = records.into_iter().collect::<Result<Vec<_>>>()?;
    console.records(&records)?;
    console.check(&args.require, &records)
}

fn record(
    design: &Design,
    source: Option<&Source>,
    seed: u64,
    delay: Delay,
    synthesis: Option<&Synthesis>,
) -> Result<Record> {
    let mut record = design.record("cost", source.map_or("uniform", |x| x.workload.name()));
    let stream = match source {
        Some(source) => {
            record.settings = source.settings();
            source.stream(design, PAIRS)?
        }
        None => {
            record.settings.insert("seed".into(), seed.into());
            Stream::uniform(design.format(), PAIRS, seed)
        }
    };
    cost::estimate(design, &stream, delay)?.add_to(&mut record);
    if let Some(synthesis) = synthesis {
        synthesis.add_to(&mut record, design, &stream)?;
    }
    Ok(record)
}
