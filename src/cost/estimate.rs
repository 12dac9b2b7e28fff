//! A design's figures from each cost model, with their ratios to the exact multiplier's.

use std::hash::Hash;

use quick_cache::sync::Cache;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::gates::GateCounts;
use super::mac::Mac;
use super::model::{CostModel, Unit};
use crate::circuit::{Circuit, Delay};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::{Metric, TOGGLES};
use crate::results::record::{Fields, Metrics, Record};

/// Far more than any multiplier needs. Mapping more would take minutes.
const MOST_GATES: usize = 200_000;

/// The cost's share of a record.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Cost {
    pub(crate) metrics: Metrics,
    pub(crate) settings: Fields,
    pub(crate) warnings: Vec<String>,
}

impl Cost {
    pub(crate) fn add_to(&self, record: &mut Record) {
        record.metrics.extend(&self.metrics);
        record.settings.extend(self.settings.clone());
        record.warnings.extend_from_slice(&self.warnings);
    }

    pub(crate) fn remove_from(&self, record: &mut Record) {
        record.metrics.retain(|key| self.metrics.iter().all(|(own, _)| own != key));
        record.settings.retain(|key, _| !self.settings.contains_key(key));
        record.warnings.retain(|warning| !self.warnings.contains(warning));
    }
}

/// The gates of `design`, if they describe its cost. They are the same for all operands.
pub(crate) fn comparable_circuit(design: &Design) -> Option<Circuit> {
    design.hardware.as_ref().filter(|hardware| hardware.incomparable().is_none())?;
    design.circuit().filter(|circuit| circuit.gates().len() <= MOST_GATES)
}

/// The figures of `design` that need no library.
pub(crate) fn estimate(design: &Design, stream: &Stream, delay: Delay) -> Cost {
    Estimator::new(vec![Box::new(GateCounts(delay))]).cost(design, stream)
}

pub(super) struct Estimator {
    models: Vec<Box<dyn CostModel>>,
    /// By a hash of gates and operands, since the designs of one format share their exact multiplier.
    known: Cache<u128, Priced>,
}

#[derive(Clone)]
struct Priced {
    accumulator_bits: usize,
    /// From each model that took part.
    figures: Vec<Result<Metrics>>,
}

const MOST_KNOWN: usize = 1 << 16;

impl Estimator {
    pub(super) fn new(models: Vec<Box<dyn CostModel>>) -> Self {
        Self { models, known: Cache::new(MOST_KNOWN) }
    }

    /// The cost of one product of `stream`, a workload's signed operands.
    pub(super) fn cost(&self, design: &Design, stream: &Stream) -> Cost {
        let (hardware, operands) = (design.hardware.as_deref(), digest(stream));
        let mut cost = if stream.len() == 0 {
            return self.unknown("the workload asks for no products");
        } else if let Some(reason) = hardware.and_then(|hardware| hardware.incomparable()) {
            let warning = format!("its cost is not comparable with gate counts: {reason}");
            Cost { warnings: vec![warning], ..Cost::default() }
        } else if let Some(priced) = self.priced(design, stream, operands, &|_| true) {
            priced.beside(self.priced(&design.reference(), stream, operands, &|_| true))
        } else if design.circuit().is_some() {
            self.unknown(&format!("it has more than {MOST_GATES} gates"))
        } else {
            self.unknown("it has no circuit: give Verilog or BLIF")
        };
        if let Some(hardware) = hardware {
            cost.metrics.extend(&hardware.own_figures(&design.native(stream)));
        }
        cost
    }

    /// For a search: the figures of the design's own gates, with no ratios and no other tool.
    /// A model that gives no metric which `is_wanted` is left out, unless all would be.
    pub(super) fn own_figures(
        &self,
        design: &Design,
        stream: &Stream,
        is_wanted: &dyn Fn(&Metric) -> bool,
    ) -> Metrics {
        let mut all = Metrics::default();
        let is_needed = |model: &dyn CostModel| model.metrics().into_iter().any(is_wanted);
        let is_any = self.models.iter().any(|model| is_needed(&**model));
        let takes_part = |model: &dyn CostModel| !model.is_external() && is_needed(model) == is_any;
        let priced = self.priced(design, stream, digest(stream), &takes_part);
        priced.iter().flat_map(|x| &x.figures).flatten().for_each(|figures| all.extend(figures));
        all
    }

    pub(super) fn of_unit(&self, unit: &Unit) -> Metrics {
        let (mut all, own) = (Metrics::default(), self.models.iter().filter(|x| !x.is_external()));
        own.flat_map(|model| model.price(unit)).for_each(|figures| all.extend(&figures));
        all
    }

    /// `operands` is the [`digest`] of `stream`.
    fn priced(
        &self,
        design: &Design,
        stream: &Stream,
        operands: u128,
        takes_part: &dyn Fn(&dyn CostModel) -> bool,
    ) -> Option<Priced> {
        let circuit = comparable_circuit(design).filter(|_| stream.len() > 0)?;
        let clocking = design.hardware.as_ref()?.clocking();
        let mut hasher = Xxh3::new();
        let chosen = Vec::from_iter(self.models.iter().map(|model| takes_part(&**model)));
        (circuit.digest(), design.float(), &clocking, operands, &chosen).hash(&mut hasher);
        let price = || {
            let mac = Mac::of(design, circuit, stream);
            let (accumulator_bits, unit) = (mac.accumulator_bits, mac.into_unit(clocking));
            let own = self.models.iter().zip(&chosen).filter(|(_, is_chosen)| **is_chosen);
            let figures = own.map(|(model, _)| model.price(&unit)).collect();
            Priced { accumulator_bits, figures }
        };
        self.known.get_or_insert_with(&hasher.digest128(), || Ok::<_, ()>(price())).ok()
    }

    fn unknown(&self, reason: &str) -> Cost {
        let metrics = self.models.iter().flat_map(|model| model.metrics());
        Cost {
            metrics: metrics.map(|metric| (metric, f64::NAN)).collect(),
            settings: Fields::new(),
            warnings: vec![format!("its cost is unknown, as {reason}")],
        }
    }
}

/// A hash of all that a unit depends on in `stream`.
fn digest(stream: &Stream) -> u128 {
    let mut hasher = Xxh3::new();
    let starts = Vec::from_iter(stream.starts.iter().map(|&start| u8::from(start)));
    (&stream.a, &stream.b, starts, stream.gain).hash(&mut hasher);
    hasher.digest128()
}

impl Priced {
    fn beside(self, exact: Option<Self>) -> Cost {
        let mut cost = Cost::default();
        cost.settings.insert("accumulator_bits".into(), self.accumulator_bits.into());
        let mut baselines = exact.into_iter().flat_map(|exact| exact.figures);
        for figures in self.figures {
            match (figures, baselines.next().unwrap_or(Ok(Metrics::default()))) {
                (Ok(figures), _) if figures == Metrics::default() => {}
                (Ok(mut figures), Ok(baseline)) => {
                    if baseline.of(TOGGLES) == Some(0.0) {
                        let warning =
                            "nothing switches in the exact multiplier, so ratios mean nothing";
                        cost.warnings.push(warning.into());
                    }
                    figures.add_ratios(&baseline);
                    cost.metrics.extend(&figures);
                }
                (Err(cause), _) | (_, Err(cause)) => cost.warnings.push(cause.to_string()),
            }
        }
        cost
    }
}
