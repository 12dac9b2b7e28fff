//! Each supported operator. A QOperator node is its float operator between the two conversions.

use super::call::Call;
use super::constant::Constant;
use super::layer::integer_operands;
use super::proto::{self, DOUBLE, FLOAT, FLOAT16, INT8, UINT8};
use super::reader::Reader;
use super::shapes;
use super::value::Value;
use crate::error::{Error, Result};
use crate::workload::network::model::step::Averaging;
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::function::Arithmetic;
use crate::workload::network::operator::movement::Movement;
use crate::workload::network::operator::quantisation::Quantisation;
use crate::workload::network::operator::shape::{self, element_count};
use crate::workload::network::operator::window::{Padding, Window};

type Operator = fn(&mut Reader, &Call) -> Result<Value>;

/// How to read a node, if its operator is supported.
pub(super) fn find(node: &proto::Node) -> Option<Operator> {
    Some(match (&*node.domain, &*node.operator) {
        ("" | "ai.onnx" | "com.microsoft", "QuantizeLinear") => Reader::quantize_linear,
        ("" | "ai.onnx" | "com.microsoft", "DequantizeLinear") => Reader::dequantize_linear,
        ("" | "ai.onnx", name) => return computing(name).or_else(|| moving(name)),
        ("com.microsoft", name) => return of_onnx_runtime(name),
        _ => return None,
    })
}

fn of_onnx_runtime(name: &str) -> Option<Operator> {
    Some(match name {
        "Gelu" => Reader::function,
        "QLinearSigmoid" | "QLinearLeakyRelu" => Reader::integer_function,
        "QLinearAdd" => |reader, call| reader.integer_arithmetic(call, Arithmetic::Add),
        "QLinearMul" => |reader, call| reader.integer_arithmetic(call, Arithmetic::Mul),
        "QLinearAveragePool" | "QLinearGlobalAveragePool" => |reader, call| {
            // Its kernel then counts what hangs over the padding, where AveragePool's does not.
            if call.flag("ceil_mode", false)? && call.flag("count_include_pad", false)? {
                return Err(unsupported("ceil_mode with count_include_pad"));
            }
            let input = reader.dequantised(call, 0)?;
            let mean = reader.average_pool(call, input, call.flag("channels_last", false)?)?;
            Ok(reader.in_integers(mean, call.quantisation(3, call.is_signed(0))?))
        },
        "QLinearConcat" => |reader, call| {
            let parts = (2..call.input_count()).step_by(3).map(|at| reader.dequantised(call, at));
            let parts = parts.collect::<Result<Vec<_>>>()?;
            let whole = reader.description.concatenate(&parts, call.required("axis")?)?;
            reader.quantised(whole, call.quantisation(0, false)?)
        },
        "QGemm" => |reader, call| {
            let operands =
                reader.quantised_operands(call, (!call.flag("transB", false)?).into())?;
            let sums = reader.gemm(call, operands, 6)?;
            match call.optional(7) {
                Some(_) => reader.quantised(sums, call.quantisation(7, call.is_signed(0))?),
                None => Ok(reader.reals_of(sums)),
            }
        },
        _ => return None,
    })
}

fn computing(name: &str) -> Option<Operator> {
    Some(match name {
        "Conv" | "Gemm" | "MatMul" | "ConvInteger" | "MatMulInteger" => |reader, call| {
            let operands = match &*call.node.operator {
                "ConvInteger" => integer_operands(reader, call, 0)?,
                "MatMulInteger" => integer_operands(reader, call, 1)?,
                _ => (reader.reals(call.input(0)?)?, call.input(1)?.clone()),
            };
            let sums = match &*call.node.operator {
                "Conv" => reader.convolution(call, operands, call.optional(2)),
                "ConvInteger" => reader.convolution(call, operands, None),
                "Gemm" => reader.gemm(call, operands, 2),
                _ => reader.dense(call, operands, false, None),
            };
            Ok(reader.reals_of(sums?))
        },
        "QLinearConv" => |reader, call| {
            let operands = reader.quantised_operands(call, 0)?;
            let sums = reader.convolution(call, operands, call.optional(8))?;
            reader.quantised(sums, call.quantisation(6, false)?)
        },
        "QLinearMatMul" => |reader, call| {
            let operands = reader.quantised_operands(call, 1)?;
            let sums = reader.dense(call, operands, false, None)?;
            reader.quantised(sums, call.quantisation(6, false)?)
        },
        // Calibration will find one scale for all inputs, so the values stay as they are.
        "DynamicQuantizeLinear" => |_, call| match (call.input(0)?, call.output()) {
            (input, 0) => Ok(input.clone()),
            (_, output) => {
                Ok(Value::Constant(Constant::float(if output == 1 { 1.0 } else { 0.0 })))
            }
        },
        "Add" | "Sum" => |reader, call| reader.arithmetic(call, Arithmetic::Add),
        "Sub" => |reader, call| reader.arithmetic(call, Arithmetic::Sub),
        "Mul" => |reader, call| reader.arithmetic(call, Arithmetic::Mul),
        "Div" => |reader, call| reader.arithmetic(call, Arithmetic::Div),
        "Max" => |reader, call| reader.arithmetic(call, Arithmetic::Max),
        "Min" => |reader, call| reader.arithmetic(call, Arithmetic::Min),
        "Pow" => |reader, call| reader.arithmetic(call, Arithmetic::Pow),
        "PRelu" => |reader, call| reader.arithmetic(call, Arithmetic::PRelu),
        "BatchNormalization" => Reader::batch_norm,
        "Tanh" | "Sigmoid" | "HardSigmoid" | "HardSwish" | "LeakyRelu" | "Elu" | "Gelu" | "Erf"
        | "Softplus" | "Exp" | "Sqrt" | "Abs" | "Neg" => Reader::function,
        "Relu" => |reader, call| reader.clip(call, [0.0, f32::INFINITY]),
        "Clip" => |reader, call| {
            let least = call.number("min", 1)?.unwrap_or(f32::NEG_INFINITY);
            reader.clip(call, [least, call.number("max", 2)?.unwrap_or(f32::INFINITY)])
        },
        "MaxPool" => |reader, call| {
            // This only concerns the indices, which are refused.
            call.integer("storage_order")?;
            let window = reader.pool_window(call, checked_shape(call)?, false)?;
            reader.moved(call.input(0)?, Movement::max_pool(window)?, 0.0)
        },
        "AveragePool" | "GlobalAveragePool" => |reader, call| {
            let input = reader.reals(call.input(0)?)?;
            reader.average_pool(call, input, false).map(|step| reader.reals_of(step))
        },
        "GlobalMaxPool" => |reader, call| {
            let axes = Vec::from_iter(2..call.input(0)?.shape().len() as i64);
            reader.on_either(call.input(0)?, |description, step| {
                description.reduce(step, None, &axes, true)
            })
        },
        "ReduceMax" => |reader, call| reader.reduce(call, None),
        "ReduceMean" => |reader, call| reader.reduce(call, Some(Averaging::Mean)),
        "ReduceSum" => |reader, call| reader.reduce(call, Some(Averaging::Sum)),
        _ => return None,
    })
}

fn moving(name: &str) -> Option<Operator> {
    Some(match name {
        "Concat" => Reader::concat,
        "Pad" => |reader, call| {
            let movement = shapes::pad(call, checked_shape(call)?)?;
            reader.moved(call.input(0)?, movement, call.number("value", 2)?.unwrap_or(0.0))
        },
        "Transpose" => Reader::transpose,
        "Reshape" => |reader, call| {
            let batch = if call.input(0)?.is_constant() { 1 } else { reader.batch };
            reader.moved_by(call, &|call, from| shapes::reshape(call, from, batch))
        },
        "Flatten" => |reader, call| reader.moved_by(call, &shapes::flatten),
        "Squeeze" => |reader, call| reader.moved_by(call, &shapes::squeeze),
        "Unsqueeze" => |reader, call| reader.moved_by(call, &shapes::unsqueeze),
        "Expand" => |reader, call| reader.moved_by(call, &shapes::expand),
        "Gather" => |reader, call| reader.moved_by(call, &shapes::gather),
        "Split" => |reader, call| reader.moved_by(call, &shapes::split),
        "Slice" => |reader, call| {
            let (input, lists) = (call.input(0)?, shapes::slice(call, checked_shape(call)?)?);
            match (input, &lists[..]) {
                // A part of a shape may be empty, which no tensor is.
                (Value::Constant(list), [(_, indices)]) if list.shape.len() == 1 => {
                    Ok(Value::Constant(list.picked(indices.iter().copied(), vec![indices.len()])))
                }
                _ => reader.moved(input, Movement::pick(input.shape(), &lists)?, 0.0),
            }
        },
        "Identity" => |_, call| call.input(0).cloned(),
        "Dropout" => |_, call| {
            // The ratio and the seed matter only in training, whose input is refused.
            call.number("ratio", 1)?;
            call.integer("seed")?;
            call.input(0).cloned()
        },
        "Cast" => |reader, call| reader.cast(call, call.required("to")? as i32),
        "CastLike" => |reader, call| reader.cast(call, call.input(1)?.element()),
        "Constant" => |_, call| shapes::constant(call).map(Value::Constant),
        "ConstantOfShape" => |_, call| shapes::constant_of_shape(call).map(Value::Constant),
        "Shape" => |_, call| shapes::shape(call).map(Value::Constant),
        _ => return None,
    })
}

/// The shape of the first input, which unlike any constant's is neither empty nor huge.
fn checked_shape<'a>(call: &'a Call) -> Result<&'a [usize]> {
    let shape = call.input(0)?.shape();
    element_count(shape).map(|_| shape)
}

impl Reader {
    /// The input and the weights of a QOperator layer, which has its output channels along `axis`.
    fn quantised_operands(&mut self, call: &Call, axis: i64) -> Result<(usize, Value)> {
        Ok((self.dequantised(call, 0)?, Value::Scaled(call.scaled(3, axis)?)))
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
        if let Value::Constant(_) = call.input(0)? {
            let signed = call.optional_constant(2)?.map_or(Ok(signed), |zero| zero.signed())?;
            return Ok(Value::Constant(call.scaled(0, axis)?.quantised(signed)?));
        }
        let step = self.reals(call.input(0)?)?;
        self.quantised(step, call.quantisation(1, signed)?)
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
                call.scaled(0, axis).map(Value::Scaled)
            }
            _ => self.dequantised(call, 0).map(|step| self.reals_of(step)),
        }
    }

    fn cast(&mut self, call: &Call, to: i32) -> Result<Value> {
        call.only("saturate", 1)?;
        let (value, to) = (call.input(0)?, if matches!(to, FLOAT16 | DOUBLE) { FLOAT } else { to });
        match *value {
            _ if value.element() == to => Some(value.clone()),
            Value::Constant(ref constant) => constant.cast(to).map(Value::Constant),
            Value::Codes { signed, .. } if to == FLOAT => Some(
                self.scaled(value, Quantisation::of_integers(signed))
                    .map(|step| self.reals_of(step))?,
            ),
            _ => None,
        }
        .ok_or_else(|| unsupported(format_args!("a cast to {}", proto::type_name(to))))
    }

    fn clip(&mut self, call: &Call, limits: [f32; 2]) -> Result<Value> {
        self.on_either(call.input(0)?, |description, step| description.clip(step, limits))
    }

    fn reduce(&mut self, call: &Call, averaging: Option<Averaging>) -> Result<Value> {
        call.only("noop_with_empty_axes", 0)?;
        let (axes, keeps_axes) =
            (call.list("axes", 1)?.unwrap_or_default(), call.flag("keepdims", true)?);
        let is_of_codes = matches!(call.input(0)?, Value::Codes { .. });
        ensure!(averaging.is_none() || !is_of_codes, "a sum of integers is not supported");
        self.on_either(call.input(0)?, |description, step| {
            description.reduce(step, averaging, &axes, keeps_axes)
        })
    }

    fn moved_by(
        &mut self,
        call: &Call,
        movement: &dyn Fn(&Call, &[usize]) -> Result<Movement>,
    ) -> Result<Value> {
        self.moved(call.input(0)?, movement(call, checked_shape(call)?)?, 0.0)
    }

    fn transpose(&mut self, call: &Call) -> Result<Value> {
        let from = checked_shape(call)?;
        let order = shapes::permutation(call, from.len())?;
        let movement = Movement::transpose(from, &order)?;
        let Value::Scaled(scaled) = call.input(0)? else {
            return self.moved(call.input(0)?, movement, 0.0);
        };
        let axis = shape::axes(&order, from.len())?.iter().position(|&x| Some(x) == scaled.axis);
        scaled.moved(&movement, axis).map(Value::Scaled)
    }

    fn concat(&mut self, call: &Call) -> Result<Value> {
        let (first, axis) = (call.input(0)?, call.required("axis")?);
        let inputs =
            (0..call.input_count()).map(|index| call.input(index)).collect::<Result<Vec<_>>>()?;
        if inputs.iter().all(|input| matches!(input, Value::Constant(_))) {
            return shapes::concatenate_lists(call).map(Value::Constant);
        }
        let mut parts = Vec::new();
        for input in &inputs[1..] {
            ensure!(input.element() == first.element(), "the inputs differ in type");
            parts.push(match **input {
                Value::Codes { step, signed, .. } => {
                    self.description.reinterpret(step, Quantisation::of_integers(signed))
                }
                Value::Constant(_) if first.element() != FLOAT => {
                    Err(Error::input("a part is a constant"))
                }
                _ => self.reals(input),
            }?);
        }
        self.on_either(first, |description, first| {
            description.concatenate(&[vec![first], parts].concat(), axis)
        })
    }

    fn pool_window(&mut self, call: &Call, shape: &[usize], channels_last: bool) -> Result<Window> {
        let slides = call.slides(None)?;
        if slides
            .iter()
            .any(|x| x.dilation > 1 && x.kernel > 1 && matches!(x.padding, Padding::Same { .. }))
        {
            self.description.notes.push(format!(
                "{} is dilated and has SAME padding: it follows the ONNX specification, from which \
                 ONNX Runtime differs",
                self.description.node
            ));
        }
        Window::new(shape, channels_last, &slides)
    }

    fn average_pool(&mut self, call: &Call, input: usize, channels_last: bool) -> Result<usize> {
        let shape = self.description.shape(input).to_vec();
        if call.node.operator.contains("Global") {
            let (rank, last) = (shape.len() as i64, i64::from(channels_last));
            let axes = Vec::from_iter(2 - last..rank - last);
            return self.description.reduce(input, Some(Averaging::Mean), &axes, true);
        }
        let window = self.pool_window(call, &shape, channels_last)?;
        self.description.average_pool(input, window, call.flag("count_include_pad", false)?)
    }
}
