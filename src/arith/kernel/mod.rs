//! Hot loops for formulas and tables, and CPU dispatch: the only home of intrinsics.

mod aligned;
mod allocator;
mod closed_form;
mod exchanged;
mod level;
mod matrix;
mod matrix_table;
mod real;
mod table;
mod window;
mod word;

pub(crate) use aligned::Aligned;
pub(crate) use allocator::keep_freed_memory;
pub(crate) use closed_form::{ClosedForm, StagedForm, closed_form_sums};
pub(crate) use exchanged::is_filter;
pub(crate) use level::{Level, dispatch};
pub(crate) use matrix::{Matrix, Tap, Totals};
pub(crate) use matrix_table::MatrixTable;
pub(crate) use real::{WHOLE_BIAS, exact_real, real_sums};
pub(crate) use table::*;
pub(crate) use window::{Coefficient, window_sums};
pub(crate) use word::{Wide, Word};
