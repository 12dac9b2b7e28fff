//! The declaration of a workload, from which flags, study keys, checks and benchmarks follow.

use serde_json::Value;

use super::case::Case;
use super::options::Options;
use crate::data::shipped::Dataset;
use crate::data::source::Source;
use crate::error::Result;
use crate::results::metric::Metric;

pub(crate) type Cases = Vec<Box<dyn Case>>;

type Adjustment = fn(&mut Options);

pub(crate) struct Declaration {
    pub(crate) name: &'static str,
    /// How its sums are rounded, as its documentation defines it.
    pub(crate) method: &'static str,
    pub(crate) default_bits: u32,
    /// Raised with any change to its records, so that saved ones are computed again.
    pub(crate) revision: u32,
    /// The options that it reads, besides those of every workload.
    pub(super) options: &'static [Setting],
    /// Drops the options that can only be meant for another workload that reads them.
    pub(super) leave_to_others: Adjustment,
    pub(crate) metrics: &'static [&'static Metric],
    pub(crate) inputs: Inputs,
    /// The name of each benchmark, and its options.
    pub(crate) benchmarks: &'static [(&'static str, Adjustment)],
    /// Checks the options, reads the coefficients or model, and lists the inputs undecoded.
    pub(super) cases: fn(&Options) -> Result<Cases>,
}

pub(crate) struct Inputs {
    /// What messages call them.
    pub(super) kind: &'static str,
    pub(crate) shipped: &'static [Dataset],
    /// The options that say how to read them.
    pub(super) settings: &'static [Setting],
    /// Whether an input is meant for the workload, where several share the flag.
    pub(super) takes: fn(&Source, &Options) -> bool,
}

/// A field of [`Options`]. Unless it is unrecorded, runs that differ in it are different tasks.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub(crate) option: &'static str,
    /// Its key in a record's settings.
    pub(crate) key: Option<&'static str>,
    /// A value that counts as not given.
    pub(crate) default: Option<&'static str>,
    /// What is measured only if it is given.
    pub(crate) metrics: &'static [&'static Metric],
    pub(crate) is_path: bool,
}

/// For workloads that draw anything by chance.
pub(super) const SEED: Setting = Setting::new("seed").unless("1");

impl Setting {
    pub(super) const fn new(option: &'static str) -> Self {
        Self { option, key: Some(option), default: None, metrics: &[], is_path: false }
    }

    pub(super) const fn path(option: &'static str) -> Self {
        Self { is_path: true, ..Self::new(option) }
    }

    pub(super) const fn recorded_as(self, key: Option<&'static str>) -> Self {
        Self { key, ..self }
    }

    pub(super) const fn unless(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub(super) const fn adding(self, metrics: &'static [&'static Metric]) -> Self {
        Self { metrics, ..self }
    }

    pub(crate) fn is_default(&self, value: &Value) -> bool {
        self.default == Some(value.to_string().trim_matches('"'))
    }
}

impl Declaration {
    pub(crate) fn settings(&self) -> impl Iterator<Item = Setting> + Clone + use<> {
        let common = [Setting::path("input").recorded_as(None), Setting::new("scale")];
        common.into_iter().chain(self.inputs.settings.iter().chain(self.options).copied())
    }

    /// What it measures if the options that `is_given` accepts are.
    pub(crate) fn metrics_with(&self, is_given: impl Fn(&Setting) -> bool) -> Vec<&'static Metric> {
        let added = self.settings().filter(is_given).flat_map(|setting| setting.metrics);
        added.chain(self.metrics).copied().collect()
    }

    pub(crate) fn reads(&self, option: &str) -> bool {
        self.settings().any(|setting| setting.option == option)
    }
}
