//! Reads statically quantised ONNX models, in QDQ or QOperator form or a mixture.

mod call;
mod constant;
mod layer;
mod operators;
mod proto;
mod shapes;
#[cfg(test)]
mod tests;
mod value;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use self::call::Call;
use self::constant::Constant;
use self::proto::{FLOAT, INT8, Node, UINT8};
use self::value::{Reals, Source, Value};
use super::builder::{Builder, MOST_WEIGHTS, Tensor, without_batch};
use super::quantisation::{Quantisation, Ties};
use super::{Graph, Port, ensure, unsupported};
use crate::error::{Error, Result};

const HOW_TO_QUANTISE: &str = "quantise its weights and activations to 8 bits with \
    onnxruntime.quantization.quantize_static, in QDQ or QOperator format";

struct Reader {
    builder: Builder,
    /// The model's own batch size, or 1 if that is free.
    batch: i64,
    input_quantisation: Option<Quantisation>,
    /// The float operators that have been made integer ones.
    built: Vec<(Rc<Source>, Quantisation, Tensor)>,
}

pub(super) fn read(file: &[u8]) -> Result<Graph> {
    let graph = proto::Graph::read(file)?;
    let nodes = graph.nodes.iter().map(Node::read).collect::<Result<Vec<_>>>()?;
    ensure!(!nodes.is_empty(), "the model has no operators");
    check_quantised(&nodes)?;
    let initializers: HashMap<_, _> = graph.initializers.iter().map(|x| (&*x.name, x)).collect();
    let inputs: Vec<_> =
        graph.inputs.iter().filter(|input| !initializers.contains_key(&*input.name)).collect();
    let ([input], [output]) = (&inputs[..], &graph.outputs[..]) else {
        let (inputs, outputs) = (inputs.len(), graph.outputs.len());
        return Err(unsupported(format_args!(
            "a model with {inputs} inputs and {outputs} outputs"
        )));
    };
    let (mut reader, first) = Reader::new(input).map_err(|error| error.about("the input"))?;
    let logits = before_softmax(&nodes, &output.name);

    let mut values = HashMap::from([(&*input.name, first.clone())]);
    let mut work = 0;
    for (index, node) in needed(&nodes, logits) {
        let mut read = || {
            let operator = operators::find(node).ok_or_else(|| unsupported("the operator"))?;
            ensure!(
                node.outputs.iter().skip(1).all(|x| x != logits),
                "a second output is not supported"
            );
            let mut inputs = Vec::new();
            for name in &node.inputs {
                if let (None, Some(tensor)) = (values.get(&**name), initializers.get(&**name)) {
                    let constant = Constant::read(tensor).map_err(|error| error.about(name))?;
                    values.insert(name, Value::Constant(constant));
                }
                let value = values.get(&**name).filter(|_| !name.is_empty()).cloned();
                ensure!(value.is_some() || name.is_empty(), "no supported output gives '{name}'");
                work += value.as_ref().map_or(0, |value| value.shape().iter().product());
                ensure!(
                    work <= 4 * MOST_WEIGHTS,
                    "the operators read over {} values",
                    4 * MOST_WEIGHTS
                );
                inputs.push(value);
            }
            let call = Call::new(node, inputs);
            let value = operator(&mut reader, &call)?;
            call.finish().map(|()| value)
        };
        let value = read().map_err(|error| error.about(describe(index, node)))?;
        values.insert(&node.outputs[0], value);
    }
    let last =
        values.get(logits).ok_or_else(|| Error::input(format!("nothing gives '{logits}'")))?;
    reader.finish(&first, last)
}

fn describe(index: usize, node: &Node) -> String {
    let name = if node.name.is_empty() { index.to_string() } else { format!("'{}'", node.name) };
    let dot = if node.domain.is_empty() { "" } else { "." };
    format!("node {name} ({}{dot}{})", node.domain, node.operator)
}

fn check_quantised(nodes: &[Node]) -> Result<()> {
    let has = |prefixes: &[&str]| {
        nodes.iter().any(|node| prefixes.iter().any(|prefix| node.operator.starts_with(prefix)))
    };
    ensure!(!has(&["DynamicQuantize"]), "the model is quantised dynamically; {HOW_TO_QUANTISE}");
    ensure!(
        has(&["QuantizeLinear", "DequantizeLinear", "QLinear", "QGemm"]),
        "this is a floating-point model; {HOW_TO_QUANTISE}"
    );
    Ok(())
}

/// The input of a final softmax, or else `output` itself.
fn before_softmax<'a>(nodes: &'a [Node], output: &'a str) -> &'a str {
    let mut name = output;
    for node in nodes.iter().rev() {
        let (Some(from), Some(to)) = (node.inputs.first(), node.outputs.first()) else { continue };
        match &*node.operator {
            _ if to != name => {}
            "Softmax" | "LogSoftmax" | "QLinearSoftmax" => return from,
            "QuantizeLinear" | "DequantizeLinear" | "Identity" | "Reshape" | "Flatten"
            | "Squeeze" => {
                name = from;
            }
            _ => break,
        }
    }
    output
}

/// The nodes that `logits` depend on, in order and with their indices.
fn needed<'a>(nodes: &'a [Node], logits: &'a str) -> Vec<(usize, &'a Node)> {
    let (mut names, mut needed) = (HashSet::from([logits]), Vec::new());
    for (index, node) in nodes.iter().enumerate().rev() {
        if node.outputs.iter().any(|name| !name.is_empty() && names.contains(&**name)) {
            names.extend(node.inputs.iter().map(String::as_str));
            needed.push((index, node));
        }
    }
    needed.reverse();
    needed
}

impl Reader {
    fn new(input: &proto::ValueInfo) -> Result<(Self, Value)> {
        let kind = input.kind.as_ref().and_then(|kind| kind.tensor.as_ref());
        let Some((element, [batch, extents @ ..])) =
            kind.and_then(|kind| Some((kind.element, &kind.shape.as_ref()?.extents[..])))
        else {
            return Err(Error::input("it has no shape"));
        };
        ensure!(
            !extents.is_empty() && extents.iter().all(|extent| extent.value > 0),
            "it needs a batch axis followed by axes of fixed size; \
             python -m onnxruntime.tools.make_dynamic_shape_fixed sets them"
        );
        let shape = [1].into_iter().chain(extents.iter().map(|x| x.value as usize));
        let (builder, tensor) = Builder::new(shape.collect())?;
        let value = match element {
            FLOAT => Value::pending(Source::Input(tensor.clone()), tensor.shape),
            INT8 | UINT8 => Value::Codes { tensor, signed: element == INT8, made_as: None },
            other => return Err(unsupported(format_args!("type {}", proto::type_name(other)))),
        };
        let batch = batch.value.max(1);
        Ok((Self { builder, batch, input_quantisation: None, built: Vec::new() }, value))
    }

    fn finish(self, first: &Value, last: &Value) -> Result<Graph> {
        let (&Value::Codes { ref tensor, made_as: Some(quantisation), .. }
        | &Value::Reals(Reals { ref tensor, quantisation })) = last
        else {
            return Err(Error::input(format!("the logits are not quantised; {HOW_TO_QUANTISE}")));
        };
        let port = |value: &Value, quantisation| Port {
            shape: without_batch(value.shape()),
            quantisation,
            is_float: !matches!(value, Value::Codes { .. }),
        };
        let input = self.input_quantisation.ok_or_else(|| Error::input("the input is not used"))?;
        self.builder.finish(
            tensor,
            [port(first, input), port(last, quantisation)],
            Ties::ToEven,
            false,
        )
    }
}
