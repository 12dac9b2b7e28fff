//! A report as one HTML file that needs no other.

mod table;
mod viewer;

use indexmap::IndexMap;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::table::{figures, table};
use self::viewer::{output_figures, viewer};
use super::contents::{Contents, Plot, Section};
use super::gallery::{Content, Sounds};
use super::grid::{Grid, escape};
use super::tables::{self, Shape};
use super::{warnings, words};
use crate::results::metric::{BIAS, EP_PERCENT, MRE_PERCENT, WCE};
use crate::results::record::details::INTERVALS;
use crate::results::verdict::Question;

const POLICY: &str = "default-src 'none'; img-src data:; media-src data:; \
    style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// `files` are those that belong with the page, each with its address if it lies beside the page.
pub(super) fn page(contents: &Contents, files: &[(String, Option<String>)]) -> String {
    let records = contents.report.records();
    let (doubts, failures) = (warnings::doubts(records), warnings::failures(records));
    let count = doubts.len() + failures.as_ref().map_or(0, |table| table.rows.len());
    let warned = html! {
        @if !doubts.is_empty() { ul.warnings { @for doubt in &doubts { li { "For " (doubt) } } } }
        @if let Some(failures) = &failures { (table(failures)) }
    };
    let alone = html! { @for section in &contents.alone { (multipliers(section)) } };

    let part = |id: &str, title, body| (id.to_owned(), title, "", body);
    let mut parts = vec![
        part("pictures", "Pictures", viewer(&contents.workloads).unwrap_or_default()),
        part("signals", "Signals", signals(&contents.workloads)),
    ];
    parts.extend(contents.workloads.iter().map(|section| {
        let summary = section.task.summary;
        (
            format!("task-{}", section.slug),
            &*summary.title,
            &*summary.task.summary,
            workload(section),
        )
    }));
    parts.extend([
        part("multipliers", "The multipliers alone", alone),
        part("warnings", "Warnings", warned),
        part("about", "Method", about(contents)),
    ]);
    parts.retain(|(.., body)| !body.0.is_empty());

    let (verdict, remarks) = contents.verdict.split_first().unzip();
    let titles =
        Vec::from_iter(contents.workloads.iter().map(|x| &*x.task.summary.title)).join("; ");
    let summary = contents.summary(Shape::Matrix).map(|mut summary| {
        summary.notes.extend(contents.cells());
        summary
    });
    let script =
        concat!(include_str!("page.js"), include_str!("maps.js"), include_str!("viewer.js"));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { "Multiplier report" @if !titles.is_empty() { ": " (titles) } }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                nav { b { "dspbench" } @for (id, title, ..) in &parts { a href={ "#" (id) } { (title) } } }
                header {
                    p.extent {
                        (contents.extent())
                        @if count > 0 { " " a.warned href="#warnings" { (words::counted(count, "warning")) } }
                    }
                    h1 { (verdict.map_or("Multiplier report", String::as_str)) }
                    @for remark in remarks.unwrap_or_default() { p.remark { (remark) } }
                    @if let Some(summary) = &summary { #overview { (table(summary)) } }
                    @if !files.is_empty() { p.note #files {
                        "Files:"
                        @for (index, (name, address)) in files.iter().enumerate() {
                            (if index == 0 { " " } else { ", " })
                            @if let Some(address) = address { a href=(address) { (name) } } @else { (name) }
                        }
                    } }
                }
                main { @for (id, title, summary, body) in &parts {
                    section id=(id) { h2 { (title) @if !summary.is_empty() { " " small { (summary) } } } (body) }
                    "\n"
                } }
                footer {
                    "Made by dspbench " (env!("CARGO_PKG_VERSION"))
                    ". Rest the pointer on a heading for its definition, and click it to sort."
                }
                script { (PreEscaped(script)) }
            }
        }
    };
    escape::plain_lines(&page.0)
}

fn plot(plot: &Plot) -> Markup {
    html! { .plot data-file=(plot.file_name) { (PreEscaped(&plot.drawing.svg)) } }
}

fn plots(section: &Section) -> Markup {
    html! { @if !section.plots.is_empty() {
        .plots { @for own in &section.plots { figure { figcaption { (own.caption) } (plot(own)) } } }
    } }
}

fn folded(summary: &str, grid: Grid, is_open: bool) -> Markup {
    html! { details open[is_open] { summary { (summary) } (table(&grid)) } }
}

fn workload(section: &Section) -> Markup {
    let (task, all) = (section.task, section.table());
    let has_failures = task.question == Question::Every && task.shortfall().is_some();
    html! {
        @if !section.answer.is_empty() {
            div class=(if task.is_judged() { "answer" } else { "note" }) {
                @for sentence in &section.answer { p { (sentence) } }
            }
        }
        (plots(section))
        @for grid in tables::findings(task) { (table(&grid)) }
        @if let Some(front) = section.front() {
            (table(&front))
            (folded(&format!("All {} designs", all.rows.len()), all, false))
        } @else {
            (table(&all))
        }
        @if let Some(grid) = tables::breakdown(task) {
            (folded(&grid.title, grid.clone().titled(""), has_failures))
        }
    }
}

fn signals(sections: &[Section]) -> Markup {
    let cards = html! {
        @for section in sections { @for (shown, entry, spectra) in &section.exhibits {
            @if let (Content::Signal(_, sounds), Some(spectra)) = (&shown.exhibit.content, spectra) {
                @let record = &shown.exhibit.record;
                article {
                    h3 { (section.task.summary.title) " on " (record.input) " with " (entry.described()) }
                    (output_figures(section, record))
                    (plot(spectra))
                    @if let Some(sounds) = sounds { (clips(sounds)) }
                }
            }
        } }
    };
    html! {
        @if !cards.0.is_empty() {
            .plots { (cards) }
            p.note {
                "“Exact” has exact products at the design's own format. "
                "Clips are the loudest three seconds of the first channel."
            }
        }
    }
}

fn clips(sounds: &Sounds) -> Markup {
    let error = format!("Error, {} dB louder", sounds.error_gain_db);
    html! {
        @for (name, clip) in ["Exact", "Approximate", &error].into_iter().zip(&sounds.clips) {
            .clip { span { (name) } audio controls aria-label=(name) src=(clip) {} }
        }
    }
}

fn multipliers(section: &Section) -> Markup {
    // An exact multiplier's plots would be empty.
    let erring = section.error_plots.iter().filter(|(x, _)| x.first.metrics.of(WCE) != Some(0.0));
    html! {
        (table(&section.table()))
        (plots(section))
        (folded("Every figure", tables::every_figure(section.task), false))
        .cards { @for (entry, plots) in erring { article {
            h3 { (entry.described()) @if entry.first.detail(INTERVALS).is_some() { ", on a sample" } }
            (figures(entry.first, &[MRE_PERCENT, EP_PERCENT, BIAS]))
            .pair { @for own in plots { (plot(own)) } }
        } } }
    }
}

fn about(contents: &Contents) -> Markup {
    let used = contents.sections().flat_map(|section| &section.task.summary.metrics);
    let used = IndexMap::<_, _>::from_iter(used.filter(|(_, metric)| metric.ratio_of.is_none()));
    let signs = [
        (
            "times exact",
            "A key that ends in _ratio: the figure over that of the exact multiplier of the same format, or of --baseline.",
        ),
        (
            "Baseline",
            "The one exact multiplier that all savings in a workload are counted against.",
        ),
        ("Pareto front", "The designs that no other beats in both quality and cost."),
        ("inf", "No error at all."),
        ("n/a", "Undefined. A warning gives the reason."),
    ];
    let command = &contents.report.command;
    html! {
        dl { @for (tasks, text) in contents.method() { dt { (tasks) } dd { (text) } } }
        (table(&contents.settings()))
        @if !command.is_empty() { h3 { "Command" } pre { (command) } }
        details {
            summary { "What each figure means" }
            dl {
                @for metric in used.values() { dt { (metric.title()) } dd { (metric.definition()) } }
                @for (sign, meaning) in signs { dt { (sign) } dd { (meaning) } }
            }
        }
    }
}
