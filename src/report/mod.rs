//! Records to tables, plots and pages. The figures that they show are computed elsewhere.

mod escape;
mod figure;
mod records;
mod table;
mod warnings;

pub(crate) use records::{csv, tables};
pub(crate) use table::{Cell, Table};
pub(crate) use warnings::warnings;
