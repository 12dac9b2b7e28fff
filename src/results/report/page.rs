//! A report as one HTML file that needs no other.

use super::contents::{Contents, Plot, Section, described};
use super::gallery::Content;
use super::grid::Grid;
use super::html::{Html, each, html};
use super::overview::{Overview, Row};
use super::records::mean_cell;
use super::sound::Sounds;
use super::{escape, method, ranking, viewer, warnings, words};
use crate::results::metric::{self, BIAS, EP_PERCENT, Kind, MRE_PERCENT, Metric, WCE};
use crate::results::record::Record;
use crate::results::verdict::Ranking;
use crate::workload::Workload;

pub(super) fn page(contents: &Contents) -> String {
    let (errors, workloads) = contents.errors_and_workloads();
    let doubts = warnings::doubts(contents.records);
    let failures = warnings::failures(contents.records);
    let count = doubts.len() + failures.as_ref().map_or(0, |table| table.rows.len());
    let doubts = each(doubts, |doubt| html!("<li>For {}</li>", doubt))
        .within(|all| html!(r#"<ul class="warnings">{}</ul>"#, all));

    let part = |id: &str, title: &str, body| (id.to_owned(), title.to_owned(), "", body);
    let mut parts = vec![
        part("pictures", "Pictures", viewer::viewer(&workloads)),
        part("signals", "Signals", signals(&workloads)),
    ];
    parts.extend(workloads.iter().map(|section| {
        let summary = section.summary.workload.parse().map_or("", Workload::summary);
        (format!("task-{}", section.slug), section.title.clone(), summary, workload(section))
    }));
    parts.extend([
        part("multipliers", "The multipliers alone", each(errors, multipliers)),
        part("warnings", "Warnings", html!("{}{}", doubts, each(&failures, table))),
        part("about", "Method", about(contents)),
    ]);
    parts.retain(|(.., body)| !body.is_empty());
    let sections = each(&parts, |(id, title, summary, body)| {
        let summary = Html::from(summary).within(|text| html!(" <small>{}</small>", text));
        html!(
            "<section id=\"{}\">\n<h2>{}{}</h2>\n{}</section>\n",
            id,
            title,
            summary,
            body.clone()
        )
    });

    let (verdict, remarks) = contents.verdict.split_first().unzip();
    let titles = Vec::from_iter(workloads.iter().map(|section| section.title.as_str())).join("; ");
    let warned =
        html!(r##" <a class="warned" href="#warnings">{}</a>"##, words::counted(count, "warning"));
    escape::plain_lines(&format!(
        include_str!("page.html"),
        titles = Html::from(titles).within(|titles| html!(": {}", titles)),
        style = include_str!("page.css"),
        script =
            concat!(include_str!("page.js"), include_str!("maps.js"), include_str!("viewer.js")),
        extent = html!("{}{}", contents.extent(), warned.only_if(count > 0)),
        version = env!("CARGO_PKG_VERSION"),
        verdict = Html::from(verdict.map_or("Multiplier report", String::as_str)),
        remarks = each(remarks.unwrap_or_default(), |x| html!(r#"<p class="remark">{}</p>"#, x)),
        overview = overview(contents),
        links = each(&parts, |(id, title, ..)| html!("<a href=\"#{}\">{}</a>", id, title)),
        main = sections,
    ))
}

/// `text`, which shows `hint` when the pointer rests on it.
fn hinted(text: &str, hint: &str) -> Html {
    html!(r#"<abbr title="{}">{}</abbr>"#, hint, text)
}

fn overview(contents: &Contents) -> Html {
    let (overview, rows) = (&contents.overview, contents.overview.shortlist());
    let mut notes = overview.notes(&rows);
    notes.extend(method::cells(contents).map(|cells| format!("Priced in {cells}.")));
    let body = match overview.tasks.len() {
        0 | 1 => each(overview.grid(), |grid| table(&Grid { notes: Vec::new(), ..grid })),
        _ => matrix(overview, &rows),
    };
    body.within(|body| {
        html!(r#"<div id="overview">{}<p class="note">{}</p></div>"#, body, notes.join(" "))
    })
}

/// Designs by workloads, with all that is said of a design in a workload in one cell.
fn matrix(overview: &Overview, rows: &[&Row]) -> Html {
    let headers = each(&overview.tasks, |task| {
        let quality = task.ranking.quality;
        let measure = hinted(&quality.short_title(), &quality.definition());
        html!(r#"<th class="n" scope="col">{}<small>{}</small></th>"#, &task.title, measure)
    });
    let row = |row: &&Row| {
        let cells = each(overview.tasks.iter().zip(&row.places), |(task, place)| {
            let Some(place) = place else { return html!("<td></td>") };
            let Ranking { quality, cost, .. } = task.ranking;
            let saving = each(task.saving(place), |percent| {
                let (class, word) = match percent {
                    0.5.. => ("less", "saved"),
                    ..=-0.5 => ("more", "more"),
                    _ => ("same", "saved"),
                };
                let text = format!("{:.0} % {word}", percent.abs());
                let amount = place.point.map(|point| words::amount(cost, point.0) + ". ");
                let hint = amount.unwrap_or_default() + &task.saving_hint();
                html!(r#"<small class="{}">{}</small>"#, class, hinted(&text, &hint))
            });
            html!(
                r#"<td class="n" data-task="{}" data-measure="{}"><b title="{}">{}</b> {}{}</td>"#,
                &task.title,
                quality.short_title(),
                place.entry.described(),
                mean_cell(place.entry, quality.key).shown,
                each(task.verdict(place), badge),
                saving
            )
        });
        let (whole, format) = (row.first.entry.name(), row.first.entry.format().to_string());
        html!(
            "<tr><th scope=\"row\" title=\"{}\">{} <small>{}</small></th>{}</tr>\n",
            whole,
            &row.name,
            format,
            cells
        )
    };
    html!(
        "<figure class=\"table matrix\"><figcaption>{}</figcaption><div class=\"scroll\" tabindex=\"0\"><table>\
         <thead><tr><th scope=\"col\">Design</th>{}</tr></thead><tbody>\n{}</tbody></table></div></figure>\n",
        overview.title(),
        headers,
        each(rows, row)
    )
}

fn badge(verdict: &str) -> Html {
    html!(r#"<span class="badge {0}">{0}</span>"#, verdict)
}

fn table(grid: &Grid) -> Html {
    const LONG: usize = 60;
    let short = grid.with_short_paths();
    let is_numeric = Vec::from_iter((0..grid.headers.len()).map(|at| grid.is_numeric(at)));
    let class = |column: usize, text: &str| match is_numeric[column] {
        true => html!(r#" class="n""#),
        false => html!(r#" class="long""#).only_if(text.chars().count() > LONG),
    };
    let plain = |whole: &str, short: &str, may_be_key: bool| match Metric::labelled(whole)
        .filter(|_| may_be_key)
    {
        Some(metric) => hinted(&metric.title(), &metric.definition()),
        None if whole != short => hinted(short, whole),
        None => whole.into(),
    };
    let headers = each(grid.headers.iter().enumerate(), |(at, header)| {
        let text = match grid.hints.iter().find(|(column, _)| *column == at) {
            Some((_, hint)) => hinted(header, hint),
            None => plain(header, &short.headers[at], true),
        };
        html!(r#"<th scope="col"{}>{}</th>"#, class(at, ""), text)
    });
    let rows = each(grid.rows.iter().zip(&short.rows), |(row, short)| {
        let cells = each(row.iter().zip(short).enumerate(), |(at, (whole, short))| {
            let text = match grid.headers[at].as_str() {
                "verdict" => badge(&whole.shown),
                header => plain(&whole.shown, &short.shown, header == "metric"),
            };
            html!("<td{}>{}</td>", class(at, &short.shown), text)
        });
        html!("<tr>{}</tr>\n", cells)
    });
    html!(
        "<figure class=\"table\">{}<div class=\"scroll\" tabindex=\"0\"><table>\
         <thead><tr>{}</tr></thead><tbody>\n{}</tbody></table></div>{}</figure>\n",
        Html::from(&grid.title).within(|title| html!("<figcaption>{}</figcaption>", title)),
        headers,
        rows,
        each(&grid.notes, |note| html!(r#"<p class="note">{}</p>"#, note)),
    )
}

fn plot(plot: &Plot) -> Html {
    html!(r#"<div class="plot" data-file="{}">{}</div>"#, &plot.file_name, Html::trusted(&plot.svg))
}

fn folded(summary: &str, grid: &Grid) -> Html {
    html!("<details><summary>{}</summary>{}</details>\n", summary, table(grid))
}

fn workload(section: &Section) -> Html {
    let class =
        if section.ranking.is_some_and(|ranking| ranking.is_judged()) { "answer" } else { "note" };
    let answer = each(section.answer(), |sentence| html!("<p>{}</p>", sentence));
    let plots = each(&section.plots, |own| {
        html!("<figure><figcaption>{}</figcaption>{}</figure>\n", &own.caption, plot(own))
    });
    let all = section.table();
    let tables = match section.crowded() {
        Some(ranking) => html!(
            "{}{}",
            table(&ranking::front(ranking)),
            folded(&format!("All {} designs", all.rows.len()), &all)
        ),
        None => table(&all),
    };
    html!(
        "{}{}{}{}{}",
        answer.within(|all| html!("<div class=\"{}\">{}</div>\n", class, all)),
        plots.within(|all| html!(r#"<div class="plots">{}</div>"#, all)),
        each(section.findings(), |grid| table(&grid)),
        tables,
        each(section.breakdown(), |grid| folded(&grid.title, &grid.clone().titled("")))
    )
}

fn signals(sections: &[&Section]) -> Html {
    let cards = each(sections, |section| {
        each(&section.exhibits, |(shown, spectra)| {
            let Content::Signal(_, sounds) = &shown.exhibit.content else { return Html::default() };
            let record = &shown.exhibit.record;
            html!(
                "<article><h3>{}</h3>{}{}{}</article>\n",
                format!("{} on {} with {}", section.title, record.input, described(record)),
                output_figures(section, record),
                each(spectra, plot),
                each(sounds, clips)
            )
        })
    });
    let note = "“Exact” has exact products at the design's own format. \
        Clips are the loudest three seconds of the first channel.";
    cards.within(|all| html!(r#"<div class="plots">{}</div><p class="note">{}</p>"#, all, note))
}

/// The figures of one output, against the exact output beside it.
pub(super) fn output_figures(section: &Section, record: &Record) -> Html {
    let against_exact = Kind::Quality.metrics().filter(|metric| metric.judged_as.is_some());
    figures(record, &Vec::from_iter(against_exact.chain(section.ranking.map(|x| x.cost))))
}

fn clips(sounds: &Sounds) -> Html {
    let error = format!("Error, {} dB louder", sounds.error_gain_db);
    each(["Exact", "Approximate", &error].into_iter().zip(&sounds.clips), |(name, clip)| {
        html!(
            r#"<div class="clip"><span>{0}</span><audio controls aria-label="{0}" src="{1}"></audio></div>"#,
            name,
            clip
        )
    })
}

fn multipliers(section: &Section) -> Html {
    // An exact multiplier's plots would be empty.
    let erring =
        section.error_plots.iter().filter(|(record, _)| record.metrics.of(WCE) != Some(0.0));
    let cards = each(erring, |(record, plots)| {
        let figures = figures(record, &[MRE_PERCENT, EP_PERCENT, BIAS]);
        html!(
            "<article><h3>{}</h3>{}<div class=\"pair\">{}</div></article>\n",
            described(record),
            figures,
            each(plots, plot)
        )
    });
    html!(r#"{}<div class="cards">{}</div>"#, table(&section.table()), cards)
}

/// Those of `metrics` that `record` has, each with its figure.
fn figures(record: &Record, metrics: &[&Metric]) -> Html {
    let known = metrics.iter().filter_map(|metric| Some((metric, record.metrics.of(metric)?)));
    let all = each(known, |(metric, figure)| {
        let name = hinted(metric.short_name, &metric.definition());
        html!("<span>{} <b>{}</b></span> ", name, words::amount(metric, figure))
    });
    html!(r#"<p class="figures">{}</p>"#, all)
}

fn about(contents: &Contents) -> Html {
    let entry = |term: &str, text: &str| html!("<dt>{}</dt><dd>{}</dd>\n", term, text);
    let is_used = |metric: &&&Metric| contents.sections.iter().any(|x| x.summary.has(metric));
    let glossary = metric::ALL.iter().filter(|metric| metric.ratio_of.is_none()).filter(is_used);
    let signs = [
        (
            "times exact",
            "A key that ends in _ratio: the figure over that of the exact multiplier of the same format.",
        ),
        ("Pareto front", "The designs that no other beats in both quality and cost."),
        ("inf", "No error at all."),
        ("n/a", "Undefined. A warning gives the reason."),
    ];
    html!(
        "<dl>{}</dl>{}{}<details><summary>What each figure means</summary><dl>{}{}</dl></details>\n",
        each(method::statements(contents), |(subject, text)| entry(subject, &text)),
        table(&contents.settings()),
        Html::from(contents.command)
            .within(|command| html!("<h3>Command</h3><pre>{}</pre>", command)),
        each(glossary, |metric| entry(&metric.title(), &metric.definition())),
        each(signs, |(sign, meaning)| entry(sign, meaning)),
    )
}
