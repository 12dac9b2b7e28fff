//! Arithmetic on plain numbers: number formats, vector kernels, and measures of quality.

pub(crate) mod fixed;
pub(crate) mod float;
pub(crate) mod kernel;
pub(crate) mod measure;
