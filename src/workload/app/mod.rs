//! The user's own application: a function that takes its multiplier, or a command.

mod case;
mod command;
mod figures;
mod function;
mod mul;

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

pub(crate) use self::case::AppCase;
pub use self::mul::Mul;
use super::declaration::{Declaration, Inputs, SEED, Setting};
use crate::error::{Error, Result};
use crate::multiplier::Stream;
use crate::results::verdict::Requirement;

pub(super) const APP: Declaration = Declaration {
    name: "app",
    method: "The application is the user's own. A function ran first in double precision, which \
        fixed a power of two for each port at each place that multiplies. A command scales its own \
        operands.",
    default_bits: 16,
    revision: 1,
    options: &[Setting::new("command").recorded_as(Some("application")), SEED],
    leave_to_others: |_| {},
    metrics: &[],
    inputs: Inputs { kind: "no input", settings: &[], shipped: &[], takes: |_, _| false },
    benchmarks: &[],
    cases: |options| Ok(vec![Box::new(AppCase::open(options)?)]),
};

/// An application of your own. [`App::new`] makes it a workload.
pub trait Application: Send + Sync + 'static {
    /// What records call it.
    fn name(&self) -> String;

    /// Does the work with the products of `mul`, which must be all that its result depends on.
    fn run(&self, mul: &mut Mul) -> std::result::Result<Score, Box<dyn std::error::Error>>;
}

/// What one run of an [`Application`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Score {
    /// Named figures. Designs are compared by the first, unless a requirement names another.
    Figures(Vec<(String, f64)>),
    /// Values that are scored by their SQNR.
    Output(Vec<f64>),
}

/// What [`Workload::App`](crate::Workload::App) runs. No stored file can name one.
#[derive(Clone)]
pub struct App {
    subject: Arc<Subject>,
    lower_is_better: Vec<String>,
    /// The requirements that it is judged by, of which a ceiling says that lower is better too.
    require: Vec<Requirement>,
}

enum Subject {
    Function(Box<dyn Application>),
    Command(String),
    Operands(Stream),
}

impl App {
    /// An application in Rust.
    pub fn new(application: impl Application) -> Self {
        Self::of(Subject::Function(Box::new(application)))
    }

    /// A line for the shell, as `--command` takes it.
    pub fn command(line: impl Into<String>) -> Self {
        Self::of(Subject::Command(line.into()))
    }

    /// Only pairs of operands, of either sign, for `errors` and `cost`.
    pub fn operands(a: Vec<i64>, b: Vec<i64>) -> Result<Self> {
        if a.len() != b.len() || a.is_empty() {
            return Err(Error::usage(format!("{} operands meet {}", a.len(), b.len())));
        }
        Ok(Self::of(Subject::Operands(Stream { a, b, ..Stream::default() })))
    }

    /// Declares figures that are better when lower.
    #[must_use]
    pub fn lower_is_better(mut self, figures: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.lower_is_better.extend(figures.into_iter().map(|x| figures::key_of(x.as_ref())));
        self
    }

    pub(crate) fn judged_by(self, require: &[Requirement]) -> Self {
        Self { require: require.into(), ..self }
    }

    fn of(subject: Subject) -> Self {
        Self { subject: Arc::new(subject), lower_is_better: Vec::new(), require: Vec::new() }
    }

    fn name(&self) -> String {
        match &*self.subject {
            Subject::Function(application) => application.name(),
            Subject::Command(line) => line.clone(),
            Subject::Operands(_) => "operands".into(),
        }
    }
}

impl PartialEq for App {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.subject, &other.subject) && self.lower_is_better == other.lower_is_better
    }
}

impl fmt::Debug for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("App").field(&self.name()).finish()
    }
}

impl Serialize for App {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.name().serialize(serializer)
    }
}
