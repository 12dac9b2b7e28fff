//! A report as one HTML file that needs no other. The template escapes all but what it marks safe.

use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value, json};

use super::contents::{self, ERRORS, Plot, Report, Task, described};
use super::gallery::{Content, Exhibit};
use super::{Table, escape, figure, ranking, warnings};
use crate::record::Record;

pub(super) fn page(report: &Report, tasks: &[Task]) -> String {
    let (errors, workloads): (Vec<_>, Vec<_>) =
        tasks.iter().partition(|task| task.summary.workload == ERRORS);
    let exhibits = tasks.iter().flat_map(|task| {
        task.exhibits.iter().map(move |(shown, spectra)| exhibit(task, shown, spectra.as_ref()))
    });
    let (pictures, signals): (Vec<_>, Vec<_>) = exhibits.partition(|e| e["spectra"].is_null());
    let networks = tasks.iter().filter(|task| !task.network_plots.is_empty());
    let networks = networks.map(|task| json!({ "title": task.title, "plots": task.network_plots }));
    let context = json!({
        "style": include_str!("page.css"),
        "script": include_str!("page.js"),
        "extent": contents::extent(report.records),
        "choices": contents::choices(tasks).as_ref().map(Table::context),
        "tasks": Value::from_iter(workloads.into_iter().map(workload)),
        "pictures": pictures,
        "signals": signals,
        "networks": Value::from_iter(networks),
        "errors": Value::from_iter(errors.into_iter().map(multipliers)),
        "settings": contents::settings(tasks).context(),
        "failures": warnings::failures(report.records).as_ref().map(Table::context),
        "warnings": warnings::doubts(report.records),
        "has_costs": tasks.iter().any(|task| task.costed().is_some()),
        "version": env!("CARGO_PKG_VERSION"),
        "command": escape::plain(report.command),
    });
    let page =
        Environment::new().render_named_str("page.html", include_str!("page.html"), Serde(context));
    escape::plain_lines(&page.expect("the template fits its context"))
}

fn workload(task: &Task) -> Value {
    json!({
        "title": task.title,
        "slug": task.slug,
        "answer": task.answer(),
        "is_judged": task.ranking.as_ref().is_some_and(|r| r.choice().is_some() || !r.requirements.is_empty()),
        "plot": task.plot,
        "front": task.costed().map(|ranking| ranking::front(ranking).context()),
        "table": task.table().context(),
        "breakdown": task.breakdown().as_ref().map(Table::context),
    })
}

fn exhibit(task: &Task, exhibit: &Exhibit, spectra: Option<&Plot>) -> Value {
    const KEYS: [&str; 6] =
        ["psnr_db", "ssim", "sqnr_db", "ideal_psnr_db", "ideal_sqnr_db", "energy"];
    let (pictures, sounds) = match &exhibit.content {
        Content::Pictures(pictures) => (Some(pictures), None),
        Content::Signal(_, sounds) => (None, sounds.as_ref()),
    };
    json!({
        "task": task.title,
        "design": described(&exhibit.record),
        "input": exhibit.record.input,
        "figures": figures(&exhibit.record, &KEYS),
        "pictures": pictures,
        "spectra": spectra,
        "sounds": sounds,
    })
}

fn multipliers(task: &Task) -> Value {
    let card = |(record, plots): &(&Record, Vec<Plot>)| {
        let figures = figures(record, &["mre_percent", "ep_percent", "bias"]);
        json!({ "design": described(record), "figures": figures, "plots": plots })
    };
    // An exact multiplier's plots would be empty.
    let erring =
        task.error_plots.iter().filter(|(record, _)| record.metrics.get("wce") != Some(0.0));
    json!({ "table": task.table().context(), "cards": Value::from_iter(erring.map(card)) })
}

/// Those of `keys` that `record` has, each with its figure.
fn figures<'a>(record: &Record, keys: &[&'a str]) -> Vec<(&'a str, String)> {
    let known = keys.iter().filter(|&&key| record.metrics.iter().any(|(own, _)| own == key));
    known.map(|&key| (key, figure::rounded(key, record.metrics.get(key)))).collect()
}
