//! Standard output for results; standard error for progress, notes and warnings.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

use super::flags::one_of;
use crate::error::{Error, ErrorKind, Result};
use crate::results::report::{Grid, Printout, TextFormat};
use crate::results::verdict::View;
use crate::study::engine::Observer;
use crate::study::{Request, Response};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// How results are printed; latex gives booktabs tables
    #[arg(long, global = true, default_value = "table", value_name = "NAME")]
    #[arg(value_parser = one_of(&TextFormat::NAMED))]
    pub(super) format: TextFormat,

    /// The figures to show, by their keys, such as mre_percent,area_um2
    #[arg(long, global = true, value_name = "KEY,..")]
    columns: Vec<String>,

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

/// How a command that did not fail ended.
pub(super) enum Status {
    Done,
    /// A requirement or a comparison was not met.
    Unmet,
    /// Ctrl-C ended its search.
    Stopped,
}

const TICKS_PER_STEP: u64 = 1 << 20;

pub(super) struct Console {
    bar: Mutex<ProgressBar>,
    pub(super) format: TextFormat,
    pub(super) columns: Vec<String>,
    quiet: bool,
    verbose: bool,
    is_closed: AtomicBool,
    is_interrupted: Arc<AtomicBool>,
    has_table: AtomicBool,
    already_said: Mutex<HashSet<String>>,
    /// The command that is running, as a shell would take it.
    pub(super) command_line: String,
}

impl Console {
    pub(super) fn new(common: &Common, arguments: &[OsString]) -> Self {
        Self {
            bar: Mutex::new(ProgressBar::hidden()),
            format: common.format,
            columns: View::names_in(&common.columns),
            quiet: common.quiet,
            verbose: common.verbose,
            is_closed: AtomicBool::new(false),
            is_interrupted: Arc::default(),
            has_table: AtomicBool::new(false),
            already_said: Mutex::default(),
            command_line: command_line(arguments),
        }
    }

    /// From now on, Ctrl-C asks the search to end. A second one ends the process.
    pub(super) fn catch_interrupt(&self) {
        use signal_hook::{consts::SIGINT, flag};
        let flag = || Arc::clone(&self.is_interrupted);
        // Where signals cannot be caught, Ctrl-C does what it always does.
        let _ = flag::register_conditional_default(SIGINT, flag())
            .and_then(|_| flag::register(SIGINT, flag()));
    }

    /// Prints results. A reader that has gone is no failure: files still get written.
    pub(super) fn print(&self, text: &str) -> Result<()> {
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
        self.format.is_for_programs()
    }

    /// Prints the verdict and the tables, or the records for a program, and their warnings.
    pub(super) fn show(&self, response: &Response) -> Result<()> {
        let Printout { text, remarks } = response.printout(self.format, self.verbose);
        self.print(&text)?;
        remarks.into_iter().for_each(|remark| self.say_once(remark));
        Ok(())
    }

    /// Prints a line of prose among the tables.
    pub(super) fn sentence(&self, text: &str) -> Result<()> {
        self.has_table.store(true, Ordering::Relaxed);
        self.print(&self.format.sentence(text))
    }

    /// Prints `table` in the chosen format, with an empty line between it and any before it.
    pub(super) fn table(&self, table: &Grid) -> Result<()> {
        let gap = if self.has_table.swap(true, Ordering::Relaxed) { "\n" } else { "" };
        self.print(&format!("{gap}{}", self.format.table(table)))
    }

    /// Prints `all`, with the columns that were asked for.
    pub(super) fn tables(&self, all: &[&Grid]) -> Result<()> {
        all.iter().try_for_each(|table| self.table(&table.chosen(&self.columns, all)?))
    }

    /// The response to `request`, saved in its folder and shown. It is shown even if saving fails.
    pub(super) fn respond(&self, request: &Request) -> Result<Response> {
        if request.out.is_none() && !request.view.plots.is_empty() {
            return Err(Error::usage("--plot needs --out"));
        }
        let mut request = request.clone();
        request.view.columns.clone_from(&self.columns);
        let mut response = request.respond(self)?;
        response.report.command.clone_from(&self.command_line);
        let page = request.out.as_ref().map_or(Ok(None), |out| response.write_out(out));
        self.show(&response)?;
        match (page?.map(|page| page.display().to_string()), response.is_stopped()) {
            (Some(page), true) => self.say(&format!("stopped: what was found so far is in {page}")),
            (None, true) => self.say("stopped: the search did not finish"),
            (Some(page), false) => self.note(format_args!("the report is {page}")),
            (None, false) => {}
        }
        Ok(response)
    }

    /// How a command with this response ends. A shortfall is said even when asked to be quiet.
    pub(super) fn status(&self, response: &Response) -> Result<Status> {
        if response.is_stopped() && self.is_stopped() {
            return Ok(Status::Stopped);
        }
        response.report.check_is_whole()?;
        let shortfalls = response.report.shortfalls();
        shortfalls.iter().for_each(|shortfall| self.say(&format!("not met: {shortfall}")));
        Ok(if shortfalls.is_empty() { Status::Done } else { Status::Unmet })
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
        if !self.quiet && io::stderr().is_terminal() {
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
