//! What `dspbench run` does only for networks.

use std::path::PathBuf;

use super::Console;
use super::console::OutputFormat;
use crate::error::Result;
use crate::record::{Metrics, Record};
use crate::report::{Cell, Table};
use crate::workload::Options;
use crate::workload::cnn::Model;

#[derive(clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Network output")]
pub(super) struct NetworkOutput {
    /// cnn: print the layers that use a multiplier, with their MACs, and run nothing
    #[arg(long)]
    pub(super) list_layers: bool,

    /// cnn: save the tensor before any softmax, a row per input, in the model's own type
    #[arg(long, value_name = "FILE.npy", conflicts_with = "list_layers")]
    pub(super) save_logits: Option<PathBuf>,
}

pub(super) fn list_layers(options: &Options, console: &Console) -> Result<()> {
    let Model { graph, name, .. } = Model::open(options)?;
    let shape = |shape: &[usize]| Vec::from_iter(shape.iter().map(usize::to_string)).join("x");
    let total: u64 = graph.layers.iter().map(|layer| layer.macs()).sum();
    let headers = ["number", "layer", "kind", "output", "weights", "macs", "macs_percent"];
    let mut table =
        Table::new(headers).titled(format!("{name} (input {})", shape(&graph.input.shape)));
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
    console.table(&table)
}

/// Prints, for people, what the records hold beside their metrics: intervals and sensitivity.
pub(super) fn print_details(records: &[Record], console: &Console) -> Result<()> {
    const MOST_INTERVALS: usize = 6;
    if !matches!(console.format, OutputFormat::Table | OutputFormat::Markdown) {
        return Ok(());
    }
    let with_interval = records.iter().filter_map(|x| Some((x, interval(x, "accuracy")?)));
    let intervals: Vec<_> =
        with_interval.map(|(x, text)| format!("{text} for {}", x.multiplier)).collect();
    let has_one_input = records
        .iter()
        .filter(|x| x.workload == "cnn")
        .map(|x| &x.input)
        .is_sorted_by(|a, b| a == b);
    if has_one_input && (1..=MOST_INTERVALS).contains(&intervals.len()) {
        console.note(format_args!("95 % interval of the accuracy: {}", intervals.join(", ")));
    }
    records.iter().filter_map(sensitivity_table).try_for_each(|table| console.table(&table))
}

/// The ends of the interval of `accuracy` or `agreement`.
pub(super) fn interval(record: &Record, quality: &str) -> Option<String> {
    let ends = record.details.get(&format!("{quality}_interval_percent"))?;
    Some(format!("{:.2} to {:.2}", ends[0].as_f64()?, ends[1].as_f64()?))
}

fn sensitivity_table(record: &Record) -> Option<Table> {
    const KEYS: [&str; 3] = ["accuracy_percent", "agreement_percent", "sqnr_db"];
    let mut table = Table::new(["layer", "macs"].into_iter().chain(KEYS));
    for row in record.details.get("sensitivity")?.as_array()? {
        let figures: Metrics = serde_json::from_value(row.clone()).ok()?;
        let names = [row["layer"].as_str()?.into(), Cell::integer(row["macs"].as_u64()?)];
        table.push(names.into_iter().chain(KEYS.map(|key| Cell::figure(key, figures.get(key)))));
    }
    Some(table.titled(format!("{} in one layer at a time, on {}", record.multiplier, record.input)))
}
