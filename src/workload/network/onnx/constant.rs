//! Tensors whose values are known when the model is read.

use std::rc::Rc;
use std::sync::Arc;

use prost::bytes::Bytes;

use super::proto::{self, DOUBLE, FLOAT, FLOAT16, INT8, INT32, INT64, UINT8};
use crate::data::array::half;
use crate::error::{Error, Result};
use crate::workload::network::operator::check::{MOST_WEIGHTS, ensure, unsupported};
use crate::workload::network::operator::movement::{Indexing, Movement};
use crate::workload::network::operator::quantisation::{Quantisation, Ties, code};
use crate::workload::network::operator::shape;

#[derive(Clone)]
pub(super) struct Constant {
    pub(super) shape: Vec<usize>,
    pub(super) values: Values,
}

#[derive(Clone)]
pub(super) enum Values {
    Floats(Arc<[f32]>),
    Codes { codes: Arc<[u8]>, signed: bool },
    Integers(Arc<[i64]>),
}

/// The extents of a constant, which unlike other tensors may be empty.
pub(super) fn extents(shape: &[i64]) -> Result<(Vec<usize>, usize)> {
    let bounded = |count: usize, &extent: &i64| {
        count.checked_mul(usize::try_from(extent).ok()?.max(1)).filter(|&n| n <= MOST_WEIGHTS)
    };
    ensure!(shape.len() <= 8, "a constant has {} axes", shape.len());
    ensure!(shape.iter().try_fold(1, bounded).is_some(), "shape {shape:?} is over the limit");
    let shape: Vec<_> = shape.iter().map(|&extent| extent as usize).collect();
    Ok((shape.clone(), shape.iter().product()))
}

impl Constant {
    /// `raw` has the values, unless the tensor has them as numbers.
    pub(super) fn read(tensor: &proto::Tensor, raw: Option<Bytes>) -> Result<Self> {
        fn unpacked<T, const N: usize>(raw: &[u8], decode: impl Fn([u8; N]) -> T) -> Arc<[T]> {
            raw.as_chunks().0.iter().copied().map(decode).collect()
        }
        let (shape, count) = extents(&tensor.shape)?;
        let signed = tensor.element == INT8;
        let values = match (tensor.element, raw.as_deref()) {
            (FLOAT, Some(raw)) => Values::Floats(unpacked(raw, f32::from_le_bytes)),
            (FLOAT, None) => Values::Floats(tensor.floats[..].into()),
            (FLOAT16, Some(raw)) => {
                Values::Floats(unpacked(raw, |x| half(u16::from_le_bytes(x)) as f32))
            }
            (FLOAT16, None) => {
                Values::Floats(tensor.integers.iter().map(|&x| half(x as u16) as f32).collect())
            }
            (DOUBLE, Some(raw)) => Values::Floats(unpacked(raw, |x| f64::from_le_bytes(x) as f32)),
            (DOUBLE, None) => Values::Floats(tensor.doubles.iter().map(|&x| x as f32).collect()),
            (INT8 | UINT8, Some(raw)) => {
                Values::Codes { codes: unpacked(raw, |[x]| x ^ (128 * u8::from(signed))), signed }
            }
            (INT8 | UINT8, None) => {
                let codes = tensor.integers.iter().map(|&x| code(x.into(), signed));
                Values::Codes { codes: codes.collect::<Result<_>>()?, signed }
            }
            (INT32, Some(raw)) => Values::Integers(unpacked(raw, |x| i32::from_le_bytes(x).into())),
            (INT32, None) => Values::Integers(tensor.integers.iter().map(|&x| x.into()).collect()),
            (INT64, Some(raw)) => Values::Integers(unpacked(raw, i64::from_le_bytes)),
            (INT64, None) => Values::Integers(tensor.long_integers[..].into()),
            (other, _) => {
                return Err(unsupported(format_args!("type {}", proto::type_name(other))));
            }
        };
        let constant = Self { shape, values };
        ensure!(
            constant.len() == count,
            "{} values do not fill {:?}",
            constant.len(),
            tensor.shape
        );
        Ok(constant)
    }

    pub(super) fn list(integers: Vec<i64>) -> Self {
        Self { shape: vec![integers.len()], values: Values::Integers(integers.into()) }
    }

    pub(super) fn float(value: f32) -> Self {
        Self { shape: Vec::new(), values: Values::Floats([value].into()) }
    }

    pub(super) fn len(&self) -> usize {
        match &self.values {
            Values::Floats(floats) => floats.len(),
            Values::Codes { codes, .. } => codes.len(),
            Values::Integers(integers) => integers.len(),
        }
    }

    pub(super) fn floats(&self) -> Result<&[f32]> {
        match &self.values {
            Values::Floats(floats) => Ok(floats),
            _ => Err(Error::input("found integers where float32 values belong")),
        }
    }

    /// The values as the model stores them.
    pub(super) fn integers(&self) -> Result<Vec<i64>> {
        match &self.values {
            Values::Integers(integers) => Ok(integers.to_vec()),
            Values::Codes { codes, signed } => {
                Ok(codes.iter().map(|&code| i64::from(code) - 128 * i64::from(*signed)).collect())
            }
            Values::Floats(_) => Err(Error::input("found float32 values where integers belong")),
        }
    }

    /// The values, whatever their type.
    pub(super) fn reals(&self) -> Vec<f32> {
        match &self.values {
            Values::Floats(floats) => floats.to_vec(),
            _ => self.integers().into_iter().flatten().map(|x| x as f32).collect(),
        }
    }

    /// `None` unless the type is a float or a wide integer.
    pub(super) fn cast(&self, element: i32) -> Option<Self> {
        let truncated = |_| self.reals().into_iter().map(|x| x as i64).collect();
        let values = match element {
            FLOAT => Values::Floats(self.reals().into()),
            INT32 | INT64 => Values::Integers(self.integers().unwrap_or_else(truncated).into()),
            _ => return None,
        };
        Some(Self { shape: self.shape.clone(), values })
    }

    /// The one value, whatever its type.
    pub(super) fn scalar(&self) -> Result<f32> {
        ensure!(self.len() == 1, "found {} values where one belongs", self.len());
        Ok(self.reals()[0])
    }

    /// Whether 8-bit values are int8.
    pub(super) fn signed(&self) -> Result<bool> {
        match self.values {
            Values::Codes { signed, .. } => Ok(signed),
            _ => Err(unsupported("quantisation to a type other than int8 or uint8")),
        }
    }

    /// The values at `indices`, which must be in range.
    pub(super) fn picked(&self, indices: impl Iterator<Item = usize>, shape: Vec<usize>) -> Self {
        let values = match &self.values {
            Values::Floats(floats) => Values::Floats(indices.map(|i| floats[i]).collect()),
            Values::Integers(integers) => Values::Integers(indices.map(|i| integers[i]).collect()),
            Values::Codes { codes, signed } => {
                Values::Codes { codes: indices.map(|i| codes[i]).collect(), signed: *signed }
            }
        };
        Self { shape, values }
    }

    pub(super) fn moved(&self, movement: &Movement) -> Result<Self> {
        let shape = movement.shape.clone();
        match &movement.kind {
            Indexing::Reshape => Ok(Self { shape, values: self.values.clone() }),
            Indexing::Gather(indices) if indices.iter().all(|&i| (i as usize) < self.len()) => {
                Ok(self.picked(indices.iter().map(|&i| i as usize), shape))
            }
            _ => Err(unsupported("padding or pooling a constant")),
        }
    }
}

/// A constant with its scales and zero points: one of each, or one for each index along an axis.
#[derive(Clone)]
pub(super) struct Scaled {
    pub(super) constant: Constant,
    scales: Vec<f32>,
    zeros: Vec<i64>,
    pub(super) axis: Option<usize>,
}

impl Scaled {
    pub(super) fn new(
        constant: Constant,
        scales: &Constant,
        zeros: Option<&Constant>,
        axis: i64,
    ) -> Result<Self> {
        ensure!(constant.len() > 0, "a constant is empty");
        let count = scales.len().max(zeros.map_or(0, Constant::len));
        let axis = (count != 1).then(|| shape::axis(axis, constant.shape.len())).transpose()?;
        let expected = axis.map_or(1, |axis| constant.shape[axis]);
        let suits = |given: &Constant| given.len() == 1 || given.len() == expected;
        ensure!(
            suits(scales) && zeros.is_none_or(suits),
            "{count} scales or zero points do not suit a constant of shape {:?}",
            constant.shape
        );
        let zeros = zeros.map_or(Ok(vec![0]), Constant::integers)?;
        Ok(Self { constant, scales: scales.floats()?.to_vec(), zeros, axis })
    }

    /// The scale and the stored zero point at an index along the axis.
    pub(super) fn at(&self, index: usize) -> (f32, i64) {
        (self.scales[index % self.scales.len()], self.zeros[index % self.zeros.len()])
    }

    /// As [`Self::at`], for an index into all the values.
    pub(super) fn of_value(&self, index: usize) -> (f32, i64) {
        let inner = |axis: usize| self.constant.shape[axis + 1..].iter().product::<usize>();
        self.at(self.axis.map_or(0, |axis| index / inner(axis)))
    }

    pub(super) fn reals(&self) -> Vec<f32> {
        let real = |(index, stored): (usize, f32)| {
            let (scale, zero) = self.of_value(index);
            (stored - zero as f32) * scale
        };
        self.constant.reals().into_iter().enumerate().map(real).collect()
    }

    /// `axis` is where the axis of the scales goes.
    pub(super) fn moved(&self, movement: &Movement, axis: Option<usize>) -> Result<Rc<Self>> {
        Ok(Rc::new(Self { constant: self.constant.moved(movement)?, axis, ..self.clone() }))
    }

    /// The codes for real values, as a model trained for quantisation leaves them to be found.
    pub(super) fn quantised(&self, signed: bool) -> Result<Constant> {
        let code = |(index, &real): (usize, &f32)| {
            let (scale, zero) = self.of_value(index);
            ensure!(real.is_finite(), "a weight is {real}");
            Ok(Quantisation::new(scale, zero, signed)?.code(real, Ties::ToEven))
        };
        let codes = self.constant.floats()?.iter().enumerate().map(code).collect::<Result<_>>()?;
        Ok(Constant { shape: self.constant.shape.clone(), values: Values::Codes { codes, signed } })
    }
}
