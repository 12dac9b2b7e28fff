//! Cuts: each net as a function of a few earlier nets, whatever gates lie between.

use super::cell::VARIABLES;
use super::netlist::{Circuit, Gate, Net};

/// The cuts kept for a net, besides the net itself. Those with fewest leaves stay.
const MOST_PER_NET: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Cut {
    /// In falling order, and so padded with [`Net::ZERO`].
    pub(crate) leaves: [Net; 4],
    /// Leaf 0 changes fastest along it.
    pub(crate) table: u16,
}

/// The cuts of every net of a circuit, which may still be growing.
pub(crate) struct Cuts {
    most_leaves: usize,
    cuts: Vec<Cut>,
    /// Where each net's cuts start, and where the last net's end.
    starts: Vec<usize>,
}

impl Cuts {
    pub(crate) fn new(circuit: &Circuit, most_leaves: usize) -> Self {
        let cuts = (0..circuit.first_gate()).map(|index| Cut::of(Net::at(index))).collect();
        let mut all = Self { most_leaves, cuts, starts: (0..=circuit.first_gate()).collect() };
        all.catch_up(circuit);
        all
    }

    /// The cuts of a gate's net. The first has the gate's own inputs, if they are few enough.
    pub(crate) fn of(&self, net: Net) -> &[Cut] {
        &self.with_itself(net)[1..]
    }

    /// Takes in the gates that `circuit` has gained.
    pub(super) fn catch_up(&mut self, circuit: &Circuit) {
        let mut found = Vec::new();
        for index in self.starts.len() - 1..circuit.net_count() {
            let gate = &circuit.gates[index - circuit.first_gate()];
            self.combine(gate, 0, [Net::ZERO; 4], &mut [Cut::of(Net::ZERO); 4], &mut found);
            if let Some((_, deeper)) = found.split_first_mut() {
                deeper.sort_by_key(|cut| size(cut.leaves));
            }
            self.cuts.push(Cut::of(Net::at(index)));
            self.cuts.extend(found.drain(..).take(MOST_PER_NET));
            self.starts.push(self.cuts.len());
        }
    }

    fn with_itself(&self, net: Net) -> &[Cut] {
        &self.cuts[self.starts[net.index()]..self.starts[net.index() + 1]]
    }

    /// Tries every cut for `pin` and the later pins. Those `chosen` so far have these `leaves`.
    fn combine(
        &self,
        gate: &Gate,
        pin: usize,
        leaves: [Net; 4],
        chosen: &mut [Cut; 4],
        found: &mut Vec<Cut>,
    ) {
        for &cut in self.with_itself(gate.pins[pin]) {
            let Some(leaves) = joined(&leaves, &cut.leaves, self.most_leaves) else { continue };
            chosen[pin] = cut;
            if pin + 1 < gate.cell.arity() {
                self.combine(gate, pin + 1, leaves, chosen, found);
            } else if found.iter().all(|cut| cut.leaves != leaves) {
                let table = gate.cell.apply(chosen.map(|cut| cut.table_over(leaves)));
                found.push(Cut { leaves, table });
            }
        }
    }
}

impl Cut {
    /// The tables of a full adder's two outputs.
    pub(super) const SUM: u16 = 0x9696;
    pub(super) const CARRY: u16 = 0xE8E8;

    fn of(net: Net) -> Self {
        Self { leaves: [net, Net::ZERO, Net::ZERO, Net::ZERO], table: VARIABLES[0] }
    }

    /// The truth table over `leaves`, which include this cut's own.
    fn table_over(self, leaves: [Net; 4]) -> u16 {
        (0..size(self.leaves)).rfold(self.table, |table, from| {
            let to = leaves.iter().filter(|&&leaf| leaf > self.leaves[from]).count();
            let (distance, lower) = ((1 << to) - (1 << from), VARIABLES[from] & !VARIABLES[to]);
            let difference = (table ^ table >> distance) & lower;
            table ^ difference ^ difference << distance
        })
    }
}

fn size(leaves: [Net; 4]) -> usize {
    leaves.iter().filter(|&&leaf| leaf != Net::ZERO).count()
}

/// The leaves of both cuts, if there are at most `most`.
pub(crate) fn joined<T: Copy + Default + Ord, const N: usize>(
    x: &[T; N],
    y: &[T; N],
    most: usize,
) -> Option<[T; N]> {
    let at = |leaves: &[T; N], index: usize| leaves.get(index).copied().unwrap_or_default();
    let (mut leaves, mut i, mut j) = ([T::default(); N], 0, 0);
    for leaf in &mut leaves[..most] {
        let (p, q) = (at(x, i), at(y, j));
        *leaf = p.max(q);
        (i, j) = (i + usize::from(p >= q), j + usize::from(q >= p));
    }
    (at(x, i).max(at(y, j)) == T::default()).then_some(leaves)
}
