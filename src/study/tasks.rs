//! What the records of each workload and command mean.

use serde_json::Value;

use crate::cost;
use crate::results::metric::{self, Kind, Metric};
use crate::results::record::details::FIGURES;
use crate::results::record::{Record, Task};
use crate::workload::{Setting, Workload};

/// The settings of commands that define a task, as the workloads' options and the pricing do.
const COMMAND_SETTINGS: [&str; 3] = ["variant", "sigma", "max_drop"];

const SUMS: &str = "Only the products are approximate. They are added exactly, in an accumulator \
    that cannot overflow. An unsigned design multiplies magnitudes, and the product takes their sign.";

const PRICING: &str = "Each design was put in a multiply-accumulate unit, mapped to a library's \
    cells, and simulated with glitches on its operands. The accumulator is as wide as the largest \
    sum needs. Wires, memory, leakage and the clock tree are left out, so a chip saves less.";

/// Adds to `tasks` a description of each workload of `records` that it lacks.
pub(super) fn describe<'a>(records: impl Iterator<Item = &'a Record>, tasks: &mut Vec<Task>) {
    let mut keys = indexmap::IndexMap::<_, indexmap::IndexSet<_>>::new();
    let mut own = indexmap::IndexMap::new();
    for record in records {
        for figure in record.detail(FIGURES).unwrap_or_default() {
            let beside = figure.beside.clone().map(|beside| *beside);
            own.extend(
                [figure].into_iter().chain(beside).map(|x| ((&record.workload, x.key.clone()), x)),
            );
        }
        keys.entry(&record.workload).or_default().extend(record.metrics.iter().map(|(key, _)| key));
    }
    keys.retain(|name, _| tasks.iter().all(|task| task.name != **name));
    for (name, keys) in keys {
        let ours = keys.into_iter().filter(|&key| !own.contains_key(&(name, key.to_owned())));
        let mut task = task(name, ours.filter_map(Metric::named).collect());
        task.metrics.extend(own.iter().filter(|(key, _)| key.0 == name).map(|(_, x)| x.clone()));
        tasks.push(task);
    }
}

/// Whether dspbench itself makes records of this name.
pub(super) fn is_ours(name: &str) -> bool {
    ["errors", "cost", "tune"].contains(&name) || name.parse::<Workload>().is_ok()
}

fn task(name: &str, measured: Vec<&'static Metric>) -> Task {
    let workload = if name == "tune" { Some(Workload::Cnn) } else { name.parse().ok() };
    let declaration = workload.map(Workload::declaration);
    let declared = declaration.map(|own| own.metrics_with(|_| true)).unwrap_or_default();
    let metrics = metric::ALL.iter().filter(|x| declared.contains(x) || measured.contains(x));

    // Errors and costs may be measured on the operands of any workload.
    let readers = Workload::all().filter(|&other| workload.is_none_or(|own| own == other));
    let options = readers.flat_map(|reader| reader.declaration().settings());
    // A mix of multipliers over the layers is a design, and no other task.
    let options = options.filter(|setting| setting.option != "layer");
    let default = |text: &str| text.parse().unwrap_or_else(|_| Value::from(text));
    let options =
        options.filter_map(|x: Setting| Some((x.key?, x.default.map_or(Value::Null, default))));
    let others =
        COMMAND_SETTINGS.map(|key| (key, Value::Null)).into_iter().chain(cost::task_settings());
    // A seed changes a sample's error statistics only within their intervals.
    let are_errors = measured.iter().any(|metric| metric.kind == Kind::Error);
    let settings = options.chain(others).filter(|(key, _)| !(are_errors && *key == "seed"));

    let method = declaration.into_iter().flat_map(|own| [SUMS, own.method]);
    let is_priced = measured.contains(&metric::UNIT_ENERGY_PJ);
    Task {
        name: name.into(),
        summary: workload.map(Workload::summary).unwrap_or_default().into(),
        settings: settings.map(|(key, default)| (key.into(), default)).collect(),
        metrics: metrics.map(|&metric| metric.into()).collect(),
        method: method.chain(is_priced.then_some(PRICING)).map(Into::into).collect(),
    }
}
