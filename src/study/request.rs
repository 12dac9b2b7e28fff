//! What is asked for. The command line, study files, Rust and Python all build this one value.

use std::path::PathBuf;

use serde::Deserialize;

use crate::cost::CostOptions;
use crate::data::source::Source;
use crate::error::{Error, Result};
use crate::exchange::select::{Failures, Mult, Roster, Width, check_widths};
use crate::multiplier::Design;
use crate::results::metric::{self, Kind};
use crate::results::verdict::{Requirement, View, rank_named};
use crate::study::engine::{Observer, Shard};
use crate::workload::{Options, Workload};

/// A command, with the multipliers, workloads and inputs that it is for.
///
/// Each method is the flag of its name, and can be repeated as that can. [`Self::set`] has all
/// other flags. Whatever is left empty has the command's default.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Request {
    /// What to do.
    pub command: Command,
    /// The multipliers.
    pub mult: Vec<Mult>,
    /// `run` and `sweep` take several, and all by default.
    pub workloads: Vec<Workload>,
    /// The inputs, and the other options of the workloads.
    pub options: Options,
    /// The folder for the report, the outputs and a sweep's journal.
    pub out: Option<PathBuf>,
    /// Whether the response keeps the pictures, sounds and Verilog, so that it can save them later.
    pub keeps_outputs: bool,
    pub(crate) bits: Vec<Width>,
    pub(crate) require: Vec<Requirement>,
    pub(crate) rank: Option<String>,
    pub(crate) cost_options: CostOptions,
    pub(crate) baselines: Option<bool>,
    /// The spec of the design that ratios and savings are against.
    pub(crate) baseline: Option<String>,
    pub(crate) view: View,
    pub(crate) study_file: Option<PathBuf>,
    pub(crate) shard: Option<Shard>,
}

/// A [`Request`] for a sweep, which is the default command.
pub type Study = Request;

/// The commands that measure multipliers, each with the flags that only it has.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Command {
    /// Prices and ranks designs beside exact ones. What cannot run becomes a record with its reason.
    #[default]
    Sweep,
    /// Runs the designs that are named, each of which must run and be good enough.
    Run(Run),
    /// Searches for the cheapest multiplier that is good enough.
    Design(Search),
    /// Chooses a multiplier for each layer of a network.
    Tune(Tuning),
    /// Measures error statistics.
    Errors(Sampling),
    /// Estimates energy, area and delay.
    Cost,
}

/// The flags of `run`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// Whether each design is priced too.
    pub cost: bool,
    /// Whether to price each design, and to search for cheaper ones that are as good.
    pub rivals: bool,
    /// Whether each picture and sound is written even for all workloads on the shipped inputs.
    pub save_outputs: bool,
    /// An NPY file for a network's logits.
    pub save_logits: Option<PathBuf>,
    /// Whether to list a network's layers, and run nothing.
    pub list_layers: bool,
}

/// The flags of `design`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    /// How long to search; 1 by default.
    pub effort: Option<f64>,
    /// Inputs that the answers are run on, and that the search does not see.
    pub check: Vec<Source>,
}

/// The flags of `tune`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tuning {
    /// The accuracy that may be lost, in percentage points; 1 by default.
    pub max_drop: Option<f64>,
    /// The mixtures of multipliers to measure; 128 by default.
    pub trials: Option<usize>,
}

/// The flags of `errors`, most of which choose the operands.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sampling {
    /// Whether each design is priced too.
    pub cost: bool,
    /// Whether to try all pairs, up to 16 bits.
    pub exhaustive: bool,
    /// The size of a sample, at any width.
    pub samples: Option<u64>,
    /// How operands are drawn.
    pub distribution: Option<Distribution>,
    /// The deviation of Gaussian operands, as a share of full scale.
    pub sigma: Option<f64>,
}

/// How operands are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Distribution {
    /// Every operand is as likely as any other.
    Uniform,
    /// Small operands are the most likely.
    Gaussian,
}

impl Request {
    /// A request that leaves all else open.
    pub fn new(command: Command) -> Self {
        Self { command, ..Self::default() }
    }

    /// The study in a TOML file, which is read when it runs. Methods override what it says.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self { study_file: Some(path.into()), ..Self::default() }
    }

    /// Adds the multipliers that `spec` names, such as `drum:k=3..6`, a file or a folder.
    pub fn mult(mut self, spec: impl Into<String>) -> Self {
        self.mult.push(Mult::Spec(spec.into()));
        self
    }

    /// Adds a design that you have already.
    pub fn design(mut self, design: Design) -> Self {
        self.mult.push(design.into());
        self
    }

    /// Adds widths of built-in designs, such as `8`, `8x6` or `4..12`.
    pub fn bits(mut self, widths: &str) -> Result<Self> {
        self.bits.extend(Width::list(widths)?);
        Ok(self)
    }

    /// Adds a workload.
    pub fn workload(mut self, workload: Workload) -> Self {
        self.workloads.push(workload);
        self
    }

    /// Sets the inputs and the other options of the workloads.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Adds a requirement, such as `psnr_db>=35`.
    pub fn require(mut self, requirement: &str) -> Result<Self> {
        self.require.push(requirement.parse()?);
        Ok(self)
    }

    /// Sets the cost that designs are ranked by, such as `area`.
    pub fn rank(self, cost: &str) -> Result<Self> {
        Ok(Self { rank: Some(self.rank_named(cost)?), ..self })
    }

    /// An application's figures are not known yet, so any name may be one.
    pub(super) fn rank_named(&self, name: &str) -> Result<String> {
        if self.options.app.is_some() { Ok(name.trim().to_lowercase()) } else { rank_named(name) }
    }

    /// This request, with what `other` says wherever this leaves something open.
    pub(super) fn or(&self, other: &Self) -> Self {
        // Only specs replace specs: a design in memory joins them.
        let has_specs = self.mult.iter().any(|mult| matches!(mult, Mult::Spec(_)));
        Self {
            mult: other.mult.iter().filter(|_| !has_specs).chain(&self.mult).cloned().collect(),
            bits: first_of(&self.bits, &other.bits),
            workloads: first_of(&self.workloads, &other.workloads),
            require: first_of(&self.require, &other.require),
            rank: self.rank.clone().or(other.rank.clone()),
            cost_options: self.cost_options.or(&other.cost_options),
            baselines: self.baselines.or(other.baselines),
            baseline: self.baseline.clone().or(other.baseline.clone()),
            view: self.view.or(&other.view),
            options: self.options.or(&other.options),
            ..self.clone()
        }
    }

    /// Refuses what only has a meaning for designs that are priced.
    pub(super) fn check_needs_no_cost(&self) -> Result<()> {
        let bound = self.require.iter().find(|wanted| wanted.kind() == Some(Kind::Cost));
        let asking = bound.map(|wanted| format!("requirement {wanted}"));
        let asking = asking.or(self.view.asking(Kind::Cost).cloned());
        if self.cost_options != CostOptions::default() || self.rank.is_some() {
            return Err(Error::usage("the flags that say how to price designs need --cost"));
        }
        let asking = asking.or(self.baseline.as_ref().map(|_| "--baseline".into()));
        asking.map_or(Ok(()), |asking| Err(Error::usage(format!("{asking} needs --cost"))))
    }

    /// Refuses a misspelt column or plot before the long work in `workloads`.
    pub(super) fn check_view(&self, workloads: &[Workload]) -> Result<()> {
        // An application's figures are known only once it has run.
        if workloads.contains(&Workload::App) {
            return Ok(());
        }
        let own = workloads.iter().flat_map(|own| own.declaration().metrics_with(|_| true));
        self.view.check(own.chain(metric::ALL.iter().copied()).map(|metric| metric.key))
    }

    /// For a command that takes no more than one.
    pub(super) fn one_workload(&self) -> Result<Option<Workload>> {
        match self.workloads[..] {
            [] | [_] => Ok(self.workloads.first().copied()),
            _ => Err(Error::usage("only run and sweep take several workloads")),
        }
    }

    /// The designs for one workload or none, and the files that they came from.
    pub(super) fn designs(
        &self,
        workload: Option<Workload>,
        observer: &dyn Observer,
    ) -> Result<(Vec<Design>, Vec<PathBuf>)> {
        if self.mult.is_empty() && !matches!(self.command, Command::Design(_)) {
            return Err(Error::usage("no multipliers: give --mult"));
        }
        let (mut roster, default) =
            (Roster::with_cells(&self.cost_options.liberty), default_width(workload));
        let all = roster.contenders(&self.mult, &self.bits, default, Failures::Skipped)?;
        check_widths(&self.bits, &all)?;
        let designs = all.into_iter().filter_map(|x| x.or_skipped(&|why| observer.note(why)));
        Ok((designs.collect(), roster.files))
    }
}

/// Where neither the user nor the user's designs give one.
pub(crate) fn default_width(workload: Option<Workload>) -> Width {
    workload.map_or(Width::DEFAULT, |workload| Width::square(workload.default_bits()))
}

pub(super) fn first_of<T: Clone>(preferred: &[T], otherwise: &[T]) -> Vec<T> {
    if preferred.is_empty() { otherwise } else { preferred }.to_vec()
}
