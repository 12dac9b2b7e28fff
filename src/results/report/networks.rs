//! Tables of what only networks have: layers, sensitivity, and the points of a search.

use super::grid::{Cell, Grid};
use crate::results::metric::{
    ACCURACY_PERCENT, AGREEMENT_PERCENT, DROP_POINTS, MODEL_ACCURACY_PERCENT, Metric, SQNR_DB,
};
use crate::results::record::Record;
use crate::results::record::details::{
    BEST_SINGLE, CHOSEN, FLAGS, ON_FRONT, SENSITIVITY, interval_of,
};
use crate::results::verdict::Ranking;
use crate::workload::cnn::NamedNetwork;

/// The layers that use a multiplier.
pub(crate) fn layers(NamedNetwork { graph, name, .. }: &NamedNetwork) -> Grid {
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

fn interval(record: &Record, metric: &Metric) -> Option<String> {
    let [low, high] = record.detail(interval_of(metric)?)?;
    Some(format!("{low:.2} to {high:.2}"))
}

/// How well the accuracies are known, if there are only a few, on one input.
pub(crate) fn accuracy_intervals(records: &[Record]) -> Option<String> {
    const MOST: usize = 6;
    let known: Vec<_> =
        records.iter().filter_map(|x| Some((x, interval(x, ACCURACY_PERCENT)?))).collect();
    let input = &known.first()?.0.input;
    let each = Vec::from_iter(known.iter().map(|(x, text)| format!("{text} for {}", x.multiplier)));
    (known.len() <= MOST && known.iter().all(|(x, _)| x.input == *input))
        .then(|| format!("95 % interval of the accuracy: {}", each.join(", ")))
}

pub(super) fn sensitivity(record: &Record) -> Option<Grid> {
    let keys = [ACCURACY_PERCENT, AGREEMENT_PERCENT, SQNR_DB].map(|metric| metric.key);
    let mut table = Grid::new(["layer", "macs"].into_iter().chain(keys));
    for row in record.detail(SENSITIVITY)? {
        let figures = keys.map(|key| Cell::figure(key, row.metrics.get(key)));
        table.push([row.layer.into(), Cell::integer(row.macs)].into_iter().chain(figures));
    }
    Some(table.titled(format!("{} in one layer at a time, on {}", record.multiplier, record.input)))
}

/// The front that `tune` found, with its choice and its best single multiplier.
pub(super) fn search(ranking: &Ranking) -> Grid {
    let ratio = ranking.cost.against_exact();
    let metrics = [Some(ranking.cost), ratio, Some(ranking.quality), Some(DROP_POINTS)];
    let keys = metrics.iter().flatten().map(|metric| metric.key);
    let mut table = Grid::new(
        ["point", "format"].into_iter().chain(keys.clone()).chain(["95 % interval", "note"]),
    );
    for record in ranking.places.iter().map(|place| place.entry.records[0]) {
        let marks = [(CHOSEN, "chosen"), (BEST_SINGLE, "best single multiplier")].into_iter();
        let notes: Vec<_> =
            marks.filter_map(|(mark, note)| record.detail(mark)?.then_some(note)).collect();
        if record.detail(ON_FRONT) == Some(true) || !notes.is_empty() {
            let names = [record.multiplier.clone(), record.format().to_string()].map(Cell::from);
            let figures = keys.clone().map(|key| Cell::figure(key, record.metrics.get(key)));
            let after = [interval(record, ranking.quality).unwrap_or_default(), notes.join(", ")];
            table.push(names.into_iter().chain(figures).chain(after.map(Cell::from)));
        }
    }
    let first = ranking.summary.entries[0].records[0];
    let setting =
        |key| first.settings.get(key).map(|value| Cell::json(value).shown).unwrap_or_default();
    let [searched, inputs, model, max_drop] =
        ["search_inputs", "inputs", "model", "max_drop"].map(setting);
    table.note(format!(
        "The front was found on {searched} inputs and is measured here on {inputs} others."
    ));
    table.note(match setting("energy").as_str() {
        "published" => "Costs are for one input, and `energy` is published power times MACs.",
        _ => "Costs are estimates, for one input.",
    });
    if let Some(exact) = first.metrics.of(MODEL_ACCURACY_PERCENT) {
        table.note(format!("With exact products the accuracy is {exact:.2} %."));
    }
    table.note("A mix has the format of its widest layer. The records (--format json, --out) give every layer.");
    table.titled(format!("tune {model} on {} (max_drop={max_drop})", first.input))
}

/// The arguments of `run cnn` that repeat a point of a search, as a shell takes them.
pub(crate) fn repeating_flags(record: &Record) -> Option<String> {
    shlex::try_join(record.detail(FLAGS)?.iter().map(String::as_str)).ok()
}
