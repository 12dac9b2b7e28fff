//! What the flags, a study file or one of its tables ask for.

use crate::cost::Terms;
use crate::exchange::select::Width;
use crate::multiplier::Design;
use crate::results::verdict::Requirement;
use crate::workload::{Options, Workload};

/// Whatever is empty is left open.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub(crate) mult: Vec<String>,
    /// Designs that no spec can name.
    pub(crate) designs: Vec<Design>,
    pub(crate) bits: Vec<Width>,
    pub(crate) workloads: Vec<Workload>,
    pub(crate) require: Vec<Requirement>,
    pub(crate) rank: Option<String>,
    pub(crate) terms: Terms,
    pub(crate) baselines: Option<bool>,
    pub(crate) options: Options,
}

impl Choices {
    /// These choices, with those of `others` where these leave one open.
    pub(super) fn or(&self, others: &Self) -> Self {
        Self {
            mult: first_of(&self.mult, &others.mult),
            designs: first_of(&self.designs, &others.designs),
            bits: first_of(&self.bits, &others.bits),
            workloads: first_of(&self.workloads, &others.workloads),
            require: first_of(&self.require, &others.require),
            rank: self.rank.clone().or(others.rank.clone()),
            terms: self.terms.or(&others.terms),
            baselines: self.baselines.or(others.baselines),
            options: self.options.or(&others.options),
        }
    }
}

pub(super) fn first_of<T: Clone>(preferred: &[T], otherwise: &[T]) -> Vec<T> {
    if preferred.is_empty() { otherwise } else { preferred }.to_vec()
}
