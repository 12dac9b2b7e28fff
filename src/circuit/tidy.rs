//! The light clean-up that every circuit gets before it is priced, so that spelling costs nothing.
//!
//! A group of gates on up to three nets gives way to anything smaller that does the same: a net
//! that exists, one gate, or a full adder's sum or carry. The architecture stays.

use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_64;

use super::HashMap;
use super::builder::Builder;
use super::cell::VARIABLES;
use super::cut::{Cut, Cuts};
use super::memo::Memo;
use super::netlist::{Circuit, Gate, Net};
use super::uses::{Driver, Uses};

/// A change can open the way for another, but seldom more than twice.
const MOST_ROUNDS: usize = 6;

impl Circuit {
    /// The same products from no more area, whatever order the gates were written in.
    pub(crate) fn tidied(&self) -> Self {
        static LATELY: LazyLock<Memo<Circuit>> = LazyLock::new(Memo::new);
        Self::clone(&LATELY.get(self, &|| self.rewritten()))
    }

    fn rewritten(&self) -> Self {
        let shared = Builder::new(self.format).build(|gates, a, b| gates.place(self, a, b));
        let mut circuit =
            Rewriter::run(&shared.in_standard_order(), Aim::Depth).in_standard_order();
        for _ in 0..MOST_ROUNDS {
            let rewritten = Rewriter::run(&circuit, Aim::Area);
            if rewritten.area() >= circuit.area() {
                break;
            }
            circuit = rewritten.in_standard_order();
        }
        circuit
    }

    /// Gates by depth and then by a hash of all that drives them, and pins by that hash.
    fn in_standard_order(mut self) -> Self {
        const PIN_ORDERS: [[usize; 4]; 3] = [[1, 0, 2, 3], [0, 1, 3, 2], [2, 3, 0, 1]];
        let first_gate = self.first_gate();
        let mut keys: Vec<_> = (0..first_gate as u64).map(|index| (0, index)).collect();
        for Gate { cell, pins } in &mut self.gates {
            let keys_of = |pins: [Net; 4]| pins.map(|pin| keys[pin.index()]);
            for order in PIN_ORDERS {
                let is_symmetric = cell.apply(order.map(|x| VARIABLES[x])) == cell.apply(VARIABLES);
                if is_symmetric && keys_of(order.map(|x| pins[x])) < keys_of(*pins) {
                    *pins = order.map(|x| pins[x]);
                }
            }
            let [a, b, c, d] = keys_of(*pins);
            let hash =
                xxh3_64([*cell as u64, a.1, b.1, c.1, d.1].map(u64::to_le_bytes).as_flattened());
            keys.push((1 + a.max(b).max(c).max(d).0, hash));
        }
        let mut order: Vec<_> = (first_gate..self.net_count()).collect();
        order.sort_by_key(|&index| keys[index]);
        let mut renamed: Vec<_> = (0..self.net_count()).map(Net::at).collect();
        (first_gate..).zip(&order).for_each(|(new, &old)| renamed[old] = Net::at(new));
        self.gates = order.iter().map(|old| self.gates[old - first_gate]).collect();
        self.rename(&renamed);
        self
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// Only to give each sum its latest input last, at no cost, as its carry will share the first XOR.
    Depth,
    Area,
}

/// Another way to make a cut's function, or its inverse.
#[derive(Clone, Copy)]
enum Spelling {
    KnownNet,
    OneGate,
    /// The sum or carry, with this leaf as the carry in.
    FullAdder(usize),
}

const SPELLINGS: [Spelling; 5] = {
    use Spelling::*;
    [KnownNet, OneGate, FullAdder(0), FullAdder(1), FullAdder(2)]
};

/// Copies a circuit gate by gate, each in its best spelling.
struct Rewriter {
    gates: Builder,
    /// Counts the uses by gates that are yet to be copied too.
    uses: Uses,
    known: HashMap<Cut, Net>,
}

impl Rewriter {
    fn run(old: &Circuit, aim: Aim) -> Circuit {
        let gates = Builder::new(old.format);
        let mut cuts = Cuts::new(gates.so_far(), 3);
        let mut this = Self { gates, uses: Uses::default(), known: HashMap::default() };
        let fan_outs = old.fan_outs();
        let mut copies: Vec<_> = (0..old.first_gate()).map(Net::at).collect();
        for (net, gate) in old.gates() {
            let pins = gate.pins.map(|pin| copies[pin.index()]);
            let written = this.gates.gate(gate.cell, &pins[..gate.cell.arity()]);
            this.add_uses(written, 1);
            pins.into_iter().for_each(|pin| this.add_uses(pin, -1));
            cuts.catch_up(this.gates.so_far());
            let best = this.best(written, cuts.of(written), aim);
            this.add_uses(best, fan_outs[net.index()] as i32);
            this.add_uses(written, -1);
            this.known.extend(cuts.of(written).iter().map(|&cut| (cut, best)));
            copies.push(best);
        }
        this.gates.finish(old.outputs.iter().map(|net| copies[net.index()]).collect())
    }

    fn best(&mut self, written: Net, cuts: &[Cut], aim: Aim) -> Net {
        let (mut most_saved, mut best) = (0.0, None);
        let gate_count = self.gates.gate_count();
        for &cut in cuts.iter().filter(|cut| aim == Aim::Area || cut.table == Cut::SUM) {
            for (spelling, inverted) in SPELLINGS.iter().flat_map(|&x| [(x, false), (x, true)]) {
                let Some(net) = self.spell(cut, spelling, inverted) else { continue };
                let driver = |signal| driver(self.gates.so_far(), signal);
                let added = self.uses.try_out(&[net.index() as u32], 1, driver);
                let mut saved = self.uses.try_out(&[written.index() as u32], -1, driver) - added;
                if aim == Aim::Depth && saved >= 0.0 {
                    saved = self.gates.depth(written) as f32 - self.gates.depth(net) as f32;
                }
                self.uses.undo(0);
                self.gates.forget_from(gate_count);
                if saved > most_saved {
                    (most_saved, best) = (saved, Some((cut, spelling, inverted)));
                }
            }
        }
        best.and_then(|(cut, spelling, inverted)| self.spell(cut, spelling, inverted))
            .unwrap_or(written)
    }

    fn spell(&mut self, cut: Cut, spelling: Spelling, inverted: bool) -> Option<Net> {
        let Cut { leaves, table } = cut;
        let table = if inverted { !table } else { table };
        let net = match spelling {
            Spelling::KnownNet => *self.known.get(&Cut { leaves, table })?,
            Spelling::OneGate => self.gates.gate_with_table(table, &leaves)?,
            Spelling::FullAdder(carry_in) if table == Cut::SUM || table == Cut::CARRY => {
                let [x, y, z] = [1, 2, 3].map(|step| leaves[(carry_in + step) % 3]);
                let (sum, carry) = self.gates.full_adder(x, y, z);
                if table == Cut::SUM { sum } else { carry }
            }
            Spelling::FullAdder(_) => return None,
        };
        Some(if inverted { self.gates.not(net) } else { net })
    }

    fn add_uses(&mut self, net: Net, by: i32) {
        if net.index() >= self.gates.so_far().first_gate() {
            self.uses.add(&[net.index() as u32], by, |x| driver(self.gates.so_far(), x));
        }
    }
}

fn driver(circuit: &Circuit, signal: u32) -> Driver {
    let gate = (signal as usize).checked_sub(circuit.first_gate()).map(|x| circuit.gates[x]);
    gate.map_or((0.0, [0; 4]), |x| (x.cell.area() as f32, x.pins.map(|pin| pin.index() as u32)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::circuit::tangle;
    use crate::random::Random;

    #[test]
    fn any_tangle_keeps_its_function_and_does_not_grow() {
        let (format, mut random) = (Format::unsigned(4), Random::new(1));
        let (a, b): (Vec<_>, Vec<_>) = (0..256).map(|bits| (bits & 15, bits >> 4)).unzip();
        for _ in 0..100 {
            let circuit = tangle(format, 40, &mut random);
            let tidied = circuit.tidied();
            assert!(tidied.evaluate(&a, &b) == circuit.evaluate(&a, &b));
            assert!(tidied.area() <= circuit.area());
        }
    }

    #[test]
    fn a_ripple_takes_one_gate_a_bit_whichever_pin_its_carry_is_on() {
        for pin in 0..3 {
            let circuit = Builder::literal(Format::unsigned(8)).build(|gates, a, b| {
                let mut carry = gates.and(a[0], b[0]);
                let add = |bit: usize| {
                    let [x, y, z] = [0, 1, 2].map(|x| [carry, a[bit], b[bit]][(x + pin) % 3]);
                    let (odd, pairs) = (gates.xor(x, y), gates.ao22(x, y, y, z));
                    carry = gates.ao21(x, z, pairs);
                    gates.xor(odd, z)
                };
                [Vec::from_iter((1..8).map(add)), vec![carry]].concat()
            });
            assert_eq!(circuit.tidied().depth(), 8, "pin {pin}");
        }
    }

    #[test]
    fn a_full_adder_is_no_larger_than_ours_however_it_is_spelt() {
        type Spelt = fn(&mut Builder, [Net; 3]) -> Vec<Net>;
        let pairs: Spelt = |gates, [x, y, z]| {
            let terms = [(x, y), (y, z), (x, z)].map(|(p, q)| gates.and(p, q));
            let odd = gates.xor(y, z);
            vec![gates.any(&terms), gates.xor(x, odd)]
        };
        let minterms: Spelt = |gates, inputs| {
            let mut any_of = |rows: [usize; 4]| {
                let terms = rows.map(|row| {
                    (0..3).fold(Net::ONE, |term, bit| {
                        let inverse = gates.not(inputs[bit]);
                        gates.and(term, if row >> bit & 1 == 1 { inputs[bit] } else { inverse })
                    })
                });
                gates.any(&terms)
            };
            vec![any_of([1, 2, 4, 7]), any_of([3, 5, 6, 7])]
        };
        for spelt in [pairs, minterms] {
            let circuit = Builder::literal(Format::unsigned(2))
                .build(|gates, a, b| spelt(gates, [a[0], a[1], b[0]]));
            // Two XORs, an AND and an AO21.
            assert!(circuit.area() > 12.0);
            assert!(circuit.tidied().area() <= 2.5 + 2.5 + 1.5 + 2.0);
        }
    }
}
