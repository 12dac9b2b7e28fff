//! Runs a graph on a batch of inputs.
//!
//! A tensor keeps the codes of each element side by side, in a lane for each input.

use std::sync::Arc;

use super::band::{lanes_at, put};
use super::bound::{Bound, Scratch};
use super::places::Places;
use crate::arith::kernel::{Aligned, LANES, Level, dispatch, recode};
use crate::workload::network::integer::graph::{Graph, Mean, Node, Operator, PoolKernel};
use crate::workload::network::integer::onnx_runtime;
use crate::workload::network::model::float;
use crate::workload::network::operator::movement::interleave;
use crate::workload::network::operator::quantisation::Ties;
use crate::workload::network::operator::rescale::Rescale;
use crate::workload::network::operator::window::Window;

/// What the tensors of a batch should fit. Tables are quicker on more inputs, up to [`LANES`].
const BATCH_BYTES: usize = 48 << 20;

/// Up to [`LANES`] inputs, as codes.
pub(crate) struct Batch {
    codes: Vec<u8>,
    len: usize,
}

impl Batch {
    /// `len` inputs of `size` values, which are yet to be set.
    pub(crate) fn new(size: usize, len: usize) -> Self {
        Self { codes: vec![0; size * len], len }
    }

    /// The inputs that a batch for `graph` should have.
    pub(crate) fn best_len(graph: &Graph) -> usize {
        let bytes = graph.input_codes() + Places::shared(&graph.nodes, graph.last).length;
        1 << (BATCH_BYTES / bytes).clamp(1, LANES).ilog2()
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn set(&mut self, lane: usize, codes: &[u8]) {
        self.codes.chunks_exact_mut(self.len).zip(codes).for_each(|(to, &code)| to[lane] = code);
    }

    /// One input's codes in a tensor of this batch.
    pub(crate) fn lane<'a>(&self, tensor: &'a [u8], lane: usize) -> impl Iterator<Item = u8> + 'a {
        tensor.chunks_exact(self.len).map(move |codes| codes[lane])
    }
}

/// The working memory of one thread.
pub(crate) struct Executor<'a> {
    graph: &'a Graph,
    level: Level,
    shared: Places,
    /// For when tensors must outlast a run.
    apart: Places,
    tensors: Aligned<u8>,
    scratch: Scratch,
}

impl<'a> Executor<'a> {
    pub(crate) fn new(graph: &'a Graph, level: Level) -> Self {
        let (shared, apart) =
            (Places::shared(&graph.nodes, graph.last), Places::apart(&graph.nodes));
        Self {
            graph,
            level,
            shared,
            apart,
            tensors: Aligned::default(),
            scratch: Scratch::default(),
        }
    }

    /// The logits, input by input, for each network: the graph with its layers bound in one way.
    ///
    /// What does not depend on the layers in which a network differs from the one before it is not
    /// computed again.
    pub(crate) fn logits(&mut self, batch: &Batch, networks: &[&[Arc<Bound>]]) -> Vec<Vec<u8>> {
        let mut all = Vec::new();
        let mut earlier: &[Arc<Bound>] = &[];
        for (index, &layers) in networks.iter().enumerate() {
            let next = networks.get(index + 1);
            let keep =
                !earlier.is_empty() || next.is_some_and(|next| Arc::ptr_eq(&next[0], &layers[0]));
            let logits = self.run(batch, layers, earlier, keep, |_, _| {});
            all.push((0..batch.len).flat_map(|lane| batch.lane(logits, lane)).collect());
            earlier = if keep { layers } else { &[] };
        }
        all
    }

    /// Shows the input of each layer, with the layer's index.
    pub(crate) fn inspect(
        &mut self,
        batch: &Batch,
        layers: &[Arc<Bound>],
        show: impl FnMut(usize, &[u8]),
    ) {
        self.run(batch, layers, &[], false, show);
    }

    /// Gives the logits. The tensors stay if `keep`, and hold the results of any `earlier` run.
    fn run<'b>(
        &'b mut self,
        batch: &'b Batch,
        layers: &[Arc<Bound>],
        earlier: &[Arc<Bound>],
        keep: bool,
        mut show: impl FnMut(usize, &[u8]),
    ) -> &'b [u8] {
        let Places { of_node, length } = if keep { &self.apart } else { &self.shared };
        let (lanes, tensors) = (batch.len, self.tensors.take(length * batch.len));
        let place = |node: usize| of_node[node].start * lanes..of_node[node].end * lanes;
        let mut has_changed = vec![earlier.is_empty(); self.graph.nodes.len()];
        for (index, node) in self.graph.nodes.iter().enumerate().skip(1) {
            has_changed[index] = has_changed[index]
                || node.inputs.iter().any(|&input| has_changed[input])
                || matches!(node.operator, Operator::Layer(n) if !Arc::ptr_eq(&layers[n], &earlier[n]));
            if !has_changed[index] {
                continue;
            }
            let (below, rest) = tensors.split_at_mut(place(index).start);
            let (output, above) = rest.split_at_mut(node.size * lanes);
            let tensor = |&from: &usize| match place(from).start.checked_sub(place(index).end) {
                _ if from == 0 => &batch.codes[..],
                Some(start) => &above[start..][..place(from).len()],
                None => &below[place(from)],
            };
            let inputs: Vec<_> = node.inputs.iter().map(tensor).collect();
            if let Operator::Layer(n) = node.operator {
                show(n, inputs[0]);
                let layer = &self.graph.layers[n];
                layers[n].run(self.level, layer, (inputs[0], lanes), output, &mut self.scratch);
            } else if let Operator::InFloats(steps) = &node.operator {
                float::run_on_codes(self.level, (steps, self.graph.ties), (&inputs, lanes), output);
            } else {
                dispatch!(self.level, _simd => compute(self.level, node, (&inputs, lanes), output));
            }
        }
        match self.graph.last {
            0 => &batch.codes,
            last => &tensors[place(last)],
        }
    }
}

/// Runs an operator that uses no multiplier.
#[inline(always)]
fn compute(level: Level, node: &Node, (inputs, lanes): (&[&[u8]], usize), output: &mut [u8]) {
    match &node.operator {
        Operator::Input | Operator::Layer(_) | Operator::InFloats(_) => {
            unreachable!("the executor handles these itself")
        }
        Operator::Constant(codes) => {
            output.chunks_mut(lanes).zip(codes).for_each(|(to, &code)| to.fill(code));
        }
        &Operator::Clamp([least, most]) => {
            for (to, &code) in output.iter_mut().zip(inputs[0]) {
                *to = code.max(least).min(most);
            }
        }
        Operator::Map(table) => {
            output.copy_from_slice(inputs[0]);
            recode(level, table, output);
        }
        Operator::Combine(table) => {
            let table: &[[u8; 256]; 256] = table.first_chunk().expect("a row for each code");
            for ((to, &a), &b) in output.iter_mut().zip(inputs[0]).zip(inputs[1]) {
                *to = table[usize::from(a)][usize::from(b)];
            }
        }
        Operator::Gather { indices, fill } => {
            let size = inputs[0].len() / lanes;
            for (to, &from) in output.chunks_mut(lanes).zip(indices.iter()) {
                match from as usize {
                    from if from < size => to.copy_from_slice(&inputs[0][from * lanes..][..lanes]),
                    _ => to.fill(*fill),
                }
            }
        }
        Operator::Concatenate { rounds } => interleave(inputs, *rounds, output),
        Operator::MaxPool(window) => max_pool(window, (inputs[0], lanes), output),
        Operator::AveragePool(window, mean) => {
            average_pool(window, *mean, (inputs[0], lanes), output)
        }
    }
}

#[inline(always)]
fn max_pool(window: &Window, (input, lanes): (&[u8], usize), output: &mut [u8]) {
    for position in 0..window.positions() {
        let taps: Vec<_> = window.taps(position).flatten().collect();
        for channel in 0..window.channels {
            let mut most = [0; LANES];
            for &tap in &taps {
                for (most, &code) in
                    most.iter_mut().zip(&lanes_at(input, window.input_index(tap, channel) * lanes))
                {
                    *most = code.max(*most);
                }
            }
            let to = window.output_index(position, channel, window.channels) * lanes;
            put(&most[..lanes], &mut output[to..]);
        }
    }
}

#[inline(always)]
fn average_pool(window: &Window, mean: Mean, (input, lanes): (&[u8], usize), output: &mut [u8]) {
    for position in 0..window.positions() {
        let taps: Vec<_> = window.taps(position).flatten().collect();
        let count = taps.len() as i32;
        let runs = match mean {
            Mean::OfFloats { kernel: PoolKernel::ByColumns, .. } => window.columns(position),
            _ => vec![taps.clone()],
        };
        let divisor = |counts_padding| {
            if counts_padding { window.padded_size(position) as f32 } else { count as f32 }
        };
        let origin = match mean {
            Mean::OfStored { signed } => 128 * u8::from(signed),
            Mean::Scaled { zeros: [zero, _], .. } => zero,
            Mean::OfReals { from, .. } | Mean::OfFloats { from, .. } => from.zero,
        };
        for channel in 0..window.channels {
            let mut sums = [-count * i32::from(origin); LANES];
            for &tap in &taps {
                for (sum, &code) in
                    sums.iter_mut().zip(&lanes_at(input, window.input_index(tap, channel) * lanes))
                {
                    *sum += i32::from(code);
                }
            }
            let codes = &mut [0; LANES];
            match mean {
                Mean::OfStored { .. } => {
                    let mean = |sum: i32| (sum + sum.signum() * (count / 2)) / count;
                    *codes = sums.map(|sum| (mean(sum) + i32::from(origin)) as u8);
                }
                Mean::Scaled { zeros: [_, zero], rescale } => {
                    rescale.apply(&sums, zero, [0, 255], codes);
                }
                Mean::OfReals { from, to, counts_padding } => {
                    let factor = (from.scale / (to.scale * divisor(counts_padding))).min(f32::MAX);
                    Rescale::Float(factor).apply(&sums, to.zero, [0, 255], codes);
                }
                Mean::OfFloats { from, to, counts_padding, kernel } => {
                    let mut sums = [0.0; LANES];
                    for run in &runs {
                        let mut parts = [0.0; LANES];
                        for &tap in run {
                            let codes = lanes_at(input, window.input_index(tap, channel) * lanes);
                            parts.iter_mut().zip(codes).for_each(|(sum, x)| *sum += from.real(x));
                        }
                        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
                    }
                    let count = divisor(counts_padding);
                    for (code, sum) in codes.iter_mut().zip(sums) {
                        *code = match kernel {
                            PoolKernel::QLinear => onnx_runtime::code(sum / count / to.scale, to),
                            _ => to.code(sum / count, Ties::ToEven),
                        };
                    }
                }
            }
            let to = window.output_index(position, channel, window.channels) * lanes;
            put(&codes[..lanes], &mut output[to..]);
        }
    }
}
