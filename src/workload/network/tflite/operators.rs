//! Each supported operator.

use super::layer::{self, window};
use super::movements;
use super::reader::{Build, Reader, limits};
use super::schema::{Operator, Options};
use crate::error::Result;
use crate::workload::network::model::step::{Averaging, Operation};
use crate::workload::network::operator::check::ensure;
use crate::workload::network::operator::function::{Arithmetic, Function};
use crate::workload::network::operator::movement::Movement;
use crate::workload::network::operator::quantisation::Quantisation;

pub(super) fn find(name: &str) -> Option<Build> {
    Some(match name {
        "CONV_2D" => layer::convolution,
        "DEPTHWISE_CONV_2D" => layer::depthwise,
        "FULLY_CONNECTED" => layer::dense,
        "ADD" | "SUB" | "MUL" | "DIV" | "MAXIMUM" | "MINIMUM" | "PRELU" => arithmetic,
        "TANH" | "LOGISTIC" | "HARD_SWISH" | "LEAKY_RELU" | "GELU" | "ELU" => function,
        "RELU" | "RELU6" | "RELU_N1_TO_1" | "RELU_0_TO_1" => relu,
        "MAX_POOL_2D" | "AVERAGE_POOL_2D" => pool,
        "MEAN" | "SUM" | "REDUCE_MAX" => reduce,
        "QUANTIZE" => |reader, operator, _| reader.apply(operator, Operation::Identity),
        "DEQUANTIZE" => dequantise,
        "CAST" => cast,
        _ => return movements::find(name),
    })
}

fn arithmetic(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let (kind, options) = match &*operator.name {
        "ADD" => (Arithmetic::Add, Some(Options::Add)),
        "SUB" => (Arithmetic::Sub, Some(Options::Sub)),
        "MUL" => (Arithmetic::Mul, Some(Options::Mul)),
        "DIV" => (Arithmetic::Div, Some(Options::Div)),
        "MAXIMUM" => (Arithmetic::Max, None),
        "MINIMUM" => (Arithmetic::Min, None),
        _ => (Arithmetic::PRelu, None),
    };
    let activation = options.map_or(Ok(0), |kind| operator.options(kind)?.scalar(0, 0))?;
    let inputs = [reader.step(operator.input(0))?, reader.step(operator.input(1))?];
    let step = reader.description.arithmetic(kind, inputs)?;
    Ok(reader.limited(step, limits(activation)?))
}

fn function(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let function = match &*operator.name {
        "TANH" => Function::Tanh,
        "LOGISTIC" => Function::Sigmoid,
        "HARD_SWISH" => Function::HardSwish,
        "LEAKY_RELU" => {
            Function::LeakyRelu { slope: operator.options(Options::LeakyRelu)?.scalar(0, 0.0)? }
        }
        "GELU" => Function::Gelu { by_tanh: operator.options(Options::Gelu)?.scalar(0, 0u8)? != 0 },
        _ => Function::Elu { depth: 1.0 },
    };
    reader.apply(operator, Operation::Function(function))
}

fn relu(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let limits = match &*operator.name {
        "RELU" => [0.0, f32::INFINITY],
        "RELU6" => [0.0, 6.0],
        "RELU_N1_TO_1" => [-1.0, 1.0],
        _ => [0.0, 1.0],
    };
    let input = reader.step(operator.input(0))?;
    reader.description.clip(input, limits)
}

fn pool(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let ((input, from), options) = (reader.input(operator, 0)?, operator.options(Options::Pool)?);
    let kernel = [options.scalar(4, 0i32)?, options.scalar(3, 0i32)?].map(|x| x.max(0) as usize);
    let window = window(&from, options, kernel, [1, 1])?;
    let step = match &*operator.name {
        "MAX_POOL_2D" => reader.description.moved(input, Movement::max_pool(window)?, 0.0)?,
        _ => reader.description.average_pool(input, window, false)?,
    };
    Ok(reader.limited(step, limits(options.scalar(5, 0)?)?))
}

fn reduce(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let averaging = match &*operator.name {
        "MEAN" => Some(Averaging::Mean),
        "SUM" => Some(Averaging::Sum),
        _ => None,
    };
    let (input, axes) = (reader.step(operator.input(0))?, reader.integers(operator, 1)?);
    let keeps_axes = operator.options(Options::Reducer)?.scalar(0, 0u8)? != 0;
    reader.description.reduce(input, averaging, &axes, keeps_axes)
}

/// The floats are exactly what the codes stand for, so they keep those.
fn dequantise(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let (input, shape) = reader.input(operator, 0)?;
    reader.description.reshape(input, shape)
}

/// From pixels to floats, as a Keras model with an input of uint8 starts.
fn cast(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let (input, to) = (reader.step(operator.input(0))?, reader.model.tensor(operator.outputs[0])?);
    ensure!(to.is_float(), "a cast to {} is not supported", to.element);
    let from = reader.stored(operator, 0)?;
    match from.is_float() {
        true => Ok(input),
        false => {
            reader.description.reinterpret(input, Quantisation::of_integers(from.element == "int8"))
        }
    }
}
