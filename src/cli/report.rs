//! `dspbench report`: pages and tables from saved records.

use std::path::PathBuf;

use super::{Console, Status, folder};
use crate::error::{Error, Result};
use crate::report::{self, FileKind, Report};
use crate::study::requirement::Requirement;
use crate::study::sweep::merge;

/// Make a page or tables from saved records, and merge the shards of a sweep
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench report shards/* --out study\n  \
    dspbench report study --require 'psnr_db>=35'\n  \
    dspbench report study/records.json --out study.md --plots plots")]
pub(super) struct Args {
    /// A records.json file, or a folder that holds one
    #[arg(required = true)]
    records: Vec<PathBuf>,

    /// An .html, .md, .csv or .json file, or a folder for all that a sweep writes; repeatable
    /// (default: print the tables)
    #[arg(long, short, value_name = "FILE|DIR")]
    out: Vec<PathBuf>,

    /// Save the plots as SVG in this folder, and show them in Markdown
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,

    /// What is good enough, such as 'ssim>=0.98' or 'fir:sqnr_db>=40'; repeatable.
    /// Exit with 3 if no design is
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    /// Go on although some shards of a study are missing
    #[arg(long)]
    partial: bool,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let kinds = args.out.iter().map(|path| FileKind::of(path)).collect::<Result<Vec<_>>>()?;
    let file =
        |path: &PathBuf| if path.is_dir() { path.join(report::RECORDS_FILE) } else { path.clone() };
    let inputs: Vec<_> = args.records.iter().map(file).collect();
    let (records, gaps) = merge(&inputs)?;
    for gap in gaps {
        if !args.partial {
            return Err(Error::input(format!("{gap}; --partial goes on without")));
        }
        console.warn(gap);
    }
    if records.is_empty() {
        return Err(Error::in_file(&inputs[0], "holds no records"));
    }
    for requirement in &args.require {
        requirement.unmet(&records)?;
    }

    let command = &folder::command_line();
    let report =
        Report { records: &records, requirements: &args.require, command, ..Report::default() };
    for (path, kind) in args.out.iter().zip(kinds) {
        match kind {
            Some(kind) => report::write_file(path, kind, &report, args.plots.as_deref(), &inputs)?,
            None => folder::save(path, report, &inputs, console)?,
        }
    }
    if let Some(plots) = &args.plots {
        report::write_plots(plots, &report, &inputs)?;
    }
    if args.out.is_empty() || !args.require.is_empty() {
        return console.rankings(&records, &args.require);
    }
    Ok(Status::Done)
}
