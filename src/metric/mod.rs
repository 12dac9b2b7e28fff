//! Measures of quality and of error.

pub(crate) mod accuracy;
pub(crate) mod error_tally;
