//! What a requirement means. Every command asks here.

use super::requirement::Requirement;
use super::summary::{Entry, Summary};
use crate::results::metric::{AGREEMENT_PERCENT, Kind, Metric};

/// From this width on, exact products give a network's own logits.
const NETWORK_BITS: u32 = 8;

/// Judges the designs of one task.
pub(crate) struct Judge<'a> {
    summary: &'a Summary<'a>,
    /// Every task, since error statistics are in records of their own.
    all: &'a [Summary<'a>],
    /// The width from which a format's own reference is as good as any in the task.
    full_width: u32,
    /// On the metrics that they are judged as.
    pub(crate) requirements: Vec<Requirement>,
    /// How the figures were made comparable.
    pub(crate) notes: Vec<String>,
}

impl<'a> Judge<'a> {
    pub(super) fn new<'r>(
        summary: &'a Summary<'a>,
        all: &'a [Summary<'a>],
        requirements: impl Iterator<Item = &'r Requirement>,
    ) -> Self {
        let widest = summary.measured().map(|entry| entry.format().bits).max().unwrap_or(0);
        let full_width =
            if summary.has(AGREEMENT_PERCENT) { widest.min(NETWORK_BITS) } else { widest };
        let mut judge =
            Self { summary, all, full_width, requirements: Vec::new(), notes: Vec::new() };
        for requirement in requirements {
            let key = judge.comparable_key(requirement.key());
            judge.requirements.push(requirement.on(key));
        }
        judge
    }

    /// What `key` is judged as. Were it itself where formats differ, the narrowest exact design
    /// would win.
    pub(super) fn comparable_key<'k>(&mut self, key: &'k str) -> &'k str {
        let Some(absolute) = Metric::named(key).and_then(|metric| metric.judged_as) else {
            return key;
        };
        let (key, note) = if self.summary.common_format().is_some() {
            return key;
        } else if self.summary.has(absolute) {
            (
                absolute.key,
                format!(
                    "Formats differ, so {key} is judged as {} ({}).",
                    absolute.key, absolute.name
                ),
            )
        } else if self.summary.measured().all(|entry| self.is_comparable(entry, key)) {
            return key;
        } else {
            let note = format!(
                "{key} compares a design with the exact one of its own format, \
                 so it does not rank designs of under {} bits.",
                self.full_width
            );
            (key, note)
        };
        self.notes.extend(Some(note).filter(|note| !self.notes.contains(note)));
        key
    }

    pub(super) fn is_comparable(&self, entry: &Entry, key: &str) -> bool {
        let is_relative = Metric::named(key).is_some_and(|metric| metric.judged_as.is_some());
        !is_relative || entry.format().bits >= self.full_width
    }

    /// Why `entry` is not good enough, if it is not. A figure that it lacks meets no requirement.
    pub(crate) fn shortfall(&self, entry: &Entry) -> Option<String> {
        let (name, workload) = (entry.described(), self.summary.workload);
        self.requirements.iter().find_map(|wanted| {
            if !self.is_comparable(entry, wanted.key()) {
                return Some(format!(
                    "{wanted}: {name} is too narrow to be judged by it in {workload}"
                ));
            }
            let figures = self.figures(entry, wanted.key());
            let (input, figure) =
                figures.into_iter().find(|(_, x)| !x.is_some_and(|x| wanted.admits(x)))?;
            let figure = figure.map_or("no figure".into(), |x| wanted.rounded_miss(x).to_string());
            Some(format!("{wanted}: {name} has {figure} in {workload} on {input}"))
        })
    }

    /// The figure of `entry` on each input that counts.
    fn figures<'e>(&'e self, entry: &'e Entry, key: &str) -> Vec<(&'e str, Option<f64>)> {
        let of = |entry: &'e Entry| {
            entry.records.iter().map(|x| (&*x.input, x.metrics.get(key))).collect()
        };
        match Metric::named(key) {
            Some(metric) if metric.kind == Kind::Error && !self.summary.has(metric) => {
                let alone = self.all.iter().filter(|summary| summary.has(metric));
                // Those on uniform operands come first.
                let own =
                    alone.flat_map(Summary::measured).find(|other| other.is_same_design(entry));
                let flawless = if metric.is_more_better { f64::INFINITY } else { 0.0 };
                own.map_or_else(|| vec![("its operands", entry.is_exact().then_some(flawless))], of)
            }
            _ if self.summary.quality().is_none() => of(entry),
            _ => {
                let on =
                    |&input: &&'e str| (input, entry.on(input).and_then(|x| x.metrics.get(key)));
                self.summary.inputs.iter().map(on).collect()
            }
        }
    }

    /// The requirements in words.
    pub(crate) fn wanted(&self) -> String {
        self.requirements.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
    }
}
