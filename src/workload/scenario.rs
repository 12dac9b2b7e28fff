//! A workload with one set of options, on all its inputs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rayon::prelude::*;
use serde_json::Value;

use super::app::AppCase;
use super::case::Guard;
use super::declaration::Cases;
use super::options::Options;
use super::registry::Workload;
use crate::data::source::Source;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::metric::{Kind, Metric, SATURATED_PERCENT};
use crate::results::record::{CONTENT_HASH, Fields, INPUT_HASH};
use crate::results::verdict::{Requirement, rank_named};

pub(crate) struct Scenario {
    pub(crate) workload: Workload,
    pub(crate) cases: Cases,
    /// The options that were given, as settings.
    pub(crate) given: Fields,
    guards: OnceLock<Result<Vec<Guard>>>,
}

impl Scenario {
    pub(crate) fn open(workload: Workload, options: &Options) -> Result<Self> {
        crate::arith::kernel::keep_freed_memory();
        options
            .input
            .iter()
            .filter_map(Source::path)
            .try_for_each(|path| check_is_not_foreign(workload, path))?;
        let cases = (workload.declaration().cases)(options)?;
        let mut names = HashSet::new();
        if let Some(case) = cases.iter().find(|case| !names.insert(case.input())) {
            return Err(Error::usage(format!("two inputs are called {}", case.input())));
        }
        Ok(Self::of(workload, cases, workload.given(options)))
    }

    pub(crate) fn of(workload: Workload, cases: Cases, given: Fields) -> Self {
        Self { workload, cases, given, guards: OnceLock::new() }
    }

    /// Those of the first input.
    pub(crate) fn guards(&self) -> Result<&[Guard]> {
        let guards = || self.cases.first().map_or(Ok(Vec::new()), |case| case.guards());
        self.guards.get_or_init(guards).as_deref().map_err(Clone::clone)
    }

    /// What to tell the user if all inputs leave their top bits unused.
    pub(crate) fn peak_advice(&self) -> Option<String> {
        let peak =
            self.cases.iter().try_fold(0.0, |most, case| Some(case.lower_peak()?.max(most)))?;
        Some(format!(
            "the data leave their top bits unused; if they always stay within {peak}, --peak {peak} saves those bits"
        ))
    }

    /// Adds what keeps the task apart from others, where the case has not recorded that itself.
    pub(crate) fn complete(&self, input: usize, settings: &mut Fields) {
        let case = &self.cases[input];
        let hashes = [(CONTENT_HASH, case.content_hash()), (INPUT_HASH, case.input_hash())];
        let hash = hashes
            .into_iter()
            .filter_map(|(key, x)| Some((key.into(), format!("{:016x}", x?).into())));
        for (key, value) in self.given.clone().into_iter().chain(hash) {
            settings.entry(key).or_insert(value);
        }
    }

    pub(crate) fn application(&self) -> Option<&AppCase> {
        self.cases.first()?.application()
    }

    /// The figure of the user's application that a requirement calls `key`.
    pub(crate) fn own_metric(&self, key: &str) -> Option<&'static Metric> {
        self.application()?.metrics().into_iter().find(|x| x.key == key && x.is_own())
    }

    /// Refuses what is asked of figures that an application turns out not to have.
    pub(crate) fn check_figures(&self, require: &[Requirement], rank: Option<&str>) -> Result<()> {
        let Some(app) = self.application() else { return Ok(()) };
        let (own, name) = (app.metrics(), self.workload.name());
        let all = || own.iter().copied().chain(Kind::Error.metrics()).chain([SATURATED_PERCENT]);
        for wanted in require.iter().filter(|wanted| wanted.applies_to(name)) {
            wanted.check(all().map(|metric| (name, metric.key)))?;
        }
        rank.filter(|rank| self.own_metric(rank).is_none()).map(rank_named).transpose().map(drop)
    }

    pub(crate) fn metrics(&self) -> Vec<&'static Metric> {
        if let Some(app) = self.application() {
            return app.metrics();
        }
        self.workload.declaration().metrics_with(|setting| self.given.contains_key(setting.option))
    }

    pub(crate) fn settings(&self, input: usize) -> Fields {
        let mut settings = self.cases[input].settings();
        self.complete(input, &mut settings);
        settings
    }

    /// The settings that all inputs share, and their number.
    pub(crate) fn shared_settings(&self) -> Fields {
        let each: Vec<_> = (0..self.cases.len()).map(|input| self.settings(input)).collect();
        let mut shared = each.first().cloned().unwrap_or_default();
        shared.retain(|key, value| each.iter().all(|settings| settings.get(key) == Some(value)));
        shared.insert("inputs".into(), self.cases.len().into());
        shared
    }

    /// About `pairs` pairs as `design` gets them, in equal shares from each input.
    pub(crate) fn stream(&self, design: &Design, pairs: usize) -> Result<Stream> {
        let share = pairs.div_ceil(self.cases.len().max(1));
        let streams = self.cases.par_iter().map(|case| case.operands(design, share));
        let mut pooled = Stream::default();
        for stream in streams.collect::<Vec<_>>() {
            let stream = stream?;
            pooled.append(&stream, 0..stream.len());
            // Every input meets the same coefficients.
            pooled.constants = stream.constants;
        }
        Ok(pooled)
    }

    /// The user's files, which no output may replace.
    pub(crate) fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.cases.iter().flat_map(|case| case.files())
    }
}

impl Workload {
    /// The options that change its task, as settings. A file goes by its name, wherever it lies.
    pub(crate) fn given(self, options: &Options) -> Fields {
        let given = options.given();
        let settings = self.declaration().settings().filter_map(|setting| {
            let value = given.get(setting.option).filter(|value| !setting.is_default(value))?;
            let name = value.as_str().filter(|_| setting.is_path).map(Path::new);
            let name = name.and_then(Path::file_name).and_then(|name| name.to_str());
            Some((setting.key?.into(), name.map_or(value.clone(), Value::from)))
        });
        settings.collect()
    }
}

impl Requirement {
    /// As [`Self::check`], before `workloads` run. Error statistics can be had beside any.
    pub(crate) fn check_ahead(&self, workloads: &[Workload]) -> Result<()> {
        // An application's figures are known only once it has run.
        if workloads.contains(&Workload::App) && self.applies_to(Workload::App.name()) {
            return Ok(());
        }
        self.check(workloads.iter().flat_map(|workload| {
            let metrics = workload.declaration().metrics_with(|_| true).into_iter();
            metrics.chain(Kind::Error.metrics()).map(|metric| (workload.name(), metric.key))
        }))
    }
}

/// Refuses the shipped input of another kind of workload.
fn check_is_not_foreign(workload: Workload, path: &Path) -> Result<()> {
    let names = |of: Workload| of.declaration().inputs.shipped.iter().map(|dataset| dataset.name);
    let is_shipped = |of: Workload| names(of).any(|name| path == name);
    if path.exists() || is_shipped(workload) || !Workload::all().any(is_shipped) {
        return Ok(());
    }
    let (kind, own) =
        (workload.declaration().inputs.kind, Vec::from_iter(names(workload)).join(", "));
    Err(Error::usage(format!("{}: {workload} takes {kind} or one of {own}", path.display())))
}
