//! From a description, and a quantisation for the steps that need one, to the integer graph.
//!
//! A step without a quantisation is built only when a later one asks for its values as codes.

use std::collections::HashMap;

use super::builder::{Builder, Tensor};
use super::graph::{Graph, Mean, PoolKernel, Port};
use super::layer::{Channel, Layer};
use super::layout::put_channels_first;
use super::{litert, onnx_runtime};
use crate::arith::kernel::{LANES, Level};
use crate::error::{Error, Result};
use crate::workload::network::model::description::{Description, Format};
use crate::workload::network::model::float;
use crate::workload::network::model::linear::{Linear, sum_unit};
use crate::workload::network::model::step::{
    Averaging, NO_LIMITS, Operation, Runtime, Step, excerpt,
};
use crate::workload::network::operator::check::ensure;
use crate::workload::network::operator::function::Function;
use crate::workload::network::operator::quantisation::{Quantisation, Ties};
use crate::workload::network::operator::rescale::Rescale;
use crate::workload::network::operator::shape::without_batch;

/// The most steps in a row that wait for one quantisation.
const MOST_WAITING: usize = 128;

struct Lowering<'a> {
    steps: &'a [Step],
    ties: Ties,
    opset: Option<i64>,
    quantisations: &'a [Option<Quantisation>],
    builder: Builder,
    /// The step at which the graph starts, and its codes.
    entry: (usize, Tensor),
    input_quantisation: Option<Quantisation>,
    /// Some quantisers give each reader of a tensor its own `QuantizeLinear`.
    built: HashMap<usize, Vec<(Quantisation, Tensor)>>,
}

pub(crate) fn lower(
    description: &Description,
    entry: usize,
    quantisations: &[Option<Quantisation>],
) -> Result<Graph> {
    let Description { steps, format, takes_floats, gives_floats, notes, .. } = description;
    let (builder, input) = Builder::new(steps[entry].shape.clone())?;
    let mut lowering = Lowering {
        steps,
        ties: description.ties(),
        opset: description.opset,
        quantisations,
        builder,
        entry: (entry, input),
        input_quantisation: None,
        built: HashMap::new(),
    };
    // Constants are built only where they are needed as codes.
    let is_built =
        |&index: &usize| quantisations[index].is_some() && steps[index].constant().is_none();
    for index in (0..steps.len()).filter(is_built) {
        lowering.own(index).map_err(|error| error.about(&steps[index].node))?;
    }
    let (last, quantisation) = lowering.own(steps.len() - 1)?;
    let logits = Port { shape: without_batch(&last.shape), quantisation, is_float: *gives_floats };
    ensure!(
        logits.size() == 1 || logits.shape.contains(&logits.size()),
        "the output has shape {:?}, where a classifier gives one logit for each class",
        logits.shape
    );
    let quantisation =
        lowering.input_quantisation.ok_or_else(|| Error::input("the input is not used"))?;
    let (nodes, layers) = lowering.builder.finish()?;
    let mut graph = Graph {
        nodes,
        last: last.node,
        layers,
        input: Port {
            shape: without_batch(&steps[0].shape),
            quantisation,
            is_float: *takes_floats,
        },
        logits,
        ties: description.ties(),
        prefers_channels_last: *format == Format::TfLite,
        preparation: if entry > 0 {
            excerpt(steps, entry, |index| index == 0).0
        } else {
            Vec::new()
        },
        threshold: if ends_in_sigmoid(steps) { 0.5 } else { 0.0 },
        notes: notes.clone(),
    };
    put_channels_first(&mut graph);
    Ok(graph)
}

fn ends_in_sigmoid(steps: &[Step]) -> bool {
    let mut step = &steps[steps.len() - 1];
    while step.keeps_order() || matches!(step.operation, Operation::Reinterpret) {
        step = &steps[step.inputs[0]];
    }
    matches!(step.operation, Operation::Function(Function::Sigmoid | Function::HardSigmoid { .. }))
}

impl Lowering<'_> {
    /// The codes of a step that has a quantisation.
    fn own(&mut self, index: usize) -> Result<(Tensor, Quantisation)> {
        let own =
            self.quantisations[index].ok_or_else(|| Error::input("an input is not quantised"))?;
        Ok((self.once(index, own, 0)?, own))
    }

    /// The values of any step, as codes of `to`.
    fn codes(&mut self, index: usize, to: Quantisation, depth: usize) -> Result<Tensor> {
        ensure!(depth < MOST_WAITING, "over {MOST_WAITING} float operators in a row");
        if self.quantisations[index].is_none() {
            return self.once(index, to, depth + 1);
        }
        let ((tensor, from), ties) = (self.own(index)?, self.ties);
        self.builder.map(&tensor, &|code| to.code(from.real(code), ties))
    }

    fn once(&mut self, index: usize, to: Quantisation, depth: usize) -> Result<Tensor> {
        if let Some((_, tensor)) = self.built.get(&index).into_iter().flatten().find(|x| x.0 == to)
        {
            return Ok(tensor.clone());
        }
        let step = &self.steps[index];
        let [least, most] = step.limits.map(|limit| to.code(limit, self.ties));
        let tensor = match (&step.operation, step.runtime) {
            _ if index == self.entry.0 => {
                let first = *self.input_quantisation.get_or_insert(to);
                ensure!(first == to, "quantising the model's input in two ways is not supported");
                self.entry.1.clone()
            }
            (Operation::Layer(linear), _) => self.layer(step, linear, to, [least, most])?,
            (_, runtime) => {
                let tensor = match runtime {
                    Some(runtime) => self.as_runtime_does(step, runtime, to)?,
                    None => None,
                };
                let tensor = tensor.map_or_else(|| self.on_reals(index, to, depth), Ok)?;
                self.builder.map(&tensor, &|code| code.max(least).min(most))?
            }
        };
        let tensor = self.builder.reshape(&tensor, step.shape.clone())?;
        self.built.entry(index).or_default().push((to, tensor.clone()));
        Ok(tensor)
    }

    fn layer(
        &mut self,
        step: &Step,
        linear: &Linear,
        to: Quantisation,
        clamp: [u8; 2],
    ) -> Result<Tensor> {
        let (input, from) = self.own(step.inputs[0])?;
        let (weights, parameters) = linear.codes(from)?;
        let channel =
            |(Quantisation { scale, zero: weight_zero, .. }, bias): (Quantisation, &f64)| {
                let steps = (bias / sum_unit(from.scale, scale)).round_ties_even();
                ensure!(
                    f64::from(steps as i32) == steps,
                    "a bias of {steps} steps does not fit 32 bits"
                );
                let rescale = match step.runtime {
                    Some(Runtime::LiteRt) => {
                        litert::rescale(linear.kind == "dense", [from.scale, scale, to.scale])
                    }
                    _ => Rescale::float(from.scale * scale / to.scale),
                };
                Ok(Channel { weight_zero, bias: steps as i32, rescale: rescale? })
            };
        let layer = Layer {
            name: linear.name.clone(),
            kind: linear.kind,
            output_shape: without_batch(&linear.output_shape()),
            window: linear.window,
            groups: linear.groups,
            weights: weights.into(),
            channels: parameters
                .into_iter()
                .zip(&linear.biases)
                .map(channel)
                .collect::<Result<_>>()?,
            input_zero: from.zero,
            output: to,
            clamp,
        };
        self.builder.layer(&input, layer, linear.output_shape())
    }

    /// `None` where the runtime's kernel rounds the real result, as [`Self::on_reals`] does.
    fn as_runtime_does(
        &mut self,
        step: &Step,
        runtime: Runtime,
        to: Quantisation,
    ) -> Result<Option<Tensor>> {
        let inputs =
            step.inputs.iter().map(|&input| self.own(input)).collect::<Result<Vec<_>>>()?;
        let builder = &mut self.builder;
        let tensor = match (runtime, &step.operation, &inputs[..]) {
            (_, &Operation::Arithmetic(kind), [(a, from_a), (b, from_b)]) => {
                let (scales, shapes) = ([*from_a, *from_b, to], [&a.shape[..], &b.shape[..]]);
                let function = match runtime {
                    Runtime::LiteRt => litert::arithmetic(kind, scales)?,
                    Runtime::Onnx => onnx_runtime::arithmetic(kind, scales, shapes),
                };
                builder.combine([a, b], step.shape.clone(), &function)
            }
            // A window that covers its whole input is summed in integers.
            (
                Runtime::Onnx,
                &Operation::Average(ref window, Averaging::Pool { counts_padding }),
                &[(ref input, from)],
            ) if !window.is_global() => {
                let kernel = PoolKernel::QLinear;
                builder.average(
                    input,
                    **window,
                    Mean::OfFloats { from, to, counts_padding, kernel },
                )
            }
            (Runtime::Onnx, ..) => return Ok(None),
            (_, Operation::Identity, [(input, from)]) => {
                builder.map(input, &litert::requantise(step.limits != NO_LIMITS, [*from, to])?)
            }
            (_, &Operation::Function(function), [(input, from)]) => {
                builder.map(input, &litert::function(function, [*from, to])?)
            }
            (_, Operation::Move(movement, fill), [(input, _)]) => {
                builder.apply(input, movement, to.code(*fill, self.ties))
            }
            (_, Operation::Average(window, averaging), [(input, from)]) => builder.average(
                input,
                **window,
                litert::mean(*averaging, window.size(), [*from, to])?,
            ),
            (_, &Operation::Concatenate(along), parts) => {
                let part =
                    |(part, from): &(_, _)| builder.map(part, &litert::concatenated([*from, to]));
                let parts = parts.iter().map(part).collect::<Result<Vec<_>>>()?;
                builder.concatenate(&parts, along as i64)
            }
            _ => return Ok(None),
        };
        tensor.map(Some)
    }

    /// The nearest codes to the step's real result.
    fn on_reals(&mut self, index: usize, to: Quantisation, depth: usize) -> Result<Tensor> {
        let (step, ties) = (&self.steps[index], self.ties);
        match step.operation {
            Operation::Constant(ref values) => self
                .builder
                .constant(values.iter().map(|&x| to.code(x, ties)).collect(), step.shape.clone()),
            Operation::Identity => self.codes(step.inputs[0], to, depth),
            Operation::Reinterpret => Ok(self.own(step.inputs[0])?.0),
            Operation::Move(ref movement, fill) => {
                let input = self.codes(step.inputs[0], to, depth)?;
                self.builder.apply(&input, movement, to.code(fill, ties))
            }
            Operation::Concatenate(along) => {
                let parts = step.inputs.iter().map(|&input| self.codes(input, to, depth));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                self.builder.concatenate(&parts, along as i64)
            }
            Operation::Average(ref window, averaging)
                if averaging != Averaging::Sum && self.quantisations[step.inputs[0]].is_some() =>
            {
                let (input, from) = self.own(step.inputs[0])?;
                let counts_padding = averaging == Averaging::Pool { counts_padding: true };
                let kernel = match self.opset.is_some_and(|opset| opset < 19)
                    && window.suits_vector_pool(counts_padding)
                {
                    true => PoolKernel::ByColumns,
                    false => PoolKernel::ByRows,
                };
                let mean = match averaging == Averaging::Mean || window.is_global() {
                    true => Mean::OfReals { from, to, counts_padding },
                    false => Mean::OfFloats { from, to, counts_padding, kernel },
                };
                self.builder.average(&input, **window, mean)
            }
            _ => self.in_floats(index, to),
        }
    }

    /// Computes a step in floats from the nearest codes before it: as a table, if one can hold that.
    fn in_floats(&mut self, last: usize, to: Quantisation) -> Result<Tensor> {
        let has_codes = |index: usize| {
            index != last
                && self.quantisations[index].is_some()
                && self.steps[index].constant().is_none()
        };
        let (mut steps, sources) = excerpt(self.steps, last, has_codes);
        ensure!(
            steps.len() < 32 * MOST_WAITING,
            "over {} float operators in a row",
            32 * MOST_WAITING
        );
        let mut inputs = Vec::new();
        for (step, source) in steps.iter_mut().zip(sources) {
            let (tensor, quantisation) = self.own(source)?;
            step.quantisation = Some(quantisation);
            inputs.push(tensor);
        }
        let (count, shape) = (steps.len(), self.steps[last].shape.clone());
        steps[count - 1].quantisation = Some(to);
        let is_plain =
            |step: &Step| step.is_elementwise() || step.constant().is_some_and(|x| x.len() == 1);
        match &inputs[..] {
            [a] if steps[1..].iter().all(is_plain) => {
                let table = tabulate(steps, 1, self.ties);
                self.builder.map(a, &|code| table[usize::from(code)])
            }
            [a, b] if steps[2..].iter().all(is_plain) => {
                let table = tabulate(steps, 2, self.ties);
                self.builder
                    .combine([a, b], shape, &|x, y| table[usize::from(x) + 256 * usize::from(y)])
            }
            _ => self.builder.in_floats(&inputs, steps),
        }
    }
}

/// The result of elementwise steps for all codes of their `inputs`. The first changes fastest.
fn tabulate(mut steps: Vec<Step>, inputs: usize, ties: Ties) -> Vec<u8> {
    let size = (1 << (8 * inputs)) / LANES;
    for step in &mut steps {
        step.shape = vec![if step.constant().is_some() { 1 } else { size }];
    }
    let counting = |input| Vec::from_iter((0..size * LANES).map(|at| (at >> (8 * input)) as u8));
    let (codes, mut table) = (Vec::from_iter((0..inputs).map(counting)), vec![0; size * LANES]);
    let codes = Vec::from_iter(codes.iter().map(Vec::as_slice));
    float::run_on_codes(Level::current(), (&steps, ties), (&codes, LANES), &mut table);
    table
}
