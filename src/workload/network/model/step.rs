//! One operator of a model, stated on real numbers.

use std::sync::Arc;

use super::linear::Linear;
use crate::workload::network::operator::function::{Arithmetic, Function};
use crate::workload::network::operator::movement::{Indexing, Movement};
use crate::workload::network::operator::quantisation::Quantisation;
use crate::workload::network::operator::window::Window;

pub(crate) const NO_LIMITS: [f32; 2] = [f32::NEG_INFINITY, f32::INFINITY];

/// The result is that of the operation, held within the limits, and then quantised.
#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) operation: Operation,
    /// Earlier steps.
    pub(crate) inputs: Vec<usize>,
    /// The batch axis has one value.
    pub(crate) shape: Vec<usize>,
    pub(crate) limits: [f32; 2],
    pub(crate) quantisation: Option<Quantisation>,
    /// Set where the model names an integer operator. It and its inputs then have a quantisation.
    pub(crate) runtime: Option<Runtime>,
    /// The node that it comes from, for messages.
    pub(crate) node: Arc<str>,
}

/// Whose integer kernel defines a step's result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Runtime {
    LiteRt,
    Onnx,
}

#[derive(Clone)]
pub(crate) enum Operation {
    Input,
    Constant(Arc<[f32]>),
    Identity,
    /// The codes of the input, taken to have this step's quantisation.
    Reinterpret,
    Layer(Box<Linear>),
    Function(Function),
    /// With broadcasting.
    Arithmetic(Arithmetic),
    /// With the value of any padding.
    Move(Movement, f32),
    Average(Box<Window>, Averaging),
    /// Along an axis.
    Concatenate(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Averaging {
    Pool {
        counts_padding: bool,
    },
    /// Over whole axes, which TFLite rounds in another way than a pool.
    Mean,
    Sum,
}

impl Step {
    pub(crate) fn size(&self) -> usize {
        self.shape.iter().product()
    }

    pub(crate) fn operations(&self) -> u64 {
        let terms = match &self.operation {
            Operation::Layer(linear) => linear.taps(),
            Operation::Average(window, _)
            | Operation::Move(Movement { kind: Indexing::MaxPool(window), .. }, _) => window.size(),
            _ => 1,
        };
        self.size() as u64 * terms as u64
    }

    /// Whether it keeps the order of values, and so may as well come after a quantisation.
    pub(crate) fn keeps_order(&self) -> bool {
        matches!(
            self.operation,
            Operation::Identity | Operation::Move(..) | Operation::Concatenate(_)
        )
    }

    pub(crate) fn is_elementwise(&self) -> bool {
        matches!(
            self.operation,
            Operation::Identity | Operation::Function(_) | Operation::Arithmetic(_)
        )
    }

    /// The values, if it is a constant.
    pub(crate) fn constant(&self) -> Option<&[f32]> {
        match &self.operation {
            Operation::Constant(values) => Some(values),
            _ => None,
        }
    }
}

/// How many steps read each step.
pub(crate) fn readers(steps: &[Step]) -> Vec<usize> {
    let mut counts = vec![0; steps.len()];
    steps.iter().flat_map(|step| &step.inputs).for_each(|&input| counts[input] += 1);
    counts
}

/// The steps that lead to `last`, from the nearest ones for which `is_source` holds.
///
/// Those come first, as inputs, and the list that is returned too says which they were.
pub(crate) fn excerpt(
    steps: &[Step],
    last: usize,
    is_source: impl Fn(usize) -> bool,
) -> (Vec<Step>, Vec<usize>) {
    let (mut wanted, mut found) = (std::collections::BTreeSet::from([last]), Vec::new());
    while let Some(index) = wanted.pop_last() {
        if !is_source(index) {
            wanted.extend(&steps[index].inputs);
        }
        found.push((!is_source(index), index));
    }
    found.sort_unstable();
    let place = |&index: &usize| found.partition_point(|&x| x < (!is_source(index), index));
    let copy = |&(is_inner, index): &(bool, usize)| match steps[index].clone() {
        step if is_inner => Step { inputs: step.inputs.iter().map(place).collect(), ..step },
        step => Step { operation: Operation::Input, inputs: Vec::new(), limits: NO_LIMITS, ..step },
    };
    let sources = found.iter().filter(|(is_inner, _)| !is_inner).map(|&(_, index)| index);
    (found.iter().map(copy).collect(), sources.collect())
}
