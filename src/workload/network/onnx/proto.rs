//! The parts of ONNX's protocol buffers that are read. Tags are those of `onnx.proto`.

use prost::Message;
use prost::bytes::Bytes;

use crate::error::{Error, Result};
use crate::workload::network::operator::check::{MOST_NODES, ensure};

const MOST_ATTRIBUTES: usize = 64;

#[derive(Message)]
pub(super) struct ModelFile {
    #[prost(bytes = "bytes", optional, tag = "7")]
    pub(super) graph: Option<Bytes>,
    #[prost(message, repeated, tag = "8")]
    pub(super) opsets: Vec<Opset>,
}

#[derive(Message)]
pub(super) struct Opset {
    #[prost(string, tag = "1")]
    pub(super) domain: String,
    #[prost(int64, tag = "2")]
    pub(super) version: i64,
}

#[derive(Message)]
pub(super) struct Graph {
    /// Left encoded until [`Node::read`] has counted the attributes.
    #[prost(bytes = "bytes", repeated, tag = "1")]
    pub(super) nodes: Vec<Bytes>,
    #[prost(message, repeated, tag = "5")]
    pub(super) initializers: Vec<Tensor>,
    #[prost(message, repeated, tag = "11")]
    pub(super) inputs: Vec<ValueInfo>,
    #[prost(message, repeated, tag = "12")]
    pub(super) outputs: Vec<ValueInfo>,
}

#[derive(Message)]
pub(super) struct Node {
    #[prost(string, repeated, tag = "1")]
    pub(super) inputs: Vec<String>,
    #[prost(string, repeated, tag = "2")]
    pub(super) outputs: Vec<String>,
    #[prost(string, tag = "3")]
    pub(super) name: String,
    #[prost(string, tag = "4")]
    pub(super) operator: String,
    #[prost(message, repeated, tag = "5")]
    pub(super) attributes: Vec<Attribute>,
    #[prost(string, tag = "7")]
    pub(super) domain: String,
}

#[derive(Message)]
pub(super) struct Attribute {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(float, tag = "2")]
    pub(super) float: f32,
    #[prost(int64, tag = "3")]
    pub(super) integer: i64,
    #[prost(bytes = "vec", tag = "4")]
    pub(super) text: Vec<u8>,
    #[prost(message, optional, tag = "5")]
    pub(super) tensor: Option<Tensor>,
    #[prost(float, repeated, tag = "7")]
    pub(super) floats: Vec<f32>,
    #[prost(int64, repeated, tag = "8")]
    pub(super) integers: Vec<i64>,
    #[prost(int32, tag = "20")]
    pub(super) kind: i32,
}

#[derive(Message)]
pub(super) struct Tensor {
    #[prost(int64, repeated, tag = "1")]
    pub(super) shape: Vec<i64>,
    #[prost(int32, tag = "2")]
    pub(super) element: i32,
    #[prost(float, repeated, tag = "4")]
    pub(super) floats: Vec<f32>,
    #[prost(int32, repeated, tag = "5")]
    pub(super) integers: Vec<i32>,
    #[prost(int64, repeated, tag = "7")]
    pub(super) long_integers: Vec<i64>,
    #[prost(string, tag = "8")]
    pub(super) name: String,
    #[prost(bytes = "bytes", optional, tag = "9")]
    pub(super) raw: Option<Bytes>,
    #[prost(double, repeated, tag = "10")]
    pub(super) doubles: Vec<f64>,
    #[prost(message, repeated, tag = "13")]
    pub(super) external: Vec<Entry>,
    #[prost(int32, tag = "14")]
    pub(super) location: i32,
}

#[derive(Message)]
pub(super) struct Entry {
    #[prost(string, tag = "1")]
    pub(super) key: String,
    #[prost(string, tag = "2")]
    pub(super) value: String,
}

#[derive(Message)]
pub(super) struct ValueInfo {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(message, optional, tag = "2")]
    pub(super) kind: Option<Type>,
}

#[derive(Message)]
pub(super) struct Type {
    #[prost(message, optional, tag = "1")]
    pub(super) tensor: Option<TensorType>,
}

#[derive(Message)]
pub(super) struct TensorType {
    #[prost(int32, tag = "1")]
    pub(super) element: i32,
    #[prost(message, optional, tag = "2")]
    pub(super) shape: Option<Shape>,
}

#[derive(Message)]
pub(super) struct Shape {
    #[prost(message, repeated, tag = "1")]
    pub(super) extents: Vec<Extent>,
}

#[derive(Message)]
pub(super) struct Extent {
    /// Zero where the model gives a name or nothing.
    #[prost(int64, tag = "1")]
    pub(super) value: i64,
}

/// Takes no memory, so that entries can be counted before any is decoded.
#[derive(Message)]
struct Skipped {}

#[derive(Message)]
struct GraphCensus {
    #[prost(message, repeated, tag = "1")]
    nodes: Vec<Skipped>,
    #[prost(message, repeated, tag = "5")]
    initializers: Vec<Skipped>,
    #[prost(message, repeated, tag = "11")]
    inputs: Vec<Skipped>,
    #[prost(message, repeated, tag = "12")]
    outputs: Vec<Skipped>,
}

#[derive(Message)]
struct NodeCensus {
    #[prost(message, repeated, tag = "5")]
    attributes: Vec<Skipped>,
}

fn decode<M: Message + Default>(bytes: &Bytes) -> Result<M> {
    M::decode(bytes.clone()).map_err(|cause| {
        Error::input(format!("not an ONNX or TFLite model, or one that is cut short ({cause})"))
    })
}

impl Graph {
    /// The graph, and the version of ONNX's own operators.
    pub(super) fn read(file: &[u8]) -> Result<(Self, Option<i64>)> {
        let ModelFile { graph, opsets } = decode(&Bytes::copy_from_slice(file))?;
        let opset = opsets.iter().find(|opset| matches!(&*opset.domain, "" | "ai.onnx"));
        let graph = graph.ok_or_else(|| Error::input("not an ONNX or TFLite model"))?;
        let GraphCensus { nodes, initializers, inputs, outputs } = decode(&graph)?;
        ensure!(nodes.len() <= MOST_NODES, "over the limit of {MOST_NODES} operators");
        let tensors = initializers.len().max(inputs.len()).max(outputs.len());
        ensure!(tensors <= 4 * MOST_NODES, "over the limit of {} constants", 4 * MOST_NODES);
        Ok((decode(&graph)?, opset.map(|opset| opset.version)))
    }
}

impl Node {
    pub(super) fn read(bytes: &Bytes) -> Result<Self> {
        let count = decode::<NodeCensus>(bytes)?.attributes.len();
        ensure!(count <= MOST_ATTRIBUTES, "a node has over {MOST_ATTRIBUTES} attributes");
        decode(bytes)
    }
}

pub(super) const FLOAT: i32 = 1;
pub(super) const UINT8: i32 = 2;
pub(super) const INT8: i32 = 3;
pub(super) const INT32: i32 = 6;
pub(super) const INT64: i32 = 7;
pub(super) const FLOAT16: i32 = 10;
pub(super) const DOUBLE: i32 = 11;

/// The name of an element type, for messages.
pub(super) fn type_name(element: i32) -> String {
    const NAMES: &str = "undefined float32 uint8 int8 uint16 int16 int32 int64 string bool float16 \
        float64 uint32 uint64 complex64 complex128 bfloat16 float8 float8 float8 float8 uint4 int4";
    let name = usize::try_from(element).ok().and_then(|index| NAMES.split(' ').nth(index));
    name.map_or_else(|| format!("number {element}"), str::to_owned)
}
