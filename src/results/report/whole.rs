//! Records with what was asked of them: the result of a command, and what its files are made from.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::folder::Draft;
use super::gallery::Gallery;
use crate::error::{Error, Result};
use crate::results::metric::Metric;
use crate::results::record::{Record, Shard, Task};
use crate::results::verdict::{
    Criteria, Ranking, Requirement, Source, Verdict, View, rank_named, split, summarise,
};

/// Records, with the requirements that they are judged by.
#[derive(Default)]
pub struct Report {
    pub(crate) records: Vec<Record>,
    pub(crate) label: Label,
    /// Records of `errors` for the page alone, if `records` has none.
    pub(crate) errors: Vec<Record>,
    /// Of the built-in families.
    pub(crate) sources: Vec<Source>,
    pub(crate) gallery: Gallery,
    /// Further files of its folder, by their paths in it.
    pub(crate) attachments: Vec<(PathBuf, Vec<u8>)>,
    /// The pictures and sounds that the run has written for its folder.
    pub(crate) outputs: Option<Draft>,
    /// The command line that made it.
    pub(crate) command: String,
    /// The user's files, which no output may replace.
    pub(crate) inputs: Vec<PathBuf>,
}

/// What a records file says besides its records.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Label {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<Shard>,
    /// With a shard: a hash of all that the whole study depends on.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub(crate) study: String,
    #[serde(flatten)]
    pub(crate) criteria: Criteria,
    /// One for each workload of the records.
    pub(crate) tasks: Vec<Task>,
}

impl Report {
    /// Every result.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// Replaces the requirements, which needs no new run. One design in each task must meet them.
    pub fn require(self, requirements: &[&str]) -> Result<Self> {
        self.requiring(requirements.iter().map(|text| text.parse()).collect::<Result<_>>()?, false)
    }

    /// Ranks the designs by `metric`, which may be any that the records hold.
    pub fn rank(mut self, metric: &str) -> Result<Self> {
        let name = metric.trim().to_lowercase();
        let keys = IndexSet::<_>::from_iter(self.keys().map(|(_, key)| key));
        if !keys.contains(&*name) && rank_named(&name).is_err() {
            return Err(Error::unknown("metric", metric, keys));
        }
        let criteria = &mut self.label.criteria;
        criteria.replace(criteria.require.clone(), Some(name));
        Ok(self)
    }

    /// What is not met, or why there is no verdict, in words. The commands fail unless this is empty.
    pub fn shortfalls(&self) -> Vec<String> {
        self.with_verdict(|verdict| verdict.shortfalls())
    }

    /// The records of the cheapest design that is good enough in `workload`, one for each input.
    pub fn cheapest(&self, workload: impl fmt::Display) -> Option<Vec<Record>> {
        let workload = workload.to_string();
        self.with_verdict(|verdict| {
            let own = verdict.workloads.iter().find(|task| task.summary.workload() == workload);
            let choice = own
                .filter(|_| verdict.is_sound())
                .and_then(Ranking::choice)
                .filter(|x| x.passes())?;
            Some(choice.entry.records().cloned().collect())
        })
    }

    pub(crate) fn requiring(mut self, require: Vec<Requirement>, of_all: bool) -> Result<Self> {
        require.iter().try_for_each(|requirement| requirement.check(self.keys()))?;
        let criteria = &mut self.label.criteria;
        criteria.every_design = of_all && !require.is_empty();
        criteria.replace(require, criteria.rank.clone());
        Ok(self)
    }

    /// Chooses the figures of its tables and plots. A shard may lack some that its study has.
    pub(crate) fn show(&mut self, view: View) -> Result<()> {
        if self.label.shard.is_none() && !self.label.criteria.is_stopped {
            view.check(self.keys().map(|(_, key)| key))?;
        }
        self.label.criteria.view = view;
        Ok(())
    }

    /// The records with only the figures that `--columns` chose, if it chose any.
    pub(crate) fn shown_records(&self) -> Cow<'_, [Record]> {
        let names = &self.label.criteria.view.columns;
        let cut = |record: &Record| {
            // A name may be the key of one figure, and stand for another in bounds and tables.
            let meant = |name| Metric::meant_by(name, |metric| record.metrics.of(metric).is_some());
            let keys = names.iter().flat_map(|x| [&**x, meant(x).map_or(&**x, |own| own.key)]);
            Record { metrics: record.metrics.only(keys), ..record.clone() }
        };
        if names.is_empty() {
            self.records().into()
        } else {
            self.records.iter().map(cut).collect()
        }
    }

    /// The workload and the key of every figure.
    fn keys(&self) -> impl Iterator<Item = (&str, &str)> {
        self.records.iter().flat_map(|x| x.metrics.iter().map(|(key, _)| (&*x.workload, key)))
    }

    /// A shard is not judged.
    pub(crate) fn with_verdict<T>(&self, read: impl FnOnce(&Verdict) -> T) -> T {
        let Label { criteria, tasks, shard, .. } = &self.label;
        let records = self.records.iter().chain(&self.errors).filter(|_| shard.is_none());
        let mut summaries = summarise(records, tasks, criteria.is_partial);
        for entry in summaries.iter_mut().flat_map(|summary| &mut summary.entries) {
            let Record { spec, multiplier, external, .. } = entry.first;
            let (family, _) = split(spec.as_ref().unwrap_or(multiplier));
            let is_single = !external && !multiplier.contains(") + ");
            entry.source = self.sources.iter().find(|own| is_single && own.family == family);
        }
        read(&Verdict::new(&summaries, criteria))
    }

    /// An error if the records are too incomplete or unsound for a verdict.
    pub(crate) fn check_is_whole(&self) -> Result<()> {
        self.with_verdict(|verdict| match &verdict.gaps[..] {
            [] => Ok(()),
            gaps => Err(Error::input(format!("no verdict: {}", gaps.join("; ")))),
        })
    }

    pub(crate) fn to_json(&self, records: &[Record]) -> String {
        Record::to_json_with(records, &self.label)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("records", &self.records).finish_non_exhaustive()
    }
}
