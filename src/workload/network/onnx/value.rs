//! What a name in the graph stands for.

use std::rc::Rc;

use super::constant::{Constant, Scaled, Values};
use super::proto::{FLOAT, INT8, INT64, UINT8};
use crate::workload::network::operator::quantisation::Quantisation;

#[derive(Clone)]
pub(super) enum Value {
    Constant(Constant),
    /// A dequantised constant.
    Scaled(Rc<Scaled>),
    /// A float tensor, and the step that gives it.
    Reals {
        step: usize,
        shape: Vec<usize>,
    },
    /// An int8 or uint8 tensor, with its scale unless it comes straight from the model's input.
    Codes {
        step: usize,
        shape: Vec<usize>,
        signed: bool,
        made_as: Option<Quantisation>,
    },
}

impl Value {
    pub(super) fn shape(&self) -> &[usize] {
        match self {
            Self::Constant(constant) => &constant.shape,
            Self::Scaled(scaled) => &scaled.constant.shape,
            Self::Reals { shape, .. } | Self::Codes { shape, .. } => shape,
        }
    }

    pub(super) fn is_constant(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Scaled(_))
    }

    /// The type of its values. All floats count as float32, and all wide integers as int64.
    pub(super) fn element(&self) -> i32 {
        match self {
            Self::Codes { signed, .. }
            | Self::Constant(Constant { values: Values::Codes { signed, .. }, .. }) => {
                if *signed {
                    INT8
                } else {
                    UINT8
                }
            }
            Self::Constant(Constant { values: Values::Integers(_), .. }) => INT64,
            _ => FLOAT,
        }
    }

    /// The real values, if it is a constant.
    pub(super) fn constant_reals(&self) -> Option<Vec<f32>> {
        match self {
            Self::Constant(constant) => Some(constant.reals()),
            Self::Scaled(scaled) => Some(scaled.reals()),
            Self::Reals { .. } | Self::Codes { .. } => None,
        }
    }
}
