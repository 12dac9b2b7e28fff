//! What is asked of the designs, and how far the work behind the answer went.

use serde::{Deserialize, Serialize};

use super::requirement::Requirement;
use super::view::View;
use crate::error::{Error, Result};
use crate::results::metric::{self, Metric};

/// It is stored with the records, so that a later report gives the same verdict.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Criteria {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) require: Vec<Requirement>,
    /// Whether every design must be good enough, as in `run`, or one in each task, as in `sweep`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) every_design: bool,
    /// The name of the metric to rank by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rank: Option<String>,
    pub(crate) baselines: Baselines,
    /// Whether the work was stopped before its end.
    #[serde(rename = "stopped", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_stopped: bool,
    /// Whether some shards of the study are missing.
    #[serde(rename = "partial", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_partial: bool,
    #[serde(skip)]
    pub(crate) view: View,
}

/// What part the exact multipliers take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Baselines {
    /// They only stand beside the designs that were named.
    #[default]
    Beside,
    /// One of them may be the answer.
    Competing,
    /// A search, over unequal ports too, added the cheapest that meets these very requirements.
    Searched,
}

impl Criteria {
    /// Asks another question of the same records, which no search has answered.
    pub(crate) fn replace(&mut self, require: Vec<Requirement>, rank: Option<String>) {
        if self.baselines == Baselines::Searched && (require != self.require || rank != self.rank) {
            self.baselines = Baselines::Competing;
        }
        (self.require, self.rank) = (require, rank);
    }

    /// For the records of both together.
    pub(crate) fn merged(mut self, other: Self) -> Self {
        if (&self.require, &self.rank, self.baselines)
            != (&other.require, &other.rank, other.baselines)
            && [self.baselines, other.baselines] != [Baselines::Beside; 2]
        {
            self.baselines = Baselines::Competing;
        }
        let new = Vec::from_iter(other.require.into_iter().filter(|x| !self.require.contains(x)));
        Self {
            require: [self.require, new].concat(),
            every_design: self.every_design && other.every_design,
            rank: self.rank.or(other.rank),
            is_stopped: self.is_stopped || other.is_stopped,
            is_partial: self.is_partial || other.is_partial,
            ..self
        }
    }
}

/// The name of the metric that the user calls `name`, before anything is measured.
pub(crate) fn rank_named(name: &str) -> Result<String> {
    let own = name.trim().to_lowercase();
    let known = Metric::meant_by(&own, |_| false).map(|_| own);
    known.ok_or_else(|| Error::unknown("metric", name, metric::ALL.iter().map(|x| x.key)))
}
