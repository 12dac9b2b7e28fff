//! `dspbench tune`: a multiplier for each layer of a network.

use std::path::PathBuf;

use super::console::OutputFormat;
use super::multipliers::Multipliers;
use super::{Common, Console, Status, cnn, folder};
use crate::error::{Error, Result};
use crate::report::{self, Cell, Report, Table};
use crate::study::cost::Delay;
use crate::study::tune::{Request, Tuned, tune};
use crate::workload::cnn::Setup;
use crate::workload::{self, Options, Workload};

/// Choose a multiplier for each layer of a network, for the least energy within an accuracy budget
#[derive(clap::Args)]
#[command(mut_args = hide_if_foreign,
    after_help = "The search uses half of the inputs and the figures come from the other half.\n\
    Exits with 3 if no choice meets the budget.\n\n\
    Examples:\n  dspbench tune --mult trunc:k=0..5 --max-drop 1\n  \
    dspbench tune --mult all --model net.tflite --input images.npy --labels labels.npy --out tuned"
)]
pub(super) struct Args {
    #[command(flatten)]
    multipliers: Multipliers,

    /// The accuracy that may be lost, in percentage points
    #[arg(long, default_value_t = 1.0, value_name = "POINTS", value_parser = points)]
    max_drop: f64,

    /// The mixtures of multipliers to measure
    #[arg(long, default_value_t = 128, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    trials: u32,

    /// How long a gate takes when energy is estimated
    #[arg(long, default_value = "zero")]
    delay: Delay,

    /// A folder for the records, the plots and a report
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    options: Options,
}

/// Keeps the options that a search has no use for out of the help.
fn hide_if_foreign(arg: clap::Arg) -> clap::Arg {
    const FOREIGN: [&str; 7] =
        ["taps", "size", "quality", "approximate", "mask", "layer", "sensitivity"];
    let is_foreign = FOREIGN.contains(&arg.get_id().as_str());
    arg.hide(is_foreign)
}

fn points(text: &str) -> std::result::Result<f64, &'static str> {
    let points = text.trim_end_matches('%').trim().parse().ok();
    points.filter(|points| (0.0..=100.0).contains(points)).ok_or("expected a number from 0 to 100")
}

pub(super) fn run(mut args: Args, common: &Common, console: &Console) -> Result<Status> {
    args.options.seed = common.seed;
    if !args.options.layer.is_empty() || args.options.sensitivity {
        return Err(Error::usage("--layer and --sensitivity belong to `run cnn`, not to `tune`"));
    }
    workload::route(&args.options, &[Workload::Cnn])?;
    let designs = args.multipliers.designs(Workload::Cnn.default_bits(), console)?;
    let Ok([setup]) = <[Setup; 1]>::try_from(Setup::all(&args.options)?) else {
        return Err(Error::usage("tune takes one --input"));
    };
    let mut inputs = setup.files();
    inputs.extend(args.multipliers.files());
    if let Some(path) = &args.out {
        report::prepare_folder(path, &inputs)?;
    }
    let request =
        Request { max_drop: args.max_drop, trials: args.trials as usize, delay: args.delay };
    let progress = console.progress("tune", 1);
    let tuned = tune(&setup, designs, &request, &|share| progress.advance(share))?;
    drop(progress);
    tuned.skipped.iter().for_each(|reason| console.note(format_args!("skipped {reason}")));

    if matches!(console.format, OutputFormat::Json | OutputFormat::Csv) {
        console.records(&tuned.records)?;
    } else {
        print(&tuned, console)?;
    }
    if let Some(path) = &args.out {
        let report = Report { records: &tuned.records, ..Report::default() };
        folder::save(path, report, &inputs, console)?;
    }
    if tuned.chosen.is_some() {
        return Ok(Status::Done);
    }
    console.error(&Error::input(format!("no choice is within {} points of exact", args.max_drop)));
    Ok(Status::Unmet)
}

fn print(tuned: &Tuned, console: &Console) -> Result<()> {
    console.table(&front_table(tuned))?;
    if let Some(chosen) = tuned.chosen.map(|index| &tuned.records[index]) {
        let flags =
            chosen.details["flags"].as_array().into_iter().flatten().filter_map(|x| x.as_str());
        let flags = shlex::try_join(flags).map_err(Error::input)?;
        let indent = if console.format == OutputFormat::Markdown { "\n    " } else { "  " };
        console.print(&format!(
            "\nTo repeat the chosen point with `dspbench run cnn`:\n{indent}{flags}\n"
        ))?;
    }
    report::warnings(&tuned.records).iter().for_each(|warning| console.warn(warning));
    Ok(())
}

fn front_table(tuned: &Tuned) -> Table {
    let first = &tuned.records[0];
    let has_labels = first.metrics.get("accuracy_percent").is_some();
    let quality = if has_labels { "accuracy" } else { "agreement" };
    let percent = format!("{quality}_percent");
    let keys = ["energy", "energy_ratio", &percent, "drop_points"];
    let mut table = Table::new(["point"].into_iter().chain(keys).chain(["95 % interval", "note"]));
    let off_front = tuned.best_single.filter(|&index| index >= tuned.front);
    for index in (0..tuned.front).chain(off_front) {
        let record = &tuned.records[index];
        let figures = keys.map(|key| match record.metrics.get(key) {
            Some(drop) if key == "drop_points" => Cell::number(drop, format!("{drop:.2}")),
            figure => Cell::figure(key, figure),
        });
        let notes = [(tuned.chosen, "chosen"), (tuned.best_single, "best single multiplier")];
        let notes: Vec<_> =
            notes.iter().filter(|(x, _)| *x == Some(index)).map(|(_, note)| *note).collect();
        let after =
            [cnn::interval(record, quality).unwrap_or_default().into(), notes.join(", ").into()];
        table.push([record.multiplier.as_str().into()].into_iter().chain(figures).chain(after));
    }
    let setting = |key: &str| first.settings[key].to_string().trim_matches('"').to_owned();
    table.note(format!(
        "The front was found on {} inputs and is measured here on {} others. Energy is {}, for one input.",
        setting("search_inputs"),
        setting("inputs"),
        if first.settings["energy"] == "published" { "published power times MACs" } else { "an estimate" },
    ));
    if let Some(exact) = first.metrics.get("exact_accuracy_percent") {
        table.note(format!("With exact products the accuracy is {exact:.2} %."));
    }
    table.note("The records (--format json, --out) give the layers of every mix.");
    table.titled(format!(
        "tune {} on {} (max_drop={})",
        setting("model"),
        first.input,
        setting("max_drop")
    ))
}
