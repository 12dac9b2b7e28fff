//! A workload on one input: what the engine asks of it, and what it gives back.

use std::path::PathBuf;

use super::app::AppCase;
use super::dsp::Filtering;
use crate::cost::{Cost, PAIRS, Pricing};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::Metric;
use crate::results::record::{Fields, Metrics, Record};
pub(crate) use crate::results::report::Media;
use crate::results::verdict::Requirement;

/// For a design that does not keep zero.
pub(crate) const ZERO_WARNING: &str =
    "products with zero are not all zero, and zeros and padding are multiplied too";

/// A workload with its settings, on one input.
pub(crate) trait Case: Send + Sync {
    /// The input's name in records, which no other case of the workload has.
    fn input(&self) -> &str;

    /// The settings that do not depend on the design.
    fn settings(&self) -> Fields;

    /// The user's files that the case reads. No output may replace one.
    fn files(&self) -> Vec<PathBuf>;

    /// A hash of all that a result depends on besides the design: settings and the files' content.
    fn identity(&self) -> Result<u64>;

    /// A hash of what the input holds. `None` if it cannot be read.
    fn input_hash(&self) -> Option<u64>;

    /// A hash of what the files among its options hold, if there are any.
    fn content_hash(&self) -> Option<u64>;

    /// Runs every design of `job` on all threads, computing each format's reference once.
    ///
    /// The error is for a bad input. A design that cannot run is reported through `job`.
    fn run(&self, job: &Job) -> Result<()>;

    /// Adds the figures that depend on the design and not on the input, unless the record has them.
    fn characterise(&self, _design: &Design, _record: &mut Record) {}

    /// The least `--peak` that holds the input, if it is the user's and leaves top bits unused.
    fn lower_peak(&self) -> Option<f64> {
        None
    }

    /// Other inputs of the same task, on which a search's answers must hold too.
    fn guards(&self) -> Result<Vec<Guard>> {
        Ok(Vec::new())
    }

    /// `None` unless the task is one fixed filter.
    fn filtering(&self) -> Result<Option<Filtering>> {
        Ok(None)
    }

    /// About `pairs` operand pairs as `design` gets them, before any sign and magnitude adapter:
    /// stretches from all over the input, each in the order in which one multiplier would see it.
    fn operands(&self, design: &Design, pairs: usize) -> Result<Stream>;

    /// The cost of one product on its operands.
    fn cost(&self, design: &Design, pricing: &Pricing) -> Result<Cost> {
        Ok(pricing.on_stream(design, &self.operands(design, PAIRS)?))
    }

    /// `design`, and any others that the options give to a network's layers.
    fn designs(&self, design: &Design) -> Vec<Design> {
        vec![design.clone()]
    }

    /// For a bound on a share of a network's inputs: how many it needs, and how many there are.
    fn inputs_needed(&self, _wanted: &Requirement) -> Result<Option<String>> {
        Ok(None)
    }

    /// The user's own application, if it is that.
    fn application(&self) -> Option<&AppCase> {
        None
    }

    /// A part of the input for a search. `None` if `extent` holds nothing.
    fn excerpt(&self, extent: Extent) -> Result<Option<Box<dyn Excerpt + '_>>>;

    /// For benchmarks: a run of `design` with as little else as the workload allows.
    fn bare<'a>(&'a self, design: &'a Design) -> Result<Bare<'a>>;
}

pub(crate) struct Guard {
    pub(crate) case: Box<dyn Case>,
    /// Those whose bounds it guards.
    pub(crate) metrics: &'static [&'static Metric],
}

#[derive(Clone, Copy)]
pub(crate) enum Extent {
    /// A sample that takes about as long as so many products of a filter.
    Products(u64),
    /// What no such sample ever holds.
    HeldOut,
}

/// A part of an input, ready for many quick runs.
pub(crate) trait Excerpt: Send + Sync {
    fn is_whole(&self) -> bool;

    /// Figures against double precision or the labels, among them those that are `wanted`.
    fn quality(&self, design: &Design, wanted: &[&Metric]) -> Result<Metrics>;
}

/// The products in a run, and the run.
pub(crate) type Bare<'a> = (u64, Box<dyn Fn() + 'a>);

/// Takes each share of some work as it gets done. The shares sum to 1. An error stops the work.
pub(crate) type Progress<'a> = &'a (dyn Fn(f64) -> Result<()> + Sync);

/// Designs to run on one case, and where the results go.
pub(crate) struct Job<'a> {
    pub(crate) designs: &'a [Design],
    pub(crate) keep: Keep,
    pub(crate) advance: Progress<'a>,
    /// Takes the result of the design at an index, as soon as it is known. An error stops the job.
    pub(crate) deliver: &'a (dyn Fn(usize, Result<Outcome>) -> Result<()> + Sync),
}

/// How much of a run's outputs to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    Nothing,
    Everything,
}

pub(crate) struct Outcome {
    pub(crate) record: Record,
    pub(crate) media: Option<Media>,
}
