//! What a design costs on a stream of operands, beside the exact multiplier of its format.

use crate::circuit::Circuit;
pub(crate) use crate::circuit::Delay;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Metrics, Record};

/// The operand pairs to simulate. Mean toggles then vary by well under 1 % between samples.
pub(crate) const PAIRS: usize = 1 << 15;

const GATE_FIGURES: [&str; 5] = ["gates", "area", "depth", "toggles", "energy"];

/// The cost's share of a record.
#[derive(Clone, Debug, Default)]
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
}

/// Estimates the cost on `stream`, of which an unsigned design gets the magnitudes.
pub(crate) fn estimate(design: &Design, stream: &Stream, delay: Delay) -> Result<Cost> {
    if stream.len() == 0 {
        return Err(Error::input("the workload asks for no products, so they have no cost"));
    }
    let stream = stream.clone().native(design.format());
    let mut cost = Cost::default();
    cost.settings.insert("delay".into(), delay.name().into());
    cost.settings.insert("cost_pairs".into(), stream.len().into());

    let hardware = design.hardware.as_deref();
    if let Some(reason) = hardware.and_then(|hardware| hardware.incomparable()) {
        cost.warnings.push(format!("its cost is not comparable with gate counts: {reason}"));
    } else if let Some(circuit) = hardware.and_then(|hardware| hardware.circuit(Some(&stream))) {
        let figures = gate_figures(&circuit, &stream, delay);
        for (key, figure) in GATE_FIGURES.into_iter().zip(figures) {
            match key {
                "gates" | "depth" => cost.metrics.set_count(key, figure as u64),
                _ => cost.metrics.set(key, figure),
            }
        }
        let exact = Design::exact(design.format()).circuit();
        let baseline = exact.map_or([f64::NAN; 5], |exact| gate_figures(&exact, &stream, delay));
        for ((key, figure), baseline) in GATE_FIGURES.into_iter().zip(figures).zip(baseline) {
            cost.metrics.set(&format!("{key}_ratio"), figure / baseline);
        }
        if baseline.contains(&0.0) {
            cost.warnings
                .push("nothing switches in the exact multiplier, so ratios mean nothing".into());
        }
    } else {
        GATE_FIGURES.into_iter().for_each(|key| cost.metrics.set(key, f64::NAN));
        cost.warnings
            .push("its cost is unknown, as it has no circuit: give Verilog or BLIF".into());
    }
    if let Some(hardware) = hardware {
        cost.metrics.extend(&hardware.own_figures(&stream));
    }
    Ok(cost)
}

fn gate_figures(circuit: &Circuit, stream: &Stream, delay: Delay) -> [f64; 5] {
    let switching = circuit.switching(&stream.a, &stream.b, delay);
    let (gates, depth) = (circuit.gates().len() as f64, circuit.depth().into());
    [gates, circuit.area(), depth, switching.toggles, switching.energy]
}
