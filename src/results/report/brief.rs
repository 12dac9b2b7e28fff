//! A report as a command prints it: the verdict, then as few tables as answer the question.

use super::grid::Grid;
use super::overview::Overview;
use super::tables::{self, Shape};
use super::whole::Report;
use super::{headline, remarks};
use crate::results::verdict::{Ranking, Verdict};

/// What a command is about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Each design that was named.
    Designs,
    /// The best of many.
    Ranking,
}

pub(crate) struct Brief {
    pub(crate) verdict: Vec<String>,
    pub(crate) tables: Vec<Grid>,
    /// Whether there is more to print.
    pub(crate) is_abridged: bool,
}

impl Brief {
    pub(crate) fn of(report: &Report, layout: Layout, is_verbose: bool) -> Self {
        report.with_verdict(|verdict| {
            let (mut tables, is_abridged) = tables_of(verdict, layout, is_verbose);
            let verdict = headline::of_report(verdict);
            tables.iter_mut().for_each(|table| table.notes.retain(|note| !verdict.contains(note)));
            Self { verdict, tables, is_abridged }
        })
    }
}

fn tables_of(verdict: &Verdict, layout: Layout, is_verbose: bool) -> (Vec<Grid>, bool) {
    let in_full = |task: &Ranking| {
        let figures = [tables::every_figure(task)].into_iter();
        figures.chain(tables::error_details(task))
    };
    if verdict.workloads.is_empty() {
        let of_task = |task| {
            let rest = is_verbose.then(|| in_full(task)).into_iter().flatten();
            [tables::paper(task)].into_iter().chain(rest)
        };
        return (verdict.alone.iter().flat_map(of_task).collect(), !is_verbose);
    } else if !verdict.gaps.is_empty() && layout == Layout::Ranking {
        return (Vec::new(), false);
    }
    let overview = Overview::new(&verdict.workloads);
    let findings = Vec::from_iter(verdict.workloads.iter().flat_map(tables::findings));
    let mut all = Vec::from_iter(match layout {
        Layout::Designs => tables::summary(&overview, &Vec::from_iter(&overview.rows), Shape::List),
        // The tables of a search are a summary already.
        Layout::Ranking if !findings.is_empty() => None,
        Layout::Ranking => tables::summary(&overview, &overview.shortlist(), Shape::List),
    });
    let is_abridged = !all.is_empty() && !is_verbose;
    all.extend(findings);
    if let ([task], Layout::Ranking) = (&verdict.workloads[..], layout) {
        all[0].notes.extend(remarks::on_figures(task));
    }
    for task in verdict.rankings() {
        match layout {
            Layout::Designs if is_verbose => all.extend(in_full(task)),
            Layout::Ranking if is_verbose && task.is_priced() => all.push(tables::front(task)),
            Layout::Ranking if is_verbose && !verdict.workloads.iter().any(Ranking::is_priced) => {
                all.push(tables::every_figure(task));
            }
            _ => {}
        }
        all.extend(tables::sensitivities(task).into_iter().filter(|_| layout == Layout::Designs));
    }
    (all, is_abridged)
}
