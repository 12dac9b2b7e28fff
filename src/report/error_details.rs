//! What `errors` finds besides its metrics, as tables.

use serde_json::Value;

use super::{Cell, Table};
use crate::record::Record;

/// The worst cases, the spread of relative error, and the intervals of any samples.
pub(crate) fn error_details(records: &[Record]) -> Vec<Table> {
    let tables = [worst_cases(records), relative_errors(records), intervals(records)];
    tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
}

/// The spec, with the width if that alone tells two records apart.
fn name(record: &Record, records: &[Record]) -> Cell {
    let is_shared = records.iter().filter(|x| x.multiplier == record.multiplier).count() > 1;
    let width = if is_shared { format!(" ({} bits)", record.bits) } else { String::new() };
    format!("{}{width}", record.multiplier).into()
}

fn detail<'a>(record: &'a Record, key: &str) -> &'a Value {
    record.details.get(key).unwrap_or(&Value::Null)
}

fn worst_cases(records: &[Record]) -> Table {
    const PROPERTIES: [&str; 2] = ["commutative", "keeps_zero"];
    const WORST_CASE: [&str; 4] = ["a", "b", "exact", "approximate"];
    let headers = ["multiplier"].into_iter().chain(PROPERTIES).chain(WORST_CASE);
    let mut table = Table::new(headers).titled("Properties, and the worst case");
    for record in records {
        let answer =
            |key| detail(record, key).as_bool().map_or("n/a", |x| if x { "yes" } else { "no" });
        let worst = WORST_CASE.map(|key| Cell::json(&detail(record, "worst_case")[key]));
        let properties = PROPERTIES.map(|key| answer(key).into());
        table.push([name(record, records)].into_iter().chain(properties).chain(worst));
    }
    table
}

fn relative_errors(records: &[Record]) -> Table {
    const SHOWN_EDGES: [f64; 8] = [0.01, 0.1, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0];
    let edges = SHOWN_EDGES.map(|edge| format!("<{edge}%"));
    let mut table =
        Table::new(["multiplier".to_owned(), "exact".to_owned()].into_iter().chain(edges))
            .titled("Share of non-zero products within each relative error, in percent");
    for record in records {
        let histogram = detail(record, "relative_error");
        let numbers =
            |key| histogram[key].as_array().into_iter().flatten().filter_map(Value::as_f64);
        let Some(exact) = histogram["exact_percent"].as_f64() else { continue };
        let within = |limit: f64| {
            let bins = numbers("edges_percent").zip(numbers("shares_percent"));
            exact + bins.filter(|(edge, _)| *edge <= limit).map(|(_, share)| share).sum::<f64>()
        };
        let shares = [exact].into_iter().chain(SHOWN_EDGES.map(within));
        let cells = shares.map(|share| Cell::number(share, format!("{share:.2}")));
        table.push([name(record, records)].into_iter().chain(cells));
    }
    table
}

fn intervals(records: &[Record]) -> Table {
    const KEYS: [&str; 6] = ["bias", "mae", "mse", "ep_percent", "mre_percent", "snr_db"];
    let mut table = Table::new(["multiplier"].into_iter().chain(KEYS))
        .titled("95 % confidence margins of the sampled figures");
    for record in records.iter().filter(|record| record.details.contains_key("intervals")) {
        let margin = |key: &str| {
            let (figure, ends) = (record.metrics.get(key)?, &detail(record, "intervals")[key]);
            let margin = (figure - ends[0].as_f64()?).max(ends[1].as_f64()? - figure);
            Some(Cell::number(margin, format!("±{}", super::figure::significant(margin))))
        };
        let margins = KEYS.map(|key| margin(key).unwrap_or(Cell::figure(key, None)));
        table.push([name(record, records)].into_iter().chain(margins));
    }
    table
}
