//! Quantised networks: one integer graph, its executor, and readers for ONNX and TFLite.
//!
//! Every 8-bit tensor is held as unsigned codes. An int8 value and its zero point both gain 128,
//! which changes no difference between them.

mod bound;
mod builder;
mod execute;
#[cfg(test)]
mod fuzz;
mod graph;
mod layer;
mod movement;
mod onnx;
mod operands;
mod places;
mod products;
mod quantisation;
mod recovery;
mod rescale;
#[cfg(test)]
mod tests;
mod tflite;
mod window;

pub(crate) use bound::{Binder, Bound, Datapath};
pub(crate) use execute::{Batch, Executor};
pub(crate) use graph::{Graph, Port};
pub(crate) use layer::Layer;
pub use operands::Operands;
pub(crate) use recovery::Histograms;
pub use recovery::Recovery;

use crate::error::{Error, Result};

/// The largest model file.
pub(crate) const MOST_MODEL_BYTES: u64 = 256 << 20;

impl Graph {
    /// Reads a model, whose content decides its format. Errors do not name the file.
    pub(crate) fn read(file: &[u8]) -> Result<Self> {
        let other = match file {
            [] => "empty",
            [_, _, _, _, b'T', b'F', b'L', b'3', ..] => return tflite::read(file),
            [_, _, _, _, b'O', b'R', b'T', b'M', ..] => "in ONNX Runtime's own .ort format",
            [b'P', b'K', 3, 4, ..] => "a zip archive, such as a PyTorch or Keras checkpoint",
            [0x89, b'H', b'D', b'F', ..] => "an HDF5 file, such as a Keras checkpoint",
            _ if file.starts_with(b"version https://git-lfs") => "a Git LFS pointer",
            _ => return onnx::read(file),
        };
        Err(Error::input(format!("not an ONNX or TFLite model: the file is {other}")))
    }
}

/// The error for what a format allows but dspbench does not do.
fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::input(format!("{what} is not supported"))
}

/// An error with `message` unless `condition` holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::input(format!($($message)+)));
        }
    };
}
use ensure;
