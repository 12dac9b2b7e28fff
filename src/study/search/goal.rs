//! What a search must reach, and how near a design comes to it.

use crate::arith::fixed::Format;
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::results::metric::{
    Kind, MODEL_AGREEMENT_PERCENT, Metric, RIPPLE_DB, STOPBAND_DB, UNIT_ENERGY_PJ, Unit,
};
use crate::results::record::details::FIGURES;
use crate::results::record::{Metrics, Record};
use crate::results::verdict::{Baselines, Bound, Criteria, Requirement, are_tied};
use crate::workload::{Case, Extent, Scenario};

/// Their bounds are judged on a filter's bands, whatever its inputs.
pub(crate) const RESPONSE: [&Metric; 2] = [STOPBAND_DB, RIPPLE_DB];
/// A guard may have so many times the error that is allowed on the inputs, which is 3 dB.
const GUARD_SLACK: f64 = 2.0;

/// A failed run of an application counts as this error ratio, so that a search can learn from it.
const FAILED: f64 = 16.0;

pub(crate) struct Goal {
    /// For each input and then each guard, bounds on quality against double precision or the labels.
    pub(super) bounds: Vec<Vec<(&'static Metric, Requirement)>>,
    /// The places of those guards among the scenario's.
    pub(super) guards: Vec<usize>,
    /// Whether an answer must hold for all data of the inputs' type.
    pub(super) is_guarded: bool,
    /// Every requirement, on the metric that it is judged as.
    pub(crate) criteria: Criteria,
    pub(crate) cost: &'static Metric,
    /// The records of a design that is to be matched.
    matched: Vec<Record>,
    /// For an application: its figures with wide exact products, from which errors are counted.
    pub(super) flawless: Option<Metrics>,
}

impl Goal {
    /// The requirements that concern `scenario`. It is an error if none bounds its quality.
    pub(crate) fn required(
        scenario: &Scenario,
        require: &[Requirement],
        rank: Option<&str>,
    ) -> Result<Self> {
        let (workload, measured) = (scenario.workload, scenario.metrics());
        let (mut bounds, mut absolute) = (Vec::new(), Vec::new());
        for wanted in require.iter().filter(|wanted| wanted.check_ahead(&[workload]).is_ok()) {
            let ours = || Metric::meant_by(wanted.key(), |x| measured.contains(&x));
            let Some(metric) = scenario.own_metric(wanted.key()).or_else(ours) else {
                continue;
            };
            if metric.is_same_width() {
                return Err(Error::usage(format!(
                    "requirement {wanted}: this compares a design with exact products of its own \
                     width, so the narrowest would win; bound {} instead",
                    metric.key
                )));
            } else if metric.is_own() || Bound::new(metric, wanted).asks_for_quality() {
                bounds.push((metric, wanted.on(metric.key)));
            }
            absolute.push(wanted.on(metric.key));
        }
        if bounds.is_empty() {
            let example = format!("--require '{}>=…'", measured[0].key);
            return Err(Error::usage(format!("say what is good enough in {workload}: {example}")));
        }
        let (response, bounds): (Vec<_>, _) =
            bounds.into_iter().partition(|x| RESPONSE.contains(&x.0));
        let mut goal = Self::new(vec![bounds; scenario.cases.len()], absolute, rank);
        for (metric, wanted) in response {
            let guard = scenario.guards()?.iter().position(|guard| guard.metrics.contains(&metric));
            let lacking =
                || Error::usage(format!("requirement {wanted}: these taps have no stop band"));
            goal.guards.push(guard.ok_or_else(lacking)?);
            goal.bounds.push(vec![(metric, wanted)]);
        }
        Ok(goal)
    }

    /// The same goal, with no cliff in an answer, and looser bounds on data that span their type.
    pub(crate) fn guarded(mut self, scenario: &Scenario) -> Result<Self> {
        let own = self.bounds[0].clone();
        // A lossy codec has an error with any multiplier, which differs from picture to picture.
        let floor = |case: &dyn Case, metric| {
            let excerpt = case.excerpt(Extent::Products(1 << 22)).ok()??;
            let figures = excerpt.quality(&Design::exact(Format::unsigned(32)), &[metric]).ok()?;
            Some(metric.loss(figures.of(metric)?))
        };
        for (place, guard) in scenario.guards()?.iter().enumerate() {
            let loosened = |&(metric, ref wanted): &(&'static Metric, Requirement)| {
                let allowed = metric.loss(wanted.bound());
                let room = (allowed - floor(&*scenario.cases[0], metric)?).max(allowed / 4.0);
                let bound = metric.at_loss(floor(&*guard.case, metric)? + GUARD_SLACK * room);
                Some((metric, Requirement::at_least(metric, metric.rounded(bound, f64::floor))))
            };
            let bounds = Vec::from_iter(
                own.iter().filter(|x| guard.metrics.contains(&x.0)).filter_map(loosened),
            );
            if !bounds.is_empty() {
                self.guards.push(place);
                self.bounds.push(bounds);
            }
        }
        Ok(Self { is_guarded: true, ..self })
    }

    /// To be as good as a design on every input, given its record of each.
    pub(crate) fn matching(records: &[Record], rank: Option<&str>) -> Self {
        let bound = |record: &Record| {
            let mut fair = Kind::Quality.metrics().filter(|metric| !metric.is_same_width());
            let (metric, figure) = fair.find_map(|x| Some((x, record.metrics.of(x)?)))?;
            Some((metric, Requirement::at_least(metric, figure - chance(record).unwrap_or(0.0))))
        };
        let as_good = |record: &Record, metric: &'static Metric| {
            let bound =
                if metric.is_more_better { Requirement::at_least } else { Requirement::at_most };
            Some((metric, bound(metric, record.metrics.of(metric)?)))
        };
        let bounds = |record: &Record| match record.detail(FIGURES) {
            Some(own) => own.iter().filter_map(|x| as_good(record, x.metric())).collect(),
            None => Vec::from_iter(bound(record)),
        };
        let bounds = records.iter().map(bounds).collect();
        Self { matched: records.to_vec(), ..Self::new(bounds, Vec::new(), rank) }
    }

    /// Whether a design that keeps the bounds is no worse than the one to match, but for chance.
    pub(super) fn is_matched_by(&self, records: &[Record]) -> bool {
        self.matched.iter().zip(records).zip(&self.bounds).all(|((matched, own), bounds)| {
            bounds.iter().all(|(metric, _)| {
                let merit = |record: &Record| Some(metric.merit(record.metrics.of(metric)?));
                merit(own) >= merit(matched) || are_tied(metric, [(own, matched)].into_iter())
            })
        })
    }

    fn new(
        bounds: Vec<Vec<(&'static Metric, Requirement)>>,
        require: Vec<Requirement>,
        rank: Option<&str>,
    ) -> Self {
        let cost = rank.and_then(Metric::named).unwrap_or(UNIT_ENERGY_PJ);
        let criteria = Criteria {
            require,
            rank: rank.map(Into::into),
            baselines: Baselines::Searched,
            ..Criteria::default()
        };
        Self {
            bounds,
            guards: Vec::new(),
            is_guarded: false,
            criteria,
            cost,
            matched: Vec::new(),
            flawless: None,
        }
    }

    /// Those that are bounded on an input or a guard.
    pub(crate) fn metrics(&self, input: usize) -> impl Iterator<Item = &'static Metric> {
        self.bounds[input].iter().map(|(metric, _)| *metric)
    }

    /// The share of the allowed error that a design uses on an input: at most 1 if it is good enough.
    pub(crate) fn error_ratio(&self, input: usize, figures: &Metrics) -> f64 {
        let error_ratio = |(metric, wanted): &(&Metric, Requirement)| {
            let Some(figure) = figures.of(metric) else { return f64::INFINITY };
            let flawless = self.flawless.as_ref().and_then(|all| all.of(metric));
            let loss = |figure: f64| match flawless {
                _ if !metric.is_own() => metric.loss(figure),
                Some(best) if best.is_finite() && metric.unit != Unit::Decibels => {
                    metric.merit(best - figure).max(0.0)
                }
                // What can be infinite is taken to be in decibels.
                _ => 10f64.powf(metric.merit(wanted.bound() - figure) / 10.0),
            };
            let error_ratio = loss(figure) / loss(wanted.bound()).max(f64::MIN_POSITIVE);
            if wanted.admits(figure) {
                error_ratio.min(1.0)
            } else {
                error_ratio.max(1f64.next_up())
            }
        };
        let worst = self.bounds[input].iter().map(error_ratio).fold(0.0, f64::max);
        if self.flawless.is_some() { worst.min(FAILED) } else { worst }
    }

    /// Whether designs are ranked or bounded by the cost `metric`.
    pub(super) fn depends_on(&self, metric: &Metric) -> bool {
        metric.key == self.cost.key || self.criteria.require.iter().any(|x| x.key() == metric.key)
    }

    /// Whether mean costs keep the bounds on cost. If not, those on some input cannot.
    pub(super) fn admits_costs(&self, costs: &Metrics) -> bool {
        self.criteria.require.iter().all(|x| costs.get(x.key()).is_none_or(|cost| x.admits(cost)))
    }
}

/// For a network, about the most points by which another design can trail it by chance: two
/// deviations, if both differ from the exact network as often, and the 5 inputs that never count.
fn chance(record: &Record) -> Option<f64> {
    let count = record.settings.get("inputs")?.as_f64()?;
    let differing = count * (1.0 - record.metrics.of(MODEL_AGREEMENT_PERCENT)? / 100.0);
    Some(100.0 * (5.0 + 2.0 * (2.0 * differing).sqrt()) / count)
}
