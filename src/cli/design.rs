//! `dspbench design`: the cheapest multiplier for a task, and its Verilog.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{PlotFlag, PricingFlags, RankFlag, workload};
use super::options::OptionFlags;
use crate::data::source::Source;
use crate::error::Result;
use crate::exchange::select::Mult;
use crate::results::verdict::Requirement;
use crate::study::design::WINNER_FILE;
use crate::study::{Command, Request, Search};
use crate::workload::Workload;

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
    #[arg(value_parser = workload())]
    workload: Workload,

    /// What is good enough on every input, against double precision or the labels, such as
    /// 'psnr_db>=35'; repeatable. Exit with 3 if nothing is
    #[arg(long, value_name = "CONDITION", required = true)]
    require: Vec<Requirement>,

    /// Write design.v, for fir two whole filters, their test benches, the records and a report into this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// A file or a folder of your own designs, to join the catalogue; repeatable
    #[arg(long, short, value_name = "SPEC")]
    mult: Vec<Mult>,

    /// Also run the answers on this input, which the search does not see, and exit with 3 if one
    /// fails there; repeatable
    #[arg(long, value_name = "FILE|DIR")]
    check: Vec<Source>,

    /// How long to search: 1 is about a minute on two cores, and 4 about four (default: 1)
    #[arg(long, value_name = "N")]
    effort: Option<f64>,

    #[command(flatten)]
    options: OptionFlags,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    rank: RankFlag,

    #[command(flatten)]
    plot: PlotFlag,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let request = Request {
        mult: args.mult,
        workloads: vec![args.workload],
        options: args.options.with_seed(common.seed),
        out: args.out,
        require: args.require,
        rank: args.rank.rank,
        view: args.plot.view(),
        cost_options: args.pricing.options(),
        ..Request::new(Command::Design(Search { effort: args.effort, check: args.check }))
    };
    console.catch_interrupt();
    let response = console.respond(&request)?;
    if let Some(out) =
        request.out.filter(|_| response.verilog().is_some() && !response.is_stopped())
    {
        console.note(format_args!("the winner is {}", out.join(WINNER_FILE).display()));
    }
    console.status(&response)
}
