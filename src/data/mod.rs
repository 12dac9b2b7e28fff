//! Reading and writing data files.

pub(crate) mod array;
pub(crate) mod array_file;
pub(crate) mod audio;
pub(crate) mod file;
mod idx;
pub(crate) mod image;
pub(crate) mod labels;
pub(crate) mod npy;
pub(crate) mod numbers;
mod rare_tiff;
pub(crate) mod shipped;
pub(crate) mod text;
