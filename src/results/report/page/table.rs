//! Tables and figures on a page.

use maud::{Markup, html};

use crate::results::metric::Metric;
use crate::results::record::Record;
use crate::results::report::grid::{Cell, Grid, Mark};
use crate::results::report::words;

/// A cell of more characters may take several lines.
const LONG: usize = 60;

/// `text`, which shows `hint` when the pointer rests on it.
fn hinted(text: &str, hint: Option<&str>) -> Markup {
    html! { @if let Some(hint) = hint { abbr title=(hint) { (text) } } @else { (text) } }
}

/// `cell`, reading as `text`.
fn marked(cell: &Cell, text: &str) -> Markup {
    let text = match cell.metric {
        Some(metric) => hinted(&cell.title(), Some(&metric.definition())),
        None => hinted(&format!("{text}{}", cell.sign()), cell.hint.as_deref()),
    };
    let class = cell.mark.map(|mark| match mark {
        Mark::Best => "leads",
        Mark::Short => "short",
        Mark::Pass => "badge pass",
        Mark::Fail => "badge fail",
        Mark::Choice => "badge best",
    });
    html! { @if let Some(class) = class { span class=(class) { (text) } } @else { (text) } }
}

fn is_verdict(cell: &Cell) -> bool {
    matches!(cell.mark, Some(Mark::Pass | Mark::Fail | Mark::Choice))
}

pub(super) fn table(grid: &Grid) -> Markup {
    let (is_matrix, notes) = (!grid.groups.is_empty(), grid.notes_and_sources());
    html! {
        figure.table.matrix[is_matrix].transposed[grid.is_transposed] {
            @if !grid.title.is_empty() { figcaption { (grid.title) } }
            .scroll tabindex="0" { table { @if is_matrix { (matrix(grid)) } @else { (plain(grid)) } } }
            @if !notes.is_empty() { p.note { (notes.join(" ")) } }
        }
        "\n"
    }
}

fn plain(grid: &Grid) -> Markup {
    let class = |column: usize| match grid.is_numeric(column) {
        true => Some("n"),
        false => grid.rows.iter().any(|row| is_verdict(&row[column])).then_some("verdict"),
    };
    let classes = Vec::from_iter((0..grid.headers.len()).map(class));
    html! {
        thead { tr {
            @for (cell, class) in grid.headers.iter().zip(&classes) {
                th scope="col" class=[class] { (marked(cell, &cell.shown)) }
            }
        } }
        tbody { @for row in &grid.rows {
            tr { @for (cell, class) in row.iter().zip(&classes) {
                @let long = (cell.shown.chars().count() > LONG).then_some("long");
                td class=[class.or(long)] { (marked(cell, &cell.shown)) }
            } }
            "\n"
        } }
    }
}

/// With the columns of each group in one cell, and the others as the heading of their row.
fn matrix(grid: &Grid) -> Markup {
    let labels = grid.groups[0].1.start;
    let stacked = |cells: &[Cell]| {
        html! {
            (marked(&cells[0], &cells[0].shown))
            @for cell in cells[1..].iter().filter(|cell| is_verdict(cell)) { " " (marked(cell, &cell.shown)) }
            @for cell in cells[1..].iter().filter(|cell| !is_verdict(cell) && !cell.shown.is_empty()) {
                " " small { (marked(cell, cell.reading.as_ref().unwrap_or(&cell.shown))) }
            }
        }
    };
    html! {
        thead { tr {
            th scope="col" { (grid.headers[0].shown) }
            @for (title, columns) in &grid.groups {
                @let measure = &grid.headers[columns.start];
                th.n scope="col" { (title) small { (marked(measure, &measure.shown)) } }
            }
        } }
        tbody { @for row in &grid.rows {
            tr {
                th scope="row" { (stacked(&row[..labels])) }
                @for (title, columns) in &grid.groups {
                    td.n data-task=(title) data-measure=(grid.headers[columns.start].shown) {
                        (stacked(&row[columns.clone()]))
                    }
                }
            }
            "\n"
        } }
    }
}

/// Those of `metrics` that `record` has, each with its figure.
pub(super) fn figures(record: &Record, metrics: &[&Metric]) -> Markup {
    html! {
        p.figures { @for metric in metrics { @if let Some(figure) = record.metrics.of(metric) {
            span {
                (hinted(metric.short_name, Some(&metric.definition())))
                " " b { (words::amount(metric, figure)) }
            }
            " "
        } } }
    }
}
