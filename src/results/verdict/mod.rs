//! From records to an answer: which designs are good enough, and which of those is cheapest.

mod baseline;
mod criteria;
mod front;
mod judge;
mod names;
mod paired;
mod ranking;
mod requirement;
mod source;
mod summary;
#[cfg(test)]
pub(crate) mod tests;
mod view;

pub(crate) use criteria::{Baselines, Criteria, rank_named};
pub(crate) use front::front;
pub(crate) use judge::Bound;
pub(crate) use names::{in_print, listed, spelled, split};
pub(crate) use paired::are_tied;
pub(crate) use ranking::{Place, Question, Ranking, Verdict};
pub(crate) use requirement::Requirement;
pub(crate) use source::Source;
pub(crate) use summary::{Entry, Mean, mean_of, summarise};
pub(crate) use view::View;
