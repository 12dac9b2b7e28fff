//! A report as text, for a terminal, a script or a document.

use std::borrow::Cow;
use std::str::FromStr;

use super::brief::{Brief, Layout};
use super::grid::{Credit, Grid};
use super::whole::Report;
use super::{csv, escape, warnings};
use crate::error::{Error, Result};
use crate::results::record::Record;

/// The values of `--format`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs)]
pub enum TextFormat {
    #[default]
    Table,
    Json,
    Csv,
    Markdown,
    Latex,
}

/// What a command prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Printout {
    /// The verdict and the tables, or the records for a program.
    pub text: String,
    /// Lines that start with `note:` or `warning:`.
    pub remarks: Vec<String>,
}

impl FromStr for TextFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::NAMED.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        known.map(|x| x.1).ok_or_else(|| Error::unknown("format", name, Self::NAMED.map(|x| x.0)))
    }
}

impl TextFormat {
    pub(crate) const NAMED: [(&str, Self); 5] = [
        ("table", Self::Table),
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("markdown", Self::Markdown),
        ("latex", Self::Latex),
    ];

    pub(crate) fn is_for_programs(self) -> bool {
        matches!(self, Self::Json | Self::Csv)
    }

    /// A line of prose among the tables.
    pub(crate) fn sentence(self, text: &str) -> String {
        match self {
            Self::Latex => escape::latex_comment(text),
            Self::Markdown => escape::markdown(text) + "\n",
            _ => escape::plain(text) + "\n",
        }
    }

    pub(crate) fn table(self, table: &Grid) -> String {
        match self {
            Self::Table => table.text(),
            Self::Json => table.json(),
            Self::Csv => table.csv(),
            Self::Markdown => table.markdown(),
            Self::Latex => table.latex(Credit::InNotes),
        }
    }
}

impl Printout {
    pub(crate) fn of(
        report: &Report,
        layout: Layout,
        format: TextFormat,
        is_verbose: bool,
    ) -> Self {
        let (mut records, mut notes) = (Cow::from(report.records()), Vec::new());
        let text = match format {
            TextFormat::Json => report.to_json(&report.shown_records()),
            TextFormat::Csv => csv(&report.shown_records()),
            _ => {
                let Brief { verdict, tables, is_abridged } = Brief::of(report, layout, is_verbose);
                notes.extend(is_abridged.then(|| "--verbose prints the rest".to_owned()));
                let is_ranked = |record: &Record| record.workload != "errors";
                if layout == Layout::Ranking && records.iter().any(is_ranked) {
                    records.to_mut().retain(is_ranked);
                }
                let verdict = String::from_iter(verdict.iter().map(|line| format.sentence(line)));
                let tables = tables.iter().map(|table| format.table(table));
                let parts = [verdict].into_iter().filter(|text| !text.is_empty()).chain(tables);
                Vec::from_iter(parts).join("\n")
            }
        };
        if report.label.criteria.view.names().any(|name| name == "nmed") {
            notes.push(
                "nmed is over 2 to the power of the product's bits; papers' NMED is nmed_product"
                    .into(),
            );
        }
        let warnings = warnings(&records).into_iter().map(|warning| format!("warning: {warning}"));
        let remarks = notes.into_iter().map(|note| format!("note: {note}")).chain(warnings);
        Self { text, remarks: remarks.collect() }
    }
}
