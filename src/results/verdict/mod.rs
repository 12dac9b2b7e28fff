//! From records to an answer: which designs are good enough, and which of those is cheapest.

mod criteria;
mod front;
mod judge;
mod ranking;
mod requirement;
pub(crate) mod summary;

pub(crate) use criteria::{Criteria, Verdict, rank_named};
pub(crate) use front::front;
#[cfg(test)]
pub(crate) use ranking::tests;
pub(crate) use ranking::{Place, Ranking};
pub(crate) use requirement::Requirement;
