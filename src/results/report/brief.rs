//! A report as a command prints it: the verdict, then as few tables as answer the question.

use super::grid::Grid;
use super::overview::Overview;
use super::whole::Report;
use super::{answers, headline, networks, ranking, records};
use crate::results::verdict::summary::summarise;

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
        let (all, plotted) = (report.records(), report.plotted());
        let (summaries, plotted) = (summarise(all), summarise(&plotted));
        let [rankings, plotted] =
            [&summaries, &plotted].map(|x| report.label.criteria.judge(x).rankings);
        let overview = Overview::new(&rankings);
        let verdict = headline::verdict(&summaries, &overview, &plotted);
        let ranked = || rankings.iter().flat_map(ranking::ranked_tables);
        // The tables of a search are a summary already.
        let is_search = rankings.iter().any(|x| x.is_search || !answers::answers(x).is_empty());
        let summary = match layout {
            _ if is_search => None,
            Layout::Designs => overview.grid_of(&Vec::from_iter(&overview.rows)),
            Layout::Ranking => overview.grid(),
        };
        let is_abridged = summary.is_some() && !is_verbose;
        let mut tables = Vec::from_iter(summary);
        if is_abridged {
            if let ([only], Layout::Ranking) = (&rankings[..], layout) {
                tables[0].notes.extend(ranking::answer(only));
            }
            tables.extend(summaries.iter().filter_map(answers::rivals));
            tables.extend(
                all.iter().filter(|_| layout == Layout::Designs).filter_map(networks::sensitivity),
            );
        } else if layout == Layout::Designs || rankings.is_empty() {
            tables.extend(records::tables(all));
        } else {
            tables.extend(ranked());
        }
        tables.iter_mut().for_each(|table| table.notes.retain(|note| !verdict.contains(note)));
        Self { verdict, tables, is_abridged }
    }
}
