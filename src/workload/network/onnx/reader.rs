//! Between the values of an ONNX graph and the steps of a description.

use super::call::Call;
use super::constant::Values;
use super::proto::{self, DOUBLE, FLOAT, FLOAT16, INT8, UINT8};
use super::value::Value;
use crate::error::{Error, Result};
use crate::workload::network::model::description::{Description, Format};
use crate::workload::network::model::step::Runtime;
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::movement::Movement;
use crate::workload::network::operator::quantisation::Quantisation;

pub(super) struct Reader {
    pub(super) description: Description,
    /// The model's own batch size, or 1 if that is free.
    pub(super) batch: i64,
    /// For an input of integers, what they first were said to stand for.
    input_quantisation: Option<Quantisation>,
}

impl Reader {
    pub(super) fn new(input: &proto::ValueInfo) -> Result<(Self, Value)> {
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
        let takes_floats = match element {
            FLOAT | FLOAT16 | DOUBLE => true,
            INT8 | UINT8 => false,
            other => return Err(unsupported(format_args!("type {}", proto::type_name(other)))),
        };
        let shape = Vec::from_iter(extents.iter().map(|x| x.value as usize));
        let description = Description::new(Format::Onnx, &shape, takes_floats)?;
        let mut reader = Self { description, batch: batch.value.max(1), input_quantisation: None };
        let value = if takes_floats {
            reader.reals_of(0)
        } else {
            let signed = element == INT8;
            let step = reader.description.reinterpret(0, Quantisation::of_integers(signed))?;
            reader.codes_of(step, signed, None)
        };
        Ok((reader, value))
    }

    pub(super) fn finish(mut self, logits: &Value) -> Result<(Description, usize)> {
        let last = match *logits {
            Value::Reals { step, .. } => step,
            Value::Codes { step, made_as: Some(codes), .. } => {
                self.description.reinterpret(step, codes)?
            }
            _ => return Err(Error::input("the model has no convolution or dense layer")),
        };
        self.description.gives_floats = matches!(logits, Value::Reals { .. });
        self.description.steps[0].quantisation = self.input_quantisation;
        Ok((self.description, last))
    }

    pub(super) fn reals_of(&self, step: usize) -> Value {
        Value::Reals { step, shape: self.description.shape(step).to_vec() }
    }

    pub(super) fn codes_of(
        &self,
        step: usize,
        signed: bool,
        made_as: Option<Quantisation>,
    ) -> Value {
        Value::Codes { step, shape: self.description.shape(step).to_vec(), signed, made_as }
    }

    /// The step that gives an input of a float operator.
    pub(super) fn reals(&mut self, value: &Value) -> Result<usize> {
        let quantisation = match value {
            &Value::Reals { step, .. } => return Ok(step),
            Value::Codes { .. } => {
                return Err(unsupported("an input of integers that have no scale"));
            }
            Value::Scaled(scaled) => match (&scaled.constant.values, scaled.axis, scaled.at(0)) {
                (&Values::Codes { signed, .. }, None, (scale, zero)) => {
                    Some(Quantisation::new(scale, zero, signed)?)
                }
                _ => None,
            },
            Value::Constant(_) => None,
        };
        let values = value.constant_reals().unwrap_or_default();
        self.description.constant(values.into(), value.shape().to_vec(), quantisation)
    }

    /// The step for the codes at `index`, with the scale and zero point that follow them.
    pub(super) fn dequantised(&mut self, call: &Call, index: usize) -> Result<usize> {
        match call.input(index)? {
            codes @ &Value::Codes { signed, .. } => {
                self.scaled(codes, call.quantisation(index + 1, signed)?)
            }
            Value::Constant(_) => self.reals(&Value::Scaled(call.scaled(index, 1)?)),
            _ => Err(Error::input(format!("input {} is not int8 or uint8", index + 1))),
        }
    }

    /// The step for what some codes stand for.
    pub(super) fn scaled(&mut self, codes: &Value, quantisation: Quantisation) -> Result<usize> {
        let &Value::Codes { step, signed, made_as, .. } = codes else { return self.reals(codes) };
        ensure!(quantisation.signed == signed, "the zero point's type is not the tensor's");
        if made_as.is_none() {
            let first = *self.input_quantisation.get_or_insert(quantisation);
            ensure!(
                first == quantisation,
                "quantising the model's input in two ways is not supported"
            );
        }
        self.description.reinterpret(step, quantisation)
    }

    pub(super) fn quantised(&mut self, step: usize, to: Quantisation) -> Result<Value> {
        let step = self.description.quantise(step, to)?;
        Ok(self.codes_of(step, to.signed, Some(to)))
    }

    /// Makes the step that was just added one of ONNX Runtime's integer operators.
    pub(super) fn in_integers(&mut self, step: usize, to: Quantisation) -> Value {
        let operator = &mut self.description.steps[step];
        (operator.quantisation, operator.runtime) = (Some(to), Some(Runtime::Onnx));
        self.codes_of(step, to.signed, Some(to))
    }

    /// Adds a step that takes reals, or the integers that codes are stored as.
    pub(super) fn on_either(
        &mut self,
        input: &Value,
        add: impl FnOnce(&mut Description, usize) -> Result<usize>,
    ) -> Result<Value> {
        let &Value::Codes { step, signed, made_as, .. } = input else {
            let step = self.reals(input)?;
            return add(&mut self.description, step).map(|step| self.reals_of(step));
        };
        let integers = Quantisation::of_integers(signed);
        let step = self.description.reinterpret(step, integers)?;
        let step = add(&mut self.description, step)?;
        self.description.steps[step].quantisation = Some(integers);
        Ok(self.codes_of(step, signed, made_as))
    }

    /// `fill` is the value of any padding.
    pub(super) fn moved(&mut self, input: &Value, movement: Movement, fill: f32) -> Result<Value> {
        match input {
            Value::Constant(constant) => constant.moved(&movement).map(Value::Constant),
            Value::Scaled(scaled) if scaled.axis.is_none() => {
                scaled.moved(&movement, None).map(Value::Scaled)
            }
            _ => self.on_either(input, |description, step| description.moved(step, movement, fill)),
        }
    }
}
