//! Measures of quality and of error.

pub(crate) mod error_tally;
