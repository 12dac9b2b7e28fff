//! A circuit as steps on a few reusable slots, for the bit-sliced kernel.
//!
//! The kernel is bound by loads and stores, so full adders and the AND terms that feed them become
//! single steps, and a dead net's slot is reused at once to keep the state in the nearest cache.

use std::collections::HashMap;

use super::cut::{Cut, Cuts};
use super::{Cell, Circuit, Net};
use crate::arith::fixed::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Gate(Cell),
    /// The sum and carry of inputs 0 to 2. Of these, the first `terms` are ANDed with inputs 3 up.
    FullAdder {
        terms: u8,
    },
}

/// An operation on slots. An output may have the slot of an input.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) operation: Operation,
    pub(crate) inputs: [u32; 6],
    pub(crate) outputs: [u32; 2],
}

/// Slots 0 and 1 hold those constants, and the bits of `a` and `b` follow. No step writes to them.
pub(crate) struct Program {
    pub(crate) format: Format,
    pub(crate) steps: Vec<Step>,
    pub(crate) slots: usize,
    /// The slot of each bit of the product.
    pub(crate) outputs: Vec<u32>,
}

/// A step before its nets are given slots.
#[derive(Clone)]
struct NetStep {
    operation: Operation,
    inputs: Vec<Net>,
    outputs: Vec<Net>,
}

impl Circuit {
    pub(crate) fn program(&self) -> Program {
        let scheduled = self.schedule();
        let mut reads_left = vec![0u32; self.net_count()];
        let reads = scheduled.iter().flat_map(|on_nets| &on_nets.inputs).chain(&self.outputs);
        reads.for_each(|net| reads_left[net.index()] += 1);

        let mut slot_of: Vec<_> = (0..self.net_count() as u32).collect();
        let (mut slots, mut free) = (self.first_gate(), Vec::new());
        let mut steps = Vec::with_capacity(scheduled.len());
        for on_nets in scheduled {
            let mut step = Step { operation: on_nets.operation, inputs: [0; 6], outputs: [0; 2] };
            for (slot, net) in step.inputs.iter_mut().zip(&on_nets.inputs) {
                *slot = slot_of[net.index()];
                reads_left[net.index()] -= 1;
                if reads_left[net.index()] == 0 && net.index() >= self.first_gate() {
                    free.push(*slot);
                }
            }
            for (slot, net) in step.outputs.iter_mut().zip(&on_nets.outputs) {
                *slot = free.pop().unwrap_or(slots as u32);
                slots = slots.max(*slot as usize + 1);
                slot_of[net.index()] = *slot;
            }
            steps.push(step);
        }
        let outputs = self.outputs.iter().map(|net| slot_of[net.index()]).collect();
        Program { format: self.format, steps, slots, outputs }
    }

    /// The steps that the outputs need, depth first, which keeps few nets alive at a time.
    fn schedule(&self) -> Vec<NetStep> {
        let adders = self.full_adders();
        let mut is_done = vec![false; self.net_count()];
        is_done[..self.first_gate()].fill(true);
        let mut scheduled = Vec::new();
        let mut wanted: Vec<_> = self.outputs.iter().rev().copied().collect();
        while let Some(&net) = wanted.last() {
            if is_done[net.index()] {
                wanted.pop();
                continue;
            }
            let on_nets = adders.get(&net).cloned().unwrap_or_else(|| {
                let gate = &self.gates[net.index() - self.first_gate()];
                let (operation, inputs) = (Operation::Gate(gate.cell), gate.inputs().to_vec());
                NetStep { operation, inputs, outputs: vec![net] }
            });
            if let Some(&input) = on_nets.inputs.iter().find(|input| !is_done[input.index()]) {
                wanted.push(input);
            } else {
                on_nets.outputs.iter().for_each(|output| is_done[output.index()] = true);
                scheduled.push(on_nets);
            }
        }
        scheduled
    }

    /// For each net that is the sum or carry of a full adder, however drawn, that adder.
    fn full_adders(&self) -> HashMap<Net, NetStep> {
        let cuts = Cuts::new(self, 3);
        let with_table = |table| {
            let of_net = |(net, _): (Net, _)| cuts.of(net).iter().map(move |cut| (net, cut));
            let matching = self.gates().flat_map(of_net).filter(move |(_, cut)| cut.table == table);
            matching.map(|(net, cut)| ([2, 1, 0].map(|leaf| cut.leaves[leaf]), net))
        };
        let sums: HashMap<_, _> = with_table(Cut::SUM).collect();
        let term = |net: &Net| {
            let gate = self.gates[net.index().checked_sub(self.first_gate())?];

            (gate.cell == Cell::And).then_some((gate.pins[0], gate.pins[1]))
        };
        let mut adders = HashMap::new();
        for (mut leaves, carry) in with_table(Cut::CARRY) {
            let Some(&sum) = sums.get(&leaves) else { continue };
            if adders.contains_key(&sum) || adders.contains_key(&carry) {
                continue;
            }
            leaves.sort_by_key(|leaf| term(leaf).is_none());
            let mut inputs = leaves.to_vec();
            for (index, (x, y)) in leaves.iter().filter_map(term).enumerate() {
                inputs[index] = x;
                inputs.push(y);
            }
            let operation = Operation::FullAdder { terms: inputs.len() as u8 - 3 };
            let on_nets = NetStep { operation, inputs, outputs: vec![sum, carry] };
            adders.extend([(sum, on_nets.clone()), (carry, on_nets)]);
        }
        adders
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Builder;

    #[test]
    fn a_full_adder_and_its_terms_are_one_step_however_it_is_drawn() {
        for as_majority in [false, true] {
            let circuit = Builder::new(Format::unsigned(2)).build(|gates, a, b| {
                let (x, y, z) = (gates.and(a[0], b[0]), a[1], b[1]);
                let (sum, carry) = gates.full_adder(x, y, z);
                let two_pairs = gates.ao22(x, y, y, z);
                vec![sum, if as_majority { gates.ao21(x, z, two_pairs) } else { carry }]
            });
            let operations: Vec<_> = circuit.program().steps.iter().map(|s| s.operation).collect();
            assert_eq!(operations, [Operation::FullAdder { terms: 1 }]);
        }
    }
}
