//! Standard output for results; standard error for progress, notes and warnings.

use std::collections::HashSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{Common, Status};
use crate::error::{Error, Result};
use crate::record::Record;
use crate::report::{self, Table};
use crate::study::ranking::Ranking;
use crate::study::requirement::Requirement;
use crate::study::summary::summarise;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum OutputFormat {
    Table,
    Json,
    Csv,
    Markdown,
}

pub(super) struct Console {
    pub(super) format: OutputFormat,
    quiet: bool,
    is_closed: AtomicBool,
    has_table: AtomicBool,
    already_said: Mutex<HashSet<String>>,
}

impl Console {
    pub(super) fn new(common: &Common) -> Self {
        Self {
            format: common.format,
            quiet: common.quiet,
            is_closed: AtomicBool::new(false),
            has_table: AtomicBool::new(false),
            already_said: Mutex::default(),
        }
    }

    /// Prints results. A reader that has gone is no failure: files still get written.
    pub(super) fn print(&self, text: &str) -> Result<()> {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
                self.is_closed.store(true, Ordering::Relaxed);
                Ok(())
            }
            result => result.map_err(|cause| Error::input(cause).about("standard output")),
        }
    }

    /// Whether the reader of standard output has gone.
    pub(super) fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    /// Prints `records` in the chosen format, and their warnings.
    pub(super) fn records(&self, records: &[Record]) -> Result<()> {
        match self.format {
            OutputFormat::Json => self.print(&Record::to_json(records))?,
            OutputFormat::Csv => self.print(&report::csv(records))?,
            OutputFormat::Table | OutputFormat::Markdown => {
                report::tables(records).iter().try_for_each(|table| self.table(table))?;
            }
        }
        report::warnings(records).iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// Prints each task's Pareto front and the cheapest design that meets `requirements`, or
    /// `records` themselves if the format is for programs. One design that meets them is enough.
    pub(super) fn rankings(
        &self,
        records: &[Record],
        requirements: &[Requirement],
    ) -> Result<Status> {
        let summaries = summarise(records);
        let rankings: Vec<_> =
            summaries.iter().filter_map(|s| Ranking::new(s, requirements)).collect();
        if rankings.is_empty() || matches!(self.format, OutputFormat::Json | OutputFormat::Csv) {
            self.records(records)?;
        } else {
            rankings.iter().try_for_each(|ranking| self.table(&report::ranked_table(ranking)))?;
            let is_shown = |record: &&Record| record.workload != "errors";
            let shown: Vec<_> = records.iter().filter(is_shown).cloned().collect();
            report::warnings(&shown).iter().for_each(|warning| self.warn(warning));
        }

        // Where nothing is ranked, as in the records of `errors`, every record must comply.
        let is_ranked = |wanted: &&Requirement| rankings.iter().any(|r| r.summary.concerns(wanted));
        let unranked: Vec<_> = requirements.iter().filter(|r| !is_ranked(r)).cloned().collect();
        let mut status = self.check(&unranked, records)?;
        for ranking in rankings.iter().filter(|ranking| ranking.is_unmet()) {
            let workload = ranking.summary.workload;
            say(&format!("not met: no design has {} in {workload}", ranking.wanted()));
            status = Status::Unmet;
        }
        Ok(status)
    }

    /// Prints `table` in the chosen format, with an empty line between it and any before it.
    pub(super) fn table(&self, table: &Table) -> Result<()> {
        let gap = if self.has_table.swap(true, Ordering::Relaxed) { "\n" } else { "" };
        let text = match self.format {
            OutputFormat::Table => table.text(),
            OutputFormat::Json => table.json(),
            OutputFormat::Csv => table.csv(),
            OutputFormat::Markdown => table.markdown(),
        };
        self.print(&format!("{gap}{text}"))
    }

    /// Says which of `requirements` the records miss, and where, even when asked to be quiet.
    pub(super) fn check(&self, requirements: &[Requirement], records: &[Record]) -> Result<Status> {
        let mut status = Status::Done;
        for requirement in requirements {
            let unmet = requirement.unmet(records)?;
            if let Some(first) = unmet.first() {
                let figure = first.metrics.get(requirement.key());
                let figure = figure.map_or("no figure".into(), |figure| figure.to_string());
                let others = match unmet.len() - 1 {
                    0 => String::new(),
                    others => format!(" (and {others} more)"),
                };
                say(&format!(
                    "not met: {requirement}: {} has {figure} in {} on {}{others}",
                    first.multiplier, first.workload, first.input
                ));
                status = Status::Unmet;
            }
        }
        Ok(status)
    }

    pub(super) fn note(&self, note: impl Display) {
        self.say_once(format!("note: {note}"));
    }

    pub(super) fn warn(&self, warning: impl Display) {
        self.say_once(format!("warning: {warning}"));
    }

    pub(super) fn error(&self, error: &Error) {
        say(&format!("error: {error}"));
    }

    fn say_once(&self, line: String) {
        if !self.quiet && self.already_said.lock().is_ok_and(|mut said| said.insert(line.clone())) {
            say(&line);
        }
    }

    /// A bar for `steps` steps, shown only on a terminal and cleared when it is dropped.
    pub(super) fn progress(&self, label: &str, steps: usize) -> Progress {
        if self.quiet || !io::stderr().is_terminal() {
            return Progress(ProgressBar::hidden());
        }
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %, {eta} left");
        let bar = ProgressBar::new(steps as u64 * Progress::TICKS_PER_STEP)
            .with_style(style.expect("the template is well formed"))
            .with_message(label.to_owned())
            .with_finish(ProgressFinish::AndClear);
        Progress(bar)
    }
}

/// Writes a line to standard error. Names from files must not reach a terminal as control codes.
fn say(line: &str) {
    let line = line.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    // Nowhere is left to report a failure to.
    let _ = writeln!(io::stderr(), "{line}");
}

pub(super) struct Progress(ProgressBar);

impl Progress {
    const TICKS_PER_STEP: u64 = 1 << 20;

    /// Moves on by a number of steps, which need not be whole.
    pub(super) fn advance(&self, steps: f64) {
        self.0.inc((steps * Self::TICKS_PER_STEP as f64) as u64);
    }
}
