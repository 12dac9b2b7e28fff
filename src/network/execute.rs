//! Runs a graph on a batch of inputs.

use std::sync::Arc;

use super::bound::Bound;
use super::float;
use super::graph::{Graph, Mean, Node, Operator};
use super::movement::interleave;
use super::onnx_runtime;
use super::places::Places;
use super::rescale::Rescale;
use super::window::Window;
use crate::kernel::{LANES, Lanes, Level, Sums, dispatch};

/// Up to [`LANES`] inputs, as codes.
pub(crate) struct Batch {
    elements: Vec<Lanes>,
    len: usize,
}

impl Batch {
    /// An empty batch for inputs of `size` values.
    pub(crate) fn new(size: usize) -> Self {
        Self { elements: vec![Lanes::all(0); size], len: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn push(&mut self, codes: &[u8]) {
        self.elements.iter_mut().zip(codes).for_each(|(lanes, &code)| lanes.0[self.len] = code);
        self.len += 1;
    }
}

/// The working memory of one thread.
pub(crate) struct Executor<'a> {
    graph: &'a Graph,
    level: Level,
    shared: Places,
    /// For when tensors must outlast a run.
    apart: Places,
    tensors: Vec<Lanes>,
    sums: Vec<Sums>,
}

impl<'a> Executor<'a> {
    pub(crate) fn new(graph: &'a Graph, level: Level) -> Self {
        let (shared, apart) =
            (Places::shared(&graph.nodes, graph.last), Places::apart(&graph.nodes));
        Self { graph, level, shared, apart, tensors: Vec::new(), sums: Vec::new() }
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
            let of_input = |lane: usize| logits.iter().map(move |lanes| lanes.0[lane]);
            all.push((0..batch.len).flat_map(of_input).collect());
            earlier = if keep { layers } else { &[] };
        }
        all
    }

    /// Shows the input of each layer, with the layer's index.
    pub(crate) fn inspect(
        &mut self,
        batch: &Batch,
        layers: &[Arc<Bound>],
        show: impl FnMut(usize, &[Lanes]),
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
        mut show: impl FnMut(usize, &[Lanes]),
    ) -> &'b [Lanes] {
        let Places { of_node, length } = if keep { &self.apart } else { &self.shared };
        if self.tensors.len() < *length {
            // Freed first, so that the two are never held at once.
            self.tensors = Vec::new();
            self.tensors = vec![Lanes::all(0); *length];
        }
        let mut has_changed = vec![earlier.is_empty(); self.graph.nodes.len()];
        for (index, node) in self.graph.nodes.iter().enumerate().skip(1) {
            has_changed[index] = has_changed[index]
                || node.inputs.iter().any(|&input| has_changed[input])
                || matches!(node.operator, Operator::Layer(n) if !Arc::ptr_eq(&layers[n], &earlier[n]));
            if !has_changed[index] {
                continue;
            }
            let (below, rest) = self.tensors.split_at_mut(of_node[index].start);
            let (output, above) = rest.split_at_mut(node.size);
            let tensor = |&from: &usize| match of_node[from].start.checked_sub(of_node[index].end) {
                _ if from == 0 => &batch.elements[..],
                Some(start) => &above[start..][..of_node[from].len()],
                None => &below[of_node[from].clone()],
            };
            let inputs: Vec<_> = node.inputs.iter().map(tensor).collect();
            if let Operator::Layer(n) = node.operator {
                show(n, inputs[0]);
                let layer = &self.graph.layers[n];
                layers[n].run(self.level, layer, (inputs[0], batch.len), output, &mut self.sums);
            } else if let Operator::InFloats(steps) = &node.operator {
                float::run_on_codes(
                    self.level,
                    (steps, self.graph.ties),
                    (&inputs, batch.len),
                    output,
                );
            } else {
                dispatch!(self.level, _simd => compute(node, &inputs, output));
            }
        }
        match self.graph.last {
            0 => &batch.elements,
            last => &self.tensors[of_node[last].clone()],
        }
    }
}

/// Runs an operator that uses no multiplier.
#[inline(always)]
fn compute(node: &Node, inputs: &[&[Lanes]], output: &mut [Lanes]) {
    match &node.operator {
        Operator::Input | Operator::Layer(_) | Operator::InFloats(_) => {
            unreachable!("the executor handles these itself")
        }
        Operator::Constant(codes) => {
            for (to, &code) in output.iter_mut().zip(codes) {
                *to = Lanes::all(code);
            }
        }
        &Operator::Clamp([least, most]) => {
            for (to, from) in output.iter_mut().zip(inputs[0]) {
                for (to, &code) in to.0.iter_mut().zip(&from.0) {
                    *to = code.max(least).min(most);
                }
            }
        }
        Operator::Map(table) => {
            for (to, from) in output.iter_mut().zip(inputs[0]) {
                for (to, &code) in to.0.iter_mut().zip(&from.0) {
                    *to = table[usize::from(code)];
                }
            }
        }
        Operator::Combine(table) => {
            let table: &[[u8; 256]; 256] = table.first_chunk().expect("a row for each code");
            for ((to, a), b) in output.iter_mut().zip(inputs[0]).zip(inputs[1]) {
                for ((to, &a), &b) in to.0.iter_mut().zip(&a.0).zip(&b.0) {
                    *to = table[usize::from(a)][usize::from(b)];
                }
            }
        }
        Operator::Gather { indices, fill } => {
            for (to, &from) in output.iter_mut().zip(indices.iter()) {
                *to = inputs[0].get(from as usize).copied().unwrap_or(Lanes::all(*fill));
            }
        }
        Operator::Concatenate { rounds } => interleave(inputs, *rounds, output),
        Operator::MaxPool(window) => max_pool(window, inputs[0], output),
        Operator::AveragePool(window, mean) => average_pool(window, *mean, inputs[0], output),
    }
}

#[inline(always)]
fn max_pool(window: &Window, input: &[Lanes], output: &mut [Lanes]) {
    for position in 0..window.positions() {
        let taps: Vec<_> = window.taps(position).flatten().collect();
        for channel in 0..window.channels {
            let mut most = [0; LANES];
            for &tap in &taps {
                for (most, &code) in most.iter_mut().zip(&input[window.input_index(tap, channel)].0)
                {
                    *most = code.max(*most);
                }
            }
            output[window.output_index(position, channel, window.channels)].0 = most;
        }
    }
}

#[inline(always)]
fn average_pool(window: &Window, mean: Mean, input: &[Lanes], output: &mut [Lanes]) {
    for position in 0..window.positions() {
        let taps: Vec<_> = window.taps(position).flatten().collect();
        let count = taps.len() as i32;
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
                for (sum, &code) in sums.iter_mut().zip(&input[window.input_index(tap, channel)].0)
                {
                    *sum += i32::from(code);
                }
            }
            let codes = &mut output[window.output_index(position, channel, window.channels)].0;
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
                Mean::OfFloats { from, to, counts_padding } => {
                    let mut sums = [0.0; LANES];
                    for &tap in &taps {
                        for (sum, &code) in
                            sums.iter_mut().zip(&input[window.input_index(tap, channel)].0)
                        {
                            *sum += from.real(code);
                        }
                    }
                    let count = divisor(counts_padding);
                    for (code, sum) in codes.iter_mut().zip(sums) {
                        *code = onnx_runtime::code(sum / count / to.scale, to);
                    }
                }
            }
        }
    }
}
