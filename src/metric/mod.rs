//! Measures of quality and of error.

pub(crate) mod accuracy;
mod catalogue;
pub(crate) mod error_lanes;
pub(crate) mod error_tally;
pub(crate) mod psnr;
pub(crate) mod sqnr;
pub(crate) mod ssim;

pub(crate) use catalogue::*;
