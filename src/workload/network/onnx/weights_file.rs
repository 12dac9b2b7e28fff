//! Weights that lie in files beside the model.

use std::collections::HashMap;
use std::path::{Component, Path};

use prost::bytes::Bytes;

use super::proto::Tensor;
use crate::error::{Error, Result};
use crate::workload::network::operator::check::ensure;

/// Reads the file that has a path relative to the model's folder.
pub(crate) type Beside<'a> = &'a mut dyn FnMut(&Path) -> Result<Vec<u8>>;

pub(super) struct WeightsFiles<'a> {
    beside: Beside<'a>,
    contents: HashMap<String, Bytes>,
}

impl<'a> WeightsFiles<'a> {
    pub(super) fn new(beside: Beside<'a>) -> Self {
        Self { beside, contents: HashMap::new() }
    }

    /// The tensor's values as bytes, wherever they lie, unless it has them as numbers.
    pub(super) fn raw(&mut self, tensor: &Tensor) -> Result<Option<Bytes>> {
        if tensor.location == 0 {
            return Ok(tensor.raw.clone());
        }
        let entry = |key| tensor.external.iter().find(|x| x.key == key).map(|x| &*x.value);
        let name =
            entry("location").ok_or_else(|| Error::input("its separate file has no name"))?;
        let stays = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        ensure!(Path::new(name).components().all(stays), "'{name}' is outside the model's folder");
        if !self.contents.contains_key(name) {
            self.contents.insert(name.into(), (self.beside)(name.as_ref())?.into());
        }
        let content = &self.contents[name];
        let part = || {
            let start: usize = entry("offset").map_or(Some(0), |x| x.parse().ok())?;
            let rest = content.get(start..)?;
            entry("length").map_or(Some(rest), |length| rest.get(..length.parse().ok()?))
        };
        let part = part().ok_or_else(|| Error::input(format!("'{name}' is cut short")))?;
        Ok(Some(content.slice_ref(part)))
    }
}
