//! The network that the options name.

use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

use crate::data::{file, npy};
use crate::error::Result;
use crate::network::{Graph, MOST_MODEL_BYTES};
use crate::workload::options::Options;

const SHIPPED: &[u8] = include_bytes!("../../../datasets/fashion-mnist/fashion-cnn.onnx");

pub(crate) struct NamedNetwork {
    pub(crate) graph: Graph,
    pub(crate) name: String,
    /// `None` for the shipped model.
    pub(super) path: Option<PathBuf>,
    pub(super) hash: u64,
}

impl NamedNetwork {
    pub(crate) fn open(options: &Options) -> Result<Self> {
        let Some(path) = &options.model else {
            let (graph, hash) = (Graph::read(SHIPPED)?, xxh3_64(SHIPPED));
            return Ok(Self { graph, name: "fashion-cnn".into(), path: None, hash });
        };
        let content = file::read(path, MOST_MODEL_BYTES)?;
        Ok(Self {
            graph: Graph::read(&content).map_err(|error| error.about(path.display()))?,
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            path: Some(path.clone()),
            hash: xxh3_64(&content),
        })
    }

    /// An NPY file with a row of logits for each input, in the model's own type.
    pub(super) fn logits_file(&self, codes: &[u8]) -> Vec<u8> {
        let logits = &self.graph.logits;
        let (shape, all) = ([codes.len() / logits.size(), logits.size()], codes.iter());
        if logits.is_float {
            npy::encode(&shape, &Vec::from_iter(all.map(|&code| logits.quantisation.real(code))))
        } else if logits.quantisation.signed {
            npy::encode(&shape, &Vec::from_iter(all.map(|&code| (code ^ 128) as i8)))
        } else {
            npy::encode(&shape, codes)
        }
    }
}
