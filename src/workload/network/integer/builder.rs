//! Assembles a graph, checking every shape and limit, so that running it cannot fail.

use std::collections::HashSet;

use super::graph::{Mean, Node, Operator};
use super::layer::Layer;
use crate::error::Result;
use crate::workload::network::model::step::Step;
use crate::workload::network::operator::check::{MOST_NODES, MOST_WEIGHTS, ensure};
use crate::workload::network::operator::movement::{Indexing, Movement};
use crate::workload::network::operator::shape::{concatenated_shape, element_count};
use crate::workload::network::operator::window::Window;

const MOST_LAYERS: usize = 1024;
/// For one input: the values in all tensors, and the operations.
const MOST_VALUES_IN_ALL: usize = 1 << 27;
const MOST_OPERATIONS: u64 = 1 << 36;

/// The result of a node, seen with a shape whose batch axis has one value.
#[derive(Clone, Debug)]
pub(crate) struct Tensor {
    pub(crate) node: usize,
    pub(crate) shape: Vec<usize>,
}

pub(crate) struct Builder {
    nodes: Vec<Node>,
    layers: Vec<Layer>,
    values: usize,
    weights: usize,
    operations: u64,
}

impl Builder {
    /// An empty graph, and its input.
    pub(crate) fn new(shape: Vec<usize>) -> Result<(Self, Tensor)> {
        let mut builder =
            Self { nodes: Vec::new(), layers: Vec::new(), values: 0, weights: 0, operations: 0 };
        let input = builder.push(Operator::Input, &[], shape)?;
        Ok((builder, input))
    }

    fn push(&mut self, operator: Operator, from: &[&Tensor], shape: Vec<usize>) -> Result<Tensor> {
        let size = element_count(&shape)?;
        let (terms, table) = match &operator {
            Operator::Layer(index) => (self.layers[*index].taps(), 0),
            Operator::MaxPool(window) | Operator::AveragePool(window, _) => (window.size(), 0),
            Operator::Combine(_) => (1, 256 * 256),
            _ => (1, 0),
        };
        self.values += size + table;
        self.operations += size as u64 * terms as u64;
        ensure!(self.nodes.len() < MOST_NODES, "over the limit of {MOST_NODES} operators");
        ensure!(
            self.values <= MOST_VALUES_IN_ALL,
            "the tensors are over the limit of {MOST_VALUES_IN_ALL} values in all"
        );
        ensure!(
            self.operations <= MOST_OPERATIONS,
            "over the limit of {MOST_OPERATIONS} operations for one input"
        );
        let inputs = from.iter().map(|tensor| tensor.node).collect();
        self.nodes.push(Node { operator, inputs, size });
        Ok(Tensor { node: self.nodes.len() - 1, shape })
    }

    pub(crate) fn constant(&mut self, codes: Vec<u8>, shape: Vec<usize>) -> Result<Tensor> {
        ensure!(codes.len() == element_count(&shape)?, "a constant does not fill {shape:?}");
        self.push(Operator::Constant(codes), &[], shape)
    }

    pub(crate) fn layer(
        &mut self,
        input: &Tensor,
        layer: Layer,
        shape: Vec<usize>,
    ) -> Result<Tensor> {
        self.weights += layer.weights.len();
        ensure!(self.weights <= MOST_WEIGHTS, "over the limit of {MOST_WEIGHTS} weights");
        ensure!(self.layers.len() < MOST_LAYERS, "over the limit of {MOST_LAYERS} layers");
        self.layers.push(layer);
        self.push(Operator::Layer(self.layers.len() - 1), &[input], shape)
    }

    /// The first of `steps` stand for `inputs`, and the last gives the result.
    pub(crate) fn in_floats(&mut self, inputs: &[Tensor], steps: Vec<Step>) -> Result<Tensor> {
        for step in &steps {
            self.values += step.size();
            self.operations += step.operations();
        }
        let shape = steps[steps.len() - 1].shape.clone();
        self.push(Operator::InFloats(steps), &Vec::from_iter(inputs), shape)
    }

    /// Applies `function` to each code.
    pub(crate) fn map(&mut self, input: &Tensor, function: &dyn Fn(u8) -> u8) -> Result<Tensor> {
        let table: [u8; 256] = std::array::from_fn(|code| function(code as u8));
        let ends = [table[0], table[255]];
        let is_clamp = (0..=255).zip(table).all(|(from, to)| to == ends[0].max(from).min(ends[1]));
        let operator = match (is_clamp, ends) {
            (true, [0, 255]) => return Ok(input.clone()),
            (true, _) => Operator::Clamp(ends),
            (false, _) => Operator::Map(Box::new(table)),
        };
        self.push(operator, &[input], input.shape.clone())
    }

    /// Applies `function` to each pair of codes, after broadcasting to `shape`.
    pub(crate) fn combine(
        &mut self,
        [a, b]: [&Tensor; 2],
        shape: Vec<usize>,
        function: &dyn Fn(u8, u8) -> u8,
    ) -> Result<Tensor> {
        let a = self.apply(a, &Movement::broadcast(&a.shape, &shape)?, 0)?;
        let b = self.apply(b, &Movement::broadcast(&b.shape, &shape)?, 0)?;
        let table = (0..=255).map(|a| std::array::from_fn(|b| function(a, b as u8))).collect();
        self.push(Operator::Combine(table), &[&a, &b], shape)
    }

    /// `fill` is the code of any padding.
    pub(crate) fn apply(
        &mut self,
        input: &Tensor,
        movement: &Movement,
        fill: u8,
    ) -> Result<Tensor> {
        let shape = movement.shape.clone();
        let operator = match &movement.kind {
            Indexing::Reshape => return Ok(Tensor { node: input.node, shape }),
            Indexing::Gather(indices) => Operator::Gather { indices: indices.clone(), fill },
            Indexing::MaxPool(window) => Operator::MaxPool(**window),
        };
        self.push(operator, &[input], shape)
    }

    pub(crate) fn reshape(&mut self, input: &Tensor, shape: Vec<usize>) -> Result<Tensor> {
        self.apply(input, &Movement::reshape(&input.shape, shape)?, 0)
    }

    pub(crate) fn average(&mut self, input: &Tensor, window: Window, mean: Mean) -> Result<Tensor> {
        let shape = window.output_shape(window.channels);
        self.push(Operator::AveragePool(window, mean), &[input], shape)
    }

    pub(crate) fn concatenate(&mut self, inputs: &[Tensor], along: i64) -> Result<Tensor> {
        let shapes: Vec<_> = inputs.iter().map(|input| &input.shape[..]).collect();
        let (shape, along) = concatenated_shape(&shapes, along)?;
        let rounds = shape[..along].iter().product();
        self.push(Operator::Concatenate { rounds }, &inputs.iter().collect::<Vec<_>>(), shape)
    }

    /// The nodes and the layers.
    pub(crate) fn finish(mut self) -> Result<(Vec<Node>, Vec<Layer>)> {
        ensure!(!self.layers.is_empty(), "the model has no convolution or dense layer");
        name_layers(&mut self.layers);
        Ok((self.nodes, self.layers))
    }
}

/// Keeps the model's names if all are usable, and else numbers the layers of each kind.
fn name_layers(layers: &mut [Layer]) {
    let is_usable = |name: &str| {
        let is_odd = |c: char| c == '=' || c.is_control() || c.is_whitespace();
        name.len() <= 100 && !name.contains(is_odd) && !name.chars().all(|c| c.is_ascii_digit())
    };
    let mut seen = HashSet::new();
    if layers.iter().all(|layer| is_usable(&layer.name) && seen.insert(&layer.name)) {
        return;
    }
    for index in 0..layers.len() {
        let kind = layers[index].kind;
        let number = layers[..=index].iter().filter(|layer| layer.kind == kind).count();
        layers[index].name = format!("{kind}{number}");
    }
}
