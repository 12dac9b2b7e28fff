//! A circuit in the making, whose wires may be used before they are driven, as in a netlist file.

use std::collections::HashMap;

use super::{Builder, Circuit, Gate, Net};
use crate::arith::fixed::Format;

pub(crate) struct Draft {
    /// Holds the gates as they come, and a stand-in gate for each wire.
    pub(crate) gates: Builder,
    /// The driver of each wire so far.
    wires: HashMap<Net, Option<Net>>,
    anchor: Net,
}

pub(crate) enum Feed {
    Nothing,
    Wire(Net),
    Gate(Gate),
}

/// Why an output has no value, with the wire that is to blame.
pub(crate) enum Flaw {
    Undriven(Net),
    Loop(Net),
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    NotYet,
    Begun,
    Done(Net),
}

impl Draft {
    pub(crate) fn new() -> Self {
        let gates = Builder::literal(Format::unsigned(2));
        Self { anchor: gates.inputs().0[0], gates, wires: HashMap::new() }
    }

    /// A new wire, which nothing drives yet.
    pub(crate) fn wire(&mut self) -> Net {
        // A literal builder neither folds nor shares an inverter, so this net is unlike any other.
        let wire = self.gates.not(self.anchor);
        self.wires.insert(wire, None);
        wire
    }

    /// Drives `wire` from `source`, in place of any driver so far.
    pub(crate) fn drive(&mut self, wire: Net, source: Net) {
        self.wires.insert(wire, Some(source));
    }

    /// What drives `net`, which must be a wire or a gate of this draft.
    pub(crate) fn driver(&self, net: Net) -> Feed {
        match self.wires.get(&net) {
            Some(None) => Feed::Nothing,
            Some(Some(source)) => Feed::Wire(*source),
            None => Feed::Gate(*self.gates.gate_at(net)),
        }
    }

    /// The gates that `outputs` need, with the wires `a` and `b` as the ports.
    pub(crate) fn circuit(
        &self,
        (a, b): (&[Net], &[Net]),
        outputs: &[Net],
    ) -> Result<Circuit, Flaw> {
        let format = Format::unsigned(a.len() as u32).with_bits_b(b.len() as u32);
        let mut gates = Builder::new(format);
        let mut visits = vec![Visit::NotYet; self.anchor.index() + 4 + self.gates.gate_count()];
        let (port_a, port_b) = gates.inputs();
        let constants = [Net::ZERO, Net::ONE];
        for (old, new) in [(a, &port_a[..]), (b, &port_b), (&constants, &constants)] {
            old.iter().zip(new).for_each(|(old, &new)| visits[old.index()] = Visit::Done(new));
        }

        let mut finished = Vec::new();
        for &output in outputs {
            // A stack of our own, since a chain of gates may be longer than the call stack is deep.
            let mut path = vec![output];
            while let Some(&net) = path.last() {
                if let Visit::Done(new) = visits[net.index()] {
                    path.pop();
                    finished.extend(path.is_empty().then_some(new));
                    continue;
                }
                visits[net.index()] = Visit::Begun;
                let gate = self.gates.gate_at(net);
                let (cell, inputs) = match self.wires.get(&net) {
                    Some(None) => return Err(Flaw::Undriven(net)),
                    Some(Some(driver)) => (None, std::slice::from_ref(driver)),
                    None => (Some(gate.cell), gate.inputs()),
                };
                let done = |input: &Net| match visits[input.index()] {
                    Visit::Done(new) => Some(new),
                    _ => None,
                };
                let pins: Vec<_> = inputs.iter().map_while(done).collect();
                match inputs.get(pins.len()) {
                    None => {
                        let new = cell.map_or(pins[0], |cell| gates.gate(cell, &pins));
                        visits[net.index()] = Visit::Done(new);
                    }
                    Some(&next) if visits[next.index()] == Visit::NotYet => path.push(next),
                    Some(&next) => {
                        // Only a wire can close a loop, so the loop holds one.
                        let wire = path.iter().rfind(|net| self.wires.contains_key(net));
                        return Err(Flaw::Loop(wire.copied().unwrap_or(next)));
                    }
                }
            }
        }
        Ok(gates.finish(finished))
    }
}

impl Circuit {
    /// The same gates, read as two's complement or not, with `shift` zeros below the product.
    pub(crate) fn reinterpreted(mut self, signed: bool, shift: u32) -> Self {
        self.format.signed = signed;
        self.outputs.splice(..0, vec![Net::ZERO; shift as usize]);
        self
    }
}
