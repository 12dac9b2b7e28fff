//! Reading and writing data files.

pub(crate) mod array;
pub(crate) mod npy;
