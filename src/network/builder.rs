//! Assembles a graph, checking every shape and limit, so that running it cannot fail.

use std::collections::HashSet;

use super::graph::{Mean, Node, Operator};
use super::layer::Channel;
use super::movement::{Kind, Movement, axis, common_shape};
use super::quantisation::{Quantisation, Ties};
use super::window::{Slide, Window};
use super::{Graph, Layer, Port, ensure};
use crate::error::Result;
use crate::kernel::MOST_TAPS;

pub(super) const MOST_NODES: usize = 1 << 14;
const MOST_AXES: usize = 8;
const MOST_LAYERS: usize = 1024;
/// For one input: the values in a tensor, the values in all tensors, and the operations.
const MOST_VALUES: usize = 1 << 23;
const MOST_VALUES_IN_ALL: usize = 1 << 27;
const MOST_OPERATIONS: u64 = 1 << 36;
pub(super) const MOST_WEIGHTS: usize = 1 << 28;

/// The values in a tensor of `shape`, which must be within the limits.
pub(super) fn element_count(shape: &[usize]) -> Result<usize> {
    ensure!(shape.len() <= MOST_AXES, "{} axes are over the limit of {MOST_AXES}", shape.len());
    let count = shape.iter().fold(1, |count: usize, &extent| count.saturating_mul(extent));
    ensure!(count > 0, "a tensor of shape {shape:?} is empty");
    ensure!(count <= MOST_VALUES, "shape {shape:?} is over the limit of {MOST_VALUES} values");
    Ok(count)
}

/// The result of a node, seen with a shape whose batch axis has one value.
#[derive(Clone, Debug)]
pub(super) struct Tensor {
    node: usize,
    pub(super) shape: Vec<usize>,
}

/// What both formats say of a layer.
pub(super) struct Weighted {
    /// The model's own name for it, if it has one.
    pub(super) name: String,
    /// In the order of [`Layer::weights`].
    pub(super) weights: Vec<u8>,
    pub(super) channels: Vec<Channel>,
    pub(super) input_zero: u8,
    pub(super) output: Quantisation,
    pub(super) clamp: [u8; 2],
}

pub(super) struct Builder {
    nodes: Vec<Node>,
    layers: Vec<Layer>,
    values: usize,
    weights: usize,
    operations: u64,
}

impl Builder {
    /// An empty graph, and its input.
    pub(super) fn new(shape: Vec<usize>) -> Result<(Self, Tensor)> {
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

    pub(super) fn constant(&mut self, codes: Vec<u8>, shape: Vec<usize>) -> Result<Tensor> {
        ensure!(codes.len() == element_count(&shape)?, "a constant does not fill {shape:?}");
        self.push(Operator::Constant(codes), &[], shape)
    }

    pub(super) fn convolution(
        &mut self,
        input: &Tensor,
        window: Window,
        groups: usize,
        weighted: Weighted,
    ) -> Result<Tensor> {
        let shape = window.output_shape(weighted.channels.len());
        let kind = if groups > 1 && groups == window.channels { "depthwise" } else { "conv" };
        self.layer(input, window, groups, weighted, kind, shape)
    }

    /// A dense layer on each run of as many values as a channel has weights.
    pub(super) fn dense(&mut self, input: &Tensor, weighted: Weighted) -> Result<Tensor> {
        let (size, channels) = (element_count(&input.shape)?, weighted.channels.len());
        let depth = weighted.weights.len() / channels.max(1);
        ensure!(depth > 0 && size % depth == 0, "{depth} weights do not suit {size} inputs");
        let window = Window::new(&[1, size / depth, depth], true, &[Slide::plain(1)])?;
        self.layer(input, window, 1, weighted, "dense", vec![size / depth, channels])
    }

    fn layer(
        &mut self,
        input: &Tensor,
        window: Window,
        groups: usize,
        Weighted { name, weights, channels, input_zero, output, clamp }: Weighted,
        kind: &'static str,
        shape: Vec<usize>,
    ) -> Result<Tensor> {
        let (inputs, outputs) = (window.channels, channels.len());
        ensure!(
            groups > 0 && outputs > 0 && inputs % groups == 0 && outputs % groups == 0,
            "{inputs} input and {outputs} output channels do not make {groups} groups"
        );
        let taps = window.size() * (inputs / groups);
        ensure!(taps <= MOST_TAPS, "a sum of {taps} products is over the limit of {MOST_TAPS}");
        ensure!(
            weights.len() == taps * outputs,
            "the weights do not suit an input of shape {:?}",
            input.shape
        );
        self.weights += weights.len();
        ensure!(self.weights <= MOST_WEIGHTS, "over the limit of {MOST_WEIGHTS} weights");
        ensure!(self.layers.len() < MOST_LAYERS, "over the limit of {MOST_LAYERS} layers");
        self.layers.push(Layer {
            name,
            kind,
            output_shape: without_batch(&shape),
            window,
            groups,
            weights,
            channels,
            input_zero,
            output,
            clamp,
        });
        self.push(Operator::Layer(self.layers.len() - 1), &[input], shape)
    }

    /// Applies `function` to each code.
    pub(super) fn map(&mut self, input: &Tensor, function: impl Fn(u8) -> u8) -> Result<Tensor> {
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

    /// Applies `function` to each pair of codes, after broadcasting.
    pub(super) fn combine(
        &mut self,
        [a, b]: [&Tensor; 2],
        function: impl Fn(u8, u8) -> u8,
    ) -> Result<Tensor> {
        let shape = common_shape(&a.shape, &b.shape)?;
        let a = self.apply(a, &Movement::broadcast(&a.shape, &shape)?, 0)?;
        let b = self.apply(b, &Movement::broadcast(&b.shape, &shape)?, 0)?;
        let table = (0..=255).map(|a| std::array::from_fn(|b| function(a, b as u8))).collect();
        self.push(Operator::Combine(table), &[&a, &b], shape)
    }

    /// `fill` is the code of any padding.
    pub(super) fn apply(
        &mut self,
        input: &Tensor,
        movement: &Movement,
        fill: u8,
    ) -> Result<Tensor> {
        let shape = movement.shape.clone();
        let operator = match &movement.kind {
            Kind::Reshape => return Ok(Tensor { node: input.node, shape }),
            Kind::Gather(indices) => Operator::Gather { indices: indices.clone(), fill },
            Kind::MaxPool(window) => Operator::MaxPool(**window),
        };
        self.push(operator, &[input], shape)
    }

    pub(super) fn reshape(&mut self, input: &Tensor, shape: Vec<usize>) -> Result<Tensor> {
        self.apply(input, &Movement::reshape(&input.shape, shape)?, 0)
    }

    pub(super) fn average(&mut self, input: &Tensor, window: Window, mean: Mean) -> Result<Tensor> {
        ensure!(!window.has_empty(), "a window of the pool holds nothing but padding");
        let shape = window.output_shape(window.channels);
        self.push(Operator::AveragePool(window, mean), &[input], shape)
    }

    pub(super) fn concatenate(&mut self, inputs: &[Tensor], along: i64) -> Result<Tensor> {
        let shapes: Vec<_> = inputs.iter().map(|input| &input.shape[..]).collect();
        let (shape, along) = concatenated_shape(&shapes, along)?;
        let rounds = shape[..along].iter().product();
        self.push(Operator::Concatenate { rounds }, &inputs.iter().collect::<Vec<_>>(), shape)
    }

    /// `ports` describe the input and the logits.
    pub(super) fn finish(
        mut self,
        last: &Tensor,
        [input, logits]: [Port; 2],
        ties: Ties,
        prefers_channels_last: bool,
    ) -> Result<Graph> {
        ensure!(!self.layers.is_empty(), "the model has no convolution or dense layer");
        ensure!(
            logits.size() > 1 && logits.shape.contains(&logits.size()),
            "the output has shape {:?}, where a classifier gives one logit for each of 2 or more classes",
            logits.shape
        );
        name_layers(&mut self.layers);
        let Self { nodes, layers, .. } = self;
        Ok(Graph { nodes, last: last.node, layers, input, logits, ties, prefers_channels_last })
    }
}

/// The shape of a concatenation, and its axis.
pub(super) fn concatenated_shape(shapes: &[&[usize]], along: i64) -> Result<(Vec<usize>, usize)> {
    ensure!(!shapes.is_empty(), "there is nothing to concatenate");
    let mut shape = shapes[0].to_vec();
    let along = axis(along, shape.len())?;
    for other in &shapes[1..] {
        let matches = |axis: usize| axis == along || shape[axis] == other[axis];
        ensure!(
            other.len() == shape.len() && (0..shape.len()).all(matches),
            "cannot concatenate {:?} and {other:?} along axis {along}",
            shapes[0]
        );
        shape[along] += other[along];
    }
    Ok((shape, along))
}

pub(super) fn without_batch(shape: &[usize]) -> Vec<usize> {
    shape.strip_prefix(&[1]).unwrap_or(shape).to_vec()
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
