//! Where data come from: a path, or an array in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::npy;
use crate::error::{Error, Result};

const DEFAULT_RATE_HZ: u32 = 48_000;

/// Signals, pictures, network inputs, labels or coefficients. Text and paths convert with `into`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "PathBuf")]
#[non_exhaustive]
pub enum Source {
    /// A file, a folder, or the name of something shipped.
    Path(PathBuf),
    /// Numbers in memory.
    Array(Array),
}

/// Numbers in memory, with the name that records give them. Clones are cheap.
///
/// `docs/python.md` says which shapes and values each kind of input takes.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub(crate) name: String,
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Arc<Values>,
    pub(crate) rate_hz: u32,
}

/// The numbers of an [`Array`], with the last index changing fastest. The type sets their scale.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs)]
pub enum Values {
    Bool(Vec<bool>),
    U8(Vec<u8>),
    I8(Vec<i8>),
    I64(Vec<i64>),
    F32(Vec<f32>),
    F64(Vec<f64>),
}

impl Source {
    /// `None` for an array.
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> &Path {
        match self {
            Self::Path(path) => path,
            Self::Array(array) => array.name.as_ref(),
        }
    }
}

impl<T: Into<PathBuf>> From<T> for Source {
    fn from(path: T) -> Self {
        Self::Path(path.into())
    }
}

impl From<Array> for Source {
    fn from(array: Array) -> Self {
        Self::Array(array)
    }
}

/// Only the name, as settings show it.
impl Serialize for Source {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.name().to_string_lossy().serialize(serializer)
    }
}

impl Array {
    /// It is an error unless the values are finite, and fill a shape that is not empty.
    pub fn new(name: &str, shape: &[usize], values: Values) -> Result<Self> {
        let (name, shape) = (name.to_owned(), shape.to_vec());
        let array = Self { name, shape, values: values.into(), rate_hz: DEFAULT_RATE_HZ };
        let size = array.shape.iter().try_fold(1, |size: usize, &x| size.checked_mul(x));
        let fault = if size != Some(array.len()) {
            format!("{} values do not fill the shape {:?}", array.len(), array.shape)
        } else if array.len() == 0 {
            "is empty".into()
        } else if array.is_float() && !array.reals().all(f64::is_finite) {
            "has a value that is not a finite number".into()
        } else {
            return Ok(array);
        };
        Err(Error::input(fault).about(array.name))
    }

    /// Sets the sample rate of audio, which is otherwise 48 kHz.
    #[must_use]
    pub fn at_rate(self, rate_hz: u32) -> Self {
        Self { rate_hz, ..self }
    }

    pub(crate) fn len(&self) -> usize {
        match &*self.values {
            Values::Bool(all) => all.len(),
            Values::U8(all) => all.len(),
            Values::I8(all) => all.len(),
            Values::I64(all) => all.len(),
            Values::F32(all) => all.len(),
            Values::F64(all) => all.len(),
        }
    }

    pub(crate) fn is_float(&self) -> bool {
        matches!(*self.values, Values::F32(_) | Values::F64(_))
    }

    /// Only integers beyond 2^53 are rounded.
    pub(crate) fn real(&self, index: usize) -> f64 {
        match &*self.values {
            Values::Bool(all) => all[index].into(),
            Values::U8(all) => all[index].into(),
            Values::I8(all) => all[index].into(),
            Values::I64(all) => all[index] as f64,
            Values::F32(all) => all[index].into(),
            Values::F64(all) => all[index],
        }
    }

    pub(crate) fn reals(&self) -> impl Iterator<Item = f64> {
        (0..self.len()).map(|index| self.real(index))
    }

    /// The least and the greatest value.
    pub(crate) fn range(&self) -> (f64, f64) {
        self.reals().fold((f64::MAX, f64::MIN), |(least, most), x| (least.min(x), most.max(x)))
    }

    /// The error for an array whose shape is not what is `needed`.
    pub(crate) fn misshapen(&self, needed: &str) -> Error {
        Error::input(format!("has shape {:?}, where {needed}", self.shape))
    }

    /// As an NPY file holds it, for the readers that stream those.
    pub(crate) fn to_npy(&self) -> Vec<u8> {
        let shape = &self.shape;
        match &*self.values {
            Values::Bool(all) => npy::encode(shape, &Vec::from_iter(all.iter().map(|&x| x as u8))),
            Values::U8(all) => npy::encode(shape, all),
            Values::I8(all) => npy::encode(shape, all),
            Values::I64(all) => npy::encode(shape, all),
            Values::F32(all) => npy::encode(shape, all),
            Values::F64(all) => npy::encode(shape, all),
        }
    }
}
