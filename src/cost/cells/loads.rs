//! Library gates on the outputs of flip-flops, with each net's load, delay and energy.

use super::library::{GateCell, Library, StandardCell};
use crate::circuit::{Circuit, Gate, Net};

/// A net with more load than so many inverters is timed as if a tree of buffers drove it.
const MOST_FAN_OUT: f64 = 96.0;

pub(super) struct Loaded<'a> {
    pub(super) library: &'a Library,
    pub(super) circuit: &'a Circuit<GateCell>,
    /// For each net, the capacitance of the pins that it drives.
    pub(super) loads_pf: Vec<f64>,
}

impl<'a> Loaded<'a> {
    /// With nothing on its outputs.
    pub(super) fn new(library: &'a Library, circuit: &'a Circuit<GateCell>) -> Self {
        let mut loads_pf = vec![0.0; circuit.net_count()];
        for (_, gate) in circuit.gates() {
            for (net, pin) in gate.pins.iter().zip(&library.of(gate.cell).pins) {
                loads_pf[net.index()] += pin.load_pf;
            }
        }
        Self { library, circuit, loads_pf }
    }

    fn cells(&self) -> impl Iterator<Item = &'a StandardCell> {
        self.circuit.gates().map(|(_, gate)| self.library.of(gate.cell))
    }

    pub(super) fn area_um2(&self) -> f64 {
        self.cells().fold(0.0, |sum, cell| sum + cell.area_um2)
    }

    /// For each net, the delay of its driver: a flip-flop, if no gate drives it.
    pub(super) fn delays_ns(&self) -> Vec<f64> {
        let flip_flop = &self.library.cells[Library::FLIP_FLOP];
        let drivers = std::iter::repeat_n(flip_flop, self.circuit.first_gate()).chain(self.cells());
        let inverter = &self.library.cells[Library::INVERTER];
        let pin_pf = inverter.pins[0].load_pf;
        let (most_pf, stage_ns) = (MOST_FAN_OUT * pin_pf, inverter.delay_ns.at(4.0 * pin_pf));
        let delay = |(cell, &load_pf): (&StandardCell, &f64)| {
            let buffers = (load_pf / most_pf).max(1.0).log(4.0);
            cell.delay_ns.at(load_pf.min(most_pf)).max(0.0) + buffers * stage_ns
        };
        let mut delays = Vec::from_iter(drivers.zip(&self.loads_pf).map(delay));
        delays[..Net::FIRST_INPUT].fill(0.0);
        delays
    }

    /// The greatest sum of `delays` along a path.
    pub(super) fn longest_path(&self, mut delays: Vec<f64>) -> f64 {
        for (net, gate) in self.circuit.gates() {
            delays[net.index()] +=
                gate.pins.iter().fold(0.0, |latest, pin| delays[pin.index()].max(latest));
        }
        delays.into_iter().fold(0.0, f64::max)
    }

    /// The longest path through the gates alone.
    pub(super) fn gate_delay_ns(&self) -> f64 {
        let mut delays = self.delays_ns();
        delays[..self.circuit.first_gate()].fill(0.0);
        self.longest_path(delays)
    }

    /// What `gates` take, with their input pins, if each net has so many `changes`.
    pub(super) fn energy_pj(
        &self,
        gates: impl Iterator<Item = (Net, &'a Gate<GateCell>)>,
        changes: &[f64],
    ) -> f64 {
        gates.fold(0.0, |sum, (net, gate)| {
            let (net, cell) = (net.index(), self.library.of(gate.cell));
            let pins = gate.pins.iter().zip(&cell.pins);
            let inputs: f64 = pins.map(|(net, pin)| changes[net.index()] * pin.energy_pj).sum();
            sum + inputs + changes[net] * cell.energy_pj.at(self.loads_pf[net])
        })
    }
}
