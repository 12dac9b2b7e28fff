//! Each supported operator, with the arithmetic of TFLite's reference kernels.

use super::flatbuffer::Table;
use super::schema::{self, Operator, Options};
use super::{RESHAPES, Reader};
use crate::error::{Error, Result};
use crate::network::builder::{Tensor, Weighted};
use crate::network::graph::Mean;
use crate::network::layer::Channel;
use crate::network::movement::{Movement, transposed};
use crate::network::quantisation::{Quantisation, Ties};
use crate::network::rescale::{Q31, Rescale};
use crate::network::window::{Padding, Slide, Window};
use crate::network::{ensure, unsupported};

/// Adds an operator to the graph, given what the file says of its result.
type Build = fn(&mut Reader, &Operator, &schema::Tensor) -> Result<Tensor>;

/// The values of `ActivationFunctionType`.
const NONE: u8 = 0;
const RELU: u8 = 1;
const RELU_N1_TO_1: u8 = 2;
const RELU6: u8 = 3;

pub(super) fn find(name: &str) -> Option<Build> {
    Some(match name {
        "CONV_2D" => convolution,
        "DEPTHWISE_CONV_2D" => depthwise,
        "FULLY_CONNECTED" => dense,
        "ADD" => add,
        "MAX_POOL_2D" | "AVERAGE_POOL_2D" => pool,
        "MEAN" => mean,
        "CONCATENATION" => concatenation,
        "PAD" | "PADV2" => pad,
        "TRANSPOSE" => transpose,
        "QUANTIZE" | "RELU" | "RELU6" | "RELU_N1_TO_1" => requantise,
        name if RESHAPES.contains(&name) => reshape,
        _ => return None,
    })
}

/// An input of the operator, and what its codes stand for.
fn input(reader: &mut Reader, operator: &Operator, index: usize) -> Result<(Tensor, Quantisation)> {
    let index = operator.input(index);
    let quantisation = reader.model.tensor(index)?.quantisation()?;
    Ok((reader.activation(index)?, quantisation))
}

/// The least and the greatest code that a fused activation lets through.
fn clamp(activation: u8, output: Quantisation) -> Result<[u8; 2]> {
    let limits = match activation {
        NONE => [f32::NEG_INFINITY, f32::INFINITY],
        RELU => [0.0, f32::INFINITY],
        RELU_N1_TO_1 => [-1.0, 1.0],
        RELU6 => [0.0, 6.0],
        4 => return Err(unsupported("a fused TANH")),
        other => return Err(unsupported(format_args!("the fused activation {other}"))),
    };
    Ok(limits.map(|limit| output.code(limit, Ties::AwayFromZero)))
}

/// Convolutions and pools all start their options with the padding and the two strides.
fn window(
    input: &Tensor,
    options: Table,
    kernel: [usize; 2],
    dilations: [i32; 2],
) -> Result<Window> {
    let padding = match options.scalar(0, 0u8)? {
        0 => Padding::Same { odd_last: true },
        1 => Padding::NONE,
        other => return Err(unsupported(format_args!("padding of kind {other}"))),
    };
    let strides = [options.scalar(2, 0i32)?, options.scalar(1, 0i32)?];
    let slides = [0, 1].map(|axis| Slide {
        stride: strides[axis].max(0) as usize,
        dilation: dilations[axis].max(0) as usize,
        padding,
        ..Slide::plain(kernel[axis])
    });
    Window::new(&input.shape, true, &slides)
}

/// The constants of a layer whose weights count output channels along `axis`.
fn weighted(
    reader: &Reader,
    operator: &Operator,
    [from, to]: [Quantisation; 2],
    axis: usize,
    activation: u8,
) -> Result<Weighted> {
    let weights = reader.model.tensor(operator.input(1))?;
    let (quantisations, count) = (weights.quantisations(Some(axis))?, weights.shape[axis]);
    let codes = weights.codes()?;
    ensure!(count <= 1 << 20, "{count} channels are over the limit");
    let biases = match operator.input(2) {
        -1 => vec![0; count],
        index => reader.model.tensor(index)?.integers()?,
    };
    ensure!(biases.len() == count, "{} biases do not suit {count} channels", biases.len());
    let is_dense = operator.name == "FULLY_CONNECTED";
    let channel = |(weight, bias): (&Quantisation, i64)| {
        // The kernels for one scale per tensor multiply the scales in single precision.
        let product = match !from.signed || is_dense && quantisations.len() == 1 {
            true => f64::from(from.scale * weight.scale),
            false => f64::from(from.scale) * f64::from(weight.scale),
        };
        let factor = Q31::new(product / f64::from(to.scale))?;
        ensure!(weight.signed == from.signed, "mixing int8 and uint8 in a layer is not supported");
        ensure!(!weight.signed || weight.zero == 128, "int8 weights must have zero points of 0");
        Ok(Channel {
            weight_zero: weight.zero,
            bias: bias.try_into().map_err(|_| unsupported("a bias of over 32 bits"))?,
            rescale: if is_dense { Rescale::Once(factor) } else { Rescale::Twice(factor) },
        })
    };
    Ok(Weighted {
        // The converter's names list every operator that was fused, so layers get numbers.
        name: String::new(),
        weights: codes,
        channels: quantisations.iter().cycle().zip(biases).map(channel).collect::<Result<_>>()?,
        input_zero: from.zero,
        output: to,
        clamp: clamp(activation, to)?,
    })
}

fn weight_shape<const RANK: usize>(reader: &Reader, operator: &Operator) -> Result<[usize; RANK]> {
    let shape = reader.model.tensor(operator.input(1))?.shape.try_into();
    shape.map_err(|shape| Error::input(format!("weights of shape {shape:?} need {RANK} axes")))
}

fn convolution(
    reader: &mut Reader,
    operator: &Operator,
    result: &schema::Tensor,
) -> Result<Tensor> {
    let ((input, from), options) =
        (input(reader, operator, 0)?, operator.options(Options::Convolution)?);
    let [_, height, width, depth] = weight_shape(reader, operator)?;
    let dilations = [options.scalar(5, 1)?, options.scalar(4, 1)?];
    let window = window(&input, options, [height, width], dilations)?;
    let weighted =
        weighted(reader, operator, [from, result.quantisation()?], 0, options.scalar(3, NONE)?)?;
    reader.builder.convolution(&input, window, window.channels / depth, weighted)
}

fn depthwise(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let ((input, from), options) =
        (input(reader, operator, 0)?, operator.options(Options::Depthwise)?);
    // The depth multiplier follows from the shapes; the kernels ignore its field too.
    let [_, height, width, channels] = weight_shape(reader, operator)?;
    let dilations = [options.scalar(6, 1)?, options.scalar(5, 1)?];
    let window = window(&input, options, [height, width], dilations)?;
    let mut weighted =
        weighted(reader, operator, [from, result.quantisation()?], 3, options.scalar(4, NONE)?)?;
    weighted.weights = transposed(&weighted.weights, [window.size(), channels]);
    reader.builder.convolution(&input, window, window.channels, weighted)
}

fn dense(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let ((input, from), options) = (input(reader, operator, 0)?, operator.options(Options::Dense)?);
    let [channels, _] = weight_shape(reader, operator)?;
    ensure!(options.scalar(1, 0u8)? == 0, "shuffled weights are not supported");
    ensure!(!options.has(5), "a quant_spec is not supported");
    let weighted =
        weighted(reader, operator, [from, result.quantisation()?], 0, options.scalar(0, NONE)?)?;
    let output = reader.builder.dense(&input, weighted)?;
    match input.shape.split_last().filter(|_| options.scalar(2, 0u8).is_ok_and(|keeps| keeps != 0))
    {
        Some((_, outer)) => reader.builder.reshape(&output, [outer, &[channels]].concat()),
        None => Ok(output),
    }
}

fn add(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    const HEADROOM: i32 = 20;
    let ((a, from_a), (b, from_b)) = (input(reader, operator, 0)?, input(reader, operator, 1)?);
    let to = result.quantisation()?;
    let [least, most] = clamp(operator.options(Options::Add)?.scalar(0, NONE)?, to)?;
    let common = 2.0 * f64::from(from_a.scale.max(from_b.scale));
    let aligned = |from: Quantisation| {
        let factor = Q31::new(f64::from(from.scale) / common)?;
        Ok::<Vec<_>, Error>((0..=255).map(|x| factor.twice(from.centred(x) << HEADROOM)).collect())
    };
    let (terms_a, terms_b) = (aligned(from_a)?, aligned(from_b)?);
    let factor = Q31::new(common / (f64::from(1 << HEADROOM) * f64::from(to.scale)))?;
    reader.builder.combine([&a, &b], |a, b| {
        to.offset(factor.twice(terms_a[usize::from(a)] + terms_b[usize::from(b)]))
            .clamp(least, most)
    })
}

/// Like the kernels, this takes the input's codes to have the result's scale.
fn pool(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let ((input, _), options) = (input(reader, operator, 0)?, operator.options(Options::Pool)?);
    let kernel = [options.scalar(4, 0i32)?, options.scalar(3, 0i32)?].map(|x| x.max(0) as usize);
    let (window, to) = (window(&input, options, kernel, [1, 1])?, result.quantisation()?);
    let clamp @ [least, most] = clamp(options.scalar(5, NONE)?, to)?;
    if operator.name == "AVERAGE_POOL_2D" {
        return reader.builder.average(&input, window, Mean::OfStored { signed: to.signed, clamp });
    }
    let pooled = reader.builder.apply(&input, &Movement::max_pool(window)?, 0)?;
    reader.builder.map(&pooled, |code| code.clamp(least, most))
}

fn mean(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let ((input, from), to) = (input(reader, operator, 0)?, result.quantisation()?);
    let axes = reader.model.tensor(operator.input(1))?.integers()?;
    let keeps_axes = operator.options(Options::Reducer)?.scalar(0, 0u8)? != 0;
    let (window, shape) = Window::over(&input.shape, &axes, keeps_axes)?;
    let factor = Q31::new(f64::from(from.scale) / f64::from(to.scale))?.over(window.size());
    let mean = Mean::Scaled { zeros: [from.zero, to.zero], rescale: Rescale::Twice(factor) };
    let pooled = reader.builder.average(&input, window, mean)?;
    reader.builder.reshape(&pooled, shape)
}

fn concatenation(
    reader: &mut Reader,
    operator: &Operator,
    result: &schema::Tensor,
) -> Result<Tensor> {
    let (options, to) = (operator.options(Options::Concatenation)?, result.quantisation()?);
    ensure!(options.scalar(1, NONE)? == NONE, "a fused activation is not supported");
    let mut parts = Vec::new();
    for index in 0..operator.inputs.len() {
        let (part, from) = input(reader, operator, index)?;
        let ratio = from.scale * (1.0 / to.scale);
        let offset = -f32::from(from.zero) * ratio;
        let rescaled = |code: u8| to.offset((f32::from(code) * ratio + offset).round() as i32);
        parts.push(if from == to { part } else { reader.builder.map(&part, rescaled)? });
    }
    reader.builder.concatenate(&parts, options.scalar(0, 0i32)?.into())
}

fn pad(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let (input, _) = input(reader, operator, 0)?;
    let counts = reader.model.tensor(operator.input(1))?.integers()?;
    let fill = match operator.input(2) {
        -1 => result.quantisation()?.zero,
        index => reader.model.tensor(index)?.codes()?[0],
    };
    reader.builder.apply(&input, &Movement::pad(&input.shape, counts.as_chunks().0)?, fill)
}

fn transpose(reader: &mut Reader, operator: &Operator, _: &schema::Tensor) -> Result<Tensor> {
    let (input, _) = input(reader, operator, 0)?;
    let order = reader.model.tensor(operator.input(1))?.integers()?;
    reader.builder.apply(&input, &Movement::transpose(&input.shape, &order)?, 0)
}

fn reshape(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let ((input, _), mut shape) = (input(reader, operator, 0)?, result.shape.clone());
    if shape.first() == Some(&reader.batch) {
        shape[0] = 1;
    }
    reader.builder.reshape(&input, shape)
}

/// A change of scale or type, with or without an activation.
fn requantise(reader: &mut Reader, operator: &Operator, result: &schema::Tensor) -> Result<Tensor> {
    let ((input, from), to) = (input(reader, operator, 0)?, result.quantisation()?);
    let single = f64::from(from.scale / to.scale);
    let (activation, factor) = match &*operator.name {
        "RELU" => (RELU, single),
        "RELU6" => (RELU6, single),
        "RELU_N1_TO_1" => (RELU_N1_TO_1, single),
        _ => (NONE, f64::from(from.scale) / f64::from(to.scale)),
    };
    let ([least, most], factor) = (clamp(activation, to)?, Q31::new(factor)?);
    reader
        .builder
        .map(&input, |code| to.offset(factor.twice(from.centred(code))).clamp(least, most))
}
