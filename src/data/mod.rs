//! Reading and writing data files.

pub(crate) mod array;
pub(crate) mod array_file;
mod idx;
pub(crate) mod labels;
pub(crate) mod npy;
