//! What is asked of the designs, and the verdict on all tasks.

use serde::{Deserialize, Serialize};

use super::judge::Judge;
use super::ranking::Ranking;
use super::requirement::Requirement;
use super::summary::Summary;
use crate::error::{Error, Result};
use crate::results::metric::{Kind, Metric};

/// It is stored with the records, so that a later report gives the same verdict.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Criteria {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) require: Vec<Requirement>,
    /// Whether every design must be good enough, as in `run`, or one in each task, as in `sweep`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) every_design: bool,
    /// The key of the cost to rank by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rank: Option<String>,
    /// Whether the search was stopped before its end, so that better designs may be missing.
    #[serde(rename = "stopped", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_stopped: bool,
}

pub(crate) struct Verdict<'a> {
    /// Of the tasks that have a measure of quality.
    pub(crate) rankings: Vec<Ranking<'a>>,
    /// What is not met. A command exits with 3 if there is anything.
    pub(crate) shortfalls: Vec<String>,
}

/// The key of the cost that the user calls `name`.
pub(crate) fn rank_named(name: &str) -> Result<String> {
    let costs = || Kind::Cost.metrics().chain(Kind::Published.metrics()).map(|metric| metric.key);
    let key = costs().find(|key| key.eq_ignore_ascii_case(name.trim()));
    key.map(Into::into).ok_or_else(|| Error::unknown("cost", name, costs()))
}

impl Criteria {
    pub(crate) fn judge<'a>(&self, summaries: &'a [Summary<'a>]) -> Verdict<'a> {
        let mut verdict = Verdict { rankings: Vec::new(), shortfalls: Vec::new() };
        for summary in summaries {
            let own = self.require.iter().filter(|wanted| concerns(wanted, summary, summaries));
            let judge = Judge::new(summary, summaries, own);
            // Where nothing is ranked, as in the records of `errors`, there is nothing to choose.
            let every_design = self.every_design || summary.quality().is_none();
            // Nobody named the rivals that a search adds.
            let short = summary.measured().filter(|entry| every_design && entry.origin().is_none());
            let short: Vec<_> = short.filter_map(|entry| judge.shortfall(entry)).collect();
            let ranking = Ranking::new(summary, judge, self.rank.as_deref(), every_design);
            verdict.shortfalls.extend(match &short[..] {
                [] => ranking.as_ref().and_then(Ranking::shortfall),
                [only] => Some(only.clone()),
                [first, others @ ..] => Some(format!("{first} (and {} more)", others.len())),
            });
            verdict.rankings.extend(ranking);
        }
        verdict
    }
}

/// A bound on quality concerns the tasks that measure it. One on the design itself concerns the
/// ranked tasks, or else the others; if none has the figure, it is missed rather than ignored.
fn concerns(wanted: &Requirement, summary: &Summary, all: &[Summary]) -> bool {
    let applying = || all.iter().filter(|other| wanted.applies_to(other.workload));
    let has = |summary: &Summary| summary.keys.contains(wanted.key());
    let is_ranked = |summary: &Summary| summary.quality().is_some();
    let is_first_in_line = |among: &dyn Fn(&Summary) -> bool| {
        among(summary) && (is_ranked(summary) || !applying().any(|x| among(x) && is_ranked(x)))
    };
    wanted.applies_to(summary.workload)
        && match Metric::named(wanted.key()).map(|metric| metric.kind) {
            Some(Kind::Error) => is_first_in_line(&|x| has(x) || is_ranked(x)),
            Some(Kind::Cost | Kind::Published) if !applying().any(has) => {
                is_first_in_line(&|_| true)
            }
            _ => is_first_in_line(&has),
        }
}
