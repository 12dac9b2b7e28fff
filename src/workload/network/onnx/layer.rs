//! Convolutions and products with a matrix, in their float and their integer forms.

use std::rc::Rc;

use super::call::Call;
use super::constant::{Constant, Scaled, Values};
use super::reader::Reader;
use super::value::Value;
use crate::error::{Error, Result};
use crate::workload::network::model::linear::{Linear, Weights, sum_unit};
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::function::Arithmetic;
use crate::workload::network::operator::quantisation::Quantisation;
use crate::workload::network::operator::window::Window;

/// The weights in the order in which they are stored, and the scale of each output channel.
fn stored(value: &Value, output_axis: usize) -> Result<(Weights, Vec<f32>)> {
    let channels = value.shape()[output_axis];
    ensure!(!value.shape().contains(&0), "the weights are empty");
    let Value::Scaled(scaled) = value else {
        let Value::Constant(constant) = value else {
            return Err(unsupported("a product of two activations"));
        };
        return Ok((Weights::Reals(constant.floats()?.into()), vec![1.0; channels]));
    };
    let Values::Codes { codes, signed } = &scaled.constant.values else {
        return Err(unsupported("a type of weights other than float, int8 or uint8"));
    };
    if scaled.axis.is_some_and(|axis| axis != output_axis) {
        return Err(unsupported("a weight scale that varies along the input channels"));
    }
    let channel = |index| {
        let (scale, zero) = scaled.at(index);
        Ok((Quantisation::new(scale, zero, *signed)?.zero, scale))
    };
    let (zeros, scales) = (0..channels).map(channel).collect::<Result<_>>()?;
    Ok((Weights::Codes(codes.clone(), zeros), scales))
}

/// The operands of `ConvInteger` and `MatMulInteger`, whose scales come in a later product.
pub(super) fn integer_operands(
    reader: &mut Reader,
    call: &Call,
    axis: i64,
) -> Result<(usize, Value)> {
    let zero = call.optional_constant(2)?.map_or(Ok(0.0), Constant::scalar)?;
    let input = match call.input(0)? {
        codes @ &Value::Codes { signed, .. } => {
            reader.scaled(codes, Quantisation::new(1.0, zero as i64, signed)?)
        }
        reals => reader.reals(reals),
    };
    let (codes, zeros) = (call.constant(1)?.clone(), call.optional_constant(3)?);
    Ok((input?, Value::Scaled(Rc::new(Scaled::new(codes, &Constant::float(1.0), zeros, axis)?))))
}

impl Reader {
    pub(super) fn convolution(
        &mut self,
        call: &Call,
        (input, weights): (usize, Value),
        bias: Option<&Value>,
    ) -> Result<usize> {
        let &[_, depth, ref kernel @ ..] = weights.shape() else {
            return Err(Error::input("the weights have too few axes"));
        };
        let window =
            Window::new(self.description.shape(input), false, &call.slides(Some(kernel))?)?;
        let groups = call.integer("group")?.unwrap_or(1);
        ensure!(
            groups.checked_mul(depth as i64) == Some(window.channels as i64),
            "{groups} groups of {depth} channels do not make the input's {}",
            window.channels
        );
        let (weights, scales) = stored(&weights, 0)?;
        let weights = weights.transposed([depth, window.size()]);
        let linear = Linear::convolution(window, groups as usize, (weights, scales))?;
        let shape = linear.output_shape();
        self.layer(call, input, linear, bias, shape)
    }

    /// The weights are inputs by outputs, unless `transposed`.
    pub(super) fn dense(
        &mut self,
        call: &Call,
        (input, weights): (usize, Value),
        transposed: bool,
        bias: Option<&Value>,
    ) -> Result<usize> {
        let (from, extents) = (self.description.shape(input), weights.shape());
        let output_axis = usize::from(!transposed);
        ensure!(weights.is_constant(), "a product of two activations is not supported");
        ensure!(
            extents.len() == 2 && from.last() == Some(&extents[1 - output_axis]),
            "weights of shape {extents:?} do not suit an input of shape {from:?}"
        );
        let (stored, scales) = stored(&weights, output_axis)?;
        let stored = if transposed { stored } else { stored.transposed([extents[0], extents[1]]) };
        let shape = [&from[..from.len() - 1], &[scales.len()]].concat();
        let linear = Linear::dense(from, (stored, scales))?;
        self.layer(call, input, linear, bias, shape)
    }

    pub(super) fn gemm(
        &mut self,
        call: &Call,
        operands: (usize, Value),
        bias: usize,
    ) -> Result<usize> {
        call.only("transA", 0)?;
        for name in ["alpha", "beta"] {
            if let Some(factor) = call.float(name)?.filter(|&factor| factor != 1.0) {
                return Err(unsupported(format_args!("{name} = {factor}")));
            }
        }
        let (bias, transposed) = (call.optional(bias), call.flag("transB", false)?);
        let is_per_channel = |bias: &&Value| {
            bias.is_constant() && bias.shape().iter().rev().skip(1).all(|&x| x == 1)
        };
        let sums = self.dense(call, operands, transposed, bias.filter(is_per_channel))?;
        let Some(addend) = bias.filter(|bias| !is_per_channel(bias)) else { return Ok(sums) };
        let addend = self.reals(addend)?;
        self.description.arithmetic(Arithmetic::Add, [sums, addend])
    }

    fn layer(
        &mut self,
        call: &Call,
        input: usize,
        mut linear: Linear,
        bias: Option<&Value>,
        shape: Vec<usize>,
    ) -> Result<usize> {
        linear.name.clone_from(&call.node.name);
        if let Some(bias) = bias {
            let input_scale = self.description.steps[input].quantisation.map_or(1.0, |x| x.scale);
            linear.biases = biases(bias, input_scale, &linear.scales)?;
        }
        self.description.layer(input, linear, shape)
    }
}

/// The real bias of each channel. Plain integers have the scale of the sums.
fn biases(bias: &Value, input_scale: f32, weight_scales: &[f32]) -> Result<Vec<f64>> {
    let (constant, scaled) = match bias {
        Value::Constant(constant) => (constant, None),
        Value::Scaled(scaled) => (&scaled.constant, Some(scaled)),
        _ => return Err(unsupported("a bias that is not constant")),
    };
    let (count, channels) = (constant.len(), weight_scales.len());
    ensure!(count == 1 || count == channels, "{count} biases do not suit {channels} channels");
    let integers = constant.integers();
    let of_channel = |(channel, &weight_scale): (usize, &f32)| {
        let (unit, index) = (sum_unit(input_scale, weight_scale), channel % count);
        Ok(match (&integers, scaled.map(|scaled| scaled.of_value(index))) {
            (Err(_), _) => constant.floats()?[index].into(),
            (Ok(integers), None) => integers[index] as f64 * unit,
            (Ok(integers), Some((scale, zero))) => {
                // Quantisers round the product of the scales in various ways.
                let is_unit = (f64::from(scale) / unit - 1.0).abs() < 1e-6;
                (integers[index] as f64 - zero as f64) * if is_unit { unit } else { scale.into() }
            }
        })
    };
    weight_scales.iter().enumerate().map(of_channel).collect()
}
