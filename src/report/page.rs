//! A report as one HTML file that needs no other.

use super::contents::{Contents, Plot, Section, described};
use super::gallery::{Content, Exhibit};
use super::grid::Grid;
use super::html::{Html, each, html};
use super::pictures::Pictures;
use super::sound::Sounds;
use super::{escape, figure, ranking, warnings};
use crate::metric::{self, BIAS, EP_PERCENT, Kind, MRE_PERCENT, Metric, WCE};
use crate::record::Record;

const CHOSEN_FEW: &str = "A chosen few. “Exact” has exact products at the design's own format.";

pub(super) fn page(contents: &Contents) -> String {
    let (errors, workloads) = contents.errors_and_workloads();
    let exhibits = |are_pictures: bool| {
        each(&workloads, |section| {
            let own = section.exhibits.iter().filter(|(_, plot)| plot.is_none() == are_pictures);
            each(own, |(shown, spectra)| exhibit(section, shown, spectra.as_ref()))
        })
    };
    let pictures = exhibits(true).within(|all| {
        html!(
            r#"<p class="note">{} The frame marks the crop, where the error is largest.</p>{}"#,
            CHOSEN_FEW,
            all
        )
    });
    let signals = exhibits(false).within(|all| {
        let clips = "Clips are the loudest three seconds of the first channel.";
        html!(r#"<p class="note">{} {}</p><div class="cards">{}</div>"#, CHOSEN_FEW, clips, all)
    });
    let networks = each(&workloads, |section| {
        each(&section.network_plots, |own| {
            let markup = html!(r#"<div class="scroll" tabindex="0">{}</div>"#, plot(own));
            html!("<article><h3>{}: {}</h3>{}</article>\n", &section.title, &own.caption, markup)
        })
    });
    let doubts = warnings::doubts(contents.records);
    let count = if doubts.is_empty() { String::new() } else { format!(" ({})", doubts.len()) };
    let parts =
        workloads.iter().map(|x| (format!("task-{}", x.slug), x.title.clone(), workload(x)));
    let others = [
        ("pictures", "Pictures".into(), pictures),
        ("signals", "Signals".into(), signals),
        ("networks", "Networks".into(), networks),
        ("multipliers", "The multipliers alone".into(), each(errors, multipliers)),
        ("about", format!("Settings and warnings{count}"), about(contents, &doubts)),
    ];
    let parts: Vec<_> =
        parts.chain(others.map(|(id, title, body)| (id.into(), title, body))).collect();
    let sections = each(&parts, |(id, title, body)| {
        body.clone().within(|body| {
            html!("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", id, title, body)
        })
    });
    let choices = each(contents.choices(), |grid| html!("<section>{}</section>\n", table(&grid)));
    let titles = Vec::from_iter(workloads.iter().map(|section| section.title.as_str())).join("; ");
    escape::plain_lines(&format!(
        include_str!("page.html"),
        titles = Html::from(titles).within(|titles| html!(": {}", titles)),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        extent = contents.extent(),
        version = env!("CARGO_PKG_VERSION"),
        links = each(&parts, |(id, title, body)| body.clone().within(|_| html!(
            "<a href=\"#{}\">{}</a>",
            id,
            title
        ))),
        main = html!("{}{}", choices, sections),
    ))
}

fn table(grid: &Grid) -> Html {
    const LONG: usize = 60;
    let class = |column, text: &str| match grid.is_numeric(column) {
        true => html!(r#" class="n""#),
        false => html!(r#" class="long""#).only_if(text.chars().count() > LONG),
    };
    let headers =
        each(grid.headers.iter().enumerate(), |(at, x)| html!("<th{}>{}</th>", class(at, ""), x));
    let rows = each(&grid.rows, |row| {
        let cells = each(row.iter().enumerate(), |(at, x)| {
            html!("<td{}>{}</td>", class(at, &x.shown), &x.shown)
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
    let (all, plot) = (section.table(), each(&section.plot, plot));
    let body = match section.costed() {
        Some(ranking) => html!(
            r#"<div class="beside">{}{}</div>{}"#,
            plot,
            table(&ranking::front(ranking)),
            folded(&format!("All {} designs", all.rows.len()), &all)
        ),
        None => html!("{}{}", table(&all), plot),
    };
    let body = html!("{}{}", each(section.findings(), |grid| table(&grid)), body);
    let breakdown = each(section.breakdown(), |grid| folded(&grid.title, &grid.clone().titled("")));
    html!(
        "{}{}{}",
        answer.within(|all| html!("<div class=\"{}\">{}</div>\n", class, all)),
        body,
        breakdown
    )
}

fn exhibit(
    section: &Section,
    Exhibit { record, content }: &Exhibit,
    spectra: Option<&Plot>,
) -> Html {
    let body = match content {
        Content::Pictures(all) => pictures(all),
        Content::Signal(_, sounds) => html!("{}{}", each(spectra, plot), each(sounds, clips)),
    };
    let figures = figures(record, Kind::Quality.metrics().chain(section.ranking.map(|x| x.cost)));
    let title = format!("{} on {} with {}", section.title, record.input, described(record));
    html!("<article>\n<h3>{}</h3>{}{}</article>\n", title, figures, body)
}

fn pictures(pictures: &Pictures) -> Html {
    let Pictures { full_colour, largest_difference, reduction, .. } = pictures;
    let [left, top, width, height] = pictures.crop_percent;
    let frame = format!("left:{left}%;top:{top}%;width:{width}%;height:{height}%");
    let views = each(
        ["Exact", "Approximate", "Difference"].into_iter().enumerate(),
        |(at, name)| {
            html!(
                "<figure><figcaption>{0}</figcaption><div class=\"view\"><img alt=\"{0}\" src=\"{1}\">\
             <i style=\"{2}\"></i></div><img class=\"crop\" alt=\"{0}, enlarged\" src=\"{3}\"></figure>\n",
                name,
                &pictures.views[at],
                &frame,
                &pictures.crops[at]
            )
        },
    );
    let mut note = match largest_difference {
        0 => "No pixel differs.".into(),
        _ => format!(
            "Blue is darker than exact and red lighter, with full colour from {full_colour} of 255 \
             levels. The largest difference is {largest_difference}."
        ),
    };
    note.extend(
        (*reduction > 1).then(|| format!(" The whole pictures are reduced {reduction} times.")),
    );
    html!(r#"<div class="pictures">{}</div><p class="note">{}</p>"#, views, note)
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
        let figures = figures(record, [MRE_PERCENT, EP_PERCENT, BIAS].into_iter());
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
fn figures<'a>(record: &Record, metrics: impl Iterator<Item = &'a Metric>) -> Html {
    let known = metrics.filter(|metric| record.metrics.iter().any(|(key, _)| key == metric.key));
    let figure = |x: &Metric| {
        html!("<span>{} <b>{}</b></span> ", x.key, figure::rounded(x.key, record.metrics.of(x)))
    };
    html!(r#"<p class="figures">{}</p>"#, each(known, figure))
}

fn about(contents: &Contents, doubts: &[String]) -> Html {
    let is_used = |metric: &&&Metric| contents.sections.iter().any(|x| x.summary.has(metric));
    let glossary = metric::ALL.iter().filter(|metric| metric.ratio_of.is_none()).filter(is_used);
    html!(
        "{}{}{}{}<h3>Reading the figures</h3>\n<dl>{}\
         <dt>…_ratio</dt><dd>Over that of the exact multiplier of the same format</dd>\
         <dt>inf</dt><dd>No error at all</dd><dt>n/a</dt><dd>Undefined. A warning gives the reason.</dd></dl>\n",
        each(doubts, |doubt| html!("<li>{}</li>", doubt))
            .within(|all| html!(r#"<ul class="warnings">{}</ul>"#, all)),
        each(warnings::failures(contents.records), |grid| table(&grid)),
        table(&contents.settings()),
        Html::from(contents.command)
            .within(|command| html!("<h3>Command</h3><pre>{}</pre>", command)),
        each(glossary, |metric| html!("<dt>{}</dt><dd>{}</dd>\n", metric.key, metric.title())),
    )
}
