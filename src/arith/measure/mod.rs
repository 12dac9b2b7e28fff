//! Measures of the quality of an output.

pub(crate) mod accuracy;
pub(crate) mod psnr;
pub(crate) mod sqnr;
pub(crate) mod ssim;
