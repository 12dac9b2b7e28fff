//! Results that are no single number, as tables.

use crate::results::metric::{
    ACCURACY_PERCENT, AGREEMENT_PERCENT, BIAS, EP_PERCENT, MAE, MRE_PERCENT, MSE, SNR_DB, SQNR_DB,
};
use crate::results::record::Record;
use crate::results::record::details::*;
use crate::results::report::figure;
use crate::results::report::grid::{Cell, Grid};
use crate::results::report::overview::Overview;
use crate::results::verdict::Ranking;

/// Records, each with the name of its design.
type Named<'a> = [(&'a str, &'a Record)];

/// For each network that was run with one layer approximate at a time, the figures of each layer.
pub(in crate::results::report) fn sensitivities(task: &Ranking) -> Vec<Grid> {
    let metrics = [ACCURACY_PERCENT, AGREEMENT_PERCENT, SQNR_DB];
    let table = |name: &str, record: &Record| {
        let mut table =
            Grid::new(["layer".into(), "macs".into()].into_iter().chain(metrics.map(Cell::metric)));
        for row in record.detail(SENSITIVITY)? {
            let figures = metrics.map(|metric| Cell::figure(metric, row.metrics.of(metric)));
            table.push([row.layer.into(), Cell::integer(row.macs)].into_iter().chain(figures));
        }
        Some(table.titled(format!("{name} in one layer at a time, on {}", record.input)))
    };
    let entries = task.summary.entries.iter();
    entries.flat_map(|entry| entry.records().filter_map(|x| table(&entry.label, x))).collect()
}

/// The worst cases, the spread of relative error, and the intervals of any samples.
pub(in crate::results::report) fn error_details(task: &Ranking) -> Vec<Grid> {
    let overview = Overview::new([task]);
    let all = overview.rows.iter().map(|row| (&*row.name, row.first.entry.first));
    let records = &Vec::from_iter(all.filter(|(_, record)| record.detail(KEEPS_ZERO).is_some()));
    let tables = [worst_cases(records), relative_errors(records), intervals(records)];
    tables.into_iter().filter(|table| !table.rows.is_empty()).collect()
}

fn worst_cases(records: &Named) -> Grid {
    let headers = ["multiplier", "commutative", "keeps_zero", "a", "b", "exact", "approximate"];
    let mut table = Grid::new(headers).titled("Properties, and the worst case");
    for &(name, record) in records {
        let answer = |is: Option<bool>| is.map_or("n/a", |x| if x { "yes" } else { "no" }).into();
        let properties =
            [record.detail(COMMUTATIVE).flatten(), record.detail(KEEPS_ZERO)].map(answer);
        let worst = record.detail(WORST_CASE).flatten().map(|x| [x.a, x.b, x.exact, x.approximate]);
        let worst = worst.into_iter().flatten().map(|number| Cell::json(&number.into()));
        table.push([name.into()].into_iter().chain(properties).chain(worst));
    }
    table
}

fn relative_errors(records: &Named) -> Grid {
    const SHOWN_EDGES: [f64; 8] = [0.01, 0.1, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0];
    let edges = SHOWN_EDGES.map(|edge| format!("<{edge}%"));
    let mut table =
        Grid::new(["multiplier".to_owned(), "exact".to_owned()].into_iter().chain(edges))
            .titled("Share of non-zero products within each relative error, in percent");
    for &(name, record) in records {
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
        table.push([name.into()].into_iter().chain(cells));
    }
    table
}

fn intervals(records: &Named) -> Grid {
    let metrics = [BIAS, MAE, MSE, EP_PERCENT, MRE_PERCENT, SNR_DB];
    let mut table = Grid::new(["multiplier".into()].into_iter().chain(metrics.map(Cell::metric)))
        .titled("95 % confidence margins of the sampled figures");
    for &(name, record) in records {
        let Some(intervals) = record.detail(INTERVALS) else { continue };
        let margin = |key: &str| {
            let (figure, [low, high]) = (record.metrics.get(key)?, intervals.get(key)?);
            let margin = (figure - low).max(high - figure);
            Some(Cell::number(margin, format!("±{}", figure::significant(margin))))
        };
        let margins = metrics.map(|metric| margin(metric.key).unwrap_or_else(Cell::undefined));
        table.push([name.into()].into_iter().chain(margins));
    }
    table
}
