//! `Conv`, `Gemm` and `MatMul`, whose output scale is not known until they are quantised.

use std::rc::Rc;

use super::call::Call;
use super::constant::{Scaled, Values};
use super::value::{Reals, Source, Value};
use crate::error::{Error, Result};
use crate::network::builder::{Builder, Tensor, Weighted, element_count};
use crate::network::layer::Channel;
use crate::network::movement::transposed;
use crate::network::quantisation::Quantisation;
use crate::network::rescale::Rescale;
use crate::network::window::Window;
use crate::network::{ensure, unsupported};

#[derive(Clone)]
pub(super) struct Linear {
    name: String,
    input: Reals,
    weights: Rc<Scaled>,
    /// The axis of the weights that counts output channels.
    output_axis: usize,
    /// The window and the groups, unless the layer is dense.
    convolution: Option<(Window, usize)>,
    biases: Vec<i32>,
    shape: Vec<usize>,
}

impl Linear {
    pub(super) fn convolution(call: &Call, input: Reals, weights: Rc<Scaled>) -> Result<Self> {
        let [channels, depth, ref kernel @ ..] = weights.constant.shape[..] else {
            return Err(Error::input("the weights have too few axes"));
        };
        let window = Window::new(&input.tensor.shape, false, &call.slides(Some(kernel))?)?;
        let groups = call.integer("group")?.unwrap_or(1);
        ensure!(
            groups.checked_mul(depth as i64) == Some(window.channels as i64),
            "{groups} groups of {depth} channels do not make the input's {}",
            window.channels
        );
        let shape = window.output_shape(channels);
        Self::new(call, input, weights, 0, Some((window, groups as usize)), shape)
    }

    /// The weights are inputs by outputs, unless `transposed`.
    pub(super) fn dense(
        call: &Call,
        input: Reals,
        weights: Rc<Scaled>,
        transposed: bool,
    ) -> Result<Self> {
        let (extents, mut shape) = (&weights.constant.shape, input.tensor.shape.clone());
        let output_axis = usize::from(!transposed);
        ensure!(
            extents.len() == 2 && shape.pop() == Some(extents[1 - output_axis]),
            "weights of shape {extents:?} do not suit an input of shape {:?}",
            input.tensor.shape
        );
        shape.push(extents[output_axis]);
        Self::new(call, input, weights, output_axis, None, shape)
    }

    fn new(
        call: &Call,
        input: Reals,
        weights: Rc<Scaled>,
        output_axis: usize,
        convolution: Option<(Window, usize)>,
        shape: Vec<usize>,
    ) -> Result<Self> {
        element_count(&shape)?;
        if weights.axis.is_some_and(|axis| axis != output_axis) {
            return Err(unsupported("a weight scale that varies along the input channels"));
        }
        let biases = vec![0; weights.constant.shape[output_axis]];
        let name = call.node.name.clone();
        Ok(Self { name, input, weights, output_axis, convolution, biases, shape })
    }

    pub(super) fn into_value(self) -> Value {
        let shape = self.shape.clone();
        Value::pending(Source::Layer(self), shape)
    }

    /// Whether adding `value` to the output would add one number to each channel.
    pub(super) fn takes_as_bias(&self, value: &Value) -> bool {
        let after_channels = if self.convolution.is_some() { self.shape.len() - 2 } else { 0 };
        let suits = |(from_end, &extent): (usize, &usize)| {
            extent == 1 || from_end == after_channels && extent == self.biases.len()
        };
        matches!(value, Value::Constant(_) | Value::Scaled(_))
            && value.shape().len() <= self.shape.len()
            && value.shape().iter().rev().enumerate().all(suits)
    }

    /// Adds a bias. Real values are rounded to the scale of the sums, and plain integers have it.
    pub(super) fn with_bias(mut self, bias: Option<&Value>) -> Result<Self> {
        let (constant, scaled) = match bias {
            None => return Ok(self),
            Some(Value::Constant(constant)) => (constant, None),
            Some(Value::Scaled(scaled)) => (&scaled.constant, Some(scaled)),
            Some(_) => return Err(unsupported("a bias that is not constant")),
        };
        let (count, channels) = (constant.len(), self.biases.len());
        ensure!(count == 1 || count == channels, "{count} biases do not suit {channels} channels");
        let integers = constant.integers();
        for (channel, total) in self.biases.iter_mut().enumerate() {
            let unit = f64::from(self.input.quantisation.scale * self.weights.at(channel).0);
            let index = channel % count;
            let steps = match (&integers, scaled.map(|scaled| scaled.of_value(index))) {
                (Err(_), _) => f64::from(constant.floats()?[index]) / unit,
                (Ok(integers), None) => integers[index] as f64,
                (Ok(integers), Some((scale, zero))) => {
                    // Quantisers round the product of the scales in various ways.
                    let ratio = f64::from(scale) / unit;
                    let ratio = if (ratio - 1.0).abs() < 1e-6 { 1.0 } else { ratio };
                    (integers[index] as f64 - zero as f64) * ratio
                }
            };
            let sum = steps.round_ties_even() + f64::from(*total);
            ensure!(f64::from(sum as i32) == sum, "a bias of {sum} steps does not fit 32 bits");
            *total = sum as i32;
        }
        Ok(self)
    }

    pub(super) fn build(&self, builder: &mut Builder, output: Quantisation) -> Result<Tensor> {
        let Values::Codes { codes, signed } = &self.weights.constant.values else {
            return Err(unsupported("a type of weights other than int8 or uint8"));
        };
        let channel = |(index, &bias): (usize, &i32)| {
            let (scale, zero) = self.weights.at(index);
            let weight_zero = Quantisation::new(scale, zero, *signed)?.zero;
            let rescale = Rescale::float(self.input.quantisation.scale * scale / output.scale)?;
            Ok(Channel { weight_zero, bias, rescale })
        };
        let shape = &self.weights.constant.shape;
        let weights = match (self.convolution, self.output_axis) {
            (Some((window, _)), _) => transposed(codes, [shape[1], window.size()]),
            (None, 1) => transposed(codes, [shape[0], shape[1]]),
            (None, _) => codes.to_vec(),
        };
        let weighted = Weighted {
            name: self.name.clone(),
            weights,
            channels: self.biases.iter().enumerate().map(channel).collect::<Result<_>>()?,
            input_zero: self.input.quantisation.zero,
            output,
            clamp: [0, 255],
        };
        let tensor = match self.convolution {
            Some((window, groups)) => {
                builder.convolution(&self.input.tensor, window, groups, weighted)
            }
            None => builder.dense(&self.input.tensor, weighted),
        };
        builder.reshape(&tensor?, self.shape.clone())
    }
}
