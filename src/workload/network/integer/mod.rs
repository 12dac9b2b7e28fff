//! The integer graph, and the way to it from a model.

pub(super) mod builder;
pub(super) mod graph;
pub(super) mod layer;
pub(super) mod layout;
pub(super) mod litert;
pub(super) mod lower;
pub(super) mod onnx_runtime;
