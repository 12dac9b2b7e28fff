//! What `errors` finds besides its metrics, as tables.

use super::grid::{Cell, Grid};
use crate::results::metric::{BIAS, EP_PERCENT, MAE, MRE_PERCENT, MSE, SNR_DB};
use crate::results::record::Record;
use crate::results::record::details::*;

/// The worst cases, the spread of relative error, and the intervals of any samples.
pub(super) fn error_details(all: &[Record]) -> Vec<Grid> {
    let records = &Vec::from_iter(all.iter().filter(|x| x.detail(KEEPS_ZERO).is_some()).cloned());
    let tables = [worst_cases(records), relative_errors(records), intervals(records)];
    tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
}

/// The spec, with the width if that alone tells two records apart.
fn name(record: &Record, records: &[Record]) -> Cell {
    let is_shared = records.iter().filter(|x| x.multiplier == record.multiplier).count() > 1;
    let width = match (record.bits, record.bits_b) {
        _ if !is_shared => String::new(),
        (bits, bits_b) if bits == bits_b => format!(" ({bits} bits)"),
        (bits, bits_b) => format!(" ({bits}x{bits_b} bits)"),
    };
    format!("{}{width}", record.multiplier).into()
}

fn worst_cases(records: &[Record]) -> Grid {
    let headers = ["multiplier", "commutative", "keeps_zero", "a", "b", "exact", "approximate"];
    let mut table = Grid::new(headers).titled("Properties, and the worst case");
    for record in records {
        let answer = |is: Option<bool>| is.map_or("n/a", |x| if x { "yes" } else { "no" }).into();
        let properties =
            [record.detail(COMMUTATIVE).flatten(), record.detail(KEEPS_ZERO)].map(answer);
        let worst = record.detail(WORST_CASE).flatten().map(|x| [x.a, x.b, x.exact, x.approximate]);
        let worst = worst.into_iter().flatten().map(|number| Cell::json(&number.into()));
        table.push([name(record, records)].into_iter().chain(properties).chain(worst));
    }
    table
}

fn relative_errors(records: &[Record]) -> Grid {
    const SHOWN_EDGES: [f64; 8] = [0.01, 0.1, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0];
    let edges = SHOWN_EDGES.map(|edge| format!("<{edge}%"));
    let mut table =
        Grid::new(["multiplier".to_owned(), "exact".to_owned()].into_iter().chain(edges))
            .titled("Share of non-zero products within each relative error, in percent");
    for record in records {
        let Some(Histogram { exact_percent: exact, edges_percent, shares_percent }) =
            record.detail(RELATIVE_ERROR)
        else {
            continue;
        };
        let within = |limit: f64| {
            let bins = edges_percent.iter().zip(&shares_percent);
            exact + bins.filter(|(edge, _)| **edge <= limit).map(|(_, share)| share).sum::<f64>()
        };
        let shares = [exact].into_iter().chain(SHOWN_EDGES.map(within));
        let cells = shares.map(|share| Cell::number(share, format!("{share:.2}")));
        table.push([name(record, records)].into_iter().chain(cells));
    }
    table
}

fn intervals(records: &[Record]) -> Grid {
    let keys = [BIAS, MAE, MSE, EP_PERCENT, MRE_PERCENT, SNR_DB].map(|metric| metric.key);
    let mut table = Grid::new(["multiplier"].into_iter().chain(keys))
        .titled("95 % confidence margins of the sampled figures");
    for (record, intervals) in records.iter().filter_map(|x| Some((x, x.detail(INTERVALS)?))) {
        let margin = |key: &str| {
            let (figure, [low, high]) = (record.metrics.get(key)?, intervals.get(key)?);
            let margin = (figure - low).max(high - figure);
            Some(Cell::number(margin, format!("±{}", super::figure::significant(margin))))
        };
        let margins = keys.map(|key| margin(key).unwrap_or(Cell::figure(key, None)));
        table.push([name(record, records)].into_iter().chain(margins));
    }
    table
}
