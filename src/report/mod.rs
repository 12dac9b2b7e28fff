//! Records to tables, plots and pages. The figures that they show are computed elsewhere.

mod error_details;
mod escape;
mod figure;
mod records;
mod table;
mod warnings;

pub(crate) use error_details::error_details;
pub(crate) use records::{csv, tables};
pub(crate) use table::{Cell, Table};
pub(crate) use warnings::warnings;
