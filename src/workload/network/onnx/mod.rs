//! Reads ONNX models: float, QDQ, QOperator, dynamically quantised, or a mixture.

mod call;
mod constant;
mod elementwise;
mod layer;
mod operators;
mod proto;
mod reader;
mod shapes;
#[cfg(test)]
mod tests;
mod value;
mod weights_file;

use std::collections::{HashMap, HashSet};

use self::call::Call;
use self::constant::Constant;
use self::proto::Node;
use self::reader::Reader;
use self::value::Value;
pub(super) use self::weights_file::Beside;
use self::weights_file::WeightsFiles;
use super::model::description::Description;
use super::operator::check::{MOST_WEIGHTS, ensure, refuse_missing, unsupported};
use crate::error::{Error, Result};

/// The model, and the step that gives its logits.
pub(super) fn read(file: &[u8], beside: Beside) -> Result<(Description, usize)> {
    let (graph, opset) = proto::Graph::read(file)?;
    let nodes = graph.nodes.iter().map(Node::read).collect::<Result<Vec<_>>>()?;
    ensure!(!nodes.is_empty(), "the model has no operators");
    let initializers: HashMap<_, _> = graph.initializers.iter().map(|x| (&*x.name, x)).collect();
    let inputs: Vec<_> =
        graph.inputs.iter().filter(|input| !initializers.contains_key(&*input.name)).collect();
    let ([input], [output]) = (&inputs[..], &graph.outputs[..]) else {
        let (inputs, outputs) = (inputs.len(), graph.outputs.len());
        return Err(unsupported(format_args!(
            "a model with {inputs} inputs and {outputs} outputs"
        )));
    };
    let logits = before_softmax(&nodes, &output.name);
    let (needed, wanted) = needed(&nodes, logits);
    let missing = needed.iter().filter(|(_, node)| operators::find(node).is_none());
    refuse_missing(missing.map(|&(index, node)| (&*node.operator, describe(index, node))))?;

    let (mut reader, first) = Reader::new(input).map_err(|error| error.about("the input"))?;
    reader.description.opset = opset;
    let (mut values, mut files) =
        (HashMap::from([(&*input.name, first)]), WeightsFiles::new(beside));
    let mut work = 0;
    for (index, node) in needed {
        reader.description.node = describe(index, node).into();
        let mut read = |output| {
            let mut inputs = Vec::new();
            for name in &node.inputs {
                if let (None, Some(tensor)) = (values.get(&**name), initializers.get(&**name)) {
                    let constant = files.raw(tensor).and_then(|raw| Constant::read(tensor, raw));
                    values.insert(
                        name,
                        Value::Constant(constant.map_err(|error| error.about(name))?),
                    );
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
            let operator = operators::find(node).ok_or_else(|| unsupported("the operator"))?;
            let call = Call::new(node, inputs, output);
            values.insert(&node.outputs[output], operator(&mut reader, &call)?);
            call.finish()
        };
        for output in (0..node.outputs.len()).filter(|&x| wanted.contains(&*node.outputs[x])) {
            read(output).map_err(|error| error.about(describe(index, node)))?;
        }
    }
    reader.finish(
        values.get(logits).ok_or_else(|| Error::input(format!("nothing gives '{logits}'")))?,
    )
}

fn describe(index: usize, node: &Node) -> String {
    let name = if node.name.is_empty() { index.to_string() } else { format!("'{}'", node.name) };
    let dot = if node.domain.is_empty() { "" } else { "." };
    format!("node {name} ({}{dot}{})", node.domain, node.operator)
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
            | "Squeeze" | "Cast" | "Log" => name = from,
            _ => break,
        }
    }
    output
}

/// The nodes that `logits` depend on, in order and with their indices, and the names that they read.
fn needed<'a>(nodes: &'a [Node], logits: &'a str) -> (Vec<(usize, &'a Node)>, HashSet<&'a str>) {
    let (mut names, mut needed) = (HashSet::from([logits]), Vec::new());
    for (index, node) in nodes.iter().enumerate().rev() {
        if node.outputs.iter().any(|name| names.contains(&**name)) {
            names.extend(node.inputs.iter().map(String::as_str).filter(|name| !name.is_empty()));
            needed.push((index, node));
        }
    }
    needed.reverse();
    (needed, names)
}
