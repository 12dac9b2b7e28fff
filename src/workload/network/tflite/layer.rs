//! Convolutions and dense layers.

use super::flatbuffer::FlatTable;
use super::reader::{Reader, limits};
use super::schema::{Operator, Options};
use crate::error::{Error, Result};
use crate::workload::network::model::linear::{Linear, Weights, sum_unit};
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::window::{Padding, Slide, Window};

/// Convolutions and pools all start their options with the padding and the two strides.
pub(super) fn window(
    input: &[usize],
    options: FlatTable,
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
    Window::new(input, true, &slides)
}

fn weight_shape<const RANK: usize>(reader: &Reader, operator: &Operator) -> Result<[usize; RANK]> {
    let shape = reader.stored(operator, 1)?.shape.try_into();
    shape.map_err(|shape| Error::input(format!("weights of shape {shape:?} need {RANK} axes")))
}

/// The weights, which count output channels along `axis`, and the scale of each channel.
fn weights(reader: &Reader, operator: &Operator, axis: usize) -> Result<(Weights, Vec<f32>)> {
    let (input, weights) = (reader.stored(operator, 0)?, reader.stored(operator, 1)?);
    let count = weights.shape[axis];
    ensure!(count <= 1 << 20, "{count} channels are over the limit");
    if weights.is_float() {
        ensure!(input.is_float(), "float weights on an input of integers are not supported");
        return Ok((Weights::Reals(weights.reals()?.into()), vec![1.0; count]));
    }
    let quantisations = weights.quantisations(Some(axis))?;
    for weight in quantisations.iter().filter(|_| !input.is_float()) {
        ensure!(
            weights.element == input.element,
            "mixing int8 and uint8 in a layer is not supported"
        );
        ensure!(!weight.signed || weight.zero == 128, "int8 weights must have zero points of 0");
    }
    let (zeros, scales) =
        quantisations.iter().cycle().take(count).map(|x| (x.zero, x.scale)).unzip();
    Ok((Weights::Codes(weights.codes()?.into(), zeros), scales))
}

/// Adds a layer with its bias. The converter's names list all that was fused, so it gets none.
fn add(
    reader: &mut Reader,
    operator: &Operator,
    (input, mut linear): (usize, Linear),
    shape: Vec<usize>,
    activation: u8,
) -> Result<usize> {
    if operator.input(2) != -1 {
        let bias = reader.stored(operator, 2)?;
        let (count, channels) = (bias.shape.iter().product::<usize>(), linear.scales.len());
        ensure!(count == channels, "{count} biases do not suit {channels} channels");
        linear.biases = match reader.description.steps[input]
            .quantisation
            .filter(|_| matches!(bias.element, "int32" | "int64"))
        {
            Some(from) => {
                let steps = bias.integers()?.into_iter().zip(&linear.scales);
                steps.map(|(steps, &scale)| steps as f64 * sum_unit(from.scale, scale)).collect()
            }
            None => bias.reals()?.into_iter().map(f64::from).collect(),
        };
    }
    let step = reader.description.layer(input, linear, shape)?;
    Ok(reader.limited(step, limits(activation)?))
}

pub(super) fn convolution(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let ((input, from), options) =
        (reader.input(operator, 0)?, operator.options(Options::Convolution)?);
    let [_, height, width, depth] = weight_shape(reader, operator)?;
    let window =
        window(&from, options, [height, width], [options.scalar(5, 1)?, options.scalar(4, 1)?])?;
    let linear =
        Linear::convolution(window, window.channels / depth, weights(reader, operator, 0)?)?;
    let shape = linear.output_shape();
    add(reader, operator, (input, linear), shape, options.scalar(3, 0)?)
}

pub(super) fn depthwise(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let ((input, from), options) =
        (reader.input(operator, 0)?, operator.options(Options::Depthwise)?);
    // The depth multiplier follows from the shapes; the kernels ignore its field too.
    let [1, height, width, channels] = weight_shape(reader, operator)? else {
        return Err(Error::input("the weights do not start with an axis of one value"));
    };
    let window =
        window(&from, options, [height, width], [options.scalar(6, 1)?, options.scalar(5, 1)?])?;
    let (weights, scales) = weights(reader, operator, 3)?;
    let weights = weights.transposed([window.size(), channels]);
    let linear = Linear::convolution(window, window.channels, (weights, scales))?;
    let shape = linear.output_shape();
    add(reader, operator, (input, linear), shape, options.scalar(4, 0)?)
}

pub(super) fn dense(reader: &mut Reader, operator: &Operator, _: usize) -> Result<usize> {
    let ((input, from), options) = (reader.input(operator, 0)?, operator.options(Options::Dense)?);
    let [channels, _] = weight_shape(reader, operator)?;
    ensure!(options.scalar(1, 0u8)? == 0, "shuffled weights are not supported");
    ensure!(!options.has(5), "a quant_spec is not supported");
    let linear = Linear::dense(&from, weights(reader, operator, 0)?)?;
    let shape = match (options.scalar(2, 0u8)?, from.split_last()) {
        (1.., Some((_, outer))) => [outer, &[channels]].concat(),
        _ => linear.output_shape(),
    };
    add(reader, operator, (input, linear), shape, options.scalar(0, 0)?)
}
