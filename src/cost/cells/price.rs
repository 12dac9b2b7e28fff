//! The cost model of standard cells: what a unit and its multiplier cost in a library.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use super::library::{GateCell, Library};
use super::loads::Loaded;
use super::timed::Timing;
use crate::arith::kernel::Level;
use crate::circuit::{Circuit, Clocking, Net, Part, Register, Trace};
use crate::cost::model::{CostModel, Unit};
use crate::error::Result;
use crate::results::metric::{self, Metric};
use crate::results::record::Metrics;

/// Energies are means per product.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Price {
    /// The multiplier's figures.
    pub(super) energy_pj: f64,
    pub(super) area_um2: f64,
    pub(super) delay_ns: f64,
    /// The energies of the unit's other parts.
    pub(super) sign_energy_pj: f64,
    pub(super) adder_energy_pj: f64,
    pub(super) register_energy_pj: f64,
    pub(super) unit_area_um2: f64,
    /// The least time from one product to the next.
    pub(super) unit_delay_ns: f64,
}

/// Each metric, from a price and the millions of products in a second.
type Figure = (&'static Metric, fn(&Price, f64) -> f64);

const FIGURES: [Figure; 11] = [
    (metric::UNIT_ENERGY_PJ, |price, _| {
        price.energy_pj + price.sign_energy_pj + price.adder_energy_pj + price.register_energy_pj
    }),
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

pub(in crate::cost) struct StandardCells {
    pub(in crate::cost) library: Arc<Library>,
    pub(in crate::cost) clock_mhz: f64,
}

impl CostModel for StandardCells {
    fn price(&self, unit: &Unit) -> Result<Metrics> {
        let price = self.library.price(unit);
        let rate_mhz = self.clock_mhz / unit.clocking.as_ref().map_or(1.0, |x| x.cycles.into());
        Ok(FIGURES.into_iter().map(|(metric, figure)| (metric, figure(&price, rate_mhz))).collect())
    }

    fn metrics(&self) -> Vec<&'static Metric> {
        FIGURES.map(|(metric, _)| metric).into()
    }
}

impl Library {
    /// Cleans up, maps and simulates `unit`.
    pub(super) fn price(&self, Unit { module, trace, clocking }: &Unit) -> Price {
        let flat = module.flattened(|circuit| self.mapped(circuit));
        let (mut gates, flip_flop) =
            (Loaded::new(self, &flat.circuit), &self.cells[Self::FLIP_FLOP]);
        // A bit that nothing reads needs no flip-flop.
        let bits = module.registers.iter().flat_map(|Register { bus, next, enable }| {
            next.iter()
                .zip(&bus.nets)
                .map(|(&next, &now)| [next, now, *enable].map(|x| flat.net(x)))
        });
        let bits = Vec::from_iter(bits);
        let taken = bits.iter().flat_map(|&[next, _, enable]| [next, enable]);
        let taken = HashSet::<_>::from_iter(taken.chain(flat.circuit.outputs().iter().copied()));
        let is_read = |net: &Net| gates.loads_pf[net.index()] > 0.0 || taken.contains(net);
        let stored = Vec::from_iter(bits.iter().filter(|[_, now, _]| is_read(now)));
        stored
            .iter()
            .for_each(|[next, ..]| gates.loads_pf[next.index()] += flip_flop.pins[0].load_pf);
        // An enable gates its registers' clock, with a cell that costs what a flip-flop does.
        let duties = duties(&flat.circuit, trace, stored.iter().map(|bit| bit[2]).collect());
        let clock_gates = duties.len() as f64;

        let changes = Timing::new(&gates).changes(Level::current(), trace);

        let energy_pj = |part: Part| {
            let own = flat.circuit.gates().zip(&flat.parts).filter(|(_, own)| **own == part);
            gates.energy_pj(own.map(|(gate, _)| gate), &changes)
        };
        let (data_pj, clock_pj) = (flip_flop.pins[0].energy_pj, 2.0 * flip_flop.pins[1].energy_pj);
        let cycles = clocking.as_ref().map_or(1.0, |clocking| clocking.cycles.into());
        let registers = stored.iter().map(|[next, now, enable]| {
            let edges = cycles * duties.get(enable).unwrap_or(&1.0);
            let output_pj = flip_flop.energy_pj.at(gates.loads_pf[now.index()]);
            edges * clock_pj + changes[next.index()] * data_pj + changes[now.index()] * output_pj
        });
        let multiplier = module.multiplier().map(|block| self.mapped(&block.circuit.tidied()));
        let alone = multiplier.as_ref().map(|circuit| Loaded::new(self, circuit));
        let mut price = Price {
            energy_pj: energy_pj(Part::Multiplier),
            area_um2: alone.as_ref().map_or(0.0, Loaded::area_um2),
            delay_ns: alone.as_ref().map_or(0.0, Loaded::gate_delay_ns),
            sign_energy_pj: energy_pj(Part::Sign),
            adder_energy_pj: energy_pj(Part::Adder) + energy_pj(Part::FloatAdder),
            register_energy_pj: registers.sum::<f64>()
                + clock_gates * clock_pj
                + energy_pj(Part::Control)
                + energy_pj(Part::Reset),
            unit_area_um2: gates.area_um2()
                + (stored.len() as f64 + clock_gates) * flip_flop.area_um2,
            unit_delay_ns: gates.longest_path(gates.delays_ns()) + flip_flop.setup_ns,
        };

        if let (Some(Clocking { flip_flops, logic, .. }), Some(block)) =
            (clocking, module.multiplier())
        {
            let logic = self.mapped(&logic.tidied());
            let gates = Loaded::new(self, &logic);
            let area_um2 = gates.area_um2() + f64::from(*flip_flops) * flip_flop.area_um2;
            price.unit_area_um2 += area_um2 - price.area_um2;
            price.area_um2 = area_um2;
            let after_ns = price.unit_delay_ns - price.delay_ns;
            price.unit_delay_ns = cycles * (gates.gate_delay_ns() + after_ns);
            price.delay_ns = cycles * (gates.longest_path(gates.delays_ns()) + flip_flop.setup_ns);
            // Its flip-flops are taken to change as often as the bits of the operands do.
            let ports = block.inputs.iter().map(|&net| changes[flat.net(net).index()]);
            let activity = ports.sum::<f64>() / block.inputs.len() as f64;
            let each_pj = clock_pj + activity * (data_pj + flip_flop.energy_pj.unloaded);
            price.energy_pj += cycles * f64::from(*flip_flops) * each_pj;
        }
        price
    }
}

/// The share of the cycles in which each of `enables` is high, unless it always is.
fn duties(
    circuit: &Circuit<GateCell>,
    trace: &Trace,
    mut enables: BTreeSet<Net>,
) -> BTreeMap<Net, f64> {
    enables.remove(&Net::ONE);
    if enables.is_empty() {
        return BTreeMap::new();
    }
    let signals = circuit.signals(Level::current(), trace, &Vec::from_iter(enables.clone()));
    enables.into_iter().zip(signals.iter().map(|signal| trace.share_of_ones(signal))).collect()
}
