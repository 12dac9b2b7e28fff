//! What a name in the graph stands for.
//!
//! A QDQ model states float operators between `DequantizeLinear` and `QuantizeLinear`. Their result
//! stays a description until the `QuantizeLinear` says what the integer operator must give.

use std::rc::Rc;

use super::constant::{Constant, Scaled, Values};
use super::layer::Linear;
use crate::error::{Error, Result};
use crate::network::builder::{Builder, Tensor};
use crate::network::graph::Mean;
use crate::network::movement::Movement;
use crate::network::quantisation::{Quantisation, Ties};
use crate::network::window::Window;
use crate::network::{ensure, unsupported};

/// The most float operators in a row that wait for one `QuantizeLinear`.
const MOST_STEPS: usize = 32;

#[derive(Clone)]
pub(super) enum Value {
    Constant(Constant),
    /// A dequantised constant.
    Scaled(Rc<Scaled>),
    /// An int8 or uint8 tensor, with its scale unless it comes straight from the model's input.
    Codes {
        tensor: Tensor,
        signed: bool,
        made_as: Option<Quantisation>,
    },
    /// A dequantised tensor.
    Reals(Reals),
    /// A float tensor that has yet to be quantised.
    Pending(Pending),
}

#[derive(Clone)]
pub(super) struct Reals {
    pub(super) tensor: Tensor,
    pub(super) quantisation: Quantisation,
}

#[derive(Clone)]
pub(super) struct Pending {
    pub(super) source: Rc<Source>,
    /// Each keeps the order of values, so it may as well come after the quantisation.
    pub(super) steps: Vec<Step>,
    pub(super) shape: Vec<usize>,
}

pub(super) enum Source {
    Input(Tensor),
    Reals(Reals),
    Layer(Linear),
    Sum([Reals; 2]),
    Average { input: Reals, window: Window, counts_padding: bool },
    Concatenation(Vec<Reals>, i64),
}

#[derive(Clone)]
pub(super) enum Step {
    Clip([f32; 2]),
    /// With the value of any padding.
    Move(Movement, f32),
}

impl Step {
    fn apply(&self, builder: &mut Builder, input: &Tensor, to: Quantisation) -> Result<Tensor> {
        let code = |real| to.code(real, Ties::ToEven);
        match self {
            &Self::Clip([least, most]) => {
                builder.map(input, |x| x.max(code(least)).min(code(most)))
            }
            Self::Move(movement, fill) => builder.apply(input, movement, code(*fill)),
        }
    }

    /// Whether the result needs no value that the codes cannot give.
    fn is_exact_in(&self, codes: Quantisation) -> bool {
        let is_code = |real| codes.real(codes.code(real, Ties::ToEven)) == real;
        match *self {
            Self::Clip([least, most]) => {
                (least < codes.real(0) || is_code(least))
                    && (most > codes.real(255) || is_code(most))
            }
            Self::Move(_, fill) => is_code(fill),
        }
    }
}

impl Value {
    pub(super) fn pending(source: Source, shape: Vec<usize>) -> Self {
        Self::Pending(Pending { source: Rc::new(source), steps: Vec::new(), shape })
    }

    pub(super) fn shape(&self) -> &[usize] {
        match self {
            Self::Constant(constant) => &constant.shape,
            Self::Scaled(scaled) => &scaled.constant.shape,
            Self::Codes { tensor, .. } | Self::Reals(Reals { tensor, .. }) => &tensor.shape,
            Self::Pending(pending) => &pending.shape,
        }
    }

    /// The value as the input of an integer operator.
    pub(super) fn reals(&self, builder: &mut Builder) -> Result<Reals> {
        match self {
            Self::Reals(reals) => Ok(reals.clone()),
            Self::Scaled(scaled) => match (&scaled.constant.values, scaled.axis, scaled.at(0)) {
                (Values::Codes { codes, signed }, None, (scale, zero)) => Ok(Reals {
                    tensor: builder.constant(codes.to_vec(), scaled.constant.shape.clone())?,
                    quantisation: Quantisation::new(scale, zero, *signed)?,
                }),
                _ => Err(unsupported("a constant input that is not 8-bit with one scale")),
            },
            Self::Codes { .. } => Err(unsupported("an input of integers that have no scale")),
            Self::Constant(_) | Self::Pending(_) => Err(Error::input(
                "an input is not quantised; every operator needs QuantizeLinear and \
                 DequantizeLinear on its inputs and its result",
            )),
        }
    }

    pub(super) fn after(&self, step: Step, builder: &mut Builder) -> Result<Self> {
        match (self, &step) {
            (Self::Constant(constant), Step::Move(movement, _)) => {
                Ok(Self::Constant(constant.moved(movement)?))
            }
            (Self::Scaled(scaled), Step::Move(movement, _)) if scaled.axis.is_none() => {
                let mut moved = Scaled::clone(scaled);
                moved.constant = scaled.constant.moved(movement)?;
                Ok(Self::Scaled(Rc::new(moved)))
            }
            (Self::Constant(_) | Self::Scaled(_), _) => Err(unsupported("doing so to a constant")),
            (&Self::Codes { ref tensor, signed, made_as }, _) => {
                let tensor = step.apply(builder, tensor, Quantisation::new(1.0, 0, signed)?)?;
                Ok(Self::Codes { tensor, signed, made_as })
            }
            (&Self::Reals(Reals { ref tensor, quantisation }), _)
                if step.is_exact_in(quantisation) =>
            {
                let tensor = step.apply(builder, tensor, quantisation)?;
                Ok(Self::Reals(Reals { tensor, quantisation }))
            }
            (Self::Reals(reals), _) => {
                Self::pending(Source::Reals(reals.clone()), self.shape().to_vec())
                    .after(step, builder)
            }
            (Self::Pending(pending), _) => {
                ensure!(
                    pending.steps.len() < MOST_STEPS,
                    "over {MOST_STEPS} float operators in a row"
                );
                let mut pending = pending.clone();
                if let Step::Move(movement, _) = &step {
                    pending.shape.clone_from(&movement.shape);
                }
                pending.steps.push(step);
                Ok(Self::Pending(pending))
            }
        }
    }
}

impl Reals {
    pub(super) fn requantised(&self, builder: &mut Builder, to: Quantisation) -> Result<Tensor> {
        builder.map(&self.tensor, |code| to.code(self.quantisation.real(code), Ties::ToEven))
    }
}

impl Source {
    /// Adds the integer operator that gives this value as codes of `to`.
    pub(super) fn build(&self, builder: &mut Builder, to: Quantisation) -> Result<Tensor> {
        match self {
            Self::Input(tensor) => Ok(tensor.clone()),
            Self::Reals(reals) => reals.requantised(builder, to),
            Self::Layer(linear) => linear.build(builder, to),
            Self::Sum([a, b]) => builder.combine([&a.tensor, &b.tensor], |x, y| {
                to.code(a.quantisation.real(x) + b.quantisation.real(y), Ties::ToEven)
            }),
            &Self::Average { ref input, window, counts_padding } => {
                let mean = Mean::OfReals { from: input.quantisation, to, counts_padding };
                builder.average(&input.tensor, window, mean)
            }
            Self::Concatenation(parts, axis) => {
                let parts = parts.iter().map(|part| part.requantised(builder, to));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                builder.concatenate(&parts, *axis)
            }
        }
    }
}

impl Pending {
    /// The value, given the codes of its source.
    pub(super) fn finish(
        &self,
        builder: &mut Builder,
        source: Tensor,
        to: Quantisation,
    ) -> Result<Tensor> {
        self.steps.iter().try_fold(source, |tensor, step| step.apply(builder, &tensor, to))
    }
}
