//! A report as Markdown or as LaTeX. The same records always give the same text.

use std::collections::BTreeSet;

use super::contents::Contents;
use super::grid::{Credit, Grid, escape};
use super::tables::{self, Shape};
use super::warnings;
use crate::results::verdict::Source;

/// `plots` is the address of the folder that holds the plots, if they are to be shown.
pub(super) fn markdown(contents: &Contents, plots: Option<&str>) -> String {
    let (version, records) = (env!("CARGO_PKG_VERSION"), contents.report.records());
    let paragraph = |text: &String| escape::markdown(text) + "\n";
    let mut parts = vec![
        "# Multiplier report\n".to_owned(),
        format!("{}, by dspbench {version}.\n", contents.extent()),
    ];
    parts.extend(contents.verdict.iter().map(paragraph));
    parts.extend(contents.summary(Shape::List).map(|table| table.markdown()));
    for section in contents.sections() {
        parts.push(format!("## {}", paragraph(&section.task.summary.title)));
        parts.extend(section.answer.iter().map(paragraph));
        parts.extend(tables::findings(section.task).iter().map(Grid::markdown));
        if let Some(folder) = plots {
            parts.extend(section.plots.iter().map(|plot| {
                format!("![{}]({folder}{})\n", escape::markdown(&plot.caption), plot.file_name)
            }));
        }
        parts.push(section.front().unwrap_or_else(|| section.table()).markdown());
    }
    parts.extend(["## Settings and warnings\n".into(), contents.settings().markdown()]);
    let method = contents.method().into_iter().map(|(tasks, text)| format!("In {tasks}: {text}"));
    parts.extend(method.chain(contents.cells()).map(|text| paragraph(&text)));
    parts.extend(warnings::failures(records).map(|table| table.markdown()));
    let warnings = warnings::doubts(records);
    if !warnings.is_empty() {
        let item = |warning| format!("- For {}", paragraph(warning));
        parts.extend(["**Warnings**\n".into(), warnings.iter().map(item).collect()]);
    }
    parts.join("\n")
}

/// The summary, then each task's table, to be read with `\input`.
pub(super) fn latex(contents: &Contents) -> String {
    let mut all = Vec::from_iter(contents.summary(Shape::List));
    for section in contents.sections() {
        all.extend(tables::findings(section.task));
        all.push(section.front().unwrap_or_else(|| section.table()));
    }
    let comments = contents.verdict.iter().map(|sentence| escape::latex_comment(sentence));
    Vec::from_iter(comments.chain(all.iter().map(|table| table.latex(Credit::InNotes)))).join("\n")
}

/// The tables that the command prints, with citations of [`bibliography`].
pub(super) fn paper_tables(contents: &Contents) -> String {
    let mut all = Vec::from_iter(contents.summary(Shape::List));
    all.extend(contents.workloads.iter().flat_map(|section| tables::findings(section.task)));
    if all.is_empty() {
        all.extend(contents.alone.iter().map(|section| section.table()));
    }
    let tables = String::from_iter(all.iter().map(|table| table.latex(Credit::Cited)));
    format!("% Written by dspbench. Its citations are in multipliers.bib.\n{tables}")
}

/// An entry for each work that a built-in design is from.
pub(super) fn bibliography(contents: &Contents) -> String {
    let entries = contents.sections().flat_map(|section| &section.task.summary.entries);
    let works = BTreeSet::from_iter(entries.filter_map(|x| x.source).flat_map(Source::works));
    let start = "% Written by dspbench, which knows only the authors and years.\n\
        % Copy the entries into your own file, and complete them there under the same keys.\n";
    works.iter().fold(start.into(), |text: String, work| text + "\n" + &work.bibtex())
}
