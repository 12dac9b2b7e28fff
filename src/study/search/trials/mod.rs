//! Real runs of designs: on a small sample of each input, on a large one, and at last on all.

mod application;
mod guards;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::cliffs::Cliffs;
use super::goal::Goal;
use crate::arith::fixed::Format;
use crate::arith::float::Numbers;
use crate::cost::{PAIRS, Pricing};
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::metric::Kind;
use crate::results::record::details::{FAILS, ORIGIN, Origin, Reading};
use crate::results::record::{Metrics, Record};
use crate::results::report::Report;
use crate::results::verdict::{Requirement, front, mean_of};
use crate::study::engine::errors::Operands;
use crate::study::engine::{Agenda, Observer, Shard, Work};
use crate::workload::app::AppCase;
use crate::workload::{Case, Excerpt, Extent, Scenario};

/// The products in each sample, over all inputs.
const SAMPLE_PRODUCTS: [u64; 2] = [12 << 20, 256 << 20];

/// Samples err both ways, so a design goes on to the next trial with up to this error ratio.
const TOLERANCE: f64 = 1.12;

/// One design changes the scale of a sample by at most this factor.
const MOST_CORRECTION: f64 = 2.0;

/// The operand pairs on which candidates are priced, and how far that can be from the full price.
const PRICED_PAIRS: usize = 1 << 13;
const PRICE_DOUBT: f64 = 1.01;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sample {
    Small,
    Large,
}

/// A design that has run on every input, whole.
#[derive(Clone)]
pub(crate) struct Answer {
    pub(crate) design: Design,
    /// One for each input.
    pub(crate) records: Vec<Record>,
    /// The mean over the inputs.
    pub(crate) cost: f64,
    /// The bound that leaves it least to spare.
    pub(crate) tightest: Option<Reading>,
}

impl Answer {
    /// Only a design that is nothing but its gates can be renamed.
    pub(crate) fn rename(&mut self, name: &str) {
        if let Some(circuit) = self.design.circuit() {
            for record in &mut self.records {
                record.multiplier = record.multiplier.replace(self.design.name(), name);
            }
            self.design = Design::from_circuit(name.into(), circuit);
        }
    }
}

/// A design that has run on a sample, with its estimated cost and its greatest error ratio.
pub(super) struct Candidate {
    pub(super) design: Design,
    pub(super) origin: Origin,
    pub(super) cost: f64,
    pub(super) error_ratio: f64,
}

pub(crate) struct Trials<'a> {
    pub(super) scenario: &'a Arc<Scenario>,
    pricing: &'a Arc<Pricing>,
    pub(crate) goal: Goal,
    pub(crate) observer: &'a dyn Observer,
    /// The inputs, and then the goal's guards, which count as inputs here.
    pub(super) cases: Vec<&'a dyn Case>,
    /// By sample and then input.
    samples: [Vec<Box<dyn Excerpt + 'a>>; 2],
    /// What the error ratio on each sample is multiplied by, to stand for that on the whole input.
    scales: [Vec<f64>; 2],
    /// The inputs, from the one that designs fail on most readily.
    pub(super) tightest: Vec<usize>,
    streams: Mutex<HashMap<Numbers, Arc<Stream>>>,
    cliffs: Mutex<HashMap<Format, Arc<Cliffs>>>,
    /// The cheapest design of each kind that is good enough.
    pub(crate) answers: BTreeMap<Origin, Answer>,
    /// What each answer costs, as candidates are priced.
    ceilings: BTreeMap<Origin, f64>,
    /// All that was priced and tried.
    tried: Vec<Candidate>,
    /// The specs of those that went on to the large sample.
    promoted: HashSet<String>,
    /// The widest ports to try. An application need not work at every width.
    pub(super) widest: u32,
    /// The designs that an application had run before.
    earlier_runs: usize,
}

impl<'a> Trials<'a> {
    pub(crate) fn new(
        scenario: &'a Arc<Scenario>,
        pricing: &'a Arc<Pricing>,
        goal: Goal,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let mut cases = Vec::from_iter(scenario.cases.iter().map(|case| &**case));
        for &guard in &goal.guards {
            cases.push(&*scenario.guards()?[guard].case);
        }
        let count = cases.len();
        let [small, large] = SAMPLE_PRODUCTS.map(|products| {
            let extent = Extent::Products(products / count as u64);
            cases
                .iter()
                .map(|&case| {
                    case.excerpt(extent)?
                        .ok_or_else(|| Error::input("holds nothing").about(case.input()))
                })
                .collect::<Result<Vec<_>>>()
        });
        let mut trials = Self {
            scenario,
            pricing,
            goal,
            observer,
            samples: [small?, large?],
            cases,
            scales: [vec![1.0; count], vec![1.0; count]],
            tightest: (0..count).collect(),
            streams: Mutex::default(),
            cliffs: Mutex::default(),
            answers: BTreeMap::new(),
            ceilings: BTreeMap::new(),
            tried: Vec::new(),
            promoted: HashSet::new(),
            widest: *Format::WIDTHS.end(),
            earlier_runs: scenario.application().map_or(0, AppCase::runs),
        };
        scenario.application().map(|app| trials.find_widest(app)).transpose()?;
        let own = trials.goal.criteria.rank.as_ref().and_then(|rank| scenario.own_metric(rank));
        let cost = own.unwrap_or(trials.goal.cost);
        match trials.figures(&Design::exact(Format::unsigned(8)))? {
            figures if figures.of(cost).is_some() => Ok(trials),
            none if none == Metrics::default() => {
                Err(Error::usage("the workload asks for no products"))
            }
            _ => Err(Error::usage(format!(
                "a search cannot lower {}: its circuits have none",
                cost.key
            ))),
        }
    }

    /// The cheapest design of all. Of equals, the plainest.
    pub(crate) fn winner(&self) -> Option<(Origin, &Answer)> {
        self.answers
            .iter()
            .map(|(origin, x)| (*origin, x))
            .min_by(|x, y| x.1.cost.total_cmp(&y.1.cost))
    }

    fn error_ratio(&self, sample: Sample, input: usize, design: &Design) -> Result<f64> {
        let figures = self.quality(sample, input, design)?;
        Ok(self.scales[sample as usize][input] * self.goal.error_ratio(input, &figures))
    }

    fn quality(&self, sample: Sample, input: usize, design: &Design) -> Result<Metrics> {
        let wanted = Vec::from_iter(self.goal.metrics(input));
        match wanted.is_empty() {
            true => Ok(Metrics::default()),
            false => self.samples[sample as usize][input].quality(design, &wanted),
        }
    }

    /// On each input.
    pub(super) fn error_ratios(&self, sample: Sample, design: &Design) -> Result<Vec<f64>> {
        (0..self.tightest.len())
            .into_par_iter()
            .map(|x| self.error_ratio(sample, x, design))
            .collect()
    }

    /// The greatest error ratio, or the first that rules the design out.
    pub(super) fn worst_error_ratio(&self, sample: Sample, design: &Design) -> Result<f64> {
        let mut worst = 0.0;
        for &input in &self.tightest {
            worst = self.error_ratio(sample, input, design)?.max(worst);
            if worst > TOLERANCE {
                break;
            }
        }
        Ok(worst)
    }

    pub(crate) fn may_pass(&self, design: &Design) -> Result<bool> {
        // An application runs whole, so a near miss is a miss.
        let tolerance = if self.scenario.application().is_some() { 1.0 } else { TOLERANCE };
        Ok(self.worst_error_ratio(Sample::Small, design)? <= tolerance)
    }

    /// Learns from a design near the bound how the small sample errs, and which inputs are hard.
    pub(super) fn calibrate(&mut self, design: &Design) -> Result<()> {
        let large = self.error_ratios(Sample::Large, design)?;
        self.rescale(Sample::Small, design, &large, MOST_CORRECTION)?;
        self.tightest.sort_by(|&x, &y| large[y].total_cmp(&large[x]));
        Ok(())
    }

    /// If `design` is good enough on the whole inputs, makes the samples say of it what they do.
    pub(super) fn correct_samples(&mut self, design: &Design) -> Result<bool> {
        let truth = self.error_ratios_of(&self.on_all(design, &self.run(design)?)?);
        if truth.iter().any(|&error_ratio| error_ratio > 1.0) {
            return Ok(false);
        }
        for sample in [Sample::Small, Sample::Large] {
            self.rescale(sample, design, &truth, f64::INFINITY)?;
        }
        self.promoted.clear();
        Ok(true)
    }

    /// Changes a sample's scales by at most the factor `most`, so that `design` gets `truth`.
    fn rescale(&mut self, sample: Sample, design: &Design, truth: &[f64], most: f64) -> Result<()> {
        let error_ratios = self.error_ratios(sample, design)?;
        for (scale, (seen, truth)) in
            self.scales[sample as usize].iter_mut().zip(error_ratios.iter().zip(truth))
        {
            *scale *= Some(truth / seen)
                .filter(|ratio| ratio.is_normal())
                .map_or(1.0, |x| x.clamp(1.0 / most, most));
        }
        Ok(())
    }

    pub(crate) fn exact_format(&self) -> Option<Format> {
        self.answers.get(&Origin::Exact).map(|answer| answer.design.format())
    }

    /// An estimate of the cost, unless the design has none or breaks a bound on one.
    pub(super) fn cost(&self, design: &Design) -> Result<Option<f64>> {
        let costs = self.figures(design)?;
        Ok(costs.of(self.goal.cost).filter(|_| self.goal.admits_costs(&costs)))
    }

    pub(super) fn figures(&self, design: &Design) -> Result<Metrics> {
        Ok(self.pricing.some_figures(design, &*self.stream(design.numbers())?, &|metric| {
            self.goal.depends_on(metric)
        }))
    }

    /// The operands that candidates are priced on.
    fn stream(&self, format: Numbers) -> Result<Arc<Stream>> {
        let streams = || self.streams.lock().unwrap_or_else(PoisonError::into_inner);
        let known = streams().get(&format).cloned();
        let stream = match known {
            Some(stream) => stream,
            None => {
                let exact = Design::exact_of(format);
                let all = self.scenario.stream(&exact, PAIRS * self.scenario.cases.len());
                Arc::new(self.or_uniform(exact.fixed_format(), all)?.thinned(PRICED_PAIRS))
            }
        };
        streams().insert(format, Arc::clone(&stream));
        Ok(stream)
    }

    /// The cost that a design of `origin` must stay under to be of interest.
    pub(super) fn ceiling(&self, origin: Origin) -> f64 {
        self.ceilings.get(&origin).copied().unwrap_or(f64::INFINITY)
    }

    /// Runs the candidates that may be better than the answers so far, from the cheapest.
    pub(super) fn consider(&mut self, mut candidates: Vec<Candidate>) -> Result<()> {
        candidates.sort_by(|x, y| x.cost.total_cmp(&y.cost));
        let is_all = self.samples[Sample::Large as usize].iter().all(|sample| sample.is_whole());
        let tolerance = if is_all { 1.0 } else { TOLERANCE.sqrt() };
        for Candidate { design, origin, cost, error_ratio } in &candidates {
            if *error_ratio <= TOLERANCE
                && *cost < self.ceiling(*origin) * PRICE_DOUBT
                && self.promoted.insert(design.spec.clone())
                && self.worst_error_ratio(Sample::Large, design)? <= tolerance
            {
                self.verify(*origin, design)?;
            }
        }
        self.tried.extend(candidates);
        Ok(())
    }

    /// The records of every input, whole, as `run --cost` gives them, and then any of its errors.
    fn run(&self, design: &Design) -> Result<Vec<Record>> {
        let mut agenda = Agenda::priced(Arc::clone(self.pricing));
        agenda.add_workload(self.scenario, [design.clone()], None);
        let is_ours = |wanted: &&Requirement| self.scenario.own_metric(wanted.key()).is_none();
        if self.goal.criteria.require.iter().filter(is_ours).any(|x| x.kind() == Some(Kind::Error))
        {
            agenda.add(Work::Errors(Operands::default()), [design.clone()]);
        }
        match self.scenario.application() {
            // A design that it fails with gets a record of that, and the search goes on.
            Some(_) => agenda.sweep(Shard::WHOLE, None, &()),
            None => agenda.run(None, &()),
        }
    }

    /// The records of every input, whole, with no cost.
    pub(crate) fn unpriced(&self, design: &Design) -> Result<Vec<Record>> {
        let mut agenda = Agenda::default();
        agenda.add_workload(self.scenario, [design.clone()], None);
        agenda.run(None, &())
    }

    /// Whether the quality in `records` of a design is good enough, and that on the guards.
    pub(crate) fn admits(&self, design: &Design, records: &[Record]) -> Result<bool> {
        Ok(self.error_ratios_of(&self.on_all(design, records)?).iter().all(|&ratio| ratio <= 1.0))
    }

    fn error_ratios_of(&self, figures: &[Metrics]) -> Vec<f64> {
        figures.iter().enumerate().map(|(input, own)| self.goal.error_ratio(input, own)).collect()
    }

    /// Tries one more exact multiplier, if it could be cheaper than the answer of that kind.
    pub(crate) fn challenge(&mut self, exact: &Design) -> Result<()> {
        let ceiling = self.ceiling(Origin::Exact) * PRICE_DOUBT;
        if self.cost(exact)?.is_some_and(|cost| cost < ceiling) {
            self.verify(Origin::Exact, exact)?;
        }
        Ok(())
    }

    /// [`Self::verify`], for whether the quality of `design` is good enough.
    pub(super) fn passes(&mut self, origin: Origin, design: &Design) -> Result<bool> {
        let records = self.verify(origin, design)?;
        self.admits(design, &records)
    }

    /// The records of every input. A design that is good enough by them, and the cheapest of its
    /// kind, becomes the answer.
    pub(crate) fn verify(&mut self, origin: Origin, design: &Design) -> Result<Vec<Record>> {
        let mut records = self.run(design)?;
        let report = Report::judged(records.clone(), self.goal.criteria.clone(), Vec::new());
        records.truncate(self.scenario.cases.len());
        let is_met = report.shortfalls().is_empty() && self.goal.is_matched_by(&records);
        let cost = mean_of(&records, self.goal.cost).unwrap_or(f64::NAN);
        records.iter_mut().for_each(|record| record.set_detail(ORIGIN, origin));

        let figures = self.on_all(design, &records)?;
        let (error_ratios, tightest) =
            (self.error_ratios_of(&figures), self.tightest_bound(&figures));
        let is_good = error_ratios.iter().all(|&error_ratio| error_ratio <= 1.0);
        let fault = if is_good {
            self.cliff(design)?
        } else {
            tightest.clone().filter(|x| x.guard.is_some())
        };
        let is_met = is_met && fault.is_none();
        fault.into_iter().for_each(|fault| records[0].set_detail(FAILS, fault));
        let best = self.answers.get(&origin).map_or(f64::INFINITY, |answer| answer.cost);
        if is_good && is_met && cost < best {
            // With `--layer`, records price the whole network, and a candidate only its own layers.
            let is_mix = self.scenario.given.contains_key("layers");
            let own = if is_mix { self.cost(design)? } else { None };
            self.ceilings.insert(origin, own.unwrap_or(cost));
            self.answers.insert(
                origin,
                Answer { design: design.clone(), records: records.clone(), cost, tightest },
            );
        } else if !is_good
            && origin == Origin::Tailored
            && self.worst_error_ratio(Sample::Large, design)? <= 1.0
        {
            // The sample flattered it, so the search steps back.
            self.rescale(Sample::Large, design, &error_ratios, MOST_CORRECTION)?;
        }
        Ok(records)
    }

    /// Runs a few designs from along each kind's front, so that a plot shows what other bounds cost.
    pub(crate) fn fronts(&mut self) -> Result<Vec<Answer>> {
        /// About 6 dB either side of the bound.
        const ERROR_RATIOS: [f64; 4] = [0.25, 0.5, 2.0, 4.0];
        let mut all: Vec<Answer> = Vec::new();
        for origin in Origin::ALL {
            let front = front(
                self.tried.iter().map(|x| (x.origin == origin).then_some((x.cost, -x.error_ratio))),
            );
            for wanted in ERROR_RATIOS {
                let distance = |index: usize| (self.tried[index].error_ratio / wanted).ln().abs();
                let nearest = front.iter().min_by(|&&x, &&y| distance(x).total_cmp(&distance(y)));
                let Some(design) = nearest.map(|&index| self.tried[index].design.clone()) else {
                    continue;
                };
                let is_known =
                    self.answers.values().chain(&all).any(|x| x.design.spec == design.spec);
                if !is_known && !self.observer.is_stopped() {
                    all.push(Answer {
                        records: self.verify(origin, &design)?,
                        design,
                        cost: f64::NAN,
                        tightest: None,
                    });
                }
            }
        }
        all.retain(|other| other.records[0].error.is_none());
        // With nothing to show, the widest exact multiplier shows how far off the bound is. It is
        // known to fail, or the search for exact ones would have an answer.
        if all.is_empty() && self.answers.is_empty() {
            let design = Design::exact(Format::unsigned(self.widest));
            all.push(Answer {
                records: self.verify(Origin::Exact, &design)?,
                design,
                cost: f64::NAN,
                tightest: None,
            });
        }
        all.retain(|other| self.answers.values().all(|x| x.design.spec != other.design.spec));
        Ok(all)
    }
}
