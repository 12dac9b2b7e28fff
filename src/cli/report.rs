//! `dspbench report`: pages and tables from saved records.

use std::path::PathBuf;

use super::console::{Console, Status};
use super::flags::PlotFlag;
use crate::data::file;
use crate::error::{Error, Result};
use crate::results::report::{FileKind, Layout, Report, prepare_folder};
use crate::results::verdict::{Requirement, View};
use crate::study::Response;

/// Make a page or tables from saved records, and merge the shards of a sweep
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dspbench report shards/* --out study\n  \
    dspbench report study --require 'psnr_db>=35'\n  \
    dspbench report study/records.json --out study.md --plots plots\n  \
    dspbench report study --format latex > table.tex")]
pub(super) struct Args {
    /// A records.json file, or a folder that holds one
    #[arg(required = true, value_name = "FILE|DIR")]
    records: Vec<PathBuf>,

    /// An .html, .md, .tex, .csv or .json file, or a folder for all that a sweep writes; repeatable
    /// (default: print the tables)
    #[arg(long, short, value_name = "FILE|DIR")]
    out: Vec<PathBuf>,

    /// Save the plots as SVG and PDF in this folder, and show them in Markdown
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,

    /// What is good enough, such as 'ssim>=0.98' or 'fir:sqnr_db>=40'; repeatable.
    /// Exit with 3 if no design is (default: what the records were made with)
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    /// Go on although some shards of a study are missing
    #[arg(long)]
    partial: bool,

    /// The metric to rank designs by: any that the records hold (default: as they were made)
    #[arg(long, value_name = "METRIC")]
    rank: Option<String>,

    /// The design in the records that ratios and savings are to be against
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,

    #[command(flatten)]
    plot: PlotFlag,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let kinds = args.out.iter().map(|path| FileKind::of(path)).collect::<Result<Vec<_>>>()?;
    let mut report = Report::merged(&args.records, |gap| {
        if !args.partial {
            return Err(Error::input(format!("{gap}; --partial goes on without")));
        }
        console.warn(gap);
        Ok(())
    })?;
    let is_shown = args.out.is_empty() || !args.require.is_empty() || args.rank.is_some();
    if !args.require.is_empty() {
        report = report.requiring(args.require, false)?;
    }
    if let Some(metric) = args.rank {
        report = report.rank(&metric)?;
    }
    if let Some(name) = args.baseline {
        report = report.against(&name)?;
    }
    let view = View { columns: console.columns.clone(), ..args.plot.view() };
    if !view.plots.is_empty() && args.out.is_empty() && args.plots.is_none() {
        return Err(Error::usage("--plot needs --out or --plots"));
    }
    report.show(view)?;
    report.command.clone_from(&console.command_line);
    for (path, kind) in args.out.iter().zip(&kinds) {
        let check = if kind.is_some() { file::check_output } else { prepare_folder };
        check(path, &report.inputs)?;
    }
    args.plots.iter().try_for_each(|plots| report.write_plots(plots))?;
    for (path, kind) in args.out.iter().zip(kinds) {
        match kind {
            Some(kind) => report.write_file(path, kind, args.plots.as_deref())?,
            None => {
                console.note(format_args!("the report is {}", report.write_folder(path)?.display()))
            }
        }
    }
    let response = Response::new(report, Layout::Ranking);
    if is_shown {
        console.show(&response)?;
    }
    console.status(&response)
}
