//! Standard output for results; standard error for progress, notes and warnings.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::call::Call;
use crate::error::{Error, ErrorKind, Result};
use crate::results::record::Record;
use crate::results::report::{self, Brief, Grid, Layout, Report};
use crate::study::engine::{Observer, errors};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// How results are printed; latex gives booktabs tables
    #[arg(long, global = true, default_value = "table", value_name = "NAME")]
    pub(super) format: OutputFormat,

    /// The number of threads (default: one per core)
    #[arg(long, global = true, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,

    /// The seed of samples, searches and synthetic signals (default: 1)
    #[arg(long, global = true, value_name = "N")]
    pub(super) seed: Option<u64>,

    /// Print no progress, notes or warnings
    #[arg(long, short, global = true)]
    pub(super) quiet: bool,

    /// Print every figure, not only the summary
    #[arg(long, short, global = true)]
    verbose: bool,
}

impl Common {
    pub(super) fn pool(&self) -> rayon::ThreadPoolBuilder {
        const MOST_THREADS: usize = 1024;
        let threads = self.threads.map_or(0, |threads| threads.get().min(MOST_THREADS));
        rayon::ThreadPoolBuilder::new().num_threads(threads)
    }
}

/// How a command that did not fail ended.
pub(super) enum Status {
    Done,
    /// A requirement or a comparison was not met.
    Unmet,
    /// Ctrl-C ended its search.
    Stopped,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum OutputFormat {
    Table,
    Json,
    Csv,
    Markdown,
    Latex,
}

const TICKS_PER_STEP: u64 = 1 << 20;

pub(super) struct Console {
    bar: Mutex<ProgressBar>,
    pub(super) format: OutputFormat,
    quiet: bool,
    verbose: bool,
    is_closed: AtomicBool,
    is_interrupted: Arc<AtomicBool>,
    has_table: AtomicBool,
    already_said: Mutex<HashSet<String>>,
    /// The command that is running, as a shell would take it.
    pub(super) command_line: String,
    /// If a program has called the command, all is kept for it and nothing is printed.
    kept: Option<Mutex<Call>>,
}

impl Console {
    pub(super) fn new(common: &Common, arguments: &[OsString]) -> Self {
        Self {
            bar: Mutex::new(ProgressBar::hidden()),
            format: common.format,
            quiet: common.quiet,
            verbose: common.verbose,
            is_closed: AtomicBool::new(false),
            is_interrupted: Arc::default(),
            has_table: AtomicBool::new(false),
            already_said: Mutex::default(),
            command_line: command_line(arguments),
            kept: None,
        }
    }

    /// It has no command line, since no shell could repeat one that names designs in memory.
    pub(super) fn keeping(common: &Common, stop: Arc<AtomicBool>) -> Self {
        let (kept, command_line) = (Some(Mutex::default()), String::new());
        Self { is_interrupted: stop, kept, command_line, ..Self::new(common, &[]) }
    }

    pub(super) fn into_kept(self) -> Option<Call> {
        self.kept().map(|mut kept| std::mem::take(&mut *kept))
    }

    fn kept(&self) -> Option<MutexGuard<'_, Call>> {
        self.kept.as_ref().map(|kept| kept.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// From now on, Ctrl-C asks the search to end. A second one ends the process.
    pub(super) fn catch_interrupt(&self) {
        use signal_hook::{consts::SIGINT, flag};
        if self.kept.is_some() {
            return;
        }
        let flag = || Arc::clone(&self.is_interrupted);
        // Where signals cannot be caught, Ctrl-C does what it always does.
        let _ = flag::register_conditional_default(SIGINT, flag())
            .and_then(|_| flag::register(SIGINT, flag()));
    }

    /// Prints results. A reader that has gone is no failure: files still get written.
    pub(super) fn print(&self, text: &str) -> Result<()> {
        if let Some(mut kept) = self.kept() {
            kept.output += text;
            return Ok(());
        }
        self.bar().finish_and_clear();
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

    pub(super) fn is_for_programs(&self) -> bool {
        matches!(self.format, OutputFormat::Json | OutputFormat::Csv)
    }

    /// Prints the results of each design, or the records for a program, and their warnings.
    pub(super) fn records(&self, report: &Report) -> Result<()> {
        self.show(report, Layout::Designs)
    }

    /// As [`Self::records`], with the best of many designs.
    pub(super) fn rankings(&self, report: &Report) -> Result<()> {
        self.show(report, Layout::Ranking)
    }

    fn show(&self, report: &Report, layout: Layout) -> Result<()> {
        let mut records = Cow::from(report.records());
        match self.format {
            OutputFormat::Json => self.print(&report.to_json())?,
            OutputFormat::Csv => self.print(&report::csv(&records))?,
            _ => {
                let Brief { verdict, tables, is_abridged } =
                    Brief::of(report, layout, self.verbose);
                verdict.iter().try_for_each(|sentence| self.sentence(sentence))?;
                tables.iter().try_for_each(|table| self.table(table))?;
                if is_abridged {
                    self.note("--verbose prints the rest");
                }
                let is_ranked = |record: &Record| record.workload != errors::WORKLOAD;
                let count = records.iter().filter(|record| is_ranked(record)).count();
                if layout == Layout::Ranking && (1..records.len()).contains(&count) {
                    records.to_mut().retain(is_ranked);
                }
            }
        }
        report::warnings(&records).iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// Prints a line of prose among the tables.
    pub(super) fn sentence(&self, text: &str) -> Result<()> {
        self.has_table.store(true, Ordering::Relaxed);
        self.print(&match self.format {
            OutputFormat::Latex => report::escape::latex_comment(text),
            OutputFormat::Markdown => report::escape::markdown(text) + "\n",
            _ => report::escape::plain(text) + "\n",
        })
    }

    /// How every command with a report ends: it is saved in `out`, shown, and judged.
    pub(super) fn conclude(
        &self,
        mut report: Report,
        out: Option<&Path>,
        show: impl FnOnce(&Self, &Report) -> Result<()>,
    ) -> Result<Status> {
        report.command.clone_from(&self.command_line);
        let is_stopped = report.label.criteria.is_stopped && self.is_stopped();
        let out =
            out.map(|out| if is_stopped { out.join(report::STOPPED_FOLDER) } else { out.into() });
        let saved = out.as_ref().map(|out| report.write_folder(out)).transpose();
        show(self, &report)?;
        saved?.inspect(|page| self.note(format_args!("the report is {}", page.display())));
        if is_stopped {
            let kept = out.map(|out| format!("; what it had found is in {}", out.display()));
            self.say(&format!("stopped: the search did not finish{}", kept.unwrap_or_default()));
            return Ok(Status::Stopped);
        }
        report.check_is_whole()?;
        // A shortfall is said even when asked to be quiet.
        let shortfalls = report.shortfalls();
        shortfalls.iter().for_each(|shortfall| self.say(&format!("not met: {shortfall}")));
        if let Some(mut kept) = self.kept() {
            (kept.files, kept.report) = (report.inputs.clone(), report);
        }
        Ok(if shortfalls.is_empty() { Status::Done } else { Status::Unmet })
    }

    /// Prints `table` in the chosen format, with an empty line between it and any before it.
    pub(super) fn table(&self, table: &Grid) -> Result<()> {
        let gap = if self.has_table.swap(true, Ordering::Relaxed) { "\n" } else { "" };
        let text = match self.format {
            OutputFormat::Table => table.text(),
            OutputFormat::Json => table.json(),
            OutputFormat::Csv => table.csv(),
            OutputFormat::Markdown => table.markdown(),
            OutputFormat::Latex => table.latex(),
        };
        self.print(&format!("{gap}{text}"))
    }

    pub(super) fn note(&self, note: impl Display) {
        self.say_once(format!("note: {note}"));
    }

    pub(super) fn warn(&self, warning: impl Display) {
        self.say_once(format!("warning: {warning}"));
    }

    pub(super) fn error(&self, error: &Error) {
        let label = if error.kind() == ErrorKind::Stopped { "stopped" } else { "error" };
        self.say(&format!("{label}: {error}"));
    }

    fn say_once(&self, line: String) {
        if !self.quiet && self.already_said.lock().is_ok_and(|mut said| said.insert(line.clone())) {
            self.say(&line);
        }
    }

    /// Writes a line to standard error. Names from files must not reach it as control codes.
    fn say(&self, line: &str) {
        let line = line.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
        if let Some(mut kept) = self.kept() {
            return kept.remarks.push(line);
        }
        // Nowhere is left to report a failure to.
        let _ = self.bar().suspend(|| writeln!(io::stderr(), "{line}"));
    }

    fn bar(&self) -> MutexGuard<'_, ProgressBar> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Progress is shown only on a terminal, until the results are printed.
impl Observer for Console {
    fn note(&self, note: &str) {
        self.note(note);
    }

    fn begin(&self, label: &str, steps: usize) {
        if !self.quiet && self.kept.is_none() && io::stderr().is_terminal() {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %, {eta} left");
            let bar = ProgressBar::new(steps as u64 * TICKS_PER_STEP)
                .with_style(style.expect("the template is well formed"))
                .with_message(label.to_owned());
            std::mem::replace(&mut *self.bar(), bar).finish_and_clear();
        }
    }

    fn is_stopped(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }

    fn advance(&self, steps: f64) {
        if steps > 0.0 {
            self.bar().inc((steps * TICKS_PER_STEP as f64) as u64);
        }
    }
}

fn command_line(arguments: &[OsString]) -> String {
    let quoted = |argument: &OsString| {
        let argument = argument.to_string_lossy().into_owned();
        shlex::try_quote(&argument).map_or_else(|_| argument.clone(), Into::into)
    };
    let arguments = arguments.iter().map(quoted);
    std::iter::once("dspbench".to_owned()).chain(arguments).collect::<Vec<_>>().join(" ")
}
