//! From records to an answer: which designs are good enough, and which of those is cheapest.

mod criteria;
mod front;
mod judge;
mod names;
mod paired;
mod ranking;
mod requirement;
mod summary;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use criteria::{Baselines, Criteria, rank_named};
pub(crate) use front::front;
pub(crate) use judge::Bound;
pub(crate) use names::{listed, spelled, split};
pub(crate) use paired::are_tied;
pub(crate) use ranking::{Place, Question, Ranking, Verdict};
pub(crate) use requirement::Requirement;
pub(crate) use summary::{Entry, Mean, mean_of, summarise};
