//! The one way from a request to its result.

use std::path::{Path, PathBuf};

use super::outputs::Unsaved;
use super::request::{Command, Request};
use super::{alone, compare, design, layers, tune, verilog};
use crate::arith::kernel::Level;
use crate::error::{Error, Result};
use crate::results::report::{
    FileKind, Grid, Layout, Printout, Report, STOPPED_FOLDER, TextFormat,
};
use crate::study::engine::Observer;

/// What a [`Request`] gave.
#[non_exhaustive]
pub struct Response {
    /// The records, and their verdict.
    pub report: Report,
    layout: Layout,
    /// What was asked for in place of records.
    table: Option<Grid>,
    pub(super) unsaved: Option<Unsaved>,
}

impl Request {
    /// As [`Self::execute`], for the report alone.
    pub fn run(&self) -> Result<Report> {
        Ok(self.execute(&())?.report)
    }

    /// Does what the command does, on rayon's current pool, and writes the folder if there is one.
    ///
    /// A search that `observer` stops gives what it has found. Other work gives an error.
    pub fn execute(&self, observer: &dyn Observer) -> Result<Response> {
        let response = self.respond(observer)?;
        self.out.iter().try_for_each(|out| response.write_out(out).map(drop))?;
        Ok(response)
    }

    /// As [`Self::execute`], but leaves the report unwritten.
    pub(crate) fn respond(&self, observer: &dyn Observer) -> Result<Response> {
        Level::from_environment()?;
        let mut request = self.clone();
        request.rank = self.rank.as_deref().map(|name| self.rank_named(name)).transpose()?;
        request.options.app = request.options.app.map(|app| app.judged_by(&self.require));
        request.answer(observer)
    }

    fn answer(&self, observer: &dyn Observer) -> Result<Response> {
        if self.study_file.is_some() && !matches!(self.command, Command::Sweep) {
            return Err(Error::usage("only a sweep reads a study file"));
        }
        if matches!(self.command, Command::Design(_) | Command::Tune(_)) {
            self.check_view(&self.workloads)?;
        }
        let (mut report, layout) = match &self.command {
            Command::Sweep => return compare::sweep(self, observer),
            Command::Run(run) if run.list_layers => {
                let table = layers::table(self)?;
                return Ok(Response::of_table(table.chosen(&self.view.columns, &[&table])?));
            }
            Command::Run(run) => return compare::run(self, run, observer),
            Command::Design(search) => (design::design(self, search, observer)?, Layout::Ranking),
            Command::Tune(tuning) => (tune::tune(self, tuning, observer)?, Layout::Ranking),
            Command::Errors(sampling) => {
                (alone::errors(self, sampling, observer)?, Layout::Designs)
            }
            Command::Cost => (alone::cost(self, observer)?, Layout::Designs),
        };
        report.show(self.view.clone())?;
        Ok(Response::new(report, layout))
    }
}

impl Response {
    pub(crate) fn new(report: Report, layout: Layout) -> Self {
        Self { report, layout, table: None, unsaved: None }
    }

    fn of_table(table: Grid) -> Self {
        Self { table: Some(table), ..Self::new(Report::default(), Layout::Designs) }
    }

    /// Whether a search was stopped before its end, so that better designs may be missing.
    pub fn is_stopped(&self) -> bool {
        self.report.label.criteria.is_stopped
    }

    /// What the command prints.
    pub fn printout(&self, format: TextFormat, is_verbose: bool) -> Printout {
        match &self.table {
            Some(table) => Printout { text: format.table(table), remarks: Vec::new() },
            None => Printout::of(&self.report, self.layout, format, is_verbose),
        }
    }

    /// The winner of a search and its test bench, if the request has a folder or keeps its outputs.
    pub fn verilog(&self) -> Option<[&str; 2]> {
        let [module, bench] = verilog::FILES.map(|name| {
            let (_, content) =
                self.report.attachments.iter().find(|(own, _)| own == Path::new(name))?;
            str::from_utf8(content).ok()
        });
        Some([module?, bench?])
    }

    /// As [`Report::save`]. A folder also gets the outputs that were kept, so nothing runs again.
    pub fn save(&mut self, path: &Path, observer: &dyn Observer) -> Result<()> {
        if let (None, Some(unsaved)) = (FileKind::of(path)?, &mut self.unsaved) {
            unsaved.complete(&mut self.report, path, observer)?;
        }
        self.report.save(path)
    }

    /// Writes the report for a request whose folder is `out`. Gives its page, if it has any.
    pub(crate) fn write_out(&self, out: &Path) -> Result<Option<PathBuf>> {
        let folder = if self.is_stopped() { out.join(STOPPED_FOLDER) } else { out.into() };
        self.table.is_none().then(|| self.report.write_folder(&folder)).transpose()
    }
}
