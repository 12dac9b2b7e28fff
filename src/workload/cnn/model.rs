//! The network that the options name.

use std::io::Read;
use std::path::PathBuf;

use xxhash_rust::xxh3::xxh3_64;

use crate::data::npy;
use crate::error::{Error, Result};
use crate::network::{Graph, MOST_MODEL_BYTES};
use crate::workload::Options;

const SHIPPED: &[u8] = include_bytes!("../../../datasets/fashion-mnist/fashion-cnn.onnx");

pub(crate) struct Model {
    pub(crate) graph: Graph,
    pub(crate) name: String,
    /// `None` for the shipped model.
    pub(super) path: Option<PathBuf>,
    pub(super) hash: u64,
}

impl Model {
    pub(crate) fn open(options: &Options) -> Result<Self> {
        let Some(path) = &options.model else {
            let (graph, hash) = (Graph::read(SHIPPED)?, xxh3_64(SHIPPED));
            return Ok(Self { graph, name: "fashion-cnn".into(), path: None, hash });
        };
        let mut content = Vec::new();
        let read = |file: std::fs::File| file.take(MOST_MODEL_BYTES + 1).read_to_end(&mut content);
        let size = std::fs::File::open(path).and_then(read);
        if size.map_err(|cause| Error::in_file(path, cause))? as u64 > MOST_MODEL_BYTES {
            return Err(Error::in_file(path, format!("larger than {MOST_MODEL_BYTES} bytes")));
        }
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
