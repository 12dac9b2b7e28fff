//! The results that are no single number: the key and the type of each.

use std::marker::PhantomData;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Number;

use super::metrics::Metrics;
use crate::results::metric::{
    ACCURACY_PERCENT, AGREEMENT_PERCENT, Description, MODEL_AGREEMENT_PERCENT, Metric,
};

use crate::results::verdict::Requirement;

pub(crate) struct Detail<T> {
    pub(super) key: &'static str,
    shape: PhantomData<T>,
}

const fn detail<T>(key: &'static str) -> Detail<T> {
    Detail { key, shape: PhantomData }
}

pub(crate) const WORST_CASE: Detail<Option<WorstCase>> = detail("worst_case");
pub(crate) const COMMUTATIVE: Detail<Option<bool>> = detail("commutative");
pub(crate) const KEEPS_ZERO: Detail<bool> = detail("keeps_zero");
pub(crate) const RELATIVE_ERROR: Detail<Histogram> = detail("relative_error");
pub(crate) const HEAT_MAP: Detail<HeatMap> = detail("heat_map");
/// The 95 % intervals of sampled error statistics, by key.
pub(crate) const INTERVALS: Detail<IndexMap<String, [f64; 2]>> = detail("intervals");
pub(crate) const LAYERS: Detail<Vec<LayerUse>> = detail("layers");
pub(crate) const SENSITIVITY: Detail<Vec<Sensitivity>> = detail("sensitivity");
/// Which inputs a network got right, or, without labels, gave the class that the model as it is
/// given does. See [`crate::arith::measure::accuracy::hits`].
pub(crate) const HITS: Detail<String> = detail("hits");
/// Whether the network fails on its inputs even with exact products, so that no bound can be judged.
pub(crate) const AT_CHANCE: Detail<bool> = detail("at_chance");
/// What an application's own figures mean, from which its task is described.
pub(crate) const FIGURES: Detail<Vec<Description>> = detail("figures");
pub(crate) const PLACES: Detail<IndexMap<String, PlaceUse>> = detail("places");

pub(crate) const ON_FRONT: Detail<bool> = detail("on_front");
pub(crate) const CHOSEN: Detail<bool> = detail("chosen");
pub(crate) const BEST_SINGLE: Detail<bool> = detail("best_single");
/// The arguments of `run cnn` that repeat a point of a search.
pub(crate) const FLAGS: Detail<Vec<String>> = detail("flags");
/// Whether the user has made the design the one that ratios and savings are against.
pub(crate) const OWN_BASELINE: Detail<bool> = detail("own_baseline");

pub(crate) const ORIGIN: Detail<Origin> = detail("origin");
pub(crate) const UNSEEN: Detail<Vec<Unseen>> = detail("unseen");
/// Why a search does not trust a design, whatever it reaches on the inputs.
pub(crate) const FAILS: Detail<Reading> = detail("fails_guard");
/// The requirement of which a search's winner leaves least to spare.
pub(crate) const DECIDING: Detail<Reading> = detail("deciding");
pub(crate) const RESPONSE: Detail<Curves> = detail("response");
/// Figures that an earlier release stored under keys that now mean something else.
pub(crate) const SUPERSEDED: Detail<Metrics> = detail("superseded");
pub(crate) const RIVALS: Detail<Vec<Rival>> = detail("rivals");

/// The 95 % interval of a share of a network's inputs.
pub(crate) fn interval_of(metric: &Metric) -> Option<Detail<[f64; 2]>> {
    [
        (ACCURACY_PERCENT, "accuracy_interval_percent"),
        (AGREEMENT_PERCENT, "agreement_interval_percent"),
        (MODEL_AGREEMENT_PERCENT, "model_agreement_interval_percent"),
    ]
    .into_iter()
    .find_map(|(own, key)| (own == metric).then(|| detail(key)))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct WorstCase {
    pub(crate) a: Number,
    pub(crate) b: Number,
    pub(crate) exact: Number,
    pub(crate) approximate: Number,
}

/// The shares of the non-zero products: the exact ones, and the others by their relative error.
#[derive(Serialize, Deserialize)]
pub(crate) struct Histogram {
    pub(crate) exact_percent: f64,
    pub(crate) edges_percent: Vec<f64>,
    pub(crate) shares_percent: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct HeatMap {
    pub(crate) a_range: [i64; 2],
    pub(crate) b_range: [i64; 2],
    /// By cell of `a`, then of `b`. `None` where no pair fell.
    pub(crate) mae: Vec<Vec<Option<f64>>>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LayerUse {
    pub(crate) layer: String,
    pub(crate) macs: u64,
    pub(crate) multiplier: String,
    #[serde(default)]
    pub(crate) signed: Option<bool>,
    pub(crate) operands: String,
    pub(crate) narrowed: bool,
}

/// A place at which an application multiplies.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PlaceUse {
    /// Ports `a` and `b` get their operands times 2 to these powers.
    pub(crate) shifts: [i32; 2],
    pub(crate) operands: u64,
    pub(crate) saturated: u64,
}

/// A network's figures with only one layer approximate.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sensitivity {
    pub(crate) layer: String,
    #[serde(default)]
    pub(crate) macs: u64,
    #[serde(flatten)]
    pub(crate) metrics: Metrics,
}

/// The kind of a design that a search has found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Origin {
    Exact,
    Catalogue,
    Tailored,
}

impl Origin {
    pub(crate) const ALL: [Self; 3] = [Self::Exact, Self::Catalogue, Self::Tailored];

    pub(crate) fn name(self) -> &'static str {
        ["exact", "catalogue", "tailored"][self as usize]
    }
}

/// The quality of a search's answer on an input that the search did not see.
#[derive(Serialize, Deserialize)]
pub(crate) struct Unseen {
    pub(crate) source: String,
    pub(crate) input: String,
    /// `None` where the bound needs labels that the input lacks.
    pub(crate) is_met: Option<bool>,
    pub(crate) metrics: Metrics,
}

impl Unseen {
    /// The source of the inputs that the user gave to be checked.
    pub(crate) const CHECK: &str = "--check";
}

/// A design's figure for a requirement, on one of a search's guards or else on the inputs.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub(crate) requirement: Requirement,
    pub(crate) guard: Option<String>,
    pub(crate) figure: Option<f64>,
}

/// A filter's output in even steps up to half the sample rate, over its highest gain in the pass band.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Curves {
    pub(crate) design_db: Vec<f64>,
    pub(crate) taps_db: Vec<f64>,
}

/// The cheapest design of one kind that is as good as a given one on every input.
#[derive(Serialize, Deserialize)]
pub(crate) struct Rival {
    pub(crate) origin: Origin,
    pub(crate) multiplier: String,
    /// The key of the cost, and its means for the rival and for the given design.
    pub(crate) metric: String,
    pub(crate) cost: f64,
    pub(crate) own_cost: Option<f64>,
}
