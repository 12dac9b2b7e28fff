//! The table that every paper has: a row for each design, with its errors and its cost.

use std::ptr;

use super::columns::{Column, annotated};
use crate::results::metric::{Kind, Metric, PDP_FJ_RATIO, UNIT_ENERGY_PJ, UNIT_ENERGY_PJ_RATIO};
use crate::results::record::Record;
use crate::results::report::figure;
use crate::results::report::grid::{Cell, Grid, Mark};
use crate::results::verdict::{Place, Ranking, are_tied, spelled};

const ERRORS: [&str; 3] = ["ep_percent", "nmed_product", "mre_percent"];
/// Where there is no cost to take their room.
const MORE_ERRORS: [&str; 3] = ["mae", "wce", "bias"];
const COSTS: [&str; 5] = ["area_um2", "power_uw", "delay_ns", "pdp_fj", "luts"];

/// Of the multipliers alone. The designs of a format stand together, in the order given.
pub(in crate::results::report) fn paper<'a>(task: &'a Ranking<'a>) -> Grid {
    let mut places = Vec::from_iter(task.listed());
    places.sort_by_key(|place| ptr::from_ref(place.entry));
    let formats = indexmap::IndexSet::<_>::from_iter(places.iter().map(|x| x.entry.numbers()));
    places.sort_by_key(|x| (task.is_baseline(x), formats.get_index_of(&x.entry.numbers())));

    let (metrics, ratio) = metrics(task);
    let plain = |column: Column| {
        let cells = places.iter().map(|&place| column.cell(task, Some(place)));
        let heading = column.heading(task).shown;
        let heading = heading[..1].to_uppercase() + &heading[1..];
        Vec::from_iter([heading.into()].into_iter().chain(cells))
    };
    let mut columns = vec![plain(Column::Design)];
    columns.extend((formats.len() > 1).then(|| plain(Column::Format)));
    columns.extend(metrics.iter().map(|metric| figures(task, &places, metric)));
    columns.extend(ratio.map(|ratio| savings(task, &places, ratio)));
    columns.extend(task.is_judged().then(|| plain(Column::Verdict)));
    let mut grid = Grid::new(columns.iter().map(|column| column[0].clone()));
    (1..=places.len()).for_each(|row| grid.push(columns.iter().map(|x| x[row].clone())));

    let has = |kind| metrics.iter().any(|metric| metric.kind == kind);
    let subject = match (has(Kind::Error), has(Kind::Cost)) {
        (true, true) => "Errors and cost",
        (true, false) => "Errors",
        (false, true) => "Cost",
        (false, false) => &task.summary.title,
    };
    let format = formats.first().filter(|_| formats.len() == 1);
    let title = format!(
        "{subject} of {}multipliers",
        format.map_or("the ".into(), |x| format!("{x} ").replace('x', "×"))
    );
    if grid.rows.iter().flatten().any(|cell| cell.mark == Some(Mark::Best)) {
        let among = match (formats.len(), has(Kind::Error), has(Kind::Cost)) {
            (1, ..) => "",
            (_, true, true) => ", among designs of one format in errors, and of one width in cost",
            (_, true, false) => ", among designs of one format",
            _ => ", among designs of one width",
        };
        let has_exact = has(Kind::Error) && places.iter().any(|place| place.entry.is_exact());
        let aside = if has_exact { " The errors of exact designs do not count." } else { "" };
        grid.note(format!("* The best of its column{among}.{aside}"));
    }
    grid.notes.extend(conditions(task, has(Kind::Cost)));
    grid.notes.extend(ratio.map(|_| match task.baseline() {
        Some(baseline) => format!("Savings are against {}.", baseline.entry.described()),
        None => "Savings are against the exact multiplier of the same format.".into(),
    }));
    grid.label = Some(task.summary.title.replace(|c: char| !c.is_ascii_alphanumeric(), "-"));
    let lines = Vec::from_iter(places.iter().map(|&place| (task, Some(place))));
    annotated(grid, &lines).titled(title).in_print()
}

/// The figures to show, and the ratio to show as a saving.
fn metrics(task: &Ranking) -> (Vec<&'static Metric>, Option<&'static Metric>) {
    let summary = task.summary;
    let of = |names: &mut dyn Iterator<Item = &str>| {
        let all = indexmap::IndexSet::<_>::from_iter(names).into_iter();
        Vec::from_iter(all.map(|name| summary.metric(name)).filter(|metric| task.has(metric)))
    };
    let chosen = of(&mut task.view.columns.iter().map(String::as_str));
    let (usual, ratio) =
        match (summary.metrics.contains_key(ERRORS[0]), summary.has(UNIT_ENERGY_PJ)) {
            _ if !chosen.is_empty() => return (chosen, None),
            (true, true) => ([&ERRORS[..], &COSTS].concat(), task.baseline().map(|_| PDP_FJ_RATIO)),
            (true, false) => ([ERRORS, MORE_ERRORS].concat(), None),
            (false, true) => {
                ([&COSTS[..], &[UNIT_ENERGY_PJ.key]].concat(), Some(UNIT_ENERGY_PJ_RATIO))
            }
            (false, false) => return (summary.metrics.values().copied().collect(), None),
        };
    let required = task.bounds.iter().map(|bound| bound.metric.key);
    (of(&mut usual.into_iter().chain(required)), ratio.filter(|ratio| summary.has(ratio)))
}

/// A heading, and a cell for each design.
fn figures(task: &Ranking, places: &[&Place], metric: &'static Metric) -> Vec<Cell> {
    let is_error = metric.kind == Kind::Error;
    let figure = |place: &Place| task.figure(place, metric);
    let shown = figure::alike(metric, &Vec::from_iter(places.iter().filter_map(|x| figure(x))));
    let merit = |place: &Place| {
        let counts = metric.kind != Kind::Context && !(is_error && place.entry.is_exact());
        figure(place).filter(|_| counts).map(|figure| metric.merit(figure))
    };
    let class = |place: &Place| {
        let format = place.entry.format();
        (format.bits, format.bits_b, is_error.then(|| place.entry.numbers()))
    };
    let is_best = |place: &Place| {
        let peers = places.iter().filter(|other| class(other) == class(place));
        let peers = Vec::from_iter(peers.filter_map(|other| Some((other, merit(other)?))));
        let best = peers.iter().max_by(|x, y| x.1.total_cmp(&y.1)).filter(|_| peers.len() > 1);
        best.zip(merit(place)).is_some_and(|((best, most), own)| {
            own == *most || are_tied(metric, place.entry.records().zip(best.entry.records()))
        })
    };
    let cell = |place: &&Place| match figure(place) {
        Some(figure) => {
            Cell::number(figure, shown(figure)).marked(is_best(place).then_some(Mark::Best))
        }
        None => Cell::undefined(),
    };
    let heading = Cell::from(metric.paper_title()).hinted(metric.definition());
    [heading].into_iter().chain(places.iter().map(cell)).collect()
}

fn savings(task: &Ranking, places: &[&Place], ratio: &Metric) -> Vec<Cell> {
    let cell = |place: &&Place| {
        let percent = task.figure(place, ratio).map(|ratio| 100.0 * (1.0 - ratio));
        let shown = |percent: f64| format!("{:.1}", (10.0 * percent).round() / 10.0 + 0.0);
        percent.map_or(Cell::undefined(), |percent| Cell::number(percent, shown(percent)))
    };
    let heading = format!("{} saved, %", ratio.ratio_of.unwrap_or(ratio).heading());
    [heading.into()].into_iter().chain(places.iter().map(cell)).collect()
}

/// The operands and the cells that the figures hold for.
fn conditions(task: &Ranking, has_cost: bool) -> Vec<String> {
    let (inputs, mut settings) = (task.summary.inputs.join(", "), task.summary.settings.clone());
    settings.retain(|key, _| key != "liberty" && key != "clock_mhz");
    let records = || task.summary.entries.iter().map(|entry| entry.first);
    let is_exhaustive = |x: &Record| x.settings.get("exhaustive").is_some_and(|own| own == true);
    let operands = match &*inputs {
        _ if records().all(is_exhaustive) => "Errors are over all pairs of operands".into(),
        "uniform" => "The operands are uniform".into(),
        "gaussian" => "Errors are on Gaussian operands".into(),
        _ => format!("The operands are those of {inputs}"),
    };
    let drawn = if operands.starts_with("Errors") { " on uniform operands" } else { "" };
    let operands = Vec::from_iter([operands].into_iter().chain(spelled(&settings))).join(", ");
    let cells = records().next().filter(|_| has_cost).and_then(|record| {
        let setting = |key: &str| record.settings.get(key);
        let cells = setting("cells").or(setting("liberty"))?.as_str()?;
        let clock = setting("clock_mhz")?.as_f64()?;
        Some(format!(
            "Cost is estimated{drawn} in the cells of {cells} at {clock} MHz, without wires."
        ))
    });
    [operands + "."].into_iter().chain(cells).collect()
}
