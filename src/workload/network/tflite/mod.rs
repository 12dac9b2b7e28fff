//! Reads TFLite models: float, quantised to 8 bits throughout, or anything between.

mod flatbuffer;
mod layer;
mod movements;
mod operators;
mod reader;
mod schema;

use std::collections::HashSet;

use self::movements::RESHAPES;
use self::reader::Reader;
use self::schema::{Operator, Options, Subgraph};
use super::model::description::Description;
use super::operator::check::{ensure, refuse_missing, unsupported};
use crate::error::Result;

/// The model, and the step that gives its logits.
pub(super) fn read(file: &[u8]) -> Result<(Description, usize)> {
    let model = Subgraph::read(file)?;
    let (&[input], &[output]) = (&model.inputs[..], &model.outputs[..]) else {
        let (inputs, outputs) = (model.inputs.len(), model.outputs.len());
        return Err(unsupported(format_args!(
            "a model with {inputs} inputs and {outputs} outputs"
        )));
    };
    let logits = before_softmax(&model, output)?;
    let needed = needed(&model, logits);
    let describe = |index: usize| format!("node {index} ({})", model.operators[index].name);
    let missing = needed.iter().filter(|(_, operator)| operators::find(&operator.name).is_none());
    refuse_missing(missing.map(|(index, operator)| (&*operator.name, describe(*index))))?;

    let mut reader = Reader::new(&model, input)?;
    for (index, operator) in needed {
        let Some(build) = operators::find(&operator.name) else { continue };
        reader.description.node = describe(index).into();
        reader.add(operator, build).map_err(|error| error.about(describe(index)))?;
    }
    let last = reader.step(logits)?;
    reader.description.gives_floats = model.tensor(logits)?.is_float();
    Ok((reader.description, last))
}

/// The input of a final softmax, or else `output` itself.
fn before_softmax(model: &Subgraph, output: i32) -> Result<i32> {
    let mut tensor = output;
    for operator in model.operators.iter().rev() {
        match &*operator.name {
            _ if operator.outputs != [tensor] => {}
            "SOFTMAX" => {
                let beta = operator.options(Options::Softmax)?.scalar(0, 0f32)?;
                ensure!(beta > 0.0, "a SOFTMAX with beta = {beta} is not supported");
                return Ok(operator.input(0));
            }
            "LOG_SOFTMAX" => return Ok(operator.input(0)),
            "QUANTIZE" | "DEQUANTIZE" => tensor = operator.input(0),
            name if RESHAPES.contains(&name) => tensor = operator.input(0),
            _ => break,
        }
    }
    Ok(output)
}

/// The operators that lead to `last`, in order and with their indices.
fn needed<'a>(model: &'a Subgraph, last: i32) -> Vec<(usize, &'a Operator<'a>)> {
    let (mut wanted, mut needed) = (HashSet::from([last]), Vec::new());
    for (index, operator) in model.operators.iter().enumerate().rev() {
        if operator.outputs.iter().any(|output| wanted.contains(output)) {
            let count = if RESHAPES.contains(&&*operator.name) { 1 } else { usize::MAX };
            wanted.extend(operator.inputs.iter().take(count));
            needed.push((index, operator));
        }
    }
    needed.reverse();
    needed
}
