//! A multiplier for each layer of a network, for the least cost within a budget of accuracy.

mod candidates;
mod search;

use std::collections::BTreeSet;
use std::sync::Arc;

use serde_json::json;

use self::candidates::{Candidate, Candidates};
use self::search::{Choice, Effect, Search};
use super::request::{Request, Tuning};
use crate::arith::measure::accuracy::inputs_needed;
use crate::cost::{CostOptions, Pricing};
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::random::Random;
use crate::results::metric::{
    ACCURACY_PERCENT, DROP_POINTS, MODEL_ACCURACY_PERCENT, MODEL_AGREEMENT_PERCENT,
};
use crate::results::record::details::{BEST_SINGLE, CHOSEN, FLAGS, ON_FRONT};
use crate::results::record::{Record, fields_of};
use crate::results::report::{self, Report};
use crate::results::verdict::Criteria;
use crate::study::engine::{Agenda, Observer, Work};
use crate::workload::cnn::{self, LayerCosts, Network, Scorer, Setup, split};
use crate::workload::{Options, Scenario, Workload, check_concerns};

/// The inputs on which each candidate is tried in each layer alone.
const PROBE_INPUTS: usize = 128;

/// The networks whose logits are held at one time.
const NETWORKS_PER_PASS: usize = 64;

/// The shares of the progress that probing and searching have; the final measurement has the rest.
const PROBING: f64 = 0.25;
const SEARCHING: f64 = 0.65;

/// The options with which `run cnn` sets aside the half that the search sees, and their setup.
fn halved(options: &Options) -> Result<(Options, Arc<Setup>)> {
    if !options.layer.is_empty() || options.sensitivity {
        return Err(Error::usage("--layer and --sensitivity belong to `run cnn`, not to `tune`"));
    }
    check_concerns(options, &[Workload::Cnn])?;
    let open = |options| match <[Setup; 1]>::try_from(Setup::all(options)?) {
        Ok([setup]) if setup.measured.len() + setup.calibration.len() > 1 => Ok(setup),
        Ok(_) => {
            Err(Error::input("needs 2 or more inputs: some to search on and some to report on"))
        }
        Err(_) => Err(Error::usage("tune takes one --input")),
    };
    let whole = open(options)?;
    let calibration = Some(whole.calibration.len() + whole.measured.len() / 2);
    let options = Options { calibration, ..options.clone() };
    let setup = open(&options)?;
    Ok((options, setup.into()))
}

/// Searches on half of the inputs and reports on the other: the front, cheapest first, then the
/// other candidates when used in every layer.
pub(super) fn tune(request: &Request, tuning: &Tuning, observer: &dyn Observer) -> Result<Report> {
    let (max_drop, trials) = (tuning.max_drop.unwrap_or(1.0), tuning.trials.unwrap_or(128));
    if !(0.0..=100.0).contains(&max_drop) || trials == 0 {
        return Err(Error::usage("--max-drop must be from 0 to 100, and --trials at least 1"));
    } else if request.one_workload()?.is_some_and(|own| own != Workload::Cnn) {
        return Err(Error::usage("tune is for cnn alone"));
    }
    let (designs, files) = request.designs(Some(Workload::Cnn), observer)?;
    let ((options, setup), pricing) =
        (&halved(&request.options)?, &Arc::new(Pricing::new(&request.cost_options)?));
    let inputs = [setup.files(), files, pricing.files.clone()].concat();
    request.out.iter().try_for_each(|out| report::prepare_folder(out, &inputs))?;
    Scorer::of_working_model(setup, &setup.measured)?;
    observer.note(&advice(max_drop, setup.calibration.len() + setup.measured.len()));
    let rank = request.rank.as_deref();
    let costs = &Arc::<LayerCosts>::default();
    let candidates = Candidates::new(setup, designs.clone(), (costs, pricing), rank, observer)?;
    observer.begin("tune", 1);
    let tuner = Tuner { setup, candidates: &candidates, own: setup.own_network(), observer };
    let searched = &setup.calibration;

    let effects = tuner.effects(&split(searched, PROBE_INPUTS, setup.seed)[0])?;
    let scorer = tuner.scorer(searched)?;
    let share = SEARCHING / trials.saturating_add(candidates.all.len()) as f64;
    let measure = |choices: &[Choice]| {
        let networks: Vec<_> = choices.iter().map(|choice| tuner.network(choice)).collect();
        tuner.measure(searched, &networks, share, |logits| {
            likely_loss(&scorer, logits, searched.len())
        })
    };
    let mut random = Random::new(setup.seed);
    let search = Search::run(effects, max_drop, trials, &mut random, measure)?;

    let mut choices: Vec<_> = search.front().into_iter().cloned().collect();
    let front = choices.len();
    let on_front = BTreeSet::from_iter(choices.clone());
    choices.extend(search.singles().filter(|single| !on_front.contains(single)));
    let index = |wanted: Option<Choice>| choices.iter().position(|x| Some(x) == wanted.as_ref());
    let (chosen, best_single) = (index(search.best()), index(search.cheapest(search.singles())));

    // What a stopped search has found is still measured.
    let is_stopped = observer.is_stopped();
    let mut records = Vec::new();
    for (index, choice) in choices.iter().enumerate() {
        let designs = Vec::from_iter(choice.iter().map(|&x| candidates.all[x].design.clone()));
        let case = cnn::assigned(setup, costs, &designs);
        let scenario = Scenario::of(Workload::Cnn, vec![case], Workload::Cnn.given(options));
        let mut agenda = Agenda::priced(Arc::clone(pricing));
        agenda.add(
            Work::Quality { scenario: scenario.into(), input: 0 },
            [candidates.main().clone()],
        );
        let mut record = agenda.run(None, &())?.remove(0);
        observer.advance((1.0 - PROBING - SEARCHING) / choices.len() as f64);

        record.workload = "tune".into();
        if choice.iter().any(|&candidate| candidate != choice[0]) {
            record.multiplier = format!("mix {}", index + 1);
        }
        record.metrics.set(DROP_POINTS, drop_points(&record));
        // The detail `layers` says the same.
        record.settings.retain(|key, _| key != "layers");
        record.settings.extend(fields_of(json!({
            "search_inputs": searched.len(), "max_drop": max_drop, "trials": trials
        })));
        record.set_detail(ON_FRONT, index < front);
        record.set_detail(CHOSEN, Some(index) == chosen);
        record.set_detail(BEST_SINGLE, Some(index) == best_single);
        record.set_detail(
            FLAGS,
            tuner.flags(options, &request.cost_options, candidates.main(), choice),
        );
        records.push(record);
    }
    designs.iter().try_for_each(Design::intact)?;
    let rank = Some(candidates.rank.key.into());
    let criteria = Criteria { rank, is_stopped, ..Criteria::default() };
    Ok(Report::judged(records, criteria, inputs))
}

/// How many inputs it takes before even a choice that loses none is shown to keep the budget.
fn advice(max_drop: f64, inputs: usize) -> String {
    let needs = match inputs_needed(100.0, 100.0 - max_drop) {
        Some(half) => {
            format!("it takes at least {} inputs, half of them for the search, to", 2 * half)
        }
        None => "no number of inputs can".into(),
    };
    format!("{needs} show --max-drop {max_drop} with 95 % confidence; there are {inputs}")
}

/// Without labels, the model is right by definition.
fn drop_points(record: &Record) -> f64 {
    let figure = |metric| record.metrics.of(metric);
    let of_accuracy = figure(MODEL_ACCURACY_PERCENT).zip(figure(ACCURACY_PERCENT));
    let (model, own) =
        of_accuracy.or(Some(100.0).zip(figure(MODEL_AGREEMENT_PERCENT))).unwrap_or_default();
    // A difference of two percentages can miss a budget by its rounding alone.
    ((model - own) * 1e9).round() / 1e9
}

/// The drop in points plus its standard error, since the best of many noisy figures flatters.
///
/// A gain over exact products is luck, and not worth any energy, so it counts as no loss.
fn likely_loss(scorer: &Scorer, logits: &[u8], inputs: usize) -> f64 {
    let [lost, won] = scorer.lost_and_won(logits).map(|count| count as f64);
    let variance = lost + won - (lost - won).powi(2) / inputs as f64;
    100.0 * (lost - won + variance.max(0.0).sqrt()).max(0.0) / inputs as f64
}

struct Tuner<'a> {
    setup: &'a Setup,
    candidates: &'a Candidates,
    own: Network,
    observer: &'a dyn Observer,
}

impl Tuner<'_> {
    fn network(&self, choice: &[usize]) -> Network {
        choice
            .iter()
            .enumerate()
            .map(|(layer, &x)| self.candidates.all[x].network[layer].clone())
            .collect()
    }

    fn scorer(&self, indices: &[usize]) -> Result<Scorer<'_>> {
        let (mut logits, _) = self.setup.logits(indices, &[&self.own], &|_| Ok(()))?;
        Ok(Scorer::new(self.setup, indices, logits.remove(0)))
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
            let advance = |done: f64| {
                self.observer.advance(done * share * networks.len() as f64);
                self.observer.check()
            };
            let (logits, _) = self.setup.logits(indices, &Vec::from_iter(networks), &advance)?;
            figures.extend(logits.iter().map(|logits| figure(logits)));
        }
        Ok(figures)
    }

    /// Each candidate in each layer alone, with the error that it causes in the logits.
    fn effects(&self, indices: &[usize]) -> Result<Vec<Vec<Effect>>> {
        let scorer = self.scorer(indices)?;
        let share = PROBING / (self.own.len() * self.candidates.all.len()) as f64;
        let of_layer = |layer: usize| {
            let with = |candidate: &Candidate| {
                let mut network = self.own.clone();
                network[layer] = candidate.network[layer].clone();
                network
            };
            let networks: Vec<_> = self.candidates.all.iter().map(with).collect();
            let errors =
                self.measure(indices, &networks, share, |logits| scorer.distortion(logits))?;
            let effect = |(x, error): (&Candidate, u64)| Effect {
                cost: x.costs[layer],
                error: error as f64,
            };
            Ok(self.candidates.all.iter().zip(errors).map(effect).collect())
        };
        (0..self.own.len()).map(of_layer).collect()
    }

    /// The arguments of `run cnn` that repeat a choice, with its cost beside that of `main`.
    fn flags(
        &self,
        options: &Options,
        cost_options: &CostOptions,
        main: &Design,
        choice: &[usize],
    ) -> Vec<String> {
        let layers = self.setup.graph().layers.iter().zip(choice);
        let layer = layers.map(|(layer, &x)| {
            format!("{}={}", layer.name, self.candidates.all[x].design.spec).into()
        });
        let inputs = Vec::from_iter(options.input.iter().map(|x| x.name().to_string_lossy()));
        let given = Options { layer: layer.collect(), ..options.clone() }.given();
        let mut flags = vec!["--cost".into()];
        for (key, value) in fields_of(json!({ "mult": main.spec, "input": inputs }))
            .into_iter()
            .chain(fields_of(cost_options))
            .chain(given)
        {
            for value in
                value.as_array().unwrap_or(&vec![value.clone()]).iter().filter(|x| !x.is_null())
            {
                let text = value.as_str().map_or_else(|| value.to_string(), Into::into);
                flags.extend([format!("--{}", key.replace('_', "-")), text]);
            }
        }
        flags
    }
}
