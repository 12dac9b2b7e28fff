//! What a requirement means. It depends on the task and the design, and never on other designs.

use std::collections::HashMap;

use super::requirement::Requirement;
use super::summary::{Entry, Summary};
use crate::results::metric::{Kind, Metric};
use crate::results::record::details::{FAILS, Reading, UNSEEN, Unseen};
use crate::results::record::{DesignKey, Record};

/// A requirement, on the metric that it means in one task.
#[derive(Clone)]
pub(crate) struct Bound {
    pub(crate) metric: &'static Metric,
    pub(crate) wanted: Requirement,
}

/// Where a design is furthest from the first bound that it misses.
pub(crate) struct Miss {
    pub(crate) bound: Bound,
    /// `None` for an error statistic, which concerns no input.
    pub(crate) input: Option<String>,
    /// `None` if the design lacks the figure.
    pub(crate) figure: Option<f64>,
    /// Whether the input is one that a search was given to check its answers on.
    pub(crate) is_in_check: bool,
}

/// Finds the figures of designs, of which error statistics are in records of their own.
pub(super) struct Judge<'a> {
    errors: HashMap<DesignKey<'a>, &'a Record>,
}

impl Bound {
    pub(crate) fn new(metric: &'static Metric, wanted: &Requirement) -> Self {
        Self { metric, wanted: wanted.on(&metric.bound_name()) }
    }

    pub(crate) fn asks_for_quality(&self) -> bool {
        self.metric.kind == Kind::Quality && self.wanted.admits(self.metric.merit(f64::INFINITY))
    }

    /// Whether `record` has the figure, and that breaks the bound.
    pub(crate) fn is_broken_by(&self, record: &Record) -> bool {
        record.metrics.of(self.metric).is_some_and(|figure| !self.wanted.admits(figure))
    }
}

impl<'a> Judge<'a> {
    pub(super) fn new(summaries: &[Summary<'a>]) -> Self {
        let has_errors = |x: &&Summary| x.metrics.values().any(|x| x.kind == Kind::Error);
        // Those on uniform operands come first, and so are put in last.
        let entries = summaries.iter().filter(has_errors).flat_map(|x| &x.entries).rev();
        Self { errors: entries.map(|entry| (entry.first.design(), entry.first)).collect() }
    }

    /// A figure that `entry` has from the errors of its multiplier, and not from its task.
    fn borrowed(&self, entry: &Entry, metric: &Metric) -> Option<Option<f64>> {
        (metric.kind == Kind::Error && !entry.has(metric)).then(|| {
            let flawless = if metric.is_more_better { f64::INFINITY } else { 0.0 };
            // A map with shorter lifetimes can be asked for any entry.
            let errors: &HashMap<DesignKey, &Record> = &self.errors;
            let own = errors.get(&entry.first.design());
            // An exact float is still rounded.
            let is_flawless = entry.is_exact() && entry.first.float.is_none();
            own.map_or(is_flawless.then_some(flawless), |own| own.metrics.of(metric))
        })
    }

    pub(super) fn mean(&self, entry: &Entry, metric: &Metric) -> Option<f64> {
        self.borrowed(entry, metric).unwrap_or_else(|| Some(entry.mean(metric)?.value))
    }

    /// Why `entry` is not good enough, if it is not. A figure that it lacks keeps no bound.
    pub(super) fn miss(&self, summary: &Summary, entry: &Entry<'a>, all: &[Bound]) -> Option<Miss> {
        let on_inputs = all.iter().find_map(|bound @ Bound { metric, wanted }| {
            let on = |(input, x): (_, &Option<&Record>)| {
                (Some(input), x.and_then(|record| record.metrics.of(metric)))
            };
            let mut figures = match self.borrowed(entry, metric) {
                Some(figure) => vec![(None, figure)],
                None => summary.inputs.iter().zip(&entry.on).map(on).collect(),
            };
            figures.retain(|(_, figure)| !figure.is_some_and(|figure| wanted.admits(figure)));
            let distance = |x: Option<f64>| x.map_or(f64::INFINITY, |x| (x - wanted.bound()).abs());
            let worst = figures.iter().rev().max_by(|x, y| distance(x.1).total_cmp(&distance(y.1)));
            worst.map(|&(input, figure)| Miss {
                bound: bound.clone(),
                input: input.cloned(),
                figure,
                is_in_check: false,
            })
        });
        let on_guard = || {
            let Reading { requirement, guard, figure } = entry.first.detail(FAILS)?;
            let bound = Bound::new(summary.metric(requirement.key()), &requirement);
            (!all.is_empty()).then_some(Miss { bound, input: guard, figure, is_in_check: false })
        };
        let in_check = |row: Unseen| {
            let is_broken =
                |x: &&Bound| row.metrics.of(x.metric).is_some_and(|y| !x.wanted.admits(y));
            let bound = all.iter().find(is_broken).filter(|_| row.source == Unseen::CHECK)?.clone();
            let (input, figure) =
                (Some(format!("{} of --check", row.input)), row.metrics.of(bound.metric));
            Some(Miss { bound, input, figure, is_in_check: true })
        };
        on_inputs
            .or_else(on_guard)
            .or_else(|| entry.first.detail(UNSEEN)?.into_iter().find_map(in_check))
    }
}

impl Miss {
    /// What the design has, as "has 21.72 on camera".
    pub(crate) fn finding(&self) -> String {
        let Self { bound, input, figure, .. } = self;
        let figure =
            figure.map_or("no figure".into(), |x| bound.wanted.rounded_miss(x).to_string());
        format!("has {figure}{}", input.as_ref().map(|x| format!(" on {x}")).unwrap_or_default())
    }
}
