//! The search for the cheapest multiplier that is good enough for one task.
//!
//! [`Trials`] runs and prices real designs, and has the last word. The surrogate is a quick model of
//! both, fitted to those runs, which only decides what is worth a trial.

mod anneal;
mod array;
mod budget;
mod catalogue;
mod cliffs;
mod errors;
mod evaluator;
mod exact;
mod goal;
mod proxy;
mod rewire;
mod sampling;
mod surrogate;
mod tailor;
mod trials;
mod vectors;

pub(crate) use catalogue::search_catalogue;
pub(crate) use exact::{cheapest_exact, search_exact};
pub(crate) use goal::{Goal, RESPONSE};
pub(crate) use surrogate::Surrogate;
pub(crate) use tailor::{TAILORING_STEPS, tailor};
pub(crate) use trials::{Answer, Trials};
