//! The network that the options name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use crate::data::{file, npy};
use crate::error::Result;
use crate::workload::network::{Classifier, Graph, MOST_MODEL_BYTES, Ranges};
use crate::workload::options::Options;

const SHIPPED: &[u8] = include_bytes!("../../../datasets/fashion-mnist/fashion-cnn.onnx");

pub(crate) struct NamedNetwork {
    /// Until it is [calibrated](Self::calibrated), that of a float model has only the right shapes.
    pub(crate) graph: Graph,
    pub(crate) name: String,
    /// The model as it is given, unless it is quantised throughout.
    pub(super) in_floats: Option<Arc<Classifier>>,
    /// The model and any weights beside it. The shipped model has none.
    pub(super) files: Vec<PathBuf>,
    pub(super) hash: u64,
}

impl NamedNetwork {
    pub(crate) fn open(options: &Options) -> Result<Self> {
        let (mut files, mut hasher) = (Vec::new(), Xxh3::new());
        let mut read = |path: PathBuf| {
            let content = file::read(&path, MOST_MODEL_BYTES)?;
            hasher.update(&content);
            files.push(path);
            Ok(content)
        };
        let content = options.model.clone().map(&mut read).transpose()?;
        let path = options.model.as_deref().unwrap_or(Path::new("fashion-cnn"));
        let beside = &mut |name: &Path| read(path.with_file_name(name));
        let opened = Classifier::read(content.as_deref().unwrap_or(SHIPPED), beside).and_then(
            |mut classifier| {
                classifier.weight_scales = options.weights.unwrap_or_default();
                Ok((classifier.graph(&Ranges::default())?, classifier))
            },
        );
        let (graph, classifier) = opened.map_err(|error| error.about(path.display()))?;
        if content.is_none() {
            hasher.update(SHIPPED);
        }
        Ok(Self {
            graph,
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            in_floats: (!classifier.is_quantised()).then(|| classifier.into()),
            files,
            hash: hasher.digest(),
        })
    }

    /// The network with the scales that `ranges` give to `in_floats`, which is its own.
    pub(super) fn calibrated(&self, in_floats: &Classifier, ranges: &Ranges) -> Result<Self> {
        let graph = in_floats.graph(ranges).map_err(|error| error.about(&self.name))?;
        let Self { name, in_floats, files, hash, .. } = self;
        Ok(Self {
            graph,
            name: name.clone(),
            in_floats: in_floats.clone(),
            files: files.clone(),
            hash: *hash,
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
