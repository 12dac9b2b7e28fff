//! Records as tables. Every table of designs is a choice of rows and of [`columns::Column`]s.

mod columns;
mod details;
mod paper;
mod records;
mod summary;
mod task;

pub(super) use details::{error_details, sensitivities};
pub(super) use paper::paper;
pub(crate) use records::csv;
pub(super) use summary::{Shape, summary};
pub(super) use task::{breakdown, every_figure, findings, front, ranked};
