//! Library gates on the outputs of flip-flops, with each net's load, delay and energy.

use super::library::{Instance, Library, StandardCell};
use crate::arith::fixed::Format;
use crate::circuit::{Builder, Circuit, Net};

/// The parts of a unit that have gates, in the order in which they are placed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Multiplier,
    Sign,
    Adder,
}

/// Nets are numbered as a [`Circuit`]'s are: the constants, the sources, then the gates.
pub(super) struct Netlist<'a> {
    pub(super) library: &'a Library,
    pub(super) first_gate: usize,
    pub(super) gates: Vec<(Instance, Part)>,
    /// For each net, the capacitance of the pins that it drives.
    pub(super) loads_pf: Vec<f64>,
}

impl<'a> Netlist<'a> {
    /// No gates yet, and the nets of its `sources`.
    pub(super) fn new(library: &'a Library, sources: usize) -> (Self, Vec<Net>) {
        let first_gate = Net::FIRST_INPUT + sources;
        let netlist =
            Self { library, first_gate, gates: Vec::new(), loads_pf: vec![0.0; first_gate] };
        (netlist, (Net::FIRST_INPUT..first_gate).map(Net::at).collect())
    }

    /// Adds `circuit` in the library's gates, with `inputs` on its two ports. Gives its outputs.
    pub(super) fn place(&mut self, part: Part, circuit: &Circuit, inputs: &[Net]) -> Vec<Net> {
        let mapped = self.library.mapped(circuit);
        let mut nets = [&[Net::ZERO, Net::ONE], inputs].concat();
        for &Instance { cell, pins } in &mapped.instances {
            let pins = pins.map(|pin| nets[pin.index()]);
            for (net, pin) in pins.iter().zip(&self.library.cells[cell].pins) {
                self.loads_pf[net.index()] += pin.load_pf;
            }
            nets.push(Net::at(self.loads_pf.len()));
            self.loads_pf.push(0.0);
            self.gates.push((Instance { cell, pins }, part));
        }
        mapped.outputs.iter().map(|net| nets[net.index()]).collect()
    }

    /// Adds the gates that `wire` puts on `inputs`, of which it sees those that are constant or equal.
    pub(super) fn wire(
        &mut self,
        part: Part,
        inputs: &[Net],
        wire: impl FnOnce(&mut Builder, &[Net]) -> Vec<Net>,
    ) -> Vec<Net> {
        let format = Format::unsigned(inputs.len() as u32).with_bits_b(0);
        let circuit = Builder::new(format).build(|gates, port, _| {
            let seen = |net: &Net| match inputs.iter().position(|other| other == net) {
                Some(first) if !net.is_constant() => port[first],
                _ => *net,
            };
            wire(gates, &inputs.iter().map(seen).collect::<Vec<_>>())
        });
        self.place(part, &circuit, inputs)
    }

    /// The cell that drives `net`: a flip-flop, if no gate does.
    pub(super) fn driver(&self, net: usize) -> &'a StandardCell {
        let gate = net.checked_sub(self.first_gate).map(|gate| self.gates[gate].0.cell);
        &self.library.cells[gate.unwrap_or(Library::FLIP_FLOP)]
    }

    pub(super) fn area_um2(&self) -> f64 {
        (self.first_gate..self.loads_pf.len()).fold(0.0, |sum, net| sum + self.driver(net).area_um2)
    }

    /// For each net, the delay of its driver.
    pub(super) fn delays_ns(&self) -> Vec<f64> {
        let delay = |(net, &load_pf)| self.driver(net).delay_ns.at(load_pf).max(0.0);
        let mut delays: Vec<_> = self.loads_pf.iter().enumerate().map(delay).collect();
        delays[..Net::FIRST_INPUT].fill(0.0);
        delays
    }

    /// The greatest sum of `delays` along a path.
    pub(super) fn longest_path(&self, mut delays: Vec<f64>) -> f64 {
        for (net, (gate, _)) in (self.first_gate..).zip(&self.gates) {
            delays[net] +=
                gate.pins.iter().fold(0.0, |latest, pin| delays[pin.index()].max(latest));
        }
        delays.into_iter().fold(0.0, f64::max)
    }

    /// The longest path through the gates alone.
    pub(super) fn gate_delay_ns(&self) -> f64 {
        let mut delays = self.delays_ns();
        delays[..self.first_gate].fill(0.0);
        self.longest_path(delays)
    }

    /// What the gates of `part` take, with their input pins, if each net has so many `changes`.
    pub(super) fn energy_pj(&self, part: Part, changes: &[f64]) -> f64 {
        let gates = (self.first_gate..).zip(&self.gates).filter(|(_, gate)| gate.1 == part);
        gates.fold(0.0, |sum, (net, (gate, _))| {
            let pins = gate.pins.iter().zip(&self.driver(net).pins);
            let inputs: f64 = pins.map(|(net, pin)| changes[net.index()] * pin.energy_pj).sum();
            sum + inputs + changes[net] * self.driver(net).energy_pj.at(self.loads_pf[net])
        })
    }
}
