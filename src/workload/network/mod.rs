//! Networks: readers for ONNX and TFLite, one integer graph, and its executor.
//!
//! ```text
//! file -> Description -> (float run for ranges, where the file states no scales) -> Graph
//! ```
//!
//! Each folder imports only those before it: `operator`, `model`, the two readers, `integer`, `run`.
//!
//! Every 8-bit tensor is held as unsigned codes. An int8 value and its zero point both gain 128,
//! which changes no difference between them.

mod classifier;
mod convolver;
#[cfg(test)]
mod fuzz;
mod integer;
mod matmul;
mod model;
mod onnx;
mod operator;
mod run;
#[cfg(test)]
mod tests;
mod tflite;

pub(crate) use classifier::{Classifier, MOST_MODEL_BYTES};
pub use convolver::{Convolution, Convolver};
pub(crate) use integer::graph::{Graph, Port};
pub(crate) use integer::layer::Layer;
pub use matmul::{Matmul, Matrices};
pub(crate) use model::float::FLOAT_LANES;
pub use model::linear::WeightScales;
pub(crate) use model::scales::Ranges;
pub(crate) use run::bound::{Binder, Bound, Datapath};
pub(crate) use run::execute::{Batch, Executor};
pub use run::operands::Operands;
pub(crate) use run::recovery::Histograms;
pub use run::recovery::Recovery;
