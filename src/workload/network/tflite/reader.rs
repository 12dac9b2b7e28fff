//! Between the tensors of a TFLite model and the steps of a description.

use std::collections::HashMap;

use super::schema::{Operator, Subgraph, Tensor};
use crate::error::Result;
use crate::workload::network::model::description::{Description, Format};
use crate::workload::network::model::step::{NO_LIMITS, Operation, Runtime};
use crate::workload::network::operator::check::{ensure, unsupported};

/// Adds the steps for one of an operator's outputs, which is given by its place among them.
pub(super) type Build = fn(&mut Reader, &Operator, usize) -> Result<usize>;

pub(super) struct Reader<'a> {
    pub(super) model: &'a Subgraph<'a>,
    pub(super) description: Description,
    /// The step for each tensor.
    steps: HashMap<i32, usize>,
    /// For the result of `DEQUANTIZE` on a constant, that constant.
    dequantised: HashMap<i32, i32>,
}

/// The values that a fused activation lets through.
pub(super) fn limits(activation: u8) -> Result<[f32; 2]> {
    match activation {
        0 => Ok(NO_LIMITS),
        1 => Ok([0.0, f32::INFINITY]),
        2 => Ok([-1.0, 1.0]),
        3 => Ok([0.0, 6.0]),
        4 => Err(unsupported("a fused TANH")),
        other => Err(unsupported(format_args!("the fused activation {other}"))),
    }
}

impl<'a> Reader<'a> {
    pub(super) fn new(model: &'a Subgraph<'a>, input: i32) -> Result<Self> {
        let tensor = model.tensor(input)?;
        ensure!(tensor.shape.len() > 1, "the input of shape {:?} has no batch axis", tensor.shape);
        let mut description =
            Description::new(Format::TfLite, &tensor.shape[1..], tensor.is_float())?;
        description.steps[0].quantisation = tensor.quantisation_or_integers()?;
        let steps = HashMap::from([(input, 0)]);
        Ok(Self { model, description, steps, dequantised: HashMap::new() })
    }

    pub(super) fn add(&mut self, operator: &Operator, build: Build) -> Result<()> {
        let has_parts = matches!(&*operator.name, "SPLIT" | "SPLIT_V" | "UNPACK");
        ensure!(has_parts || operator.outputs.len() == 1, "a second output is not supported");
        if operator.name == "DEQUANTIZE" && !self.model.tensor(operator.input(0))?.data.is_empty() {
            self.dequantised.insert(operator.outputs[0], operator.input(0));
            return Ok(());
        }
        for (place, &output) in operator.outputs.iter().enumerate() {
            let step = build(self, operator, place)?;
            if let Some(to) = self.model.tensor(output)?.quantisation()? {
                let steps = &self.description.steps;
                let takes_codes =
                    steps[step].inputs.iter().all(|&x| steps[x].quantisation.is_some());
                // A conversion rounds a real number, even one that has just been dequantised.
                let is_conversion =
                    operator.name == "QUANTIZE" && self.stored(operator, 0)?.is_float();
                ensure!(
                    takes_codes || is_conversion,
                    "floats go into an operator that gives integers"
                );
                self.description.steps[step].quantisation = Some(to);
                self.description.steps[step].runtime = (!is_conversion).then_some(Runtime::LiteRt);
            }
            self.steps.insert(output, step);
        }
        Ok(())
    }

    /// The tensor as it is stored, if it is a constant.
    fn tensor(&self, index: i32) -> Result<Tensor<'a>> {
        self.model.tensor(self.dequantised.get(&index).copied().unwrap_or(index))
    }

    /// An input of the operator, as it is stored.
    pub(super) fn stored(&self, operator: &Operator, index: usize) -> Result<Tensor<'a>> {
        self.tensor(operator.input(index))
    }

    pub(super) fn integers(&self, operator: &Operator, index: usize) -> Result<Vec<i64>> {
        self.stored(operator, index)?.integers()
    }

    /// A tensor that an earlier operator gave, or a constant.
    pub(super) fn step(&mut self, index: i32) -> Result<usize> {
        if let Some(&step) = self.steps.get(&index) {
            return Ok(step);
        }
        let tensor = self.tensor(index)?;
        ensure!(!tensor.data.is_empty(), "no operator gives '{}'", tensor.name);
        self.description.constant(
            tensor.reals()?.into(),
            tensor.shape.clone(),
            tensor.quantisation()?,
        )
    }

    /// The step for an input of the operator, and its shape.
    pub(super) fn input(
        &mut self,
        operator: &Operator,
        index: usize,
    ) -> Result<(usize, Vec<usize>)> {
        let step = self.step(operator.input(index))?;
        Ok((step, self.description.shape(step).to_vec()))
    }

    pub(super) fn apply(&mut self, operator: &Operator, operation: Operation) -> Result<usize> {
        let input = self.step(operator.input(0))?;
        self.description.apply(operation, input)
    }

    /// Holds the step that was just added within `limits`.
    pub(super) fn limited(&mut self, step: usize, limits: [f32; 2]) -> usize {
        let step_itself = &mut self.description.steps[step];
        if limits != NO_LIMITS {
            // The codes of its input may not be able to give the limits.
            (step_itself.limits, step_itself.quantisation) = (limits, None);
        }
        step
    }
}
