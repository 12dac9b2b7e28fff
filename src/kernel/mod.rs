//! Hot loops for formulas and tables, and CPU dispatch: the only home of intrinsics.

mod allocator;
mod closed_form;
mod level;
mod real;
mod table;
mod window;
mod word;

pub(crate) use allocator::keep_freed_memory;
pub(crate) use closed_form::{ClosedForm, StagedForm, Tap, closed_form_sums};
pub(crate) use level::{Level, dispatch};
pub(crate) use real::real_sums;
pub(crate) use table::*;
pub(crate) use window::{Coefficient, window_sums};
pub(crate) use word::{Wide, Word};
