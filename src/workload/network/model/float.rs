//! Runs steps in single precision, on a few inputs at once.
//!
//! Every sum is taken in one order and no product is fused, so all instruction sets agree.

use super::linear::Linear;
use super::step::{Averaging, NO_LIMITS, Operation, Step, readers};
use crate::arith::kernel::{Level, dispatch};
use crate::workload::network::operator::function::Arithmetic;
use crate::workload::network::operator::movement::{Indexing, Movement, interleave};
use crate::workload::network::operator::quantisation::{Quantisation, Ties};
use crate::workload::network::operator::window::Window;

pub(crate) const FLOAT_LANES: usize = 8;

/// One value of a tensor, for each input.
pub(crate) type Reals = [f32; FLOAT_LANES];

/// The channels that share a pass over a window, which hides the time that an addition takes.
const CHANNELS_AT_ONCE: usize = 8;

/// The result of the last step. The first steps take `inputs`. `show` sees each step's result.
pub(crate) fn run(
    level: Level,
    (steps, ties): (&[Step], Ties),
    inputs: Vec<Vec<Reals>>,
    show: &mut dyn FnMut(usize, &[Reals]),
) -> Vec<Reals> {
    let (mut tensors, mut readers) = (inputs, readers(steps));
    for (index, step) in steps.iter().enumerate() {
        if index == tensors.len() {
            let from = Vec::from_iter(step.inputs.iter().map(|&x| (&steps[x], &tensors[x][..])));
            tensors.push(compute(level, step, &from));
        }
        let values = tensors[index].as_flattened_mut();
        if let limits @ [least, most] = step.limits
            && limits != NO_LIMITS
        {
            values.iter_mut().for_each(|x| *x = x.max(least).min(most));
        }
        if let Some(codes) = step.quantisation {
            values.iter_mut().for_each(|x| *x = codes.real(codes.code(*x, ties)));
        }
        show(index, &tensors[index]);
        for &input in &step.inputs {
            readers[input] -= 1;
            if readers[input] == 0 {
                tensors[input] = Vec::new();
            }
        }
    }
    tensors.pop().unwrap_or_default()
}

/// Computes `output` for a batch of `lanes` inputs, by steps whose inputs and result are quantised.
pub(crate) fn run_on_codes(
    level: Level,
    (steps, ties): (&[Step], Ties),
    (inputs, lanes): (&[&[u8]], usize),
    output: &mut [u8],
) {
    let codes = |step: &Step| step.quantisation.expect("the edges are quantised");
    // Rounding is slow, and at the edges it is done here or not needed.
    let mut inner = steps.to_vec();
    inner.iter_mut().for_each(|step| step.quantisation = None);
    for first in (0..lanes).step_by(FLOAT_LANES) {
        let reals = |(input, step): (&&[u8], _)| {
            let from = codes(step);
            // Spare lanes repeat the last input.
            let real = |codes: &[u8], lane: usize| from.real(codes[(first + lane).min(lanes - 1)]);
            input.chunks(lanes).map(|codes| std::array::from_fn(|lane| real(codes, lane))).collect()
        };
        let reals = inputs.iter().zip(steps).map(reals).collect();
        let (results, to) =
            (run(level, (&inner, ties), reals, &mut |_, _| {}), codes(&steps[steps.len() - 1]));
        dispatch!(level, _simd => quantise(&results, (to, ties), [first, lanes], output));
    }
}

#[inline(always)]
fn quantise(
    reals: &[Reals],
    (to, ties): (Quantisation, Ties),
    [first, lanes]: [usize; 2],
    output: &mut [u8],
) {
    for (codes, reals) in output.chunks_mut(lanes).zip(reals) {
        for (code, &real) in codes[first..].iter_mut().zip(reals) {
            *code = to.code(real, ties);
        }
    }
}

fn compute(level: Level, step: &Step, inputs: &[(&Step, &[Reals])]) -> Vec<Reals> {
    let each =
        |function: &dyn Fn(f32) -> f32| inputs[0].1.iter().map(|x| x.map(function)).collect();
    match &step.operation {
        Operation::Input => unreachable!("the caller gives the inputs"),
        Operation::Constant(values) => values.iter().map(|&value| [value; FLOAT_LANES]).collect(),
        Operation::Identity => inputs[0].1.to_vec(),
        Operation::Reinterpret => match (inputs[0].0.quantisation, step.quantisation) {
            (Some(from), Some(to)) => each(&|x| to.real(from.code(x, Ties::ToEven))),
            _ => unreachable!("only codes are reinterpreted"),
        },
        Operation::Function(function) => each(&|x| function.of(x)),
        Operation::Arithmetic(kind) => {
            let [mut a, b] = [inputs[0], inputs[1]].map(|(from, values)| match values {
                &[only] => vec![only; step.size()],
                _ if values.len() == step.size() => values.to_vec(),
                _ => {
                    let movement = Movement::broadcast(&from.shape, &step.shape);
                    moved(values, &movement.expect("the shape was checked").kind, 0.0)
                }
            });
            a.iter_mut().zip(b).for_each(|(a, b)| *a = kind.of_each(*a, b));
            a
        }
        Operation::Move(movement, fill) => moved(inputs[0].1, &movement.kind, *fill),
        Operation::Average(window, averaging) => pool(window, inputs[0].1, &|taps, position| {
            let count = match averaging {
                Averaging::Pool { counts_padding: true } => window.padded_size(position),
                Averaging::Pool { .. } | Averaging::Mean => taps.len(),
                Averaging::Sum => 1,
            };
            let add = |sum, &tap| Arithmetic::Add.of_each(sum, tap);
            taps.iter().fold([0.0; FLOAT_LANES], add).map(|sum| sum / count as f32)
        }),
        Operation::Concatenate(along) => {
            let mut output = vec![[0.0; FLOAT_LANES]; step.size()];
            let parts = Vec::from_iter(inputs.iter().map(|input| input.1));
            interleave(&parts, step.shape[..*along].iter().product(), &mut output);
            output
        }
        Operation::Layer(linear) => layer(level, linear, inputs[0].1),
    }
}

fn moved(input: &[Reals], kind: &Indexing, fill: f32) -> Vec<Reals> {
    match kind {
        Indexing::Reshape => input.to_vec(),
        Indexing::Gather(indices) => {
            let value = |&from: &u32| *input.get(from as usize).unwrap_or(&[fill; FLOAT_LANES]);
            indices.iter().map(value).collect()
        }
        Indexing::MaxPool(window) => pool(window, input, &|taps, _| {
            taps.iter().fold(taps[0], |most, &tap| Arithmetic::Max.of_each(most, tap))
        }),
    }
}

/// `reduce` gets the values of one channel in a window, and the window's position.
fn pool(window: &Window, input: &[Reals], reduce: &dyn Fn(&[Reals], usize) -> Reals) -> Vec<Reals> {
    let mut output = vec![[0.0; FLOAT_LANES]; window.positions() * window.channels];
    let mut values = Vec::new();
    for position in 0..window.positions() {
        let taps = Vec::from_iter(window.taps(position).flatten());
        for channel in 0..window.channels {
            values.clear();
            values.extend(taps.iter().map(|&tap| input[window.input_index(tap, channel)]));
            output[window.output_index(position, channel, window.channels)] =
                reduce(&values, position);
        }
    }
    output
}

fn layer(level: Level, linear: &Linear, input: &[Reals]) -> Vec<Reals> {
    let Linear { window, groups, scales, biases, .. } = linear;
    let (weights, taps, per_group) = (linear.real_weights(), linear.taps(), scales.len() / groups);
    let mut output = vec![[0.0; FLOAT_LANES]; window.positions() * scales.len()];
    let (mut data, mut sums) = (Vec::new(), vec![[0.0; FLOAT_LANES]; scales.len()]);
    for position in 0..window.positions() {
        let places = Vec::from_iter(window.taps(position));
        let parts = weights.chunks(per_group * taps).zip(sums.chunks_mut(per_group));
        for (group, (weights, sums)) in parts.enumerate() {
            data.clear();
            window.gather((input, &[0.0; FLOAT_LANES]), &places, [group, *groups], &mut data);
            dispatch!(level, _simd => {
                let (blocks, rest) = sums.as_chunks_mut::<CHANNELS_AT_ONCE>();
                let last = &weights[weights.len() - rest.len() * taps..];
                dot_products(&data, weights, blocks);
                dot_products(&data, last, rest.as_chunks_mut::<1>().0);
            });
        }
        for (channel, sums) in sums.iter().enumerate() {
            output[window.output_index(position, channel, scales.len())] =
                sums.map(|sum| sum * scales[channel] + biases[channel] as f32);
        }
    }
    output
}

#[inline(always)]
fn dot_products<const N: usize>(data: &[&Reals], weights: &[f32], blocks: &mut [[Reals; N]]) {
    for (block, weights) in blocks.iter_mut().zip(weights.chunks_exact(N * data.len())) {
        let mut rows = [&weights[..0]; N];
        for (channel, row) in rows.iter_mut().enumerate() {
            *row = &weights[channel * data.len()..][..data.len()];
        }
        let mut sums = [[0.0; FLOAT_LANES]; N];
        for (tap, &&values) in data.iter().enumerate() {
            for channel in 0..N {
                let weight = rows[channel][tap];
                for lane in 0..FLOAT_LANES {
                    sums[channel][lane] += values[lane] * weight;
                }
            }
        }
        *block = sums;
    }
}
