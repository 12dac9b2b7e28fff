//! `dspbench sweep`: many multipliers in many workloads, and the cheapest that is good enough.

use std::path::{Path, PathBuf};

use super::multipliers::width;
use super::{Common, Console, OutputFormat, Status, folder};
use crate::data::file;
use crate::error::{Error, Result};
use crate::record::Record;
use crate::report::{self, Gallery, Report};
use crate::study::cost::Delay;
use crate::study::requirement::Requirement;
use crate::study::sweep::{Choices, Journal, Plan, Shard, Study};
use crate::workload::{Options, Workload};

/// Run multipliers x widths x workloads, and find the cheapest design that is good enough
#[derive(clap::Args)]
#[command(after_help = "After an interruption, the same command resumes.\n\n\
    Examples:\n  \
    dspbench sweep --mult all --bits 8 --bits 16 --workload dct --require 'ssim>=0.98' --out dct\n  \
    dspbench sweep study.toml --shard 2/8 --out shards/2")]
pub(super) struct Args {
    /// A TOML file with these flags as its keys; flags take precedence
    study: Option<PathBuf>,

    /// A family (roba, drum:k=3..6), all, a file or a folder; repeatable
    #[arg(long, short, value_name = "SPEC", required_unless_present = "study")]
    mult: Vec<String>,

    /// A width of built-in designs, 4 to 32; repeatable (default: 16, and 8 for cnn)
    #[arg(long, short, value_name = "N", value_parser = width(), value_delimiter = ',')]
    bits: Vec<u32>,

    /// fir, fft, dct, sharpen, smooth, cnn or all; repeatable (default: all)
    #[arg(long, short, value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = Choices::workloads_named)]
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

    /// How long a gate takes in the estimate of energy (default: zero)
    #[arg(long)]
    delay: Option<Delay>,

    /// Leave out the exact multipliers of every narrower width
    #[arg(long)]
    no_baselines: bool,

    #[command(flatten)]
    options: Options,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let flags = Choices {
        mult: args.mult,
        bits: args.bits,
        workloads: args.workload.concat(),
        require: args.require,
        delay: args.delay,
        baselines: args.no_baselines.then_some(false),
        options: Options { seed: common.seed, ..args.options },
    };
    let study = Study::new(&flags, args.study.as_deref())?;
    for workload in &study.without_input {
        console.note(format_args!("skipped {}, which takes none of the inputs", workload.name()));
    }
    let plan = Plan::new(&study)?;
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let records = compute(&plan, shard, &args.out, console)?;

    if !shard.is_whole() {
        let json = shard.to_json(&plan.identity(), &records);
        let path = args.out.join(report::RECORDS_FILE);
        file::write(&path, json.as_bytes(), &plan.files)?;
        match console.format {
            OutputFormat::Json => console.print(&json)?,
            OutputFormat::Csv => console.print(&report::csv(&records))?,
            OutputFormat::Table | OutputFormat::Markdown => {}
        }
        console.note(format_args!("shard {shard} is {}; `dspbench report` merges", path.display()));
        return Ok(Status::Done);
    }

    let requirements = &study.requirements;
    let gallery = Gallery::default();
    plan.showcase(&records, requirements, &|rank, record, media| {
        gallery.offer(0, rank, record, media)
    });
    let report =
        Report { records: &records, gallery: Some(&gallery), requirements, ..Report::default() };
    folder::save(&args.out, report, &plan.files, console)?;
    let status = console.rankings(&records, requirements);
    workload_that_never_ran(&records).map_or(status, Err)
}

fn compute(plan: &Plan, shard: Shard, out: &Path, console: &Console) -> Result<Vec<Record>> {
    file::check_output(&Journal::path(out, shard), &plan.files)?;
    report::prepare_folder(out, &plan.files)?;
    let journal = Journal::open(out, shard)?;
    let (saved, open) = plan.progress(shard, &journal);
    if saved > 0 {
        console.note(format_args!("resuming: {saved} of {} results are saved", saved + open));
    }
    let progress = console.progress("sweep", open);
    plan.run(shard, &journal, &|results| progress.advance(results))
}

/// Single failures are records, but a workload without any result has not been studied.
fn workload_that_never_ran(records: &[Record]) -> Option<Error> {
    Workload::ALL.map(Workload::name).into_iter().find_map(|name| {
        let mut own = records.iter().filter(|record| record.workload == name);
        let reason = own.clone().next()?.error.as_ref()?;
        let error = Error::input(format!("nothing ran in {name}: {reason}"));
        own.all(|record| record.error.is_some()).then_some(error)
    })
}
