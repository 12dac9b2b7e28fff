//! How designs are priced, in every command.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::cells::{Library, StandardCells};
use super::estimate::{Cost, Estimator};
use super::gates::GateCounts;
use super::luts::Luts;
use super::model::{CostModel, Unit};
use crate::circuit::Delay;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::metric::Metric;
use crate::results::record::{Fields, Metrics};

/// The operand pairs to simulate. Mean toggles then vary by well under 1 % between samples.
pub(crate) const PAIRS: usize = 1 << 15;

/// Raised with any change to a cost's figures, so that saved results are priced again.
const REVISION: u32 = 4;

const DEFAULT_CLOCK_MHZ: f64 = 100.0;

/// Those of [`Pricing::settings`] that costs must share to be compared, with their defaults.
pub(crate) fn task_settings() -> [(&'static str, Value); 3] {
    [("delay", "zero".into()), ("liberty", Value::Null), ("clock_mhz", DEFAULT_CLOCK_MHZ.into())]
}

/// The clock that was given, or the default.
pub(crate) fn checked_clock_mhz(given: Option<f64>) -> Result<f64> {
    match given.unwrap_or(DEFAULT_CLOCK_MHZ) {
        clock @ 0.001..=100_000.0 => Ok(clock),
        clock => Err(Error::usage(format!("the clock must be 0.001 to 100000 MHz, not {clock}"))),
    }
}

/// What the user chose, as flags or as keys of a study file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CostOptions {
    pub(crate) delay: Option<Delay>,
    /// The files of one library.
    pub(crate) liberty: Vec<PathBuf>,
    pub(crate) clock_mhz: Option<f64>,
}

pub(crate) struct Pricing {
    pub(crate) delay: Delay,
    library: Arc<Library>,
    clock_mhz: f64,
    estimator: Estimator,
    /// The user's files, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
}

impl CostOptions {
    /// These options, with those of `others` where these leave one open.
    pub(crate) fn or(&self, others: &Self) -> Self {
        Self {
            delay: self.delay.or(others.delay),
            liberty: if self.liberty.is_empty() { &others.liberty } else { &self.liberty }.clone(),
            clock_mhz: self.clock_mhz.or(others.clock_mhz),
        }
    }
}

impl Default for Pricing {
    fn default() -> Self {
        Self::in_library(Library::sky130(), &CostOptions::default(), DEFAULT_CLOCK_MHZ, Vec::new())
    }
}

impl Pricing {
    /// Our own models in `library`, which `cost_options` name, and then the `external` ones.
    pub(crate) fn in_library(
        library: Arc<Library>,
        cost_options: &CostOptions,
        clock_mhz: f64,
        external: Vec<Box<dyn CostModel>>,
    ) -> Self {
        let delay = cost_options.delay.unwrap_or_default();
        let cells = StandardCells { library: Arc::clone(&library), clock_mhz };
        let mut models: Vec<Box<dyn CostModel>> =
            vec![Box::new(cells), Box::new(Luts), Box::new(GateCounts(delay))];
        models.extend(external);
        let (estimator, files) = (Estimator::new(models), cost_options.liberty.clone());
        Self { delay, library, clock_mhz, estimator, files }
    }

    pub(crate) fn settings(&self) -> Fields {
        let cells = if self.files.is_empty() { "cells" } else { "liberty" };
        let names =
            [("delay", self.delay.name()), (cells, self.library.name()), ("simulation", "timed")];
        let clock = ("clock_mhz".into(), self.clock_mhz.into());
        names.into_iter().map(|(key, name)| (key.into(), name.into())).chain([clock]).collect()
    }

    /// All that the cost of `designs` depends on, besides their behaviour and their operands.
    pub(crate) fn identity(&self, designs: &[Design]) -> String {
        let gates: Vec<_> = designs.iter().map(Design::gates_hash).collect();
        let cells = self.library.hash();
        format!("{REVISION} {} {cells} {gates:?}", serde_json::json!(self.settings()))
    }

    /// The cost of one product of `stream`.
    pub(crate) fn on_stream(&self, design: &Design, stream: &Stream) -> Cost {
        let mut cost = self.estimator.cost(design, stream);
        cost.settings.insert("delay".into(), self.delay.name().into());
        cost.settings.insert("cost_pairs".into(), stream.len().into());
        cost.settings.extend(self.settings());
        cost
    }

    /// The figures of any hardware at work, by our own models.
    pub(crate) fn of_unit(&self, unit: &Unit) -> Metrics {
        self.estimator.of_unit(unit)
    }

    /// For a search: the figures of the design's own gates, with no ratios and no other tool.
    pub(crate) fn own_figures(&self, design: &Design, stream: &Stream) -> Metrics {
        self.estimator.own_figures(design, stream, &|_| true)
    }

    /// The same, from only the models that give a metric which `is_wanted`.
    pub(crate) fn some_figures(
        &self,
        design: &Design,
        stream: &Stream,
        is_wanted: &dyn Fn(&Metric) -> bool,
    ) -> Metrics {
        self.estimator.own_figures(design, stream, is_wanted)
    }
}
