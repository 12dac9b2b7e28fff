//! The figures of one design's gates.

use serde::{Deserialize, Serialize};

use crate::circuit::{Circuit, Delay};
use crate::metric::{AREA, DEPTH, ENERGY, GATES, TOGGLES};
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Metrics, Record};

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

    fn set_unknown(&mut self, reason: &str) {
        self.metrics =
            [GATES, AREA, DEPTH, TOGGLES, ENERGY].into_iter().map(|x| (x, f64::NAN)).collect();
        self.warnings.push(format!("its cost is unknown, as {reason}"));
    }
}

/// Estimates the cost on `stream`, of which an unsigned design gets the magnitudes.
pub(crate) fn estimate(design: &Design, stream: &Stream, delay: Delay) -> Cost {
    let stream = stream.clone().native(design.format());
    let mut cost = Cost::default();
    cost.settings.insert("delay".into(), delay.name().into());
    cost.settings.insert("cost_pairs".into(), stream.len().into());
    if stream.len() == 0 {
        cost.set_unknown("the workload asks for no products");
        return cost;
    }

    let hardware = design.hardware.as_deref();
    if let Some(reason) = hardware.and_then(|hardware| hardware.incomparable()) {
        cost.warnings.push(format!("its cost is not comparable with gate counts: {reason}"));
    } else if let Some(circuit) = hardware.and_then(|hardware| hardware.circuit(Some(&stream))) {
        cost.metrics = gate_figures(&circuit, &stream, delay);
        let exact = Design::exact(design.format()).circuit();
        let baseline = exact.map(|exact| gate_figures(&exact, &stream, delay)).unwrap_or_default();
        cost.metrics.add_ratios(&baseline);
        if baseline.iter().any(|(_, figure)| figure == Some(0.0)) {
            cost.warnings
                .push("nothing switches in the exact multiplier, so ratios mean nothing".into());
        }
    } else {
        cost.set_unknown("it has no circuit: give Verilog or BLIF");
    }
    if let Some(hardware) = hardware {
        cost.metrics.extend(&hardware.own_figures(&stream));
    }
    cost
}

fn gate_figures(circuit: &Circuit, stream: &Stream, delay: Delay) -> Metrics {
    let switching = circuit.switching(&stream.a, &stream.b, delay);
    let mut figures = Metrics::default();
    figures.set_count(GATES, circuit.gates().len() as u64);
    figures.set(AREA, circuit.area());
    figures.set_count(DEPTH, circuit.depth().into());
    figures.set(TOGGLES, switching.toggles);
    figures.set(ENERGY, switching.energy);
    figures
}
