//! Networks: readers for ONNX and TFLite, one integer graph, and its executor.
//!
//! ```text
//! file -> Description -> (float run for ranges, where the file states no scales) -> Graph
//! ```
//!
//! Every 8-bit tensor is held as unsigned codes. An int8 value and its zero point both gain 128,
//! which changes no difference between them.

mod band;
mod bound;
mod builder;
mod check;
mod convolver;
mod description;
mod execute;
mod float;
mod fold;
mod function;
#[cfg(test)]
mod fuzz;
mod graph;
mod layer;
mod layout;
mod linear;
mod litert;
mod lower;
mod movement;
mod onnx;
mod onnx_runtime;
mod operands;
mod places;
mod products;
mod quantisation;
mod read;
mod recovery;
mod rescale;
mod scales;
mod shape;
mod step;
#[cfg(test)]
mod tests;
mod tflite;
mod window;

pub(crate) use bound::{Binder, Bound, Datapath};
pub use convolver::{Convolution, Convolver};
pub(crate) use execute::{Batch, Executor};
pub(crate) use float::FLOAT_LANES;
pub(crate) use graph::{Graph, Port};
pub(crate) use layer::Layer;
pub use operands::Operands;
pub(crate) use read::{Classifier, MOST_MODEL_BYTES};
pub(crate) use recovery::Histograms;
pub use recovery::Recovery;
pub(crate) use scales::Ranges;
