//! `dspbench export`: a multiplier as Verilog, BLIF or a table.

use std::path::PathBuf;

use super::console::{Console, Status};
use super::flags::{OneMultiplier, one_of};
use crate::data::file;
use crate::error::{Error, Result};
use crate::exchange::{Export, Index};

/// Write a multiplier as Verilog, BLIF or a table of products
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dspbench export --mult drum:k=4 --out drum.v --testbench drum_tb.v\n  \
    dspbench export --mult roba --bits 8 --out lut.npy"
)]
pub(super) struct Args {
    #[command(flatten)]
    multiplier: OneMultiplier,

    /// The file: .v or .blif for gates; .bin, .npy, .txt, .csv or .h for a table of up to 12x12 bits
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,

    /// The order of a signed table's rows and columns: twos by bit pattern, offset by value
    /// (default: offset for text, else twos)
    #[arg(long, value_parser = one_of(&[("twos", Index::Twos), ("offset", Index::Offset)]))]
    index: Option<Index>,

    /// Write text as a line "a b product" for each pair, not as a matrix
    #[arg(long)]
    list: bool,

    /// Also write a Verilog test bench that checks a module, named after --out, against the model
    #[arg(long, value_name = "FILE")]
    testbench: Option<PathBuf>,

    /// The most operand pairs in the test bench (default: all up to 8x8, else corners and a sample)
    #[arg(long, value_name = "N", requires = "testbench", value_parser = clap::value_parser!(u32).range(1..=1 << 22))]
    pairs: Option<u32>,
}

pub(super) fn run(args: Args, console: &Console) -> Result<Status> {
    let absolute = |path| std::path::absolute(path).ok();
    if args.testbench.as_ref().is_some_and(|path| absolute(path) == absolute(&args.out)) {
        return Err(Error::usage("--testbench and --out must name different files"));
    }
    let design = args.multiplier.design(console)?;
    let export = Export { design: &design, path: &args.out, index: args.index, as_list: args.list };
    let inputs = design.source.as_slice();
    args.testbench.iter().try_for_each(|path| file::check_output(path, inputs))?;
    file::write(&args.out, &export.content()?, inputs)?;
    console.note(format_args!("wrote {}: {}", args.out.display(), export.description()));
    if let Some(path) = &args.testbench {
        file::write(
            path,
            export.test_bench(args.pairs.map(|pairs| pairs as usize)).as_bytes(),
            inputs,
        )?;
    }
    Ok(Status::Done)
}
