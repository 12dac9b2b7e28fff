//! Work that takes many runs, or looks at a multiplier alone.

pub(crate) mod cost;
pub(crate) mod diff;
pub(crate) mod errors;
pub(crate) mod operands;
pub(crate) mod ranking;
pub(crate) mod reproduce;
pub(crate) mod requirement;
pub(crate) mod summary;
pub(crate) mod sweep;
pub(crate) mod synthesis;
pub(crate) mod tune;
