//! The figures of one design's gates.

use serde::{Deserialize, Serialize};

use crate::circuit::{Circuit, Clocking, Delay};
use crate::multiplier::{Design, Stream};
use crate::results::metric::{AREA, CYCLES, DEPTH, ENERGY, FLIP_FLOPS, GATES, TOGGLES};
use crate::results::record::{Fields, Metrics, Record};

/// Far more than any multiplier needs. Mapping more would take minutes.
const MOST_GATES: usize = 200_000;

/// In NAND2 equivalents: the 24 transistors of a static master and slave.
const FLIP_FLOP_AREA: f64 = 6.0;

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

    pub(super) fn extend(&mut self, other: Self) {
        self.metrics.extend(&other.metrics);
        self.settings.extend(other.settings);
        self.warnings.extend(other.warnings);
    }

    fn set_unknown(&mut self, reason: &str) {
        self.metrics =
            [GATES, AREA, DEPTH, TOGGLES, ENERGY].into_iter().map(|x| (x, f64::NAN)).collect();
        self.warnings.push(format!("its cost is unknown, as {reason}"));
    }
}

/// The gates of `design`, if they describe its cost. They are the same for all operands.
pub(crate) fn comparable_circuit(design: &Design) -> Option<Circuit> {
    design.hardware.as_ref().filter(|hardware| hardware.incomparable().is_none())?;
    design.circuit().filter(|circuit| circuit.gates().len() <= MOST_GATES)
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
    } else if let Some(circuit) = comparable_circuit(design) {
        let clocking = hardware.and_then(|hardware| hardware.clocking());
        cost.metrics = gate_figures(&circuit, clocking, &stream, delay);
        let exact = Design::exact(design.format()).circuit();
        let baseline =
            exact.map(|exact| gate_figures(&exact, None, &stream, delay)).unwrap_or_default();
        cost.metrics.add_ratios(&baseline);
        if baseline.iter().any(|(_, figure)| figure == Some(0.0)) {
            cost.warnings
                .push("nothing switches in the exact multiplier, so ratios mean nothing".into());
        }
    } else if design.circuit().is_some() {
        cost.set_unknown(&format!("it has more than {MOST_GATES} gates"));
    } else {
        cost.set_unknown("it has no circuit: give Verilog or BLIF");
    }
    if let Some(hardware) = hardware {
        cost.metrics.extend(&hardware.own_figures(&stream));
    }
    cost
}

/// A clocked design switches as its unrolled `circuit` does, but has the gates of only one cycle.
pub(super) fn gate_figures(
    circuit: &Circuit,
    clocking: Option<Clocking>,
    stream: &Stream,
    delay: Delay,
) -> Metrics {
    let circuit = circuit.tidied();
    let switching = circuit.switching(&stream.a, &stream.b, delay);
    let (logic, flip_flops) =
        clocking.as_ref().map_or((circuit, 0), |x| (x.logic.tidied(), x.flip_flops));
    let mut figures = Metrics::default();
    figures.set_count(GATES, logic.gates().len() as u64);
    figures.set(AREA, logic.area() + f64::from(flip_flops) * FLIP_FLOP_AREA);
    figures.set_count(DEPTH, logic.depth().into());
    figures.set(TOGGLES, switching.toggles);
    figures.set(ENERGY, switching.energy);
    if let Some(Clocking { cycles, .. }) = clocking {
        figures.set_count(FLIP_FLOPS, flip_flops.into());
        figures.set_count(CYCLES, cycles.into());
    }
    figures
}
