//! The figures of a multiplier and its unit in a library's cells.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use xxhash_rust::xxh3::Xxh3;

use super::estimate::{Cost, comparable_circuit};
use crate::circuit::{Circuit, Clocking};
use crate::cost::cells::{Library, Price};
use crate::multiplier::{Design, Stream};
use crate::results::metric::{self, Metric};
use crate::results::record::Metrics;

/// Each metric, from a price and the millions of products in a second.
type Figure = (&'static Metric, fn(&Price, f64) -> f64);

const FIGURES: [Figure; 11] = [
    (metric::UNIT_ENERGY_PJ, |price, _| price.unit_energy_pj()),
    (metric::ENERGY_PJ, |price, _| price.energy_pj),
    (metric::SIGN_ENERGY_PJ, |price, _| price.sign_energy_pj),
    (metric::ADDER_ENERGY_PJ, |price, _| price.adder_energy_pj),
    (metric::REGISTER_ENERGY_PJ, |price, _| price.register_energy_pj),
    (metric::UNIT_AREA_UM2, |price, _| price.unit_area_um2),
    (metric::UNIT_DELAY_NS, |price, _| price.unit_delay_ns),
    (metric::AREA_UM2, |price, _| price.area_um2),
    (metric::DELAY_NS, |price, _| price.delay_ns),
    (metric::POWER_UW, |price, rate| price.energy_pj * rate),
    (metric::PDP_FJ, |price, rate| price.energy_pj * rate * price.delay_ns),
];

pub(super) struct InCells {
    pub(super) library: Arc<Library>,
    pub(super) clock_mhz: f64,
    /// By a hash of gates and operands, since the designs of one format share their exact multiplier.
    prices: Mutex<HashMap<u128, Arc<OnceLock<Price>>>>,
}

impl InCells {
    pub(super) fn new(library: Arc<Library>, clock_mhz: f64) -> Self {
        Self { library, clock_mhz, prices: Mutex::default() }
    }

    /// The figures of `design` on `stream`, with their ratios to the exact multiplier's.
    pub(super) fn cost(&self, design: &Design, stream: &Stream) -> Cost {
        let mut cost = Cost::default();
        let Some(circuit) = comparable_circuit(design).filter(|_| stream.len() > 0) else {
            return cost;
        };
        let clocking = design.hardware.as_ref().and_then(|hardware| hardware.clocking());
        let price = self.price(&circuit, clocking.as_ref(), stream);
        cost.metrics = self.figures_of(&price, clocking.as_ref());
        if let Some(exact) = Design::exact(design.format()).circuit() {
            cost.metrics.add_ratios(&self.figures(&exact, None, stream));
        }
        cost.settings.insert("accumulator_bits".into(), price.shape.accumulator_bits.into());
        cost
    }

    pub(super) fn figures(
        &self,
        circuit: &Circuit,
        clocking: Option<&Clocking>,
        stream: &Stream,
    ) -> Metrics {
        self.figures_of(&self.price(circuit, clocking, stream), clocking)
    }

    fn figures_of(&self, price: &Price, clocking: Option<&Clocking>) -> Metrics {
        let rate_mhz = self.clock_mhz / clocking.map_or(1.0, |x| x.cycles.into());
        FIGURES.into_iter().map(|(metric, figure)| (metric, figure(price, rate_mhz))).collect()
    }

    fn price(&self, circuit: &Circuit, clocking: Option<&Clocking>, stream: &Stream) -> Price {
        let mut hasher = Xxh3::new();
        let starts = Vec::from_iter(stream.starts.iter().map(|&start| u8::from(start)));
        (circuit.digest(), clocking, &stream.a, &stream.b, starts, stream.gain).hash(&mut hasher);
        let mut prices = self.prices.lock().unwrap_or_else(PoisonError::into_inner);
        let price = Arc::clone(prices.entry(hasher.digest128()).or_default());
        drop(prices);
        *price.get_or_init(|| self.library.price(circuit, clocking, stream))
    }
}

/// The figures of a design whose cost is unknown.
pub(super) fn unknown() -> Metrics {
    FIGURES.into_iter().map(|(metric, _)| (metric, f64::NAN)).collect()
}
