//! The integer graph that both formats are read into. It describes one input, not a batch.

use std::sync::Arc;

use super::Layer;
use super::quantisation::{Quantisation, Ties};
use super::rescale::Rescale;
use super::window::Window;

/// Nodes in an order in which they can run. Node 0 is the input.
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    /// The node that gives the logits.
    pub(super) last: usize,
    /// The operators that use a multiplier.
    pub(crate) layers: Vec<Layer>,
    pub(crate) input: Port,
    /// The tensor before any softmax.
    pub(crate) logits: Port,
    pub(crate) ties: Ties,
    /// Where the format puts channels, for shapes that do not show it.
    pub(crate) prefers_channels_last: bool,
}

/// A tensor at the edge of the graph.
#[derive(Clone, Debug)]
pub(crate) struct Port {
    /// Without the batch axis.
    pub(crate) shape: Vec<usize>,
    pub(crate) quantisation: Quantisation,
    /// Whether the model takes or gives real numbers here, and not codes.
    pub(crate) is_float: bool,
}

impl Port {
    pub(crate) fn size(&self) -> usize {
        self.shape.iter().product()
    }
}

/// An operator and the tensor that it gives, whose last index changes fastest.
pub(super) struct Node {
    pub(super) operator: Operator,
    /// Earlier nodes.
    pub(super) inputs: Vec<usize>,
    pub(super) size: usize,
}

pub(super) enum Operator {
    Input,
    Constant(Vec<u8>),
    /// An index into [`Graph::layers`].
    Layer(usize),
    /// The least and the greatest code.
    Clamp([u8; 2]),
    /// Any function of one code.
    Map(Box<[u8; 256]>),
    /// Any function of a code from each of two inputs.
    Combine(Vec<[u8; 256]>),
    /// Copies elements of the one input. An index past its end gives `fill`.
    Gather {
        indices: Arc<[u32]>,
        fill: u8,
    },
    /// Takes a run of elements from each input in turn, `rounds` times.
    Concatenate {
        rounds: usize,
    },
    MaxPool(Window),
    AveragePool(Window, Mean),
}

/// How a pool turns the sum over a window into a code.
#[derive(Clone, Copy)]
pub(super) enum Mean {
    /// TFLite's pool: the mean of the stored values, with ties away from zero.
    OfStored { signed: bool, clamp: [u8; 2] },
    /// TFLite's `MEAN`, whose factor includes the count.
    Scaled { zeros: [u8; 2], rescale: Rescale },
    /// ONNX: the mean of the real values.
    OfReals { from: Quantisation, to: Quantisation, counts_padding: bool },
}
