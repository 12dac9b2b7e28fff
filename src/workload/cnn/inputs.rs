//! A set of inputs with its labels, streamed in batches.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

use super::encoder::{Encoder, Layout, Normalisation, Usage};
use super::folder;
use crate::data::array::Element;
use crate::data::array_file::{ArrayFile, Origin};
use crate::data::{image, labels};
use crate::error::{Error, Result};
use crate::kernel::{LANES, Level};
use crate::network::{Batch, Executor, Graph};

/// The name of the shipped inputs.
pub(crate) const SHIPPED: &str = "fashion-mnist";
pub(super) const SHIPPED_IMAGES: &[u8] =
    include_bytes!("../../../datasets/fashion-mnist/test-images.idx.gz");
const SHIPPED_LABELS: &[u8] = include_bytes!("../../../datasets/fashion-mnist/test-labels.idx.gz");

const MOST_INPUTS: usize = 1 << 24;

enum Source {
    Array(Origin),
    Pictures(Vec<PathBuf>),
}

pub(super) struct Inputs {
    /// As the user gave it.
    path: PathBuf,
    source: Source,
    element: Element,
    channels_last: bool,
    pub(super) count: usize,
    pub(super) labels: Option<Vec<u32>>,
    normalisation: Normalisation,
    warnings: Vec<String>,
}

/// What came to light while inputs were read.
pub(crate) struct Findings {
    usage: Usage,
    notes: BTreeSet<String>,
}

impl Inputs {
    /// Reads the labels, and no more of the inputs than it takes to check them against the model.
    pub(super) fn open(
        graph: &Graph,
        path: &Path,
        labels: Option<&Path>,
        normalisation: Normalisation,
    ) -> Result<Self> {
        let (layout, classes) = (Layout::of(graph), graph.logits.size());
        normalisation.check(layout.channels)?;
        let about = |error: Error| error.about(path.display());
        let is_shipped = path == SHIPPED && !path.is_file();
        let origin =
            if is_shipped { Origin::Shipped(SHIPPED_IMAGES) } else { Origin::File(path.into()) };
        let mut inputs = Self {
            path: path.into(),
            source: Source::Pictures(vec![path.into()]),
            element: Element::U8,
            channels_last: true,
            count: 1,
            labels: None,
            normalisation,
            warnings: Vec::new(),
        };
        if path.is_dir() && !is_shipped {
            let folder::Listing { files, labels, warnings } = folder::list(path, classes)?;
            (inputs.count, inputs.labels, inputs.warnings) = (files.len(), labels, warnings);
            inputs.source = Source::Pictures(files);
        } else if let Some(file) = ArrayFile::open(&origin).map_err(about)? {
            inputs.describe(file, graph).map_err(about)?;
            inputs.source = Source::Array(origin);
        } else if !image::is_picture(path) {
            return Err(Error::in_file(path, "not an NPY, IDX or CIFAR-10 file, nor a picture"));
        }
        let takes_pictures = layout.height > 1 && matches!(layout.channels, 1 | 3);
        if matches!(inputs.source, Source::Pictures(_)) && !takes_pictures {
            let shape = &graph.input.shape;
            return Err(Error::in_file(
                path,
                format!("the model takes {shape:?}, which is no picture"),
            ));
        }
        inputs.encoder(graph).map_err(about)?;

        let labels = match labels {
            Some(_) if inputs.labels.is_some() => {
                return Err(about(Error::usage("has labels of its own, so --labels cannot apply")));
            }
            Some(labels) => Origin::File(labels.into()),
            None if is_shipped => Origin::Shipped(SHIPPED_LABELS),
            None => return Ok(inputs),
        };
        inputs.labels = Some(labels::read(&labels, inputs.count, classes)?);
        Ok(inputs)
    }

    /// Takes the count, the type and the order of the inputs from an array.
    fn describe(&mut self, mut file: ArrayFile, graph: &Graph) -> Result<()> {
        let (layout, shape) = (Layout::of(graph), &file.shape);
        let many =
            shape.split_first().and_then(|(&count, each)| Some((count, layout.order_of(each)?)));
        let Some((count, channels_last)) = many.or_else(|| Some((1, layout.order_of(shape)?)))
        else {
            return Err(Error::input(format!(
                "the array has shape {shape:?}, but the model takes inputs of shape {:?}",
                graph.input.shape
            )));
        };
        if !(1..=MOST_INPUTS).contains(&count) {
            return Err(Error::input(format!(
                "holds {count} inputs, where 1 to {MOST_INPUTS} are read"
            )));
        }
        (self.count, self.channels_last, self.element) = (count, channels_last, file.element);
        if file.is_cifar {
            let mut pixels = vec![0; graph.input.size()];
            let label = |_| match file.read(&mut pixels)?.map_or(0, usize::from) {
                label if label < graph.logits.size() => Ok(label as u32),
                label => Err(Error::input(format!("the model has no class {label}"))),
            };
            self.labels = Some((0..count).map(label).collect::<Result<_>>()?);
        }
        Ok(())
    }

    fn encoder<'a>(&'a self, graph: &'a Graph) -> Result<Encoder<'a>> {
        Encoder::new(graph, &self.normalisation, self.element, self.channels_last)
    }

    pub(super) fn files(&self) -> Vec<PathBuf> {
        match &self.source {
            Source::Array(Origin::Shipped(_)) => Vec::new(),
            Source::Array(Origin::File(path)) => vec![path.clone()],
            Source::Pictures(files) => files.clone(),
        }
    }

    /// Adds the content of the inputs and their labels to a hash.
    pub(super) fn hash(&self, hasher: &mut Xxh3) -> Result<()> {
        let origins = match &self.source {
            Source::Array(origin) => vec![origin.clone()],
            Source::Pictures(files) => files.iter().cloned().map(Origin::File).collect(),
        };
        let mut block = vec![0; 1 << 16];
        for origin in origins {
            let mut stream = origin.open().map_err(|error| error.about(self.path.display()))?.0;
            let failed = |cause| Error::in_file(&self.path, cause);
            while let length @ 1.. = stream.read(&mut block).map_err(failed)? {
                hasher.update(&block[..length]);
            }
        }
        self.labels.iter().flatten().for_each(|label| hasher.update(&label.to_le_bytes()));
        Ok(())
    }

    pub(super) fn warnings(&self, graph: &Graph, findings: &Findings) -> Vec<String> {
        let usage = findings.usage.warning(&graph.input);
        self.warnings.iter().chain(&findings.notes).cloned().chain(usage).collect()
    }

    /// Does `work` on the inputs at `indices`, which are in order, a batch at a time on all threads.
    ///
    /// `work` is told how many of those inputs come before the batch.
    pub(super) fn for_batches(
        &self,
        graph: &Graph,
        indices: &[usize],
        work: impl Fn(&mut Executor, &Batch, usize) + Sync,
    ) -> Result<Findings> {
        let about = |error: Error| error.about(self.path.display());
        let (encoder, size) = (self.encoder(graph)?, graph.input.size());
        let item_bytes = size * self.element.bytes;
        let mut file = match &self.source {
            Source::Array(origin) => ArrayFile::open(origin).map_err(about)?,
            Source::Pictures(_) => None,
        };
        // Arrays are read in order, by whichever thread needs a batch. Pictures are read later.
        let mut next = 0;
        let read = move |indices: &[usize]| -> Result<Vec<u8>> {
            let Some(file) = &mut file else { return Ok(Vec::new()) };
            let mut stored = vec![0; indices.len() * item_bytes];
            for (&index, item) in indices.iter().zip(stored.chunks_mut(item_bytes)) {
                (next..=index).try_for_each(|_| file.read(item).map(drop)).map_err(about)?;
                next = index + 1;
            }
            Ok(stored)
        };
        let findings = Mutex::new(Findings { usage: Usage::NONE, notes: BTreeSet::new() });
        let batch_of = |indices: &[usize], stored: &[u8]| -> Result<Batch> {
            let (mut batch, mut codes) = (Batch::new(size), vec![0; size]);
            for (lane, &index) in indices.iter().enumerate() {
                let (usage, notes) = match &self.source {
                    Source::Pictures(files) => {
                        let (pixels, notes) = folder::pixels(&files[index], Layout::of(graph))?;
                        (encoder.encode(&pixels, &mut codes), notes)
                    }
                    Source::Array(_) => match stored.get(lane * item_bytes..) {
                        Some(item @ [_, ..]) => (encoder.encode(item, &mut codes), Vec::new()),
                        _ => return Err(Error::in_file(&self.path, "changed while it was read")),
                    },
                };
                let usage = usage
                    .map_err(|error| about(error.about(format_args!("input {}", index + 1))))?;
                let mut findings = findings.lock().expect("no holder of the lock panics");
                findings.usage = findings.usage.merged(usage);
                findings.notes.extend(notes);
                batch.push(&codes);
            }
            Ok(batch)
        };

        let chunks = indices.chunks(batch_size(indices.len()));
        chunks.clone().zip(chunks.map(read)).par_bridge().try_for_each_init(
            || Executor::new(graph, Level::current()),
            |executor, (chunk, stored)| {
                let before = indices.partition_point(|&index| index < chunk[0]);
                batch_of(chunk, &stored?).map(|batch| work(executor, &batch, before))
            },
        )?;
        Ok(findings.into_inner().expect("no holder of the lock panics"))
    }
}

/// As large as can be, with the same number of batches for each thread.
fn batch_size(inputs: usize) -> usize {
    let batches = inputs.div_ceil(LANES).next_multiple_of(rayon::current_num_threads());
    inputs.div_ceil(batches.max(1)).max(1)
}
