//! A multiplier for each layer of a network, for the least energy within a budget of accuracy.

mod candidates;
mod search;

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde_json::json;

use self::candidates::{Candidate, Candidates};
use self::search::{Choice, Effect, Search};
use super::cost::Delay;
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::random::Random;
use crate::record::Record;
use crate::workload::cnn::{Judge, Network, Setup, add_layers, datapath_warnings, split};

/// The inputs on which each candidate is tried in each layer alone.
const PROBE_INPUTS: usize = 128;

/// The networks whose logits are held at one time.
const NETWORKS_PER_PASS: usize = 64;

/// The shares of the progress that probing and searching have; the final measurement has the rest.
const PROBING: f64 = 0.25;
const SEARCHING: f64 = 0.65;

pub(crate) struct Request {
    /// In percentage points, from the accuracy of the model's own arithmetic.
    pub(crate) max_drop: f64,
    pub(crate) trials: usize,
    pub(crate) delay: Delay,
}

pub(crate) struct Tuned {
    /// The front, cheapest first, then the other candidates when used in every layer.
    pub(crate) records: Vec<Record>,
    /// Indices of the cheapest record within the budget, and of the cheapest with one multiplier.
    pub(crate) chosen: Option<usize>,
    pub(crate) best_single: Option<usize>,
    /// The records that belong to the front.
    pub(crate) front: usize,
    /// Candidates that were left out, and why.
    pub(crate) skipped: Vec<String>,
}

/// Searches on half of the inputs and reports on the other. The shares given to `advance` sum to 1.
pub(crate) fn tune(
    setup: &Setup,
    designs: Vec<Design>,
    request: &Request,
    advance: &(dyn Fn(f64) + Sync),
) -> Result<Tuned> {
    if setup.measured.len() < 2 {
        return Err(Error::input(
            "needs 2 or more inputs: some to search on and some to report on",
        ));
    }
    setup.calibrate()?;
    let candidates = Candidates::new(setup, designs, request.delay)?;
    let tuner = Tuner { setup, candidates: &candidates.all, own: setup.own_network(), advance };
    let [searched, reported] = split(&setup.measured, setup.measured.len() / 2, setup.seed);

    let effects = tuner.effects(&split(&searched, PROBE_INPUTS, setup.seed)[0])?;
    let judge = tuner.judge(&searched)?;
    let share = SEARCHING / (request.trials + candidates.all.len()) as f64;
    let measure = |choices: &[Choice]| {
        let networks: Vec<_> = choices.iter().map(|choice| tuner.network(choice)).collect();
        tuner.measure(&searched, &networks, share, |logits| {
            likely_loss(&judge, logits, searched.len())
        })
    };
    let mut random = Random::new(setup.seed);
    let search = Search::run(effects, request.max_drop, request.trials, &mut random, measure)?;

    let mut choices: Vec<_> = search.front().into_iter().cloned().collect();
    let front = choices.len();
    let on_front = BTreeSet::from_iter(choices.clone());
    choices.extend(search.singles().filter(|single| !on_front.contains(single)));
    let index = |wanted: Option<Choice>| choices.iter().position(|x| Some(x) == wanted.as_ref());
    let (chosen, best_single) = (index(search.best()), index(search.cheapest(search.singles())));

    let mut records = tuner.records(&reported, &choices)?;
    let baseline = candidates.baseline.map(|exact| search.energy(&vec![exact; tuner.own.len()]));
    for (index, (record, choice)) in records.iter_mut().zip(&choices).enumerate() {
        let energy = search.energy(choice);
        record.metrics.set("energy", energy);
        record.metrics.set("energy_ratio", energy / baseline.unwrap_or(f64::NAN));
        record.warnings.extend(baseline.is_none().then(|| {
            "no candidate is exact, so published power has nothing to be a ratio of".to_owned()
        }));
        record.settings.extend(candidates.settings.clone());
        let settings = [
            ("inputs", json!(reported.len())),
            ("search_inputs", json!(searched.len())),
            ("max_drop", json!(request.max_drop)),
            ("trials", json!(request.trials)),
            ("seed", json!(setup.seed)),
        ];
        record.settings.extend(settings.map(|(key, value)| (key.to_owned(), value)));
        let marks = [
            ("on_front", index < front),
            ("chosen", Some(index) == chosen),
            ("best_single", Some(index) == best_single),
        ];
        record.details.extend(marks.map(|(key, mark)| (key.to_owned(), mark.into())));
        let drop = record.metrics.get("drop_points").unwrap_or(0.0);
        if Some(index) == chosen && drop > request.max_drop {
            record.warnings.push(format!(
                "it met the budget in the search, but drops {drop:.2} points on the other inputs; \
                 more inputs would make both figures surer"
            ));
        }
    }
    Ok(Tuned { records, chosen, best_single, front, skipped: candidates.skipped })
}

/// The drop in points plus its standard error, since the best of many noisy figures flatters.
///
/// A gain over exact products is luck, and not worth any energy, so it counts as no loss.
fn likely_loss(judge: &Judge, logits: &[u8], inputs: usize) -> f64 {
    let [lost, won] = judge.lost_and_won(logits).map(|count| count as f64);
    let variance = lost + won - (lost - won).powi(2) / inputs as f64;
    100.0 * (lost - won + variance.max(0.0).sqrt()).max(0.0) / inputs as f64
}

struct Tuner<'a> {
    setup: &'a Setup,
    candidates: &'a [Candidate],
    own: Network,
    advance: &'a (dyn Fn(f64) + Sync),
}

impl Tuner<'_> {
    fn network(&self, choice: &[usize]) -> Network {
        choice
            .iter()
            .enumerate()
            .map(|(layer, &x)| self.candidates[x].network[layer].clone())
            .collect()
    }

    fn judge(&self, indices: &[usize]) -> Result<Judge<'_>> {
        let (mut logits, _) = self.setup.logits(indices, &[&self.own], &|_| {})?;
        Ok(Judge::new(self.setup, indices, logits.remove(0)))
    }

    /// A figure of each network's logits. Each is worth `share` of the progress.
    fn measure<T>(
        &self,
        indices: &[usize],
        networks: &[Network],
        share: f64,
        figure: impl Fn(&[u8]) -> T,
    ) -> Result<Vec<T>> {
        let mut figures = Vec::new();
        for networks in networks.chunks(NETWORKS_PER_PASS) {
            let advance = |done: f64| (self.advance)(done * share * networks.len() as f64);
            let (logits, _) = self.setup.logits(indices, &Vec::from_iter(networks), &advance)?;
            figures.extend(logits.iter().map(|logits| figure(logits)));
        }
        Ok(figures)
    }

    /// Each candidate in each layer alone, with the error of the logits as its harm.
    fn effects(&self, indices: &[usize]) -> Result<Vec<Vec<Effect>>> {
        let judge = self.judge(indices)?;
        let share = PROBING / (self.own.len() * self.candidates.len()) as f64;
        let of_layer = |layer: usize| {
            let with = |candidate: &Candidate| {
                let mut network = self.own.clone();
                network[layer] = candidate.network[layer].clone();
                network
            };
            let networks: Vec<_> = self.candidates.iter().map(with).collect();
            let harms =
                self.measure(indices, &networks, share, |logits| judge.distortion(logits))?;
            let effect = |(x, harm): (&Candidate, u64)| Effect {
                energy: x.energies[layer],
                harm: harm as f64,
            };
            Ok(self.candidates.iter().zip(harms).map(effect).collect())
        };
        (0..self.own.len()).map(of_layer).collect()
    }

    /// A record of each choice, with its accuracy on the inputs at `indices`.
    fn records(&self, indices: &[usize], choices: &[Choice]) -> Result<Vec<Record>> {
        let (mut logits, findings) = self.setup.logits(indices, &[&self.own], &|_| {})?;
        let judge = Judge::new(self.setup, indices, logits.remove(0));
        let networks: Vec<_> = choices.iter().map(|choice| self.network(choice)).collect();
        let share = (1.0 - PROBING - SEARCHING) / choices.len() as f64;
        let scored = self.measure(indices, &networks, share, |logits| {
            let (mut record, [lost, won]) = (Record::default(), judge.lost_and_won(logits));
            judge.add_figures(logits, &mut record);
            let drop = 100.0 * (lost as f64 - won as f64) / indices.len() as f64;
            record.metrics.set("drop_points", drop);
            record
        })?;
        let complete = |(index, Record { metrics, details, warnings, .. }): (usize, Record)| {
            let designs: Vec<_> =
                choices[index].iter().map(|&x| self.candidates[x].design.clone()).collect();
            let mut record = Record { metrics, details, ..self.heading(&designs, index + 1) };
            record.settings = self.setup.settings();
            record.warnings = [self.setup.warnings(&findings), warnings].concat();
            record.warnings.extend(datapath_warnings(self.setup, &designs, &networks[index]));
            add_layers(self.setup, &designs, &networks[index], &mut record);
            record.details.insert("flags".into(), self.flags(&designs).into());
            record
        };
        Ok(scored.into_par_iter().enumerate().map(complete).collect())
    }

    /// A record that names one design, or a mixture by its `number` and its widest design's format.
    fn heading(&self, designs: &[Design], number: usize) -> Record {
        let widest = designs.iter().max_by_key(|design| design.format()).unwrap_or(&designs[0]);
        let mut record = widest.record("tune", &self.setup.name);
        if designs.iter().any(|design| design.spec != widest.spec) {
            let fingerprints: String = designs.iter().map(Design::fingerprint).collect();
            record.fingerprint =
                format!("{:016x}", xxhash_rust::xxh3::xxh3_64(fingerprints.as_bytes()));
            record.multiplier = format!("mix {number}");
        }
        record
    }

    /// The arguments of `run cnn` that repeat an assignment.
    fn flags(&self, designs: &[Design]) -> Vec<String> {
        let layers = self.setup.graph().layers.iter().zip(designs);
        layers
            .flat_map(|(layer, x)| ["--layer".into(), format!("{}={}", layer.name, x.spec)])
            .collect()
    }
}
