//! Covers a circuit with a library's gates, for the least area.
//!
//! The circuit becomes two-input ANDs with inverted inputs. Each of their nets, and its inverse,
//! then takes the gate that suits one of its cuts best: first by area flow, which shares a gate's
//! area among its users, and then by the area that the choice really adds (Mishchenko et al., 2007).

use std::collections::HashSet;
use std::sync::Arc;

use super::library::{GateCell, Library};
use crate::circuit::{Builder, Cell, Circuit, Cuts, Driver, Gate, Net, Uses};

/// The rounds that follow area flow.
const EXACT_ROUNDS: usize = 2;

/// All that a net selects glitches until it settles. So a gate that is slower than an inverter is
/// fined for each load past these few: a share of an inverter's area for each inverter's delay.
const FEW_LOADS: u32 = 3;
const SHARE_PER_LOAD: f64 = 0.125;

/// Twice a net's number, plus one for its inverse.
type Signal = u32;

impl Library {
    pub(super) fn mapped(&self, circuit: &Circuit) -> Arc<Circuit<GateCell>> {
        self.lately.get(circuit, &|| map(self, circuit))
    }
}

fn map(library: &Library, circuit: &Circuit) -> Circuit<GateCell> {
    let (ands, outputs) = decomposed(circuit);
    let mut cover = Cover::by_area_flow(library, &ands);
    let mut uses = Uses::default();
    uses.add(&outputs, 1, |signal| cover.driver(signal));
    for _ in 0..EXACT_ROUNDS {
        for (net, _) in ands.gates() {
            cover
                .inverter_last(net)
                .into_iter()
                .rev()
                .for_each(|x| cover.choose_again(x, &mut uses));
        }
    }

    let mut nets: Vec<_> = (0..cover.chosen.len()).map(|x| Net::at(x / 2)).collect();
    nets[..4].copy_from_slice(&[Net::ZERO, Net::ONE, Net::ONE, Net::ZERO]);
    let mut gates = Vec::new();
    for signal in (0..ands.net_count()).flat_map(|index| cover.inverter_last(Net::at(index))) {
        if let Some(choice) = cover.chosen[signal as usize].filter(|_| uses.count(signal) > 0) {
            nets[signal as usize] = Net::at(ands.first_gate() + gates.len());
            let pins = choice.pins.map(|pin| nets[pin as usize]);
            gates.push(Gate { cell: library.gate_cell(choice.cell), pins });
        }
    }
    Circuit::new(circuit.format(), gates, outputs.iter().map(|&x| nets[x as usize]).collect())
}

#[derive(Clone, Copy)]
struct Choice {
    cell: usize,
    area: f32,
    pins: [Signal; 4],
}

struct Cover<'a> {
    library: &'a Library,
    cuts: Cuts,
    fan_outs: Vec<u32>,
    /// For each signal, its gate. Constants and inputs have none.
    chosen: Vec<Option<Choice>>,
}

impl<'a> Cover<'a> {
    fn by_area_flow(library: &'a Library, ands: &Circuit) -> Self {
        let chosen = vec![None; 2 * ands.net_count()];
        let mut cover =
            Self { library, cuts: Cuts::new(ands, 4), fan_outs: ands.fan_outs(), chosen };
        let mut flows = vec![0.0; cover.chosen.len()];
        for index in Net::FIRST_INPUT..ands.net_count() {
            let both = [0, 1].map(|inverse| signal(Net::at(index)) + inverse);
            let mut best = [(f32::INFINITY, None); 2];
            if index < ands.first_gate() {
                best[0].0 = 0.0;
            }
            for (best, signal) in best.iter_mut().zip(both) {
                cover.for_each_gate(signal, |choice| {
                    let flow =
                        choice.pins.iter().fold(choice.area, |x, &pin| x + flows[pin as usize]);
                    if best.1.is_none() || flow < best.0 {
                        *best = (flow, Some(choice));
                    }
                });
            }
            let dearer = usize::from(best[0].0 <= best[1].0);
            let inverter = cover.inverter(both[dearer]);
            if best[dearer].0 >= best[1 - dearer].0 + inverter.area {
                best[dearer] = (best[1 - dearer].0 + inverter.area, Some(inverter));
            }
            for ((flow, choice), signal) in best.into_iter().zip(both) {
                flows[signal as usize] = flow / cover.fan_outs[index].max(1) as f32;
                cover.chosen[signal as usize] = choice;
            }
        }
        cover
    }

    /// Gives `signal` the gate that adds least area to all the other choices.
    fn choose_again(&mut self, signal: Signal, uses: &mut Uses) {
        let Some(old) = self.chosen[signal as usize] else { return };
        let is_used = uses.count(signal) > 0;
        if is_used {
            uses.try_out(&old.pins, -1, |x| self.driver(x));
        }
        let (mark, mut least, mut best) = (uses.mark(), f32::INFINITY, old);
        let mut consider = |choice: Choice| {
            if choice.area < least {
                let area = choice.area + uses.try_out(&choice.pins, 1, |x| self.driver(x));
                uses.undo(mark);
                if area < least {
                    (least, best) = (area, choice);
                }
            }
        };
        consider(old);
        self.for_each_gate(signal, &mut consider);
        if !self.is_inverter(signal ^ 1) {
            consider(self.inverter(signal));
        }
        uses.undo(0);
        if is_used && best.pins != old.pins {
            uses.add(&best.pins, 1, |x| self.driver(x));
            uses.add(&old.pins, -1, |x| self.driver(x));
        }
        self.chosen[signal as usize] = Some(best);
    }

    /// Visits every gate that makes `signal` from earlier nets.
    fn for_each_gate(&self, own: Signal, mut visit: impl FnMut(Choice)) {
        for cut in self.cuts.of(Net::at(own as usize / 2)) {
            for wiring in self.library.wirings(if own % 2 == 1 { !cut.table } else { cut.table }) {
                let cell = &self.library.cells[wiring.cell];
                let mut pins = [0; 4];
                for (pin, wire) in pins.iter_mut().zip(wiring.pins).take(cell.pins.len()) {
                    *pin = signal(cut.leaves[usize::from(wire / 2)]) + Signal::from(wire % 2);
                }
                visit(Choice { cell: wiring.cell, area: self.area(wiring.cell, own), pins });
            }
        }
    }

    /// The gate that makes `signal` from its inverse.
    fn inverter(&self, signal: Signal) -> Choice {
        let area = self.area(Library::INVERTER, signal);
        Choice { cell: Library::INVERTER, area, pins: [signal ^ 1, 0, 0, 0] }
    }

    /// The area of `cell`, with its fine for driving the loads of `signal`.
    fn area(&self, cell: usize, signal: Signal) -> f32 {
        let [own, inverter] = [cell, Library::INVERTER].map(|x| &self.library.cells[x]);
        let loads = self.fan_outs[signal as usize / 2];
        if loads <= FEW_LOADS {
            return own.area_um2 as f32;
        }
        let load_pf = f64::from(loads) * inverter.pins[0].load_pf;
        let slowness = own.delay_ns.at(load_pf) / inverter.delay_ns.at(load_pf).max(1e-9) - 1.0;
        let fine = SHARE_PER_LOAD * f64::from(loads - FEW_LOADS) * slowness.max(0.0);
        (own.area_um2 + fine * inverter.area_um2) as f32
    }

    fn is_inverter(&self, signal: Signal) -> bool {
        self.chosen[signal as usize].is_some_and(|choice| choice.pins[0] == signal ^ 1)
    }

    /// The two signals of `net`. If one is made from the other, it comes last.
    fn inverter_last(&self, net: Net) -> [Signal; 2] {
        let first = signal(net) + Signal::from(self.is_inverter(signal(net)));
        [first, first ^ 1]
    }

    fn driver(&self, signal: Signal) -> Driver {
        self.chosen[signal as usize].map_or((0.0, [0; 4]), |choice| (choice.area, choice.pins))
    }
}

fn signal(net: Net) -> Signal {
    2 * net.index() as Signal
}

/// The circuit in gates that AND two signals, and the signals that are its outputs.
fn decomposed(circuit: &Circuit) -> (Circuit, Vec<Signal>) {
    let mut ands = Ands(Builder::new(circuit.format()));
    let mut signals: Vec<_> = (0..circuit.first_gate()).map(|x| signal(Net::at(x))).collect();
    let is_xor = |gate: &Gate| matches!(gate.cell, Cell::Xor | Cell::Xnor);
    let sorted = |x: Net, y: Net| [x.min(y), x.max(y)];
    let gates = || circuit.gates().map(|(_, gate)| gate);
    let pairs = |&Gate { pins: [a, b, c, d], .. }: &Gate| [sorted(a, b), sorted(c, d)];
    let carries = HashSet::<_>::from_iter(gates().filter(|gate| !is_xor(gate)).flat_map(pairs));
    for gate in gates() {
        let [a, b, c, d] = gate.pins.map(|pin| signals[pin.index()]);
        // An XOR outside an adder, as in a Booth row, takes one input inverted, as in ABC. The line
        // that inverts a whole word can then come from a NAND, which is faster than an AND or a NOR.
        let turned = Signal::from(is_xor(gate) && !carries.contains(&pairs(gate)[0]));
        signals.push(ands.gate(gate.cell, [a ^ turned, b, c, d]) ^ turned);
    }
    let outputs: Vec<_> = circuit.outputs().iter().map(|net| signals[net.index()]).collect();
    let ands = ands.0.finish(outputs.iter().map(|&x| Net::at(x as usize / 2)).collect());
    let outputs = ands.outputs().iter().zip(outputs).map(|(&net, old)| signal(net) + old % 2);
    let outputs = outputs.collect();
    (ands, outputs)
}

struct Ands(Builder);

impl Ands {
    fn gate(&mut self, cell: Cell, [a, b, c, d]: [Signal; 4]) -> Signal {
        match cell {
            Cell::Not => a ^ 1,
            Cell::And => self.and(a, b),
            Cell::AndNot => self.and(a, b ^ 1),
            Cell::Or => self.and(a ^ 1, b ^ 1) ^ 1,
            Cell::OrNot => self.and(a ^ 1, b) ^ 1,
            Cell::Nand => self.and(a, b) ^ 1,
            Cell::Nor => self.and(a ^ 1, b ^ 1),
            // In this form it shares a gate with a half adder's carry.
            Cell::Xor => self.aoi22(a, b, a ^ 1, b ^ 1),
            Cell::Xnor => self.aoi22(a, b, a ^ 1, b ^ 1) ^ 1,
            Cell::Mux => self.aoi22(a, b, a ^ 1, c) ^ 1,
            Cell::Ao21 => self.aoi22(a, b, c, c) ^ 1,
            Cell::Aoi21 => self.aoi22(a, b, c, c),
            Cell::Oa21 => self.aoi22(a ^ 1, b ^ 1, c ^ 1, c ^ 1),
            Cell::Oai21 => self.aoi22(a ^ 1, b ^ 1, c ^ 1, c ^ 1) ^ 1,
            Cell::Ao22 => self.aoi22(a, b, c, d) ^ 1,
            Cell::Aoi22 => self.aoi22(a, b, c, d),
            Cell::Oa22 => self.aoi22(a ^ 1, b ^ 1, c ^ 1, d ^ 1),
        }
    }

    fn aoi22(&mut self, a: Signal, b: Signal, c: Signal, d: Signal) -> Signal {
        let (x, y) = (self.and(a, b), self.and(c, d));
        self.and(x ^ 1, y ^ 1)
    }

    fn and(&mut self, x: Signal, y: Signal) -> Signal {
        let [p, q] = [x, y].map(|signal| Net::at(signal as usize / 2));
        match (x % 2, y % 2) {
            _ if x == y => x,
            (0, 0) => signal(self.0.and(p, q)),
            (0, _) => signal(self.0.and_not(p, q)),
            (_, 0) => signal(self.0.and_not(q, p)),
            _ => signal(self.0.nor(p, q)),
        }
    }
}
