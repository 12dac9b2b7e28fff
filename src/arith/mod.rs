//! Arithmetic on plain numbers: fixed-point formats, vector kernels, and measures of quality.

pub(crate) mod fixed;
pub(crate) mod kernel;
pub(crate) mod measure;
