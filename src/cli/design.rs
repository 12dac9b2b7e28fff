//! `dspbench design`: the cheapest multiplier for a task, and its Verilog.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{PricingFlags, RankFlag};
use crate::error::Result;
use crate::exchange::select::{Roster, Width};
use crate::results::verdict::Requirement;
use crate::study::design::{Request, WINNER_FILE, design};
use crate::workload::{Options, Workload};

/// Find the cheapest multiplier that is good enough for a task, and write its Verilog
#[derive(clap::Args)]
#[command(
    after_help = "It gives the cheapest exact multiplier, the cheapest design of the catalogue, \
    and a circuit tailored to the task. Ctrl-C keeps the best so far, in DIR/stopped.\n\n\
    Examples:\n  dspbench design fir --input mine.wav --taps mine.txt --require 'sqnr_db>=40' --out fir\n  \
    dspbench design cnn --require 'accuracy_percent>=91' --out cnn"
)]
pub(super) struct Args {
    /// The workload to design for
    workload: Workload,

    /// What is good enough on every input, against double precision or the labels, such as
    /// 'psnr_db>=35'; repeatable. Exit with 3 if nothing is
    #[arg(long, value_name = "CONDITION", required = true)]
    require: Vec<Requirement>,

    /// Write design.v, its test bench, the records and a report into this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// A file or a folder of your own designs, to join the catalogue; repeatable
    #[arg(long, short, value_name = "SPEC")]
    mult: Vec<String>,

    /// Also run the answers on this input, which the search does not see; repeatable
    #[arg(long, value_name = "FILE|DIR")]
    check: Vec<PathBuf>,

    /// How long to search: 1 is about a minute on two cores, and 4 about four
    #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = effort)]
    effort: f64,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    rank: RankFlag,
}

fn effort(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|x| (0.001..=1000.0).contains(x))
        .ok_or("expected a number from 0.001 to 1000")
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let terms = args.pricing.terms();
    let (mut roster, width) =
        (Roster::with_cells(&terms.liberty), Width::square(args.workload.default_bits()));
    let request = Request {
        workload: args.workload,
        options: Options { seed: common.seed, ..args.options },
        require: args.require,
        rank: args.rank.rank,
        terms,
        designs: roster.designs(&args.mult, &[], width, &|why| console.note(why))?,
        files: roster.files,
        checks: args.check,
        effort: args.effort,
    };
    console.catch_interrupt();
    let out = args.out.as_deref();
    let report = design(&request, out, console)?;
    let is_new = !report.attachments.is_empty();
    let status = console.conclude(report, out, Console::rankings)?;
    if let Some(out) = out.filter(|_| is_new && !matches!(status, Status::Stopped)) {
        console.note(format_args!("the winner is {}", out.join(WINNER_FILE).display()));
    }
    Ok(status)
}
