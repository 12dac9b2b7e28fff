//! Each supported operator. A QOperator node is its float operator between the two conversions.

use std::rc::Rc;

use super::call::Call;
use super::constant::Scaled;
use super::layer::Linear;
use super::proto::{self, FLOAT, INT8, UINT8};
use super::value::{Pending, Reals, Source, Step, Value};
use super::{Reader, shapes};
use crate::error::{Error, Result};
use crate::network::builder::{concatenated_shape, element_count};
use crate::network::movement::{self, Movement};
use crate::network::quantisation::Quantisation;
use crate::network::window::Window;
use crate::network::{ensure, unsupported};

type Operator = fn(&mut Reader, &Call) -> Result<Value>;

/// How to read a node, if its operator is supported.
pub(super) fn find(node: &proto::Node) -> Option<Operator> {
    let is_standard = matches!(&*node.domain, "" | "ai.onnx");
    let is_microsoft = node.domain == "com.microsoft";
    Some(match &*node.operator {
        "QuantizeLinear" if is_standard || is_microsoft => Reader::quantize_linear,
        "DequantizeLinear" if is_standard || is_microsoft => Reader::dequantize_linear,
        name if is_standard => return standard(name),
        "QLinearAdd" if is_microsoft => |reader, call| {
            let (a, b) = (reader.dequantised(call, 0)?, reader.dequantised(call, 3)?);
            let to = call.quantisation(6, a.quantisation.signed)?;
            reader.quantise(&sum(a, b)?, to)
        },
        "QLinearAveragePool" | "QLinearGlobalAveragePool" if is_microsoft => |reader, call| {
            let input = reader.dequantised(call, 0)?;
            let to = call.quantisation(3, input.quantisation.signed)?;
            // Its kernel then counts what hangs over the padding, where AveragePool's does not.
            if call.flag("ceil_mode", false)? && call.flag("count_include_pad", false)? {
                return Err(unsupported("ceil_mode with count_include_pad"));
            }
            let mean = reader.average_pool(call, input, call.flag("channels_last", false)?)?;
            reader.quantise(&mean, to)
        },
        "QLinearConcat" if is_microsoft => |reader, call| {
            let parts = (2..call.input_count()).step_by(3).map(|at| reader.dequantised(call, at));
            let whole = concatenation(call, parts.collect::<Result<_>>()?)?;
            reader.quantise(&whole, call.quantisation(0, false)?)
        },
        "QGemm" if is_microsoft => |reader, call| {
            let input = reader.dequantised(call, 0)?;
            let signed = input.quantisation.signed;
            let weights = scaled(call, 3, (!call.flag("transB", false)?).into())?;
            ensure!(call.optional(7).is_some(), "a result that is not quantised is not supported");
            reader.quantise(&gemm(call, input, weights, 6)?, call.quantisation(7, signed)?)
        },
        _ => return None,
    })
}

fn standard(name: &str) -> Option<Operator> {
    Some(match name {
        "Conv" => |reader, call| {
            let layer = Linear::convolution(call, reader.reals(call, 0)?, weights(call)?)?;
            Ok(layer.with_bias(call.optional(2))?.into_value())
        },
        "Gemm" => |reader, call| gemm(call, reader.reals(call, 0)?, weights(call)?, 2),
        "MatMul" => |reader, call| {
            Ok(Linear::dense(call, reader.reals(call, 0)?, weights(call)?, false)?.into_value())
        },
        "QLinearConv" => |reader, call| {
            let layer =
                Linear::convolution(call, reader.dequantised(call, 0)?, scaled(call, 3, 0)?)?;
            let sums = layer.with_bias(call.optional(8))?.into_value();
            reader.quantise(&sums, call.quantisation(6, false)?)
        },
        "QLinearMatMul" => |reader, call| {
            let layer =
                Linear::dense(call, reader.dequantised(call, 0)?, scaled(call, 3, 1)?, false)?;
            reader.quantise(&layer.into_value(), call.quantisation(6, false)?)
        },
        "Add" => Reader::add,
        "Relu" => |reader, call| reader.step(call, Step::Clip([0.0, f32::INFINITY])),
        "Clip" => |reader, call| {
            let least = call.number("min", 1)?.unwrap_or(f32::NEG_INFINITY);
            reader.step(call, Step::Clip([least, call.number("max", 2)?.unwrap_or(f32::INFINITY)]))
        },
        "MaxPool" => |reader, call| {
            // This only concerns the indices, which are refused.
            call.integer("storage_order")?;
            reader.moved(call, |call, from| {
                Movement::max_pool(Window::new(from, false, &call.slides(None)?)?)
            })
        },
        "AveragePool" | "GlobalAveragePool" => |reader, call| {
            let input = reader.reals(call, 0)?;
            reader.average_pool(call, input, false)
        },
        "ReduceMean" => |reader, call| {
            call.only("noop_with_empty_axes", 0)?;
            let (input, axes) = (reader.reals(call, 0)?, call.list("axes", 1)?.unwrap_or_default());
            reader.mean(input, &axes, call.flag("keepdims", true)?)
        },
        "Concat" => Reader::concat,
        "Pad" => |reader, call| {
            let movement = shapes::pad(call, checked_shape(call)?)?;
            reader.step(call, Step::Move(movement, call.number("value", 2)?.unwrap_or(0.0)))
        },
        "Transpose" => Reader::transpose,
        "Reshape" => |reader, call| {
            let is_constant = matches!(call.input(0)?, Value::Constant(_) | Value::Scaled(_));
            let batch = if is_constant { 1 } else { reader.batch };
            reader.moved(call, |call, from| shapes::reshape(call, from, batch))
        },
        "Flatten" => |reader, call| reader.moved(call, shapes::flatten),
        "Squeeze" => |reader, call| reader.moved(call, shapes::squeeze),
        "Unsqueeze" => |reader, call| reader.moved(call, shapes::unsqueeze),
        "Identity" => |_, call| call.input(0).cloned(),
        "Dropout" => |_, call| {
            // The ratio and the seed matter only in training, whose input is refused.
            call.number("ratio", 1)?;
            call.integer("seed")?;
            call.input(0).cloned()
        },
        "Cast" => |_, call| shapes::cast(call),
        "Constant" => |_, call| shapes::constant(call).map(Value::Constant),
        "ConstantOfShape" => |_, call| shapes::constant_of_shape(call).map(Value::Constant),
        "Shape" => |_, call| shapes::shape(call).map(Value::Constant),
        "Gather" => |_, call| shapes::gather(call).map(Value::Constant),
        "Slice" => |_, call| shapes::slice(call).map(Value::Constant),
        _ => return None,
    })
}

/// The shape of the first input, which unlike any constant's is neither empty nor huge.
fn checked_shape<'a>(call: &'a Call) -> Result<&'a [usize]> {
    let shape = call.input(0)?.shape();
    element_count(shape).map(|_| shape)
}

/// The weights of a float operator.
fn weights(call: &Call) -> Result<Rc<Scaled>> {
    match call.input(1)? {
        Value::Scaled(weights) => Ok(weights.clone()),
        Value::Constant(_) => Err(Error::input("the weights are not quantised")),
        _ => Err(unsupported("a product of two activations")),
    }
}

/// The constant at `index`, with the scale and zero point that follow it.
fn scaled(call: &Call, index: usize, axis: i64) -> Result<Rc<Scaled>> {
    let (scales, zeros) = (call.constant(index + 1)?, call.optional_constant(index + 2)?);
    Scaled::new(call.constant(index)?.clone(), scales, zeros, axis).map(Rc::new)
}

fn gemm(call: &Call, input: Reals, weights: Rc<Scaled>, bias_index: usize) -> Result<Value> {
    call.only("transA", 0)?;
    for name in ["alpha", "beta"] {
        if let Some(factor) = call.float(name)?.filter(|&factor| factor != 1.0) {
            return Err(unsupported(format_args!("{name} = {factor}")));
        }
    }
    let layer = Linear::dense(call, input, weights, call.flag("transB", false)?)?;
    let bias = call.optional(bias_index);
    ensure!(
        bias.is_none_or(|x| layer.takes_as_bias(x)),
        "the bias is not one constant per channel"
    );
    Ok(layer.with_bias(bias)?.into_value())
}

fn sum(a: Reals, b: Reals) -> Result<Value> {
    let shape = movement::common_shape(&a.tensor.shape, &b.tensor.shape)?;
    element_count(&shape)?;
    Ok(Value::pending(Source::Sum([a, b]), shape))
}

fn concatenation_axis(call: &Call) -> Result<i64> {
    call.integer("axis")?.ok_or_else(|| Error::input("'axis' is missing"))
}

fn concatenation(call: &Call, parts: Vec<Reals>) -> Result<Value> {
    let axis = concatenation_axis(call)?;
    let shapes: Vec<_> = parts.iter().map(|part| &part.tensor.shape[..]).collect();
    let (shape, _) = concatenated_shape(&shapes, axis)?;
    Ok(Value::pending(Source::Concatenation(parts, axis), shape))
}

impl Reader {
    fn reals(&mut self, call: &Call, index: usize) -> Result<Reals> {
        call.input(index)?.reals(&mut self.builder)
    }

    /// The codes at `index`, with the scale and zero point that follow them.
    fn dequantised(&mut self, call: &Call, index: usize) -> Result<Reals> {
        match call.input(index)? {
            &Value::Codes { ref tensor, signed, made_as } => {
                let quantisation = call.quantisation(index + 1, signed)?;
                ensure!(quantisation.signed == signed, "the zero point's type is not the tensor's");
                if made_as.is_none() {
                    self.set_input_quantisation(quantisation)?;
                }
                Ok(Reals { tensor: tensor.clone(), quantisation })
            }
            Value::Constant(_) => Value::Scaled(scaled(call, index, 1)?).reals(&mut self.builder),
            _ => Err(Error::input(format!("input {} is not int8 or uint8", index + 1))),
        }
    }

    fn set_input_quantisation(&mut self, quantisation: Quantisation) -> Result<()> {
        let first = *self.input_quantisation.get_or_insert(quantisation);
        ensure!(first == quantisation, "quantising the model's input in two ways is not supported");
        Ok(())
    }

    fn quantise(&mut self, value: &Value, to: Quantisation) -> Result<Value> {
        let Value::Pending(pending @ Pending { source, .. }) = value else {
            let tensor = value.reals(&mut self.builder)?.requantised(&mut self.builder, to)?;
            return Ok(Value::Codes { tensor, signed: to.signed, made_as: Some(to) });
        };
        if matches!(**source, Source::Input(_)) {
            self.set_input_quantisation(to)?;
        }
        // Some quantisers give each reader of a tensor its own `QuantizeLinear`.
        let known = self.built.iter().find(|built| Rc::ptr_eq(&built.0, source) && built.1 == to);
        let tensor = match known {
            Some((_, _, tensor)) => tensor.clone(),
            None => source.build(&mut self.builder, to)?,
        };
        self.built.push((source.clone(), to, tensor.clone()));
        let tensor = pending.finish(&mut self.builder, tensor, to)?;
        Ok(Value::Codes { tensor, signed: to.signed, made_as: Some(to) })
    }

    fn quantize_linear(&mut self, call: &Call) -> Result<Value> {
        let axis = call.integer("axis")?.unwrap_or(1);
        call.only("block_size", 0)?;
        call.only("precision", 0)?;
        // This only concerns 8-bit floats.
        call.integer("saturate")?;
        let signed = match call.integer("output_dtype")?.unwrap_or(0) as i32 {
            0 | UINT8 => false,
            INT8 => true,
            other => return Err(unsupported(format_args!("type {}", proto::type_name(other)))),
        };
        match call.input(0)? {
            Value::Constant(_) => {
                let signed = call.optional_constant(2)?.map_or(Ok(signed), |zero| zero.signed())?;
                Ok(Value::Constant(scaled(call, 0, axis)?.quantised(signed)?))
            }
            value => self.quantise(value, call.quantisation(1, signed)?),
        }
    }

    fn dequantize_linear(&mut self, call: &Call) -> Result<Value> {
        let axis = call.integer("axis")?.unwrap_or(1);
        call.only("block_size", 0)?;
        match call.integer("output_dtype")?.unwrap_or(0) as i32 {
            0 | FLOAT => {}
            other => return Err(unsupported(format_args!("type {}", proto::type_name(other)))),
        }
        match call.input(0)? {
            Value::Constant(constant) => {
                ensure!(constant.floats().is_err(), "the input is not of an integer type");
                scaled(call, 0, axis).map(Value::Scaled)
            }
            _ => self.dequantised(call, 0).map(Value::Reals),
        }
    }

    fn step(&mut self, call: &Call, step: Step) -> Result<Value> {
        call.input(0)?.after(step, &mut self.builder)
    }

    fn moved(
        &mut self,
        call: &Call,
        movement: impl Fn(&Call, &[usize]) -> Result<Movement>,
    ) -> Result<Value> {
        self.step(call, Step::Move(movement(call, checked_shape(call)?)?, 0.0))
    }

    fn transpose(&mut self, call: &Call) -> Result<Value> {
        let from = checked_shape(call)?;
        let order = shapes::permutation(call, from.len())?;
        let movement = Movement::transpose(from, &order)?;
        let Value::Scaled(scaled) = call.input(0)? else {
            return self.step(call, Step::Move(movement, 0.0));
        };
        let mut moved = Scaled::clone(scaled);
        moved.constant = scaled.constant.moved(&movement)?;
        moved.axis =
            movement::axes(&order, from.len())?.iter().position(|&x| Some(x) == scaled.axis);
        Ok(Value::Scaled(Rc::new(moved)))
    }

    fn add(&mut self, call: &Call) -> Result<Value> {
        let (a, b) = (call.input(0)?, call.input(1)?);
        for (sums, bias) in [(a, b), (b, a)] {
            if let Value::Pending(Pending { source, steps, .. }) = sums
                && let Source::Layer(layer) = &**source
                && steps.is_empty()
                && layer.takes_as_bias(bias)
            {
                return Ok(layer.clone().with_bias(Some(bias))?.into_value());
            }
        }
        sum(self.reals(call, 0)?, self.reals(call, 1)?)
    }

    fn concat(&mut self, call: &Call) -> Result<Value> {
        let (indices, axis) = (0..call.input_count(), concatenation_axis(call)?);
        match *call.input(0)? {
            Value::Constant(_) => shapes::concatenate_lists(call).map(Value::Constant),
            Value::Codes { signed, made_as, .. } => {
                let part = |index| match call.input(index)? {
                    Value::Codes { tensor, signed: other, .. } if *other == signed => {
                        Ok(tensor.clone())
                    }
                    _ => Err(Error::input("the inputs differ in type")),
                };
                let parts = indices.map(part).collect::<Result<Vec<_>>>()?;
                Ok(Value::Codes {
                    tensor: self.builder.concatenate(&parts, axis)?,
                    signed,
                    made_as,
                })
            }
            _ => {
                concatenation(call, indices.map(|at| self.reals(call, at)).collect::<Result<_>>()?)
            }
        }
    }

    fn average_pool(&mut self, call: &Call, input: Reals, channels_last: bool) -> Result<Value> {
        if call.node.operator.contains("Global") {
            let (rank, last) = (input.tensor.shape.len() as i64, i64::from(channels_last));
            return self.mean(input, &Vec::from_iter(2 - last..rank - last), true);
        }
        let window = Window::new(&input.tensor.shape, channels_last, &call.slides(None)?)?;
        let counts_padding = call.flag("count_include_pad", false)?;
        let shape = window.output_shape(window.channels);
        element_count(&shape)?;
        Ok(Value::pending(Source::Average { input, window, counts_padding }, shape))
    }

    fn mean(&mut self, input: Reals, axes: &[i64], keeps_axes: bool) -> Result<Value> {
        let (window, shape) = Window::over(&input.tensor.shape, axes, keeps_axes)?;
        let pooled = window.output_shape(window.channels);
        let reshape = Step::Move(Movement::reshape(&pooled, shape)?, 0.0);
        let source = Source::Average { input, window, counts_padding: false };
        Value::pending(source, pooled).after(reshape, &mut self.builder)
    }
}
