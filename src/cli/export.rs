//! `dspbench export`: a multiplier as Verilog, BLIF or a table.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{ClockFlag, FromWorkload, OneMultiplier, one_of};
use crate::cost::{PAIRS, checked_clock_mhz};
use crate::data::file;
use crate::data::seal::Seal;
use crate::error::{Error, Result};
use crate::exchange::{Export, Index};
use crate::multiplier::Stream;
use crate::random::DEFAULT_SEED;

/// Write a multiplier as Verilog, BLIF, C or a table of products
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dspbench export --mult drum:k=4 --out drum.v --testbench drum_tb.v\n  \
    dspbench export --mult drum:k=4 --unit --workload fir --out mac.v --testbench\n  \
    dspbench export --mult roba --bits 8 --out lut.npy"
)]
pub(super) struct Args {
    #[command(flatten)]
    multiplier: OneMultiplier,

    /// The file: .v or .blif for gates; .c for a function; .bin, .npy, .txt, .csv or .h for a table of up to 12x12 bits
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,

    /// The order of a signed table's rows and columns: twos by bit pattern, offset by value
    /// (default: offset for text, else twos)
    #[arg(long, value_name = "ORDER", value_parser = one_of(&[("twos", Index::Twos), ("offset", Index::Offset)]))]
    index: Option<Index>,

    /// Write text as a line "a b product" for each pair, not as a matrix
    #[arg(long)]
    list: bool,

    /// Write the whole multiply-accumulate unit, as it is priced for --workload
    #[arg(long, conflicts_with_all = ["index", "list"])]
    unit: bool,

    /// Also write a Verilog test bench that checks the module against the model. With --workload
    /// it applies that workload's operands and dumps a VCD (default: NAME_tb.v beside --out)
    #[arg(long, value_name = "FILE")]
    testbench: Option<Option<PathBuf>>,

    /// The most operand pairs in the test bench (default: those that are priced, for a workload or
    /// a unit; else all up to 8x8, or corners and a sample)
    #[arg(long, value_name = "N", requires = "testbench", value_parser = clap::value_parser!(u32).range(1..=1 << 22))]
    pairs: Option<u32>,

    #[command(flatten)]
    clock: ClockFlag,

    #[command(flatten)]
    operands: FromWorkload,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let mut beside = args.out.file_stem().unwrap_or_default().to_owned();
    beside.push("_tb.v");
    let is_bench_unnamed = args.testbench == Some(None);
    let bench_path = args.testbench.map(|path| path.unwrap_or(args.out.with_file_name(beside)));
    let absolute = |path| std::path::absolute(path).ok();
    if bench_path.as_ref().is_some_and(|path| absolute(path) == absolute(&args.out)) {
        return Err(Error::usage("--testbench and --out must name different files"));
    } else if args.operands.workload.is_some() && !args.unit && bench_path.is_none() {
        return Err(Error::usage("--workload needs --unit or --testbench"));
    }
    let period_ns = 1000.0 / checked_clock_mhz(args.clock.clock_mhz)?;
    let design = args.multiplier.design_for(args.operands.workload, console)?;
    let scenario = args.operands.scenario(common)?;
    let export = Export { design: &design, path: &args.out, index: args.index, as_list: args.list };
    let inputs: Vec<_> =
        scenario.iter().flat_map(|x| x.files()).chain(design.source.clone()).collect();
    bench_path.iter().chain([&args.out]).try_for_each(|path| file::check_output(path, &inputs))?;
    bench_path.iter().filter(|_| is_bench_unnamed).try_for_each(|x| Seal::TEST_BENCH.check(x))?;

    let most_pairs = args.pairs.map(|pairs| pairs as usize);
    let (pairs, seed) = (most_pairs.unwrap_or(0).max(PAIRS), common.seed.unwrap_or(DEFAULT_SEED));
    let stream = match &scenario {
        Some(scenario) => scenario.stream(&design, pairs)?,
        None => Stream::uniform(design.fixed_format(), pairs, seed),
    };
    if stream.len() == 0 {
        return Err(Error::input("the workload asks for no products"));
    }
    let unit = args.unit.then(|| export.unit(&stream)).transpose()?;
    let (content, description) = match &unit {
        Some(unit) => (unit.verilog().into(), unit.description()),
        None => (export.content()?, export.description()),
    };
    file::write(&args.out, &content, &inputs)?;
    console.note(format_args!("wrote {}: {description}", args.out.display()));
    if let Some(path) = &bench_path {
        let stream = stream.thinned(most_pairs.unwrap_or(usize::MAX));
        let bench = match (&unit, &scenario) {
            (Some(unit), _) => unit.test_bench(&stream, period_ns),
            (None, Some(_)) => export.power_bench(&stream, period_ns),
            (None, None) => export.test_bench(most_pairs),
        };
        file::write(path, Seal::TEST_BENCH.sealed(&bench).as_bytes(), &inputs)?;
        console.note(format_args!("wrote {}: its test bench", path.display()));
    }
    Ok(Status::Done)
}
