//! `dspbench run`: multipliers in workloads.

use std::path::PathBuf;

use super::console::{Common, Console, Status};
use super::flags::{Multipliers, PricingFlags, RankFlag};
use crate::cost::Terms;
use crate::error::{Error, Result};
use crate::results::report::{Cell, Grid};
use crate::results::verdict::Requirement;
use crate::study::{Choices, Extras, Paths, Study};
use crate::workload::cnn::NamedNetwork;
use crate::workload::{Options, Workload, check_concerns};

/// Run multipliers in a workload, and compare their outputs with exact arithmetic
#[derive(clap::Args)]
#[command(
    args_override_self = true,
    mut_arg("mult", |mult| mult.required(false).required_unless_present_any(["list_layers", "layer"])),
    after_help = "Examples:\n  dspbench run all --mult roba\n  \
    dspbench run fir --mult roba --mult drum:k=4..6 --input voice.wav --taps taps.txt --cost\n  \
    dspbench run dct --mult mine.v --quality 75 --require 'psnr_db>=30' --out results"
)]
pub(super) struct Args {
    /// A workload, such as fir, dct or cnn, or all; `dspbench list workloads` has them
    workload: String,

    #[command(flatten)]
    multipliers: Multipliers,

    /// Add the energy, area and delay of each design, on the operands of each input
    #[arg(long)]
    cost: bool,

    /// Add the cost, and the cheapest exact and catalogue designs that are as good as each design
    #[arg(long)]
    rivals: bool,

    /// Exit with 3 unless every design meets this on every input, such as 'psnr_db>=30'; repeatable
    #[arg(long, value_name = "CONDITION")]
    require: Vec<Requirement>,

    /// Write the records, a report, and the output pictures or sounds to this folder
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Write each output picture and sound even for `run all` on the shipped inputs, where they
    /// take about 25 MB for each design
    #[arg(long, requires = "out")]
    save_outputs: bool,

    /// Leave the narrower exact multipliers out of the report's plots, which saves their time
    #[arg(long, requires = "out")]
    no_baselines: bool,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    pricing: PricingFlags,

    #[command(flatten)]
    rank: RankFlag,

    /// Print the layers that use a multiplier, with their MACs, and run nothing
    #[arg(long, help_heading = "Network output")]
    list_layers: bool,

    /// Save the tensor before any softmax, a row per input, in the model's own type
    #[arg(
        long,
        help_heading = "Network output",
        value_name = "FILE.npy",
        conflicts_with = "list_layers"
    )]
    save_logits: Option<PathBuf>,
}

pub(super) fn run(args: Args, common: &Common, console: &Console) -> Result<Status> {
    let (workloads, terms) = (Workload::named(&args.workload)?, args.pricing.terms());
    let extras = match (args.rivals, args.cost) {
        (true, _) => Extras::Rivals,
        (_, true) => Extras::Cost,
        _ => Extras::Nothing,
    };
    if args.list_layers {
        if !workloads.contains(&Workload::Cnn) {
            return Err(Error::usage("--list-layers concerns only cnn, which will not run"));
        }
        check_concerns(&args.options, &workloads)?;
        console.table(&layers(&NamedNetwork::open(&args.options)?))?;
        return Ok(Status::Done);
    } else if extras == Extras::Nothing && (terms != Terms::default() || args.rank.rank.is_some()) {
        return Err(Error::usage("the flags that say how to price designs need --cost"));
    }
    let saves_outputs = args.save_outputs || workloads.len() == 1 || !args.options.input.is_empty();
    let Multipliers { mult, bits } = args.multipliers;
    let choices = Choices {
        // The layers that `--layer` leaves out are exact.
        mult: if mult.is_empty() { vec!["exact".into()] } else { mult },
        bits: bits.concat(),
        workloads,
        require: args.require,
        rank: args.rank.rank,
        terms,
        baselines: args.no_baselines.then_some(false),
        options: Options { seed: common.seed, ..args.options },
        ..Choices::default()
    };
    if args.rivals {
        console.catch_interrupt();
    }
    let (out, logits) = (args.out.as_deref(), args.save_logits.as_deref());
    let paths = Paths { out, saves_outputs, logits };
    let report = Study::new(choices, None).compare(extras, paths, console)?;
    if out.is_some() && !saves_outputs {
        console.note("--save-outputs also writes each output picture and sound as a file");
    }
    console.conclude(report, out, Console::records)
}

/// The layers that use a multiplier.
fn layers(NamedNetwork { graph, name, .. }: &NamedNetwork) -> Grid {
    let shape = |shape: &[usize]| Vec::from_iter(shape.iter().map(usize::to_string)).join("x");
    let total: u64 = graph.layers.iter().map(|layer| layer.macs()).sum();
    let headers = ["number", "layer", "kind", "output", "weights", "macs", "macs_percent"];
    let mut table =
        Grid::new(headers).titled(format!("{name} (input {})", shape(&graph.input.shape)));
    for (number, layer) in (1u32..).zip(&graph.layers) {
        let percent = 100.0 * layer.macs() as f64 / total as f64;
        table.push([
            Cell::integer(number),
            layer.name.as_str().into(),
            layer.kind.into(),
            shape(&layer.output_shape).into(),
            Cell::integer(layer.weight_count() as u64),
            Cell::integer(layer.macs()),
            Cell::number(percent, format!("{percent:.1}")),
        ]);
    }
    table.note(format!("{total} MACs for each input."));
    table
}
