//! Reading and writing data files.

pub(crate) mod array;
pub(crate) mod array_file;
pub(crate) mod audio;
pub(crate) mod file;
pub(crate) mod guard;
mod idx;
pub(crate) mod image;
pub(crate) mod labels;
mod mat;
mod named_labels;
pub(crate) mod npy;
mod npz;
pub(crate) mod numbers;
pub(crate) mod seal;
pub(crate) mod shipped;
mod signature;
pub(crate) mod source;
pub(crate) mod text;
