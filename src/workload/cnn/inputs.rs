//! A set of inputs with its labels, streamed in batches.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

use super::arrays::{self, Contents};
use super::encoder::{Encoder, Layout, Normalisation, Usage};
use super::folder::{self, Crop};
use super::order::{self, Alternative};
use crate::arith::kernel::Level;
use crate::data::array::Element;
use crate::data::array_file::{ArrayFile, Origin};
use crate::data::source::Source;
use crate::data::{image, labels};
use crate::error::{Error, Result};
use crate::workload::case::Progress;
use crate::workload::network::{Batch, Bound, Classifier, Executor, FLOAT_LANES, Graph, Ranges};

/// The name of the shipped inputs.
pub(crate) const SHIPPED: &str = "fashion-mnist";
pub(super) const SHIPPED_IMAGES: &[u8] =
    include_bytes!("../../../datasets/fashion-mnist/test-images.idx.gz");
const SHIPPED_LABELS: &[u8] = include_bytes!("../../../datasets/fashion-mnist/test-labels.idx.gz");

pub(super) struct Inputs {
    /// As the user gave it.
    path: PathBuf,
    /// The inputs are either an array or pictures.
    array: Option<Origin>,
    pictures: Vec<PathBuf>,
    element: Element,
    channels_last: bool,
    pub(super) count: usize,
    pub(super) labels: Option<Vec<u32>>,
    /// The labels that the user gave.
    pub(super) labels_origin: Option<Origin>,
    alternative: Option<Alternative>,
    /// The classes' names, if they were numbered in order of name.
    class_names: Vec<String>,
    normalisation: Normalisation,
    crop: Option<Crop>,
    warnings: Vec<String>,
}

/// What came to light while inputs were read.
pub(crate) struct Findings {
    usage: Usage,
    notes: BTreeSet<String>,
}

impl Findings {
    /// Says so if the inputs are far too large or too small for the model.
    pub(super) fn range_fault(&self, graph: &Graph) -> Option<String> {
        self.usage.warning(&graph.input)
    }
}

/// Some inputs as their files store them, and how many of those that were asked for come before.
struct Items<'a> {
    indices: &'a [usize],
    stored: Vec<Vec<u8>>,
    before: usize,
}

impl Inputs {
    /// Reads the labels, and no more of the inputs than it takes to check them against the model.
    pub(super) fn open(
        graph: &Graph,
        source: &Source,
        labels: Option<&Source>,
        (normalisation, crop): (Normalisation, Option<Crop>),
    ) -> Result<Self> {
        let (layout, path) = (Layout::of(graph), source.name());
        normalisation.check(layout.channels)?;
        let about = |error: Error| error.about(path.display());
        let mut inputs = Self {
            path: path.into(),
            array: None,
            pictures: Vec::new(),
            element: Element::U8,
            channels_last: true,
            count: 1,
            labels: None,
            labels_origin: None,
            alternative: None,
            class_names: Vec::new(),
            normalisation,
            crop,
            warnings: Vec::new(),
        };
        inputs.find(source, graph).map_err(about)?;
        if path.is_dir() && inputs.array.is_none() {
            let folder::Listing { files, labels, alternative, class_names } =
                folder::list(path, graph.classes())?;
            inputs = Self {
                count: files.len(),
                pictures: files,
                labels,
                alternative,
                class_names,
                ..inputs
            };
        }
        let takes_pictures = layout.height > 1 && matches!(layout.channels, 1 | 3);
        if inputs.array.is_none() && !takes_pictures {
            let shape = &graph.input.shape;
            return Err(Error::in_file(
                path,
                format!("the model takes {shape:?}, which is no picture"),
            ));
        } else if inputs.array.is_some() && crop.is_some() {
            return Err(about(Error::usage("is an array, and --crop applies to pictures")));
        } else if inputs.labels.is_some() && labels.is_some() {
            return Err(about(Error::usage("has labels of its own, so --labels cannot apply")));
        }
        inputs.encoder(graph).map_err(about)?;
        inputs.read_labels(labels, graph.classes())?;
        Ok(inputs)
    }

    /// Finds the array or the one picture at the path. Errors do not name it.
    fn find(&mut self, source: &Source, graph: &Graph) -> Result<()> {
        let (origin, word) = match source {
            Source::Array(array) => (Origin::Memory(array.to_npy().into()), None),
            Source::Path(path) if path == SHIPPED && !path.is_file() => {
                (Origin::Shipped(SHIPPED_IMAGES), None)
            }
            Source::Path(path) if path.is_dir() => return Ok(()),
            Source::Path(path) => arrays::inputs_at(path, graph)?,
        };
        if let Some(file) = ArrayFile::open(&origin)? {
            let Contents { count, element, channels_last, labels, warnings } =
                arrays::contents(file, graph)?;
            (self.count, self.element, self.channels_last) = (count, element, channels_last);
            (self.array, self.labels) = (Some(origin), labels);
            self.warnings.extend(word.into_iter().chain(warnings));
        } else if image::is_picture(&self.path) {
            self.pictures.push(self.path.clone());
        } else {
            return Err(Error::input("not an NPY, NPZ, IDX or CIFAR file, nor a picture"));
        }
        Ok(())
    }

    fn read_labels(&mut self, given: Option<&Source>, classes: usize) -> Result<()> {
        let at = |path: &Path| {
            let member = self.array.as_ref().and_then(Origin::member);
            arrays::labels_at(path, member, self.count, classes)
                .map_err(|error| error.about(path.display()))
        };
        let read = |origin: &Origin| labels::read(origin, (self.count, &self.pictures), classes);
        let labels = match (given, &self.array) {
            (Some(given), _) => {
                let origin = match given {
                    Source::Path(path) => at(path)?,
                    Source::Array(array) => Origin::Memory(array.to_npy().into()),
                };
                read(self.labels_origin.insert(origin))?
            }
            (None, Some(Origin::Shipped(_))) => read(&Origin::Shipped(SHIPPED_LABELS))?,
            // An archive need not hold labels, and its other arrays may be anything.
            (None, Some(Origin::InArchive(archive, _))) => match at(archive).and_then(|x| read(&x))
            {
                Ok(labels) => labels,
                Err(_) => return Ok(()),
            },
            (None, _) => return Ok(()),
        };
        if self.array.is_none() && !labels.are_named {
            self.alternative = Some(Alternative::by_number(&self.pictures, &labels.classes));
        }
        (self.labels, self.class_names) = (Some(labels.classes), labels.class_names);
        Ok(())
    }

    /// Where the labels could be read in two ways, takes the one that `predict` clearly fits.
    ///
    /// It is an error if their order, or that of their classes, stays in doubt.
    pub(super) fn settle_labels(
        &mut self,
        predict: impl Fn(&Self, &[usize]) -> Result<Vec<u32>>,
    ) -> Result<()> {
        let (alternative, Some(usual)) = (self.alternative.take(), &self.labels) else {
            return Ok(());
        };
        let labels_file = self.labels_origin.as_ref().and_then(Origin::path);
        let about = |error: Error| error.about(labels_file.unwrap_or(&self.path).display());
        if !self.class_names.is_empty() {
            let tried = order::some_of(Vec::from_iter(0..self.count));
            let pairs = tried.iter().map(|&index| usual[index]).zip(predict(self, &tried)?);
            return order::check_classes(&self.class_names, pairs).map_err(about);
        }
        let Some(alternative) = alternative.filter(|alternative| alternative.labels != *usual)
        else {
            return Ok(());
        };
        let disputed = alternative.disputed(usual);
        let (wins, warning) =
            alternative.verdict(usual, &disputed, &predict(self, &disputed)?).map_err(about)?;
        if wins {
            self.pictures =
                alternative.order.iter().map(|&index| self.pictures[index].clone()).collect();
            self.labels =
                Some(alternative.order.iter().map(|&index| alternative.labels[index]).collect());
        }
        self.warnings.extend(warning);
        Ok(())
    }

    fn encoder<'a>(&'a self, graph: &'a Graph) -> Result<Encoder<'a>> {
        Encoder::new(graph, &self.normalisation, self.element, self.channels_last)
    }

    /// Those of the labels and of the inputs.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let arrays = self.labels_origin.iter().chain(&self.array).filter_map(Origin::path);
        arrays.map(Into::into).chain(self.pictures.clone()).collect()
    }

    /// Adds the content of the inputs and their labels to a hash.
    pub(super) fn hash(&self, hasher: &mut Xxh3) -> Result<()> {
        let mut block = vec![0; 1 << 16];
        for origin in self.pictures.iter().cloned().map(Origin::File).chain(self.array.clone()) {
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
        let usage = findings.range_fault(graph);
        self.warnings.iter().chain(&findings.notes).cloned().chain(usage).collect()
    }

    /// Does `work` on the inputs at `indices`, which are in order, a batch at a time on all threads.
    ///
    /// `work` is told how many of those inputs come before the batch.
    pub(super) fn for_batches(
        &self,
        graph: &Graph,
        indices: &[usize],
        work: impl Fn(&mut Executor, &Batch, usize) -> Result<()> + Sync,
    ) -> Result<Findings> {
        let (encoder, size, all) =
            (self.encoder(graph)?, graph.input_codes(), Mutex::new(Usage::NONE));
        let executor = || Executor::new(graph, Level::current());
        let notes = self.for_items(
            graph,
            indices,
            Batch::best_len(graph),
            &executor,
            &|executor, items| {
                let (mut batch, mut codes) = (Batch::new(size, items.indices.len()), vec![0; size]);
                for (lane, (&index, stored)) in items.indices.iter().zip(items.stored).enumerate() {
                    let usage = encoder
                        .encode(&stored, &mut codes)
                        .map_err(|error| self.about(index, error))?;
                    let mut all = all.lock().expect("no holder of the lock panics");
                    *all = all.merged(usage);
                    batch.set(lane, &codes);
                }
                work(executor, &batch, items.before)
            },
        )?;
        Ok(Findings { usage: all.into_inner().expect("no holder of the lock panics"), notes })
    }

    /// Each network's logits for the inputs at `indices`. The shares given to `advance` sum to 1.
    pub(super) fn logits(
        &self,
        graph: &Graph,
        indices: &[usize],
        networks: &[&Vec<Arc<Bound>>],
        advance: Progress,
    ) -> Result<(Vec<Vec<u8>>, Findings)> {
        let networks: Vec<_> = networks.iter().map(|network| &network[..]).collect();
        let all = Mutex::new(vec![Vec::new(); networks.len()]);
        let findings = self.for_batches(graph, indices, |executor, batch, before| {
            let logits = executor.logits(batch, &networks);
            let mut all = all.lock().expect("no holder of the lock panics");
            for (all, logits) in all.iter_mut().zip(logits) {
                let start = before * graph.logits.size();
                all.resize(all.len().max(start + logits.len()), 0);
                all[start..][..logits.len()].copy_from_slice(&logits);
            }
            advance(batch.len() as f64 / indices.len() as f64)
        })?;
        Ok((all.into_inner().expect("no holder of the lock panics"), findings))
    }

    /// The logits of a model in floats for the inputs at `indices`, and the ranges of its values.
    pub(super) fn run_in_floats(
        &self,
        (classifier, graph): (&Classifier, &Graph),
        indices: &[usize],
    ) -> Result<(Vec<f32>, Ranges)> {
        let (encoder, size) = (self.encoder(graph)?, graph.logits.size());
        let all = Mutex::new((vec![0.0; indices.len() * size], Ranges::default()));
        self.for_items(graph, indices, FLOAT_LANES, &|| (), &|(), items| {
            let reals = |(&index, stored): (&usize, &Vec<u8>)| {
                encoder.reals(stored).map_err(|error| self.about(index, error))
            };
            let inputs =
                items.indices.iter().zip(&items.stored).map(reals).collect::<Result<Vec<_>>>()?;
            let (logits, ranges) = classifier.float_logits(&inputs);
            let mut all = all.lock().expect("no holder of the lock panics");
            all.0[items.before * size..][..logits.len()].copy_from_slice(&logits);
            all.1.merge(ranges);
            Ok(())
        })?;
        Ok(all.into_inner().expect("no holder of the lock panics"))
    }

    fn about(&self, index: usize, error: Error) -> Error {
        error.about(format_args!("{}: input {}", self.path.display(), index + 1))
    }

    /// Does `work` on up to `most` inputs at a time, with memory that `start` makes for each thread.
    ///
    /// Gives what was changed in reading them.
    fn for_items<M>(
        &self,
        graph: &Graph,
        indices: &[usize],
        most: usize,
        start: &(dyn Fn() -> M + Sync),
        work: &(dyn Fn(&mut M, Items) -> Result<()> + Sync),
    ) -> Result<BTreeSet<String>> {
        let about = |error: Error| error.about(self.path.display());
        let changed = || Error::input("changed while it was read");
        let open = |origin| ArrayFile::open(origin)?.ok_or_else(changed);
        let mut file = self.array.as_ref().map(open).transpose().map_err(about)?;
        // Arrays are read in order, by whichever thread needs a batch. Pictures are read later.
        let mut next = 0;
        let read = move |indices: &[usize]| -> Result<Vec<Vec<u8>>> {
            let Some(file) = &mut file else { return Ok(Vec::new()) };
            let mut stored = vec![vec![0; graph.input.size() * self.element.bytes]; indices.len()];
            for (&index, item) in indices.iter().zip(&mut stored) {
                (next..=index).try_for_each(|_| file.read(item).map(drop)).map_err(about)?;
                next = index + 1;
            }
            Ok(stored)
        };
        let all_notes = Mutex::new(BTreeSet::new());
        let chunks = batches(indices, most);
        chunks.clone().zip(chunks.map(read)).par_bridge().try_for_each_init(
            start,
            |memory, (chunk, stored)| {
                let mut stored = stored?;
                for picture in chunk.iter().filter_map(|&index| self.pictures.get(index)) {
                    let (pixels, notes) = folder::pixels(picture, Layout::of(graph), self.crop)?;
                    stored.push(pixels);
                    all_notes.lock().expect("no holder of the lock panics").extend(notes);
                }
                let before = indices.partition_point(|&index| index < chunk[0]);
                work(memory, Items { indices: chunk, stored, before })
            },
        )?;
        Ok(all_notes.into_inner().expect("no holder of the lock panics"))
    }
}

/// As large as can be, but the threads share the last round equally.
fn batches(indices: &[usize], most: usize) -> impl Iterator<Item = &[usize]> + Clone {
    let threads = rayon::current_num_threads();
    let (full, last) = indices.split_at(indices.len() - indices.len() % (most * threads));
    full.chunks(most).chain(last.chunks(last.len().div_ceil(threads).max(1)))
}
