//! Reads TFLite models that are quantised to 8 bits throughout.

mod flatbuffer;
mod operators;
mod schema;

use std::collections::{HashMap, HashSet};

use self::schema::{Model, Operator, Options};
use super::builder::{Builder, Tensor, without_batch};
use super::quantisation::Ties;
use super::{Graph, Port, ensure, unsupported};
use crate::error::{Error, Result};

/// Operators whose result has the shape that the file states, whatever their other inputs.
const RESHAPES: [&str; 3] = ["RESHAPE", "SQUEEZE", "EXPAND_DIMS"];

struct Reader<'a> {
    model: &'a Model<'a>,
    builder: Builder,
    /// The model's own batch size.
    batch: usize,
    /// By index in the model.
    tensors: HashMap<i32, Tensor>,
}

fn float_model(tensor: &str) -> Error {
    Error::input(format!(
        "'{tensor}' is floating point; convert the model with full-integer quantisation: \
         Optimize.DEFAULT, a representative_dataset and OpsSet.TFLITE_BUILTINS_INT8"
    ))
}

pub(super) fn read(file: &[u8]) -> Result<Graph> {
    let model = Model::read(file)?;
    let (&[input], &[output]) = (&model.inputs[..], &model.outputs[..]) else {
        let (inputs, outputs) = (model.inputs.len(), model.outputs.len());
        return Err(unsupported(format_args!(
            "a model with {inputs} inputs and {outputs} outputs"
        )));
    };
    let logits = before_softmax(&model, output)?;
    // The graph runs between the codes of a float input and the codes of float logits.
    let is_float = |index| model.tensor(index).map(|tensor| tensor.element == "float32");
    let (takes_floats, gives_floats) = (is_float(input)?, is_float(logits)?);
    let named = |name| model.operators.iter().filter(move |operator| operator.name == name);
    let quantise = named("QUANTIZE").find(|operator| takes_floats && operator.input(0) == input);
    let first =
        quantise.and_then(|operator| operator.outputs.first()).map_or(input, |&codes| codes);
    let dequantise = named("DEQUANTIZE").find(|operator| operator.outputs == [logits]);
    let last = dequantise.map_or(logits, |operator| operator.input(0));

    let source = model.tensor(first)?;
    let quantisation = source.quantisation()?;
    ensure!(source.shape.len() > 1, "the input of shape {:?} has no batch axis", source.shape);
    let input = Port { shape: source.shape[1..].to_vec(), quantisation, is_float: takes_floats };
    let (builder, tensor) = Builder::new([&[1], &input.shape[..]].concat())?;
    let tensors = HashMap::from([(first, tensor)]);
    let mut reader = Reader { model: &model, builder, batch: source.shape[0], tensors };
    for (index, operator) in needed(&model, first, last) {
        let about = |error: Error| error.about(format_args!("node {index} ({})", operator.name));
        reader.add(operator).map_err(about)?;
    }
    let tensor = reader.activation(last)?;
    let quantisation = model.tensor(last)?.quantisation()?;
    let logits = Port { shape: without_batch(&tensor.shape), quantisation, is_float: gives_floats };
    reader.builder.finish(&tensor, [input, logits], Ties::AwayFromZero, true)
}

/// The input of a final softmax, or else `output` itself.
fn before_softmax(model: &Model, output: i32) -> Result<i32> {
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

/// The operators that lead from `first` to `last`, in order and with their indices.
fn needed<'a>(model: &'a Model, first: i32, last: i32) -> Vec<(usize, &'a Operator<'a>)> {
    let (mut wanted, mut needed) = (HashSet::from([last]), Vec::new());
    for (index, operator) in model.operators.iter().enumerate().rev() {
        if operator.outputs.iter().any(|output| *output != first && wanted.contains(output)) {
            let count = if RESHAPES.contains(&&*operator.name) { 1 } else { usize::MAX };
            wanted.extend(operator.inputs.iter().take(count));
            needed.push((index, operator));
        }
    }
    needed.reverse();
    needed
}

impl Reader<'_> {
    /// A tensor that an earlier operator gave, or a constant.
    fn activation(&mut self, index: i32) -> Result<Tensor> {
        if let Some(tensor) = self.tensors.get(&index) {
            return Ok(tensor.clone());
        }
        let tensor = self.model.tensor(index)?;
        ensure!(!tensor.data.is_empty(), "no operator gives '{}'", tensor.name);
        self.builder.constant(tensor.codes()?, tensor.shape)
    }

    fn add(&mut self, operator: &Operator) -> Result<()> {
        let build = operators::find(&operator.name).ok_or_else(|| unsupported("the operator"))?;
        let &[index] = &operator.outputs[..] else { return Err(unsupported("a second output")) };
        let tensor = build(self, operator, &self.model.tensor(index)?)?;
        self.tensors.insert(index, tensor);
        Ok(())
    }
}
