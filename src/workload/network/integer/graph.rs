//! The integer graph that both formats are read into. It describes one input, not a batch.

use std::sync::Arc;

use super::layer::Layer;
use crate::workload::network::model::step::Step;
use crate::workload::network::operator::quantisation::{Quantisation, Ties};
use crate::workload::network::operator::rescale::Rescale;
use crate::workload::network::operator::window::Window;

/// Nodes in an order in which they can run. Node 0 is the input.
pub(crate) struct Graph {
    pub(crate) nodes: Vec<Node>,
    /// The node that gives the logits.
    pub(crate) last: usize,
    /// The operators that use a multiplier.
    pub(crate) layers: Vec<Layer>,
    pub(crate) input: Port,
    /// The tensor before any softmax.
    pub(crate) logits: Port,
    pub(crate) ties: Ties,
    /// Where the format puts channels, for shapes that do not show it.
    pub(crate) prefers_channels_last: bool,
    /// The arithmetic that the model does on its input before it is quantised, if there is any.
    pub(crate) preparation: Vec<Step>,
    /// A single logit above this means class 1.
    pub(crate) threshold: f32,
    /// What the user should know of how the model was read.
    pub(crate) notes: Vec<String>,
}

impl Graph {
    /// The codes of one input, after any preparation.
    pub(crate) fn input_codes(&self) -> usize {
        self.nodes[0].size
    }

    /// The products for one input.
    pub(crate) fn macs(&self) -> u64 {
        self.layers.iter().map(Layer::macs).sum()
    }

    pub(crate) fn classes(&self) -> usize {
        self.logits.size().max(2)
    }

    /// The class that each row of logits stands for: that of the first largest.
    pub(crate) fn predictions_of_reals(&self, logits: &[f32]) -> Vec<u32> {
        logits.chunks(self.logits.size()).map(|row| self.class(row, |real| real)).collect()
    }

    pub(crate) fn predictions(&self, codes: &[u8]) -> Vec<u32> {
        let real = |code| self.logits.quantisation.real(code);
        codes.chunks(self.logits.size()).map(|row| self.class(row, real)).collect()
    }

    fn class<T: Copy + PartialOrd>(&self, row: &[T], real: impl Fn(T) -> f32) -> u32 {
        match row {
            &[only] => (real(only) > self.threshold).into(),
            _ => (0..row.len()).fold(0, |best, x| if row[x] > row[best] { x } else { best }) as u32,
        }
    }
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
pub(crate) struct Node {
    pub(crate) operator: Operator,
    /// Earlier nodes.
    pub(crate) inputs: Vec<usize>,
    pub(crate) size: usize,
}

pub(crate) enum Operator {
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
    /// Operators that use no multiplier and that the model leaves in floating point. The first
    /// steps stand for the inputs. They and the last have a quantisation.
    InFloats(Vec<Step>),
}

/// How a pool turns the sum over a window into a code.
#[derive(Clone, Copy)]
pub(crate) enum Mean {
    /// TFLite's pool: the mean of the stored values, with ties away from zero.
    OfStored { signed: bool },
    /// TFLite's `SUM`, and its `MEAN`, whose factor includes the count.
    Scaled { zeros: [u8; 2], rescale: Rescale },
    /// ONNX: the mean of the real values.
    OfReals { from: Quantisation, to: Quantisation, counts_padding: bool },
    /// ONNX Runtime's pools: the same, but summed in single precision, which decides the many ties
    /// of a small window.
    OfFloats { from: Quantisation, to: Quantisation, counts_padding: bool, kernel: PoolKernel },
}

/// Which of ONNX Runtime's kernels a pool runs on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PoolKernel {
    /// It sums row by row, and adds the zero point before it rounds.
    QLinear,
    /// `AveragePool`, and a `QuantizeLinear` after it.
    ByRows,
    /// The same before opset 19, where a small window's columns are summed first.
    ByColumns,
}
