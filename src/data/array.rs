//! Arrays of numbers as binary files store them, whatever the container.

use std::fmt;
use std::io::Read;

use ndarray::{ArrayViewD, IxDyn};

use crate::error::{Error, Result};

/// The most axes that an array may have.
pub(super) const MOST_AXES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Signed,
    Unsigned,
    Float,
}

/// The type of an array's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub(crate) kind: Kind,
    /// 1, 2, 4 or 8; a float has at least 2.
    pub(crate) bytes: usize,
    pub(crate) big_endian: bool,
}

impl Element {
    pub(crate) const U8: Self = Self { kind: Kind::Unsigned, bytes: 1, big_endian: false };
    pub(crate) const I8: Self = Self { kind: Kind::Signed, bytes: 1, big_endian: false };

    /// `big_endian` means nothing to a single byte, so it is dropped to keep `==` useful.
    pub(crate) fn new(kind: Kind, bytes: usize, big_endian: bool) -> Self {
        Self { kind, bytes, big_endian: big_endian && bytes > 1 }
    }

    fn bits(self, stored: &[u8]) -> u64 {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.big_endian { stored.iter().fold(0, push) } else { stored.iter().rfold(0, push) }
    }

    /// One stored value. Only integers beyond 2^53 are rounded.
    pub(crate) fn float(self, stored: &[u8]) -> f64 {
        let bits = self.bits(stored);
        match (self.kind, self.bytes) {
            (Kind::Float, 2) => half(bits as u16),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Signed, _) => self.sign_extended(bits) as f64,
            (Kind::Unsigned, _) => bits as f64,
        }
    }

    /// One stored value, if it is a whole number.
    pub(crate) fn integer(self, stored: &[u8]) -> Option<i128> {
        match self.kind {
            Kind::Signed => Some(self.sign_extended(self.bits(stored)).into()),
            Kind::Unsigned => Some(self.bits(stored).into()),
            Kind::Float => {
                let value = self.float(stored);
                (value.fract() == 0.0 && value.abs() < 1e30).then_some(value as i128)
            }
        }
    }

    fn sign_extended(self, bits: u64) -> i64 {
        let unused = 64 - 8 * self.bytes;
        (bits << unused) as i64 >> unused
    }
}

/// An IEEE 754 binary16 number.
pub(crate) fn half(bits: u16) -> f64 {
    half::f16::from_bits(bits).to_f64()
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::Signed => "int",
            Kind::Unsigned => "uint",
            Kind::Float => "float",
        };
        write!(f, "{kind}{}", 8 * self.bytes)
    }
}

/// What a file says of the values that follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) element: Element,
    pub(crate) shape: Vec<usize>,
    /// Whether the first index changes fastest, as in Fortran and MATLAB.
    pub(crate) column_major: bool,
}

impl Header {
    /// The size of the values, which must be at most `most_bytes`.
    pub(crate) fn size(&self, most_bytes: u64) -> Result<u64> {
        // An empty axis must not hide an absurd one.
        let mut extents = self.shape.iter().map(|&extent| extent.max(1) as u64);
        let size = extents.try_fold(self.element.bytes as u64, u64::checked_mul);
        let size = size.filter(|&size| size <= most_bytes).ok_or_else(|| {
            Error::input(format!(
                "an array of {} with shape {:?} is over the limit of {most_bytes} bytes",
                self.element, self.shape
            ))
        })?;
        Ok(if self.shape.contains(&0) { 0 } else { size })
    }

    /// Reads the values that follow. Memory grows with what is there, not with what is promised.
    pub(crate) fn read_values(self, reader: impl Read, most_bytes: u64) -> Result<Array> {
        let size = self.size(most_bytes)?;
        let mut stored = Vec::new();
        reader.take(size).read_to_end(&mut stored).map_err(Error::input)?;
        if (stored.len() as u64) < size {
            return Err(Error::input(format!(
                "cut short: shape {:?} of {} needs {size} bytes, but {} follow the header",
                self.shape,
                self.element,
                stored.len()
            )));
        }
        if self.column_major {
            let reversed: Vec<_> =
                self.shape.iter().rev().copied().chain([self.element.bytes]).collect();
            let rank = self.shape.len();
            let axes: Vec<_> = (0..rank).rev().chain([rank]).collect();
            let view = ArrayViewD::from_shape(IxDyn(&reversed), &stored).map_err(Error::input)?;
            stored = view.permuted_axes(axes).iter().copied().collect();
        }
        Ok(Array { element: self.element, stored })
    }
}

/// The values of a whole array, with the last index changing fastest.
#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub(crate) element: Element,
    pub(crate) stored: Vec<u8>,
}
