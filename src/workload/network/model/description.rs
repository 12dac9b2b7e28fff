//! A model as its file states it: operators on real numbers, some or all with a quantisation.
//!
//! Both readers build one. It describes one input, not a batch.

use std::sync::Arc;

use super::linear::Linear;
use super::step::{Averaging, NO_LIMITS, Operation, Step};
use crate::error::Result;
use crate::workload::network::operator::check::{MOST_WEIGHTS, ensure};
use crate::workload::network::operator::function::Arithmetic;
use crate::workload::network::operator::movement::Movement;
use crate::workload::network::operator::quantisation::{Quantisation, Ties};
use crate::workload::network::operator::shape::{common_shape, concatenated_shape, element_count};
use crate::workload::network::operator::window::Window;

/// In the tensors and weights of all steps.
const MOST_VALUES: usize = 2 * MOST_WEIGHTS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Onnx,
    TfLite,
}

#[derive(Clone)]
pub(crate) struct Description {
    pub(crate) format: Format,
    /// In an order in which they can run, from the input. Once read, they end with the logits.
    pub(crate) steps: Vec<Step>,
    /// Whether the model takes real numbers, and whether it gives them, and not codes.
    pub(crate) takes_floats: bool,
    pub(crate) gives_floats: bool,
    pub(crate) notes: Vec<String>,
    /// The version of ONNX's own operators.
    pub(crate) opset: Option<i64>,
    /// The node that is being read.
    pub(crate) node: Arc<str>,
    values: usize,
}

impl Description {
    /// Step 0 is the input, which has `shape` after its batch axis.
    pub(crate) fn new(format: Format, shape: &[usize], takes_floats: bool) -> Result<Self> {
        let mut description = Self {
            format,
            steps: Vec::new(),
            takes_floats,
            gives_floats: true,
            notes: Vec::new(),
            opset: None,
            node: "the input".into(),
            values: 0,
        };
        description.push(Operation::Input, &[], [&[1], shape].concat())?;
        Ok(description)
    }

    pub(crate) fn ties(&self) -> Ties {
        match self.format {
            Format::Onnx => Ties::ToEven,
            Format::TfLite => Ties::AwayFromZero,
        }
    }

    pub(crate) fn shape(&self, step: usize) -> &[usize] {
        &self.steps[step].shape
    }

    fn push(&mut self, operation: Operation, inputs: &[usize], shape: Vec<usize>) -> Result<usize> {
        self.values += element_count(&shape)?;
        ensure!(self.values <= MOST_VALUES, "over the limit of {MOST_VALUES} values in all");
        let (inputs, node) = (inputs.to_vec(), self.node.clone());
        let (limits, quantisation, runtime) = (NO_LIMITS, None, None);
        self.steps.push(Step { operation, inputs, shape, limits, quantisation, runtime, node });
        Ok(self.steps.len() - 1)
    }

    pub(crate) fn constant(
        &mut self,
        values: Arc<[f32]>,
        shape: Vec<usize>,
        quantisation: Option<Quantisation>,
    ) -> Result<usize> {
        ensure!(values.len() == element_count(&shape)?, "a constant does not fill {shape:?}");
        let step = self.push(Operation::Constant(values), &[], shape)?;
        self.steps[step].quantisation = quantisation;
        Ok(step)
    }

    /// Any operation that keeps the shape of its one input.
    pub(crate) fn apply(&mut self, operation: Operation, input: usize) -> Result<usize> {
        self.push(operation, &[input], self.shape(input).to_vec())
    }

    pub(crate) fn quantise(&mut self, input: usize, to: Quantisation) -> Result<usize> {
        let step = self.apply(Operation::Identity, input)?;
        self.steps[step].quantisation = Some(to);
        Ok(step)
    }

    pub(crate) fn reinterpret(&mut self, codes: usize, as_of: Quantisation) -> Result<usize> {
        if self.steps[codes].quantisation == Some(as_of) {
            return Ok(codes);
        }
        let step = self.apply(Operation::Reinterpret, codes)?;
        self.steps[step].quantisation = Some(as_of);
        Ok(step)
    }

    /// The result keeps the input's codes if they can give the limits.
    pub(crate) fn clip(&mut self, input: usize, limits @ [least, most]: [f32; 2]) -> Result<usize> {
        let is_exact = |codes: &Quantisation| {
            (least < codes.real(0) || codes.holds(least))
                && (most > codes.real(255) || codes.holds(most))
        };
        let step = self.apply(Operation::Identity, input)?;
        self.steps[step].limits = limits;
        self.steps[step].quantisation = self.steps[input].quantisation.filter(is_exact);
        Ok(step)
    }

    /// The result keeps the input's codes if they can give `fill`, the value of any padding.
    pub(crate) fn moved(&mut self, input: usize, movement: Movement, fill: f32) -> Result<usize> {
        let shape = movement.shape.clone();
        let step = self.push(Operation::Move(movement, fill), &[input], shape)?;
        self.steps[step].quantisation = self.steps[input].quantisation.filter(|x| x.holds(fill));
        Ok(step)
    }

    pub(crate) fn reshape(&mut self, input: usize, shape: Vec<usize>) -> Result<usize> {
        self.moved(input, Movement::reshape(self.shape(input), shape)?, 0.0)
    }

    /// `shape` holds as many values as the layer's own.
    pub(crate) fn layer(
        &mut self,
        input: usize,
        linear: Linear,
        shape: Vec<usize>,
    ) -> Result<usize> {
        Movement::reshape(&linear.output_shape(), shape.clone())?;
        self.values += linear.taps() * linear.scales.len();
        self.push(Operation::Layer(linear.into()), &[input], shape)
    }

    pub(crate) fn arithmetic(&mut self, kind: Arithmetic, [a, b]: [usize; 2]) -> Result<usize> {
        self.push(Operation::Arithmetic(kind), &[a, b], common_shape(self.shape(a), self.shape(b))?)
    }

    pub(crate) fn average_pool(
        &mut self,
        input: usize,
        window: Window,
        counts_padding: bool,
    ) -> Result<usize> {
        let shape = window.output_shape(window.channels);
        element_count(&shape)?;
        ensure!(!window.has_empty(), "a window of the pool holds nothing but padding");
        let operation = Operation::Average(window.into(), Averaging::Pool { counts_padding });
        self.push(operation, &[input], shape)
    }

    /// The mean or the sum over some adjacent axes, or without `averaging` the greatest value.
    pub(crate) fn reduce(
        &mut self,
        input: usize,
        averaging: Option<Averaging>,
        axes: &[i64],
        keeps_axes: bool,
    ) -> Result<usize> {
        let (window, shape) = Window::over(self.shape(input), axes, keeps_axes)?;
        match averaging {
            Some(kind) => self.push(Operation::Average(window.into(), kind), &[input], shape),
            None => self.moved(input, Movement::max_pool(window)?.reshaped(shape)?, 0.0),
        }
    }

    pub(crate) fn concatenate(&mut self, inputs: &[usize], along: i64) -> Result<usize> {
        let shapes = Vec::from_iter(inputs.iter().map(|&input| self.shape(input)));
        let (shape, along) = concatenated_shape(&shapes, along)?;
        self.push(Operation::Concatenate(along), inputs, shape)
    }
}
