//! A network, its inputs and its datapath: all that a run and a search have in common.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::json;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::encoder::{Layout, Normalisation};
use super::folder::Crop;
use super::inputs::{Findings, Inputs, SHIPPED};
use super::model::NamedNetwork;
use crate::arith::fixed::Format;
use crate::arith::float::Numbers;
use crate::data::source::Source;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::random::{DEFAULT_SEED, Random};
use crate::results::record::Fields;
use crate::workload::case::Progress;
use crate::workload::network::{
    Binder, Bound, Datapath, Graph, Histograms, Layer, Recovery, WeightScales,
};
use crate::workload::options::Options;

/// The inputs that a float model is calibrated on by default. As many are set aside for bias
/// recovery, if they are at most a quarter of all.
const CALIBRATION_INPUTS: usize = 100;

/// The inputs, and the products in each layer, that operands are sampled from.
pub(super) const SAMPLED_INPUTS: usize = 32;
const SAMPLED_PRODUCTS: usize = 1 << 16;

/// A bound layer for each layer of the graph.
pub(crate) type Network = Vec<Arc<Bound>>;

pub(crate) struct Setup {
    pub(crate) model: Arc<NamedNetwork>,
    /// The inputs' name in records.
    pub(crate) name: String,
    /// The inputs that results are measured on.
    pub(crate) measured: Vec<usize>,
    pub(crate) seed: u64,
    inputs: Inputs,
    pub(crate) calibration: Vec<usize>,
    datapath: Datapath,
    corrects_bias: bool,
    settings: Fields,
    /// What the user should know of the model.
    notes: Vec<String>,
    /// A float model's logits for the measured inputs, as it is given.
    float_logits: OnceLock<Vec<f32>>,
    /// The integer model's, if a search has asked for them.
    pub(super) model_run: OnceLock<(Vec<u8>, Findings)>,
    input_hash: OnceLock<Option<u64>>,
    histograms: OnceLock<Vec<Histograms>>,
    samples: OnceLock<Vec<Vec<(u8, u32)>>>,
}

impl Setup {
    /// One for each `--input`.
    pub(crate) fn all(options: &Options) -> Result<Vec<Self>> {
        let model = Arc::new(NamedNetwork::open(options)?);
        let (mut sources, shipped) = (Vec::<&Source>::new(), SHIPPED.into());
        for source in &options.input {
            sources.extend(Some(source).filter(|source| !sources.contains(source)));
        }
        if sources.is_empty() && options.model.is_some() {
            return Err(Error::usage(format!("--model needs --input: your data, or {SHIPPED}")));
        } else if sources.is_empty() {
            sources.push(&shipped);
        } else if sources.len() > 1 && options.labels.is_some() {
            return Err(Error::usage("--labels applies to one --input"));
        }
        let name = |source: &Source| {
            let short = source.path().and_then(Path::file_name);
            let namesakes = sources.iter().filter(|other| other.name().file_name() == short);
            let short = short.filter(|_| namesakes.count() == 1);
            short.unwrap_or(source.name().as_os_str()).to_string_lossy().into_owned()
        };
        sources
            .iter()
            .map(|source| Self::new(model.clone(), source, name(source), options))
            .collect()
    }

    fn new(
        mut model: Arc<NamedNetwork>,
        source: &Source,
        name: String,
        options: &Options,
    ) -> Result<Self> {
        let layout = Layout::of(&model.graph);
        let [mean, std] =
            [&options.mean, &options.std].map(|values| said_once(values, layout.channels));
        let normalisation = Normalisation { mean: mean.into(), std: std.into() };
        let crop = options.crop.map(|value| Crop::new(value, layout)).transpose()?;
        let mut inputs =
            Inputs::open(&model.graph, source, options.labels.as_ref(), (normalisation, crop))?;
        inputs.settle_labels(|inputs, indices| own_predictions(&model, inputs, indices))?;
        let count = match options.limit {
            Some(0) => return Err(Error::usage("--limit must be at least 1")),
            limit => inputs.count.min(limit.unwrap_or(usize::MAX)),
        };
        let mut recover = options.recover.clone();
        recover.sort_unstable();
        recover.dedup();
        let corrects_bias = recover.contains(&Recovery::Bias);
        let by_default = if corrects_bias { CALIBRATION_INPUTS.min(count.div_ceil(4)) } else { 0 };
        let set_aside = options.calibration.unwrap_or(by_default);
        if set_aside >= count || corrects_bias && set_aside == 0 {
            return Err(Error::usage(format!(
                "cannot calibrate on {set_aside} of {count} inputs and measure on the others"
            )));
        }
        let seed = options.seed.unwrap_or(DEFAULT_SEED);
        let [calibration, measured] = split(&Vec::from_iter(0..count), set_aside, seed);
        let requantises = options.weights == Some(WeightScales::PerTensor);
        let mut notes = model.graph.notes.clone();
        if let Some(in_floats) = model.in_floats.clone() {
            // Ranges need no labels, so the inputs that give them can be measured too.
            let [sample, _] = split(&measured, CALIBRATION_INPUTS, seed);
            let sample = if set_aside > 0 { &calibration } else { &sample };
            let (_, ranges) = inputs.run_in_floats((&in_floats, &model.graph), sample)?;
            model = model.calibrated(&in_floats, &ranges)?.into();
            let what = match requantises {
                true => "dspbench quantised the weights afresh, and any activations in floats",
                false => "the model is not in 8 bits throughout, so dspbench quantised it,",
            };
            notes.push(format!(
                "{what} with scales from {} of the inputs; the float_ figures compare with the model \
                 as it is given",
                sample.len()
            ));
        }
        let datapath = Datapath {
            operands: options.operands.unwrap_or_default(),
            scale: options.scale.unwrap_or_default(),
            replaces_weights: recover.contains(&Recovery::Weights),
        };

        let recover = Vec::from_iter(recover.iter().map(|method| method.name())).join(",");
        let settings = [
            ("model", json!(model.name), true),
            ("inputs", json!(measured.len()), true),
            ("scale", json!(datapath.scale), true),
            ("operands", json!(datapath.operands), true),
            ("weights", json!(options.weights), requantises),
            ("mean", json!(mean), !mean.is_empty()),
            ("std", json!(std), !std.is_empty()),
            ("crop", json!(options.crop), crop.is_some()),
            ("recover", json!(recover), !recover.is_empty()),
            ("calibration", json!(set_aside), set_aside > 0),
            ("seed", json!(seed), set_aside > 0 || model.in_floats.is_some()),
        ];
        let applying = settings.into_iter().filter(|(_, _, applies)| *applies);
        Ok(Self {
            model,
            name,
            measured,
            seed,
            inputs,
            calibration,
            datapath,
            corrects_bias,
            settings: applying.map(|(key, value, _)| (key.to_owned(), value)).collect(),
            notes,
            float_logits: OnceLock::new(),
            model_run: OnceLock::new(),
            input_hash: OnceLock::new(),
            histograms: OnceLock::new(),
            samples: OnceLock::new(),
        })
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.model.graph
    }

    pub(crate) fn settings(&self) -> Fields {
        self.settings.clone()
    }

    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.model.files.iter().cloned().chain(self.inputs.files()).collect()
    }

    /// Adds the model and the data to a hash.
    pub(super) fn hash(&self, hasher: &mut Xxh3) -> Result<()> {
        hasher.update(&self.model.hash.to_le_bytes());
        self.inputs.hash(hasher)
    }

    pub(super) fn input_hash(&self) -> Option<u64> {
        *self.input_hash.get_or_init(|| {
            let mut hasher = Xxh3::new();
            self.inputs.hash(&mut hasher).ok().map(|()| hasher.digest())
        })
    }

    /// A hash of the user's model and labels, if there are any.
    pub(super) fn content_hash(&self) -> Option<u64> {
        let labels = self.inputs.labels.as_ref().filter(|_| self.inputs.labels_origin.is_some());
        let content = || json!([self.model.hash, labels]).to_string();
        (!self.model.files.is_empty() || labels.is_some()).then(|| xxh3_64(content().as_bytes()))
    }

    /// The labels of the inputs at `indices`, if there are labels.
    pub(crate) fn labels(&self, indices: &[usize]) -> Option<Vec<u32>> {
        let labels = self.inputs.labels.as_ref()?;
        Some(indices.iter().map(|&index| labels[index]).collect())
    }

    pub(crate) fn warnings(&self, findings: &Findings) -> Vec<String> {
        [self.notes.clone(), self.inputs.warnings(self.graph(), findings)].concat()
    }

    /// A float model's logits for each of some measured inputs, once [`Self::calibrate`] has run it.
    pub(super) fn float_logits(&self, indices: &[usize]) -> Option<impl Iterator<Item = &[f32]>> {
        Some(self.rows(self.float_logits.get()?, indices))
    }

    pub(super) fn float_predictions(&self, indices: &[usize]) -> Option<Vec<u32>> {
        let rows = self.float_logits(indices)?;
        Some(rows.flat_map(|row| self.graph().predictions_of_reals(row)).collect())
    }

    /// The rows at `indices`, of logits for all the measured inputs.
    pub(super) fn rows<'a, T>(
        &self,
        logits: &'a [T],
        indices: &[usize],
    ) -> impl Iterator<Item = &'a [T]> {
        let size = self.graph().logits.size();
        let place = |index: &usize| self.measured.partition_point(|other| other < index);
        indices.iter().map(place).map(move |place| &logits[place * size..][..size])
    }

    /// The integer model's logits for the measured inputs, which are kept.
    pub(super) fn run_model(&self) -> Result<&(Vec<u8>, Findings)> {
        if let Some(known) = self.model_run.get() {
            return Ok(known);
        }
        self.calibrate()?;
        let (mut logits, findings) =
            self.logits(&self.measured, &[&self.own_network()], &|_| Ok(()))?;
        Ok(self.model_run.get_or_init(|| (logits.remove(0), findings)))
    }

    /// Whether the choice of operands was left to the datapath.
    pub(super) fn chooses_operands(&self) -> bool {
        self.datapath.operands == Default::default()
    }

    /// Counts what bias recovery needs, if it is asked for, and runs a float model as it is given.
    ///
    /// [`Self::bind`] depends on this.
    pub(crate) fn calibrate(&self) -> Result<()> {
        if let (Some(in_floats), None) = (&self.model.in_floats, self.float_logits.get()) {
            let (logits, _) =
                self.inputs.run_in_floats((in_floats, self.graph()), &self.measured)?;
            self.float_logits.get_or_init(|| logits);
        }
        if self.corrects_bias && self.histograms.get().is_none() {
            let layers = &self.graph().layers;
            let all: Vec<_> =
                layers.iter().map(|layer| Mutex::new(Histograms::new(layer))).collect();
            let exact = self.own_network();
            self.inputs.for_batches(self.graph(), &self.calibration, |executor, batch, _| {
                executor.inspect(batch, &exact, |index, input| {
                    let mut histograms = all[index].lock().expect("no holder of the lock panics");
                    histograms.add(&layers[index], input, batch.len());
                });
                Ok(())
            })?;
            let all =
                all.into_iter().map(|x| x.into_inner().expect("no holder of the lock panics"));
            self.histograms.get_or_init(|| all.collect());
        }
        Ok(())
    }

    /// The network with a design for each layer, and any recovery that was asked for.
    pub(crate) fn bind(&self, designs: &[Design]) -> Network {
        bind(&self.graph().layers, designs, self.datapath, self.histograms.get())
    }

    /// The same datapath with exact products.
    pub(super) fn reference(&self, formats: &[Numbers]) -> Network {
        let exact: HashMap<_, _> = formats.iter().map(|&x| (x, Design::exact_of(x))).collect();
        let designs: Vec<_> = formats.iter().map(|format| exact[format].clone()).collect();
        let datapath = Datapath { replaces_weights: false, ..self.datapath };
        bind(&self.graph().layers, &designs, datapath, None)
    }

    /// The network as its own runtime computes it.
    pub(crate) fn own_network(&self) -> Network {
        own_network(self.graph())
    }

    /// Each network's logits for the inputs at `indices`. The shares given to `advance` sum to 1.
    pub(crate) fn logits(
        &self,
        indices: &[usize],
        networks: &[&Network],
        advance: Progress,
    ) -> Result<(Vec<Vec<u8>>, Findings)> {
        self.inputs.logits(self.graph(), indices, networks, advance)
    }

    /// Up to `pairs` operand pairs of a layer, from whole sums on the exact network's activations.
    pub(super) fn operands(&self, layer: usize, bound: &Bound, pairs: usize) -> Result<Stream> {
        let samples = match self.samples.get() {
            Some(samples) => samples,
            None => {
                let samples = self.sample()?;
                self.samples.get_or_init(|| samples)
            }
        };
        let products = samples[layer].iter().cycle().take(pairs);
        let pairs = products.map(|&(code, weight)| bound.operands(code, weight as usize));
        let weights: Vec<_> = bound.weight_operands().collect();
        Ok(Stream::from_iter(pairs).in_sums(self.graph().layers[layer].taps(), &weights))
    }

    /// For each layer, codes with the index of the weight that each meets.
    fn sample(&self) -> Result<Vec<Vec<(u8, u32)>>> {
        let (layers, exact) = (&self.graph().layers, self.own_network());
        let [chosen, _] = split(&self.measured, SAMPLED_INPUTS, self.seed);
        // By layer and then input.
        let activations = Mutex::new(vec![vec![Vec::new(); chosen.len()]; layers.len()]);
        self.inputs.for_batches(self.graph(), &chosen, |executor, batch, before| {
            executor.inspect(batch, &exact, |layer, input| {
                let mut activations = activations.lock().expect("no holder of the lock panics");
                for lane in 0..batch.len() {
                    activations[layer][before + lane] = batch.lane(input, lane).collect();
                }
            });
            Ok(())
        })?;
        let activations = activations.into_inner().expect("no holder of the lock panics");
        let mut random = Random::new(self.seed);
        let of_layer = |(layer, inputs): (&Layer, Vec<Vec<u8>>)| {
            let mut products = Vec::new();
            while products.len() < SAMPLED_PRODUCTS {
                let input = &inputs[random.below(inputs.len() as u64) as usize];
                products.extend(layer.sample(input, &mut random));
            }
            products
        };
        Ok(layers.iter().zip(activations).map(of_layer).collect())
    }
}

fn own_network(graph: &Graph) -> Network {
    let designs = vec![Design::exact(Format::signed(16)); graph.layers.len()];
    bind(&graph.layers, &designs, Datapath::default(), None)
}

/// What the model as it is given predicts for the inputs at `indices`.
fn own_predictions(model: &NamedNetwork, inputs: &Inputs, indices: &[usize]) -> Result<Vec<u32>> {
    let graph = &model.graph;
    Ok(match &model.in_floats {
        Some(in_floats) => {
            graph.predictions_of_reals(&inputs.run_in_floats((in_floats, graph), indices)?.0)
        }
        None => graph
            .predictions(&inputs.logits(graph, indices, &[&own_network(graph)], &|_| Ok(()))?.0[0]),
    })
}

/// A flag that is given twice alike, as when a command is pasted after its own flags, counts once.
fn said_once(values: &[f64], channels: usize) -> &[f64] {
    let (first, second) = values.split_at(values.len() / 2);
    if first == second && values.len() != channels { first } else { values }
}

fn bind(
    layers: &[Layer],
    designs: &[Design],
    datapath: Datapath,
    histograms: Option<&Vec<Histograms>>,
) -> Network {
    let mut binders = HashMap::new();
    let bound = |(index, (layer, design)): (usize, (&Layer, &Design))| {
        let binder = binders.entry((design.spec.clone(), design.format()));
        let binder = binder.or_insert_with(|| Binder::new(design.clone(), datapath));
        Arc::new(binder.bind(layer, histograms.map(|all| &all[index])))
    };
    layers.iter().zip(designs).enumerate().map(bound).collect()
}

/// A seeded choice of `count` of `indices`, and the others, both in order.
pub(crate) fn split(indices: &[usize], count: usize, seed: u64) -> [Vec<usize>; 2] {
    let mut chosen = indices.to_vec();
    Random::new(seed).shuffle(&mut chosen);
    let others = chosen.split_off(count.min(indices.len()));
    [chosen, others].map(|mut part| {
        part.sort_unstable();
        part
    })
}
