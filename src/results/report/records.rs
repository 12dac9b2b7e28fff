//! Records as tables: laid out for people, or a row each for programs.

use indexmap::IndexSet;
use serde_json::Value;

use super::error_details::error_details;
use super::grid::{Cell, Grid};
use super::{answers, figure, networks};
use crate::results::metric::Metric;
use crate::results::record::{Fields, Record};
use crate::results::verdict::summary::{Entry, Mean, Summary, summarise};

/// More multipliers than this get a row each instead of a column.
const MOST_SIDE_BY_SIDE: usize = 6;
const AT_LEAST: &str = "≥";

/// A table for each task, then those of the results that are no single number.
pub(super) fn tables(records: &[Record]) -> Vec<Grid> {
    let details = records.iter().filter_map(networks::sensitivity).chain(error_details(records));
    let with_rivals = |summary| table(summary).into_iter().chain(answers::rivals(summary));
    summarise(records).iter().flat_map(with_rivals).chain(details).collect()
}

/// The layout that suits the number of multipliers and inputs. `None` if nothing ran.
fn table(summary: &Summary) -> Option<Grid> {
    match summary.measured().collect::<Vec<_>>()[..] {
        [] => None,
        [entry] if summary.inputs.len() > 1 || summary.keys.len() <= 5 => {
            Some(by_input(summary, entry))
        }
        ref entries => Some(
            (entries.len() <= MOST_SIDE_BY_SIDE)
                .then(|| side_by_side(summary, entries))
                .filter(Grid::fits)
                .unwrap_or_else(|| by_multiplier(summary)),
        ),
    }
}

/// One multiplier: a row for each input, and the mean.
pub(super) fn by_input(summary: &Summary, entry: &Entry) -> Grid {
    let mut table = Grid::new(["input"].iter().chain(&summary.keys).copied().map(Metric::label));
    for record in &entry.records {
        let figures = summary.keys.iter().map(|key| figure_cell(Some(record), key));
        table.push([record.input.as_str().into()].into_iter().chain(figures));
    }
    if entry.records.len() > 1 {
        let means = summary.keys.iter().map(|key| mean_cell(entry, key));
        table.push(["mean".into()].into_iter().chain(means));
    }
    finish(table, summary, &format!("{} with {}", summary.workload, entry.name()))
}

/// A column for each multiplier: the first metric on each input, then the mean of every metric.
fn side_by_side(summary: &Summary, entries: &[&Entry]) -> Grid {
    let has_mean = summary.inputs.len() > 1;
    let labels = if has_mean { &["metric", "input"][..] } else { &["metric"] };
    let names = entries.iter().map(|entry| entry.name());
    let mut table = Grid::new(labels.iter().copied().chain(names));
    let mut push = |row: [&str; 2], cell: &dyn Fn(&Entry) -> Cell| {
        let row = row[..labels.len()].iter().map(|&label| label.into());
        table.push(row.chain(entries.iter().map(|entry| cell(entry))));
    };
    if summary.common_format().is_none() {
        push(["format", ""], &|entry| entry.format().to_string().into());
    }
    for (index, key) in summary.keys.iter().enumerate() {
        let label = Metric::label(key);
        let mut label = label.as_str();
        for input in summary.inputs.iter().filter(|_| has_mean && index == 0) {
            push([std::mem::take(&mut label), input], &|entry| figure_cell(entry.on(input), key));
        }
        push([label, "mean"], &|entry| mean_cell(entry, key));
    }
    finish(table, summary, &subject(summary, ""))
}

/// A row for each multiplier, with its means.
pub(super) fn by_multiplier(summary: &Summary) -> Grid {
    let labels = if summary.common_format().is_some() { 1 } else { 2 };
    let headers = ["multiplier", "format"].into_iter().take(labels);
    let mut table = Grid::new(headers.chain(summary.keys.iter().copied()).map(Metric::label));
    for entry in summary.measured() {
        let means = summary.keys.iter().map(|key| mean_cell(entry, key));
        table.push(name_cells(entry).into_iter().take(labels).chain(means));
    }
    finish(table, summary, &subject_of_means(summary))
}

pub(super) fn subject_of_means(summary: &Summary) -> String {
    subject(summary, &format!(", mean of {} inputs", summary.inputs.len()))
}

/// A row for each multiplier and a column for each input, with the figures of one metric.
pub(super) fn on_each_input(summary: &Summary, key: &str) -> Grid {
    let mut table = Grid::new(["multiplier", "format"].iter().chain(&summary.inputs).copied());
    for entry in summary.measured() {
        let figures = summary.inputs.iter().map(|input| figure_cell(entry.on(input), key));
        table.push(name_cells(entry).into_iter().chain(figures));
    }
    table.titled(format!("{} on each input", Metric::named(key).map_or(key, |metric| metric.name)))
}

pub(super) fn name_cells(entry: &Entry) -> [Cell; 2] {
    [entry.name().into(), entry.format().to_string().into()]
}

/// The workload, with its input if there is only one and else with `for_many`.
fn subject(summary: &Summary, for_many: &str) -> String {
    match summary.inputs.first().filter(|_| summary.inputs.len() == 1) {
        Some(input) if !input.is_empty() => format!("{} on {input}", summary.workload),
        Some(_) => summary.workload.to_owned(),
        None => format!("{}{for_many}", summary.workload),
    }
}

/// Adds the title, and the notes that the means need.
pub(super) fn finish(mut table: Grid, summary: &Summary, subject: &str) -> Grid {
    note_lower_bounds(&mut table);
    let partial: Vec<_> =
        summary.measured().filter(|entry| !summary.is_complete(entry)).map(Entry::name).collect();
    if !partial.is_empty() {
        table.note(format!("Some inputs are missing from the mean of {}.", partial.join(", ")));
    }
    let format = summary.common_format().map(|format| format.to_string());
    let facts: Vec<_> = format.into_iter().chain(settings_text(&summary.settings)).collect();
    let facts = if facts.is_empty() { String::new() } else { format!(" ({})", facts.join(", ")) };
    table.titled(format!("{subject}{facts}"))
}

pub(super) fn note_lower_bounds(table: &mut Grid) {
    if table.rows.iter().flatten().any(|cell| cell.is_number && cell.shown.starts_with(AT_LEAST)) {
        table.note(format!(
            "{AT_LEAST} Some inputs had no error at all; they count as the highest finite figure."
        ));
    }
}

/// The workload, and the settings that tell the task from the others among `all`.
pub(super) fn task_title(summary: &Summary, all: &[&Summary]) -> String {
    let kin = || all.iter().filter(|other| other.workload == summary.workload);
    let mut telling = summary.settings.clone();
    telling.retain(|key, value| kin().any(|other| other.settings.get(key) != Some(value)));
    let words = std::iter::once(summary.workload.to_owned()).chain(settings_text(&telling));
    Vec::from_iter(words).join(", ")
}

/// `key=value` for each setting that has a value.
pub(crate) fn settings_text(settings: &Fields) -> impl Iterator<Item = String> {
    let text = |(key, value): (&String, &Value)| format!("{key}={}", Cell::json(value).shown);
    settings.iter().filter(|(_, value)| !value.is_null()).map(text)
}

fn figure_cell(record: Option<&Record>, key: &str) -> Cell {
    let figure = record.and_then(|record| record.metrics.iter().find(|(known, _)| *known == key));
    figure.map_or("".into(), |(_, figure)| Cell::figure(key, figure))
}

pub(super) fn mean_cell(entry: &Entry, key: &str) -> Cell {
    match entry.mean(key) {
        Some(Mean { value, is_lower_bound: true }) => {
            Cell::number(value, format!("{AT_LEAST}{}", figure::rounded(key, Some(value))))
        }
        mean if entry.has(key) => Cell::figure(key, mean.map(|mean| mean.value)),
        _ => "".into(),
    }
}

/// A row for each record, with a column for each metric and setting that any of them has.
pub(crate) fn csv(records: &[Record]) -> String {
    const FIRST: [&str; 7] =
        ["workload", "multiplier", "bits", "bits_b", "signed", "fingerprint", "input"];
    let metrics: IndexSet<_> =
        records.iter().flat_map(|record| record.metrics.iter()).map(|(key, _)| key).collect();
    let settings: IndexSet<_> = records.iter().flat_map(|record| record.settings.keys()).collect();
    let headers = (FIRST.iter().chain(&metrics).map(|key| key.to_string()))
        .chain(settings.iter().map(|key| format!("settings.{key}")))
        .chain(["warnings".into(), "error".into()]);
    let mut table = Grid::new(headers);
    for record in records {
        let json = serde_json::json!(record);
        let values = (FIRST.iter().map(|&key| &json[key]))
            .chain(metrics.iter().map(|&key| &json["metrics"][key]))
            .chain(settings.iter().map(|&key| &json["settings"][key]));
        let remarks = [record.warnings.join(" | ").into(), Cell::json(&json["error"])];
        table.push(values.map(Cell::json).chain(remarks));
    }
    table.csv()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::summary::tests::record;

    /// `count` multipliers on two inputs.
    fn text_of(count: usize) -> String {
        let on = |input, sqnr_db| {
            let metrics = move |n| [("sqnr_db", sqnr_db + n as f64), ("ssim", 0.5)];
            (0..count).map(move |n| record(&format!("m{n}"), input, &metrics(n)))
        };
        let records: Vec<_> = on("speech", 10.0).chain(on("piano", 20.0)).collect();
        tables(&records).iter().map(Grid::text).collect()
    }

    #[test]
    fn one_multiplier_has_a_row_for_each_input_and_the_mean() {
        let expected = "fir with m0 (8x8 signed)\n\
            input   sqnr_db    ssim\n\
            ------  -------  ------\n\
            speech    10.00  0.5000\n\
            piano     20.00  0.5000\n\
            mean      15.00  0.5000\n";
        assert_eq!(text_of(1), expected);
    }

    #[test]
    fn a_few_multipliers_stand_side_by_side() {
        let expected = "fir (8x8 signed)\n\
            metric   input       m0      m1\n\
            -------  ------  ------  ------\n\
            sqnr_db  speech   10.00   11.00\n\
            \x20        piano    20.00   21.00\n\
            \x20        mean     15.00   16.00\n\
            ssim     mean    0.5000  0.5000\n";
        assert_eq!(text_of(2), expected);
    }

    #[test]
    fn many_multipliers_get_a_row_each() {
        let text = text_of(40);
        assert!(text.starts_with("fir, mean of 2 inputs (8x8 signed)\n"), "{text}");
        assert!(text.ends_with("m39           54.00  0.5000\n"), "{text}");
        assert_eq!(text.lines().count(), 43);
    }

    #[test]
    fn csv_has_the_union_of_all_columns_and_exact_numbers() {
        let mut records = [record("=a", "x", &[("bias", -0.1)]), record("b", "-x", &[])];
        records[0].settings.insert("shift".into(), (-3).into());
        records[1].metrics.set_count(crate::results::metric::WCE, u64::MAX);
        records[1].warnings = vec!["one".into(), "two".into()];
        let expected = "workload,multiplier,bits,bits_b,signed,fingerprint,input,\
            bias,wce,settings.shift,warnings,error\n\
            fir,'=a,8,8,true,,x,-0.1,,-3,,\n\
            fir,b,8,8,true,,'-x,,18446744073709551615,,one | two,\n";
        assert_eq!(csv(&records), expected);
    }
}
