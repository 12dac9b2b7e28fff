//! One layer on its own, for a framework that keeps the rest of the network and trains it.

use std::sync::{Mutex, PoisonError};

use fearless_simd::prelude::*;
use fearless_simd::u8x64;
use rayon::prelude::*;

use super::integer::layer::Layer;
use super::integer::lower::lower;
use super::model::description::{Description, Format};
use super::model::linear::{Linear, Weights};
use super::operator::check::ensure;
use super::operator::quantisation::Quantisation;
use super::operator::rescale::rounded;
use super::operator::shape::element_count;
use super::operator::window::{Padding, Slide, Window};
use super::run::band::{lanes_at, put};
use super::run::bound::{Binder, Datapath};
use super::run::operands::Operands;
use crate::arith::kernel::{LANES, Lanes, Level, dispatch};
use crate::error::Result;
use crate::multiplier::Design;

/// Threads share a batch by its output channels, and each takes at least so many.
const FEWEST_CHANNELS: usize = 16;

/// An int8 convolution, as ONNX states one. A dense layer is one on inputs of 1x1.
///
/// Each pair of sizes is for the rows, then the columns.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Convolution {
    /// The channels, rows and columns of one input.
    pub input_shape: [usize; 3],
    /// The size of the window.
    pub kernel: [usize; 2],
    /// The step of the window.
    pub stride: [usize; 2],
    /// The step between its taps.
    pub dilation: [usize; 2],
    /// The zeros on either side.
    pub padding: [usize; 2],
    /// The groups of channels.
    pub groups: usize,
    /// By output channel, row, column and input channel of the group.
    pub weights: Vec<i8>,
    /// The zero point of the weights.
    pub weight_zero: i8,
    /// For each output channel, the real value of a weight of 1.
    pub weight_scales: Vec<f32>,
    /// For each output channel, as a real number.
    pub biases: Vec<f32>,
    /// The scale and the zero point that inputs are quantised with.
    pub input_codes: (f32, i8),
    /// The same for the outputs.
    pub output_codes: (f32, i8),
}

/// Runs layers with a design's products, on the kernels and with the arithmetic of `run cnn`.
///
/// It keeps the design's tables, so weights may change from one run to the next at little cost.
pub struct Convolver {
    design: Design,
    binder: Mutex<Binder>,
}

impl Convolver {
    /// With the operands and the scaling that `run cnn` has by default.
    pub fn new(design: Design) -> Self {
        Self::with_operands(design, Operands::default())
    }

    /// As with `--operands`.
    pub fn with_operands(design: Design, operands: Operands) -> Self {
        let datapath = Datapath { operands, ..Datapath::default() };
        Self { binder: Mutex::new(Binder::new(design.clone(), datapath)), design }
    }

    /// Quantises `inputs`, and fills `outputs` with what the codes of the results stand for.
    ///
    /// Both are by input, channel, row and column. It gives the number of results that have the
    /// least code and the number that have the greatest, which show a range that is too small.
    pub fn run(
        &self,
        layer: &Convolution,
        inputs: &[f32],
        outputs: &mut [f32],
    ) -> Result<[u64; 2]> {
        let (window, channels) = (layer.window()?, layer.weight_scales.len());
        let size = element_count(&layer.input_shape)?;
        let (count, output_size) =
            (inputs.len() / size, element_count(&window.output_shape(channels))?);
        ensure!(
            inputs.len() == count * size && outputs.len() == count * output_size,
            "{} inputs and {} outputs do not suit the layer",
            inputs.len(),
            outputs.len()
        );
        ensure!(
            layer.biases.len() == channels && layer.weights.len().is_multiple_of(channels),
            "the weights and biases do not suit {channels} channels"
        );
        let batches = count.div_ceil(LANES);
        let spare =
            if layer.groups == 1 { rayon::current_num_threads() / batches.max(1) } else { 1 };
        let each = channels.div_ceil(spare.max(1)).next_multiple_of(FEWEST_CHANNELS);
        let (from, to) = (quantisation(layer.input_codes)?, quantisation(layer.output_codes)?);
        let mut parts = Vec::new();
        for first in (0..channels).step_by(each) {
            let part = layer.lowered(first..channels.min(first + each), [from, to])?;
            let mut binder = self.binder.lock().unwrap_or_else(PoisonError::into_inner);
            parts.push((binder.bind(&part, None), part));
        }
        self.design.intact()?;

        // For each batch and part, the outputs of each input.
        let mut tasks = Vec::from_iter((0..batches * parts.len()).map(|_| Vec::new()));
        for (input, outputs) in outputs.chunks_mut(output_size).enumerate() {
            for (part, row) in outputs.chunks_mut(each * window.positions()).enumerate() {
                tasks[input / LANES * parts.len() + part].push(row);
            }
        }
        let run = |(task, mut rows): (usize, Vec<&mut [f32]>)| {
            let (level, (bound, part)) = (Level::current(), &parts[task % parts.len()]);
            let inputs = &inputs[task / parts.len() * LANES * size..][..rows.len() * size];
            let mut codes = vec![0; inputs.len()];
            let are_numbers =
                dispatch!(level, simd => quantise(simd, (inputs, size), from, &mut codes));
            ensure!(are_numbers, "an input of the layer is not a number");
            let mut results = vec![0; rows.len() * rows[0].len()];
            bound.run(level, part, (&codes, rows.len()), &mut results, &mut Default::default());
            Ok(dispatch!(level, simd => dequantise(simd, &results, to, &mut rows)))
        };
        let ends: Vec<_> = tasks.into_par_iter().enumerate().map(run).collect();
        ends.into_iter().try_fold([0; 2], |[x, y], ends| ends.map(|own| [x + own[0], y + own[1]]))
    }
}

impl Convolution {
    fn window(&self) -> Result<Window> {
        let slide = |axis: usize| Slide {
            stride: self.stride[axis],
            dilation: self.dilation[axis],
            padding: Padding::Explicit { before: self.padding[axis], after: self.padding[axis] },
            ..Slide::plain(self.kernel[axis])
        };
        element_count(&self.input_shape)?;
        Window::new(&[&[1], &self.input_shape[..]].concat(), false, &[slide(0), slide(1)])
    }

    /// Some of the output channels, by the way that a model's layers take.
    fn lowered(
        &self,
        channels: std::ops::Range<usize>,
        [from, to]: [Quantisation; 2],
    ) -> Result<Layer> {
        let taps = self.weights.len() / self.weight_scales.len();
        let weights = &self.weights[channels.start * taps..channels.end * taps];
        let codes = weights.iter().map(|&weight| weight as u8 ^ 128).collect();
        let scales = &self.weight_scales[channels.clone()];
        scales.iter().try_for_each(|&scale| quantisation((scale, 0)).map(drop))?;
        let weights = (
            Weights::Codes(codes, vec![self.weight_zero as u8 ^ 128; channels.len()]),
            scales.into(),
        );
        let mut linear = Linear::convolution(self.window()?, self.groups, weights)?;
        linear.biases = self.biases[channels].iter().map(|&bias| bias.into()).collect();
        let flat = vec![1, element_count(&linear.output_shape())?];
        let mut description = Description::new(Format::Onnx, &self.input_shape, true)?;
        description.layer(0, linear, flat)?;
        Ok(lower(&description, 0, &[Some(from), Some(to)])?.layers.remove(0))
    }
}

fn quantisation((scale, zero): (f32, i8)) -> Result<Quantisation> {
    Quantisation::new(scale, zero.into(), true)
}

/// Puts the codes of each input into a lane. False if some value is no number.
#[inline(always)]
fn quantise<S: Simd>(
    simd: S,
    (inputs, size): (&[f32], usize),
    to: Quantisation,
    codes: &mut [u8],
) -> bool {
    let (lanes, zero, mut has_nan) = (inputs.len() / size, f32::from(to.zero), false);
    for (first, codes) in (0..).step_by(LANES).zip(codes.chunks_mut(LANES * lanes)) {
        let mut tile = [[0; LANES]; LANES];
        for (row, input) in tile.iter_mut().zip(inputs.chunks_exact(size)) {
            for (code, &real) in row.iter_mut().zip(&input[first..]) {
                has_nan |= real.is_nan();
                *code = rounded(real / to.scale, [-zero, 255.0 - zero]).wrapping_add(to.zero);
            }
        }
        transpose(simd, &mut tile);
        codes.chunks_mut(lanes).zip(&tile).for_each(|(to, codes)| put(&codes[..lanes], to));
    }
    !has_nan
}

/// Writes each lane's real values into a row, and counts the least and the greatest code.
#[inline(always)]
fn dequantise<S: Simd>(
    simd: S,
    codes: &[u8],
    from: Quantisation,
    rows: &mut [&mut [f32]],
) -> [u64; 2] {
    let (lanes, size, mut ends) = (rows.len(), rows[0].len(), [0; 2]);
    for first in (0..size).step_by(LANES) {
        let mut tile = [[1; LANES]; LANES];
        tile.iter_mut().zip(first..size).for_each(|(to, at)| *to = lanes_at(codes, at * lanes));
        transpose(simd, &mut tile);
        for (row, codes) in rows.iter_mut().zip(&tile) {
            for (real, &code) in row[first..].iter_mut().zip(codes) {
                *real = (i32::from(code) - i32::from(from.zero)) as f32 * from.scale;
            }
            let (mut least, mut most) = (0u8, 0u8);
            for &code in codes {
                least += u8::from(code == 0);
                most += u8::from(code == 255);
            }
            ends = [ends[0] + u64::from(least), ends[1] + u64::from(most)];
        }
    }
    ends
}

/// A perfect shuffle of all the bytes turns their index by one bit, so six exchange row and column.
#[inline(always)]
pub(super) fn transpose<S: Simd>(simd: S, tile: &mut [Lanes; LANES]) {
    for _ in 0..LANES.ilog2() {
        let before = *tile;
        let (upper, lower) = before.split_at(LANES / 2);
        for (([even, odd], x), y) in tile.as_chunks_mut().0.iter_mut().zip(upper).zip(lower) {
            let (low, high) = u8x64::from_slice(simd, x).interleave(u8x64::from_slice(simd, y));
            low.store_slice(even);
            high.store_slice(odd);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_dense_layer_gives_the_rounded_sums_of_the_design_s_products() {
        let (design, mut random) = (Design::parse("roba", 8).unwrap(), Random::new(1));
        let (count, depth, channels) = (70, 67, 35);
        let mut values = |n| Vec::from_iter((0..n).map(|_| random.within(-127..=127)));
        let (data, weights) = (values(count * depth), values(channels * depth));
        let layer = Convolution {
            input_shape: [depth, 1, 1],
            kernel: [1, 1],
            stride: [1, 1],
            dilation: [1, 1],
            padding: [0, 0],
            groups: 1,
            weights: weights.iter().map(|&x| x as i8).collect(),
            weight_zero: 0,
            weight_scales: vec![1.0; channels],
            biases: vec![64.0; channels],
            input_codes: (0.5, 0),
            output_codes: (256.0, 10),
        };
        let mut expected = Vec::new();
        for (a, b) in data.chunks(depth).flat_map(|a| weights.chunks(depth).map(move |b| (a, b))) {
            let sum = design.mul_many(a, b).unwrap().iter().sum::<i128>() + 128;
            expected.push((sum as f32 / 512.0).round_ties_even().clamp(-138.0, 117.0) * 256.0);
        }
        let ends = [-138.0, 117.0]
            .map(|end| expected.iter().filter(|&&x| x == end * 256.0).count() as u64);
        let (inputs, convolver) =
            (Vec::from_iter(data.iter().map(|&x| x as f32 / 2.0)), Convolver::new(design));
        for threads in [1, 5] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut outputs = vec![0.0; count * channels];
            assert_eq!(
                pool.install(|| convolver.run(&layer, &inputs, &mut outputs)).unwrap(),
                ends
            );
            assert_eq!(outputs, expected);
        }
    }
}
