//! A network on one set of inputs, as a [`Case`].

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use serde_json::json;
use xxhash_rust::xxh3::Xxh3;

use super::assignment::Assignment;
use super::chance;
use super::cost::{LayerCosts, add_input_energy, share};
use super::datapath::{add_layers, add_operands, datapath_warnings, heading, is_narrowed};
use super::excerpt::SomeInputs;
use super::score::Scorer;
use super::setup::{Network, Setup};
use crate::arith::float::Numbers;
use crate::arith::measure::accuracy::inputs_needed;
use crate::cost::{Cost, PAIRS, Pricing};
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::metric::{ACCURACY_PERCENT, FLOAT_AGREEMENT_PERCENT, MODEL_AGREEMENT_PERCENT};
use crate::results::record::Fields;
use crate::results::record::details::{AT_CHANCE, SENSITIVITY, Sensitivity};
use crate::results::verdict::Requirement;
use crate::workload::case::{Bare, Case, Excerpt, Extent, Job, Keep, Media, Outcome, Progress};
use crate::workload::declaration::Cases;
use crate::workload::options::Options;

/// Designs share a pass over the inputs, up to this many and while their logits fit.
const MOST_DESIGNS_PER_PASS: usize = 8;
const MOST_BYTES_PER_PASS: usize = 16 << 20;

pub(super) fn cases(options: &Options) -> Result<Cases> {
    let case = |setup: Setup| {
        let assignment = Assignment::parse(&options.layer, &setup.graph().layers)?;
        let (setup, sensitivity) = (setup.into(), options.sensitivity);
        Ok(Box::new(Cnn { setup, assignment, sensitivity, costs: Arc::default() }) as _)
    };
    Setup::all(options)?.into_iter().map(case).collect()
}

/// The case in which each layer has one of `designs`.
pub(crate) fn assigned(
    setup: &Arc<Setup>,
    costs: &Arc<LayerCosts>,
    designs: &[Design],
) -> Box<dyn Case> {
    let assignment = Assignment::of(designs);
    Box::new(Cnn { setup: setup.clone(), costs: costs.clone(), assignment, sensitivity: false })
}

struct Cnn {
    setup: Arc<Setup>,
    costs: Arc<LayerCosts>,
    assignment: Assignment,
    sensitivity: bool,
}

/// A design of a job, ready to run.
struct Entry {
    index: usize,
    /// For each layer.
    designs: Vec<Design>,
    network: Network,
    /// All that its reference depends on. Unless operands are narrowed or floats, that is nothing.
    formats: Option<Vec<Numbers>>,
}

struct Reference<'a> {
    network: Network,
    scorer: Scorer<'a>,
}

impl Case for Cnn {
    fn input(&self) -> &str {
        &self.setup.name
    }

    fn settings(&self) -> Fields {
        let mut settings = self.setup.settings();
        let layers = self.setup.graph().layers.iter().zip(&self.assignment.specs);
        let assigned =
            layers.filter_map(|(layer, spec)| Some(format!("{}={}", layer.name, spec.as_ref()?)));
        let assigned: Vec<_> = assigned.collect();
        if !assigned.is_empty() {
            settings.insert("layers".into(), assigned.join(" ").into());
        }
        settings
    }

    fn files(&self) -> Vec<PathBuf> {
        self.setup.files().into_iter().chain(self.assignment.files()).collect()
    }

    fn identity(&self) -> Result<u64> {
        let mut hasher = Xxh3::new();
        let identities: Vec<_> = self.assignment.identities().collect();
        hasher
            .update(json!([self.settings(), identities, self.sensitivity]).to_string().as_bytes());
        self.setup.hash(&mut hasher)?;
        Ok(hasher.digest())
    }

    fn input_hash(&self) -> Option<u64> {
        self.setup.input_hash()
    }

    fn content_hash(&self) -> Option<u64> {
        self.setup.content_hash()
    }

    fn run(&self, job: &Job) -> Result<()> {
        let (setup, graph) = (&self.setup, self.setup.graph());
        setup.calibrate()?;
        let bytes = setup.measured.len() * graph.logits.size();
        let per_pass = (MOST_BYTES_PER_PASS / bytes).clamp(1, MOST_DESIGNS_PER_PASS);
        let mut references = HashMap::new();
        if let Some((logits, _)) = setup.model_run.get() {
            let scorer = Scorer::new(setup, &setup.measured, logits.clone());
            references.insert(None, Reference { network: setup.own_network(), scorer });
        }
        for indices in Vec::from_iter(0..job.designs.len()).chunks(per_pass) {
            let prepared: Vec<_> =
                indices.par_iter().map(|&x| self.entry(x, &job.designs[x])).collect();
            let mut entries = Vec::new();
            for (&index, entry) in indices.iter().zip(prepared) {
                match entry {
                    Ok(entry) => entries.push(entry),
                    Err(error) => {
                        (job.advance)(1.0 / job.designs.len() as f64)?;
                        (job.deliver)(index, Err(error))?;
                    }
                }
            }
            self.pass(job, &entries, &mut references)?;
        }
        Ok(())
    }

    fn operands(&self, design: &Design, pairs: usize) -> Result<Stream> {
        let network = self.setup.bind(&self.assignment.designs(design)?);
        let layers = &self.setup.graph().layers;
        let own = || (0..layers.len()).filter(|&index| self.assignment.specs[index].is_none());
        let macs: u64 = own().map(|index| layers[index].macs()).sum();
        if macs == 0 {
            return Err(Error::usage("--layer leaves no layer for the multiplier under test"));
        }
        let mut stream = Stream::default();
        for index in own() {
            let pairs = share(pairs, layers[index].macs(), macs);
            let part = self.setup.operands(index, &network[index], pairs)?;
            stream.append(&part, 0..part.len());
            stream.constants.extend(network[index].weight_operands());
        }
        Ok(stream)
    }

    fn cost(&self, design: &Design, pricing: &Pricing) -> Result<Cost> {
        if !self.assignment.is_empty() {
            return self.costs.total(
                &self.setup,
                &self.assignment.designs(design)?,
                design,
                pricing,
            );
        }
        let mut cost = pricing.on_stream(design, &self.operands(design, PAIRS)?);
        add_input_energy(&mut cost.metrics, self.setup.graph().macs());
        Ok(cost)
    }

    fn designs(&self, design: &Design) -> Vec<Design> {
        let layers = self.assignment.designs(design).into_iter().flatten();
        [design.clone()].into_iter().chain(layers.filter(|x| x.spec != design.spec)).collect()
    }

    fn inputs_needed(&self, wanted: &Requirement) -> Result<Option<String>> {
        let shares = [ACCURACY_PERCENT, MODEL_AGREEMENT_PERCENT, FLOAT_AGREEMENT_PERCENT];
        let share =
            shares.into_iter().find(|x| x.key == wanted.key() && wanted.admits(f64::INFINITY));
        let (inputs, name) = (&self.setup.measured, self.input());
        let model = Scorer::of_working_model(&self.setup, inputs)?.own_figures();
        let Some(percent) = share.and_then(|share| model.of(share)) else { return Ok(None) };
        let needs = match inputs_needed(percent, wanted.bound()) {
            Some(needed) => format!("it takes at least {needed} inputs to"),
            None => "no number of inputs can".into(),
        };
        Ok(Some(format!(
            "exact products give {percent:.2} %, so {needs} show {wanted} with 95 % confidence; {name} has {}",
            inputs.len()
        )))
    }

    fn excerpt(&self, extent: Extent) -> Result<Option<Box<dyn Excerpt + '_>>> {
        Ok(SomeInputs::new(&self.setup, &self.assignment, extent)?.map(|some| Box::new(some) as _))
    }

    /// From decoding to the record. The exact reference's products count too.
    fn bare<'a>(&'a self, design: &'a Design) -> Result<Bare<'a>> {
        let run = || {
            let (designs, keep) = (std::slice::from_ref(design), Keep::Nothing);
            let deliver = &|_, outcome: Result<_>| std::hint::black_box(outcome).map(drop);
            self.run(&Job { designs, keep, advance: &|_| Ok(()), deliver })
                .expect("the benchmark runs")
        };
        Ok((2 * self.setup.graph().macs() * self.setup.measured.len() as u64, Box::new(run)))
    }
}

impl Cnn {
    fn entry(&self, index: usize, design: &Design) -> Result<Entry> {
        let designs = self.assignment.designs(design)?;
        let network = self.setup.bind(&designs);
        let is_rounded = is_narrowed(&network) || designs.iter().any(|x| x.float().is_some());
        let formats = is_rounded.then(|| designs.iter().map(Design::numbers).collect());
        Ok(Entry { index, designs, network, formats })
    }

    /// Runs `entries`, and the references that they are the first to need, on all inputs.
    fn pass<'a>(
        &'a self,
        job: &Job,
        entries: &[Entry],
        references: &mut HashMap<Option<Vec<Numbers>>, Reference<'a>>,
    ) -> Result<()> {
        let setup = &self.setup;
        let mut missing = HashMap::new();
        // The network as it was given is the reference of all that are not narrowed.
        let wanted = entries.iter().map(|entry| &entry.formats).chain([&None]);
        for formats in wanted.filter(|formats| !references.contains_key(formats)) {
            let bind =
                || formats.as_ref().map_or_else(|| setup.own_network(), |x| setup.reference(x));
            missing.entry(formats.clone()).or_insert_with(bind);
        }
        // A sensitivity analysis costs about half a run for each layer.
        let runs =
            if self.sensitivity { 1.0 + setup.graph().layers.len() as f64 / 2.0 } else { 1.0 };
        let share = 1.0 / job.designs.len() as f64;
        let advance = |done: f64| (job.advance)(done * share * entries.len() as f64 / runs);
        let networks = entries.iter().map(|entry| &entry.network).chain(missing.values());
        let (mut logits, findings) =
            setup.logits(&setup.measured, &Vec::from_iter(networks), &advance)?;
        for ((formats, network), logits) in missing.into_iter().zip(logits.split_off(entries.len()))
        {
            let scorer = Scorer::new(setup, &setup.measured, logits);
            references.insert(formats, Reference { network, scorer });
        }

        let model = &references[&None].scorer;
        let fault = chance::fault(setup, &model.predictions, &findings);
        for (entry, logits) in entries.iter().zip(logits) {
            let reference = &references[&entry.formats];
            let mut record = heading(setup, &entry.designs);
            record.settings = self.settings();
            record.warnings = setup.warnings(&findings);
            reference.scorer.add_figures(&logits, model, &mut record);
            record.set_detail(AT_CHANCE, fault.is_some());
            record.warnings.extend(fault.clone());
            record.warnings.extend(reference.scorer.saturation(&logits));
            record.warnings.extend(datapath_warnings(setup, &entry.designs, &entry.network));
            add_layers(setup, &entry.designs, &entry.network, &mut record);
            add_operands(&entry.network, &mut record);
            if self.sensitivity {
                let advance = |done: f64| (job.advance)(done * share * (1.0 - 1.0 / runs));
                let rows = self.one_layer_at_a_time(entry, reference, &advance)?;
                record.set_detail(SENSITIVITY, rows);
            }
            let keeps = job.keep == Keep::Everything;
            let media = keeps.then(|| Media::Logits { npy: setup.model.logits_file(&logits) });
            (job.deliver)(entry.index, Ok(Outcome { record, media }))?;
        }
        Ok(())
    }

    /// The figures with each layer in turn as the only approximate one.
    fn one_layer_at_a_time(
        &self,
        entry: &Entry,
        reference: &Reference,
        advance: Progress,
    ) -> Result<Vec<Sensitivity>> {
        let with_layer = |layer: usize| {
            let mut network = reference.network.clone();
            network[layer] = entry.network[layer].clone();
            network
        };
        // From the last layer back, so that each network starts as the one before it does.
        let networks: Vec<_> = (0..entry.network.len()).rev().map(with_layer).collect();
        let (logits, _) =
            self.setup.logits(&self.setup.measured, &Vec::from_iter(&networks), advance)?;
        let row = |(layer, logits): (usize, &Vec<u8>)| reference.scorer.sensitivity(layer, logits);
        Ok(logits.iter().rev().enumerate().map(row).collect())
    }
}
