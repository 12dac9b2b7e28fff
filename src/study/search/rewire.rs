//! Small changes to a circuit's gates, which favour nets that are alike on the workload's operands.

use std::ops::Range;

use crate::circuit::{Builder, Cell, Circuit, Logic, Net, VARIABLES};
use crate::random::Random;

/// The values of a net on some operands.
pub(super) type Signature = [u64; 16];

/// A gate, or without a cell the net on its first pin. Pins are the indices of other nodes.
#[derive(Clone, Copy)]
struct Node {
    cell: Option<Cell>,
    pins: [usize; 4],
}

impl Node {
    fn wire(from: usize) -> Self {
        Self { cell: None, pins: [from, 0, 0, 0] }
    }

    fn gate(cell: Cell, pins: &[usize]) -> Self {
        Self {
            cell: Some(cell),
            pins: std::array::from_fn(|x| if x < cell.arity() { pins[x] } else { 0 }),
        }
    }

    fn inputs(&self) -> &[usize] {
        &self.pins[..self.cell.map_or(1, Cell::arity)]
    }
}

/// A circuit in no order: its sources, its gates, a wire for each output, and whatever is added.
struct Mutant<'a> {
    circuit: &'a Circuit,
    signatures: &'a [Signature],
    nodes: Vec<Node>,
    sources: usize,
    random: &'a mut Random,
}

/// `circuit` with one change or two. `None` if they made a loop or nothing new, or if the mean square
/// of what they add to the products is plainly over `most_change`, as it is for most.
pub(super) fn rewired(
    circuit: &Circuit,
    signatures: &[Signature],
    most_change: f64,
    random: &mut Random,
) -> Option<Circuit> {
    let mut mutant = Mutant::of(circuit, signatures, random);
    let sources = mutant.sources;
    let count = mutant.nodes.len();
    let at = sources + mutant.pick(count - sources);
    mutant.change(at);
    if mutant.pick(4) == 0 {
        let beside = mutant.near(at);
        if beside >= sources {
            mutant.change(beside);
        }
    }
    let order = mutant.order().filter(|order| mutant.least_change(order) <= most_change)?;
    Some(mutant.finish(&order)).filter(|new| new != circuit)
}

impl<'a> Mutant<'a> {
    fn of(circuit: &'a Circuit, signatures: &'a [Signature], random: &'a mut Random) -> Self {
        let sources = circuit.first_gate();
        let mut nodes = Vec::with_capacity(2 * circuit.net_count());
        nodes.extend((0..sources).map(Node::wire));
        nodes.extend(
            circuit.gates().map(|(_, x)| Node { cell: Some(x.cell), pins: x.pins.map(Net::index) }),
        );
        nodes.extend(circuit.outputs().iter().map(|net| Node::wire(net.index())));
        Self { circuit, signatures, nodes, sources, random }
    }

    fn pick(&mut self, count: usize) -> usize {
        self.random.below(count as u64) as usize
    }

    fn change(&mut self, at: usize) {
        let node = self.nodes[at];
        let pin = self.pick(node.inputs().len());
        let (input, cell) = (node.pins[pin], Cell::ALL[self.pick(Cell::ALL.len())]);
        if node.inputs().iter().any(|&x| x >= self.signatures.len()) {
            return;
        }
        match self.pick(16) {
            0 => self.nodes[at].pins[pin] = self.pick(2),
            1 => self.nodes[at] = Node::wire(if self.pick(2) == 0 { input } else { self.pick(2) }),
            2 | 3 => self.nodes[at].pins[pin] = self.likest(input, |x| Node::wire(x.any())).pins[0],
            4 => self.nodes[at].pins[pin] = self.near(at),
            5 => self.nodes[at] = self.likest(at, |x| Node::wire(x.any())),
            6 => {
                self.nodes[at] = Node::gate(
                    cell,
                    &[0, 1, 2, 3].map(|x| *node.inputs().get((pin + x) % 4).unwrap_or(&input)),
                )
            }
            7..12 => {
                let nets = [(); 5].map(|()| self.near(at));
                self.nodes[at] = self.likest(at, |x| {
                    let cell = Cell::ALL[x.pick(Cell::ALL.len())];
                    Node::gate(cell, &[(); 4].map(|()| nets[x.pick(nets.len())]))
                });
            }
            12 => {
                let (other, cell) = (self.any(), Cell::ALL[1 + self.pick(8)]);
                self.nodes[at].pins[pin] = self.add(Node::gate(cell, &[input, other]));
            }
            13 => self.invert(&[at]),
            14 => self.invert(node.inputs()),
            _ => self.invert(&[node.inputs(), &[at]].concat()),
        }
    }

    fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn any(&mut self) -> usize {
        self.pick(self.signatures.len())
    }

    /// A net that feeds `at` through a few gates, or that is made from one that does.
    fn near(&mut self, mut at: usize) -> usize {
        for _ in 0..=self.pick(3) {
            let node = self.nodes[at];
            at = node.inputs()[self.pick(node.inputs().len())];
        }
        if self.pick(3) == 0 {
            let count = self.signatures.len() - self.sources;
            let first = self.pick(count);
            let mut gates = (first..first + count).map(|x| self.sources + x % count);
            at = gates.find(|&x| self.nodes[x].inputs().contains(&at)).unwrap_or(at);
        }
        at.min(self.signatures.len() - 1)
    }

    /// Of some nodes that `propose` makes, the one whose values are nearest to those of `at`.
    fn likest(&mut self, at: usize, mut propose: impl FnMut(&mut Self) -> Node) -> Node {
        let old = self.nodes[at];
        let wanted = *self.signatures.get(at).unwrap_or_else(|| &self.signatures[old.pins[0]]);
        let mut best = (u32::MAX, old);
        for _ in 0..8 << self.pick(4) {
            let node = propose(self);
            let pins = node.pins.map(|pin| &self.signatures[pin]);
            let value = |x: usize| {
                node.cell.map_or(pins[0][x], |cell| {
                    cell.apply([pins[0][x], pins[1][x], pins[2][x], pins[3][x]])
                })
            };
            let is_old =
                node.cell == old.cell && node.inputs().iter().all(|pin| old.pins.contains(pin));
            // Most proposals are far off, which the first words show.
            let mut distance = 0;
            let is_nearer = !is_old
                && !node.inputs().contains(&at)
                && (0..wanted.len()).all(|x| {
                    distance += (value(x) ^ wanted[x]).count_ones();
                    distance < best.0
                });
            if is_nearer {
                best = (distance, node);
            }
        }
        best.1
    }

    /// Makes `nets` carry their inverses, and changes the gates around them to keep the products.
    /// Inverting gates are the smaller ones, and single changes could never reach them.
    fn invert(&mut self, nets: &[usize]) {
        let nets = Vec::from_iter(
            nets.iter().copied().filter(|x| (self.sources..self.signatures.len()).contains(x)),
        );
        for at in self.sources..self.nodes.len() {
            let node = self.nodes[at];
            if !nets.contains(&at) && !node.inputs().iter().any(|pin| nets.contains(pin)) {
                continue;
            }
            let inverse_if =
                |net: usize, table: u16| if nets.contains(&net) { !table } else { table };
            let pins = std::array::from_fn(|pin| inverse_if(node.pins[pin], VARIABLES[pin]));
            let table = inverse_if(at, node.cell.map_or(pins[0], |cell| cell.apply(pins)));
            let spelt = |table| {
                Cell::with_table(table)
                    .map(|(cell, wiring)| Node::gate(cell, &wiring.map(|x| node.pins[x])))
            };
            self.nodes[at] = match (spelt(table), spelt(!table)) {
                _ if table == VARIABLES[0] => Node::wire(node.pins[0]),
                (Some(node), _) => node,
                (_, Some(node)) => Node::gate(Cell::Not, &[self.add(node)]),
                _ => {
                    let pins = node.pins.map(|x| {
                        if nets.contains(&x) { self.add(Node::gate(Cell::Not, &[x])) } else { x }
                    });
                    let node = Node { pins, ..node };
                    if nets.contains(&at) { Node::gate(Cell::Not, &[self.add(node)]) } else { node }
                }
            };
        }
    }

    fn outputs(&self) -> Range<usize> {
        self.signatures.len()..self.signatures.len() + self.circuit.outputs().len()
    }

    /// The nodes that the outputs need, each after its inputs. `None` if they have a loop.
    fn order(&self) -> Option<Vec<usize>> {
        let mut is_placed = vec![false; self.nodes.len()];
        is_placed[..self.sources].fill(true);
        let [mut order, mut wanted] = [(); 2].map(|()| Vec::with_capacity(self.nodes.len()));
        wanted.extend(self.outputs().rev());
        while let Some(&at) = wanted.last() {
            // Spare pins are on net 0.
            if let Some(&missing) = self.nodes[at].pins.iter().find(|&&pin| !is_placed[pin]) {
                // Only a loop makes a path longer than the circuit.
                (wanted.len() <= self.nodes.len()).then(|| wanted.push(missing))?;
            } else {
                is_placed[at] = true;
                order.extend(wanted.pop());
            }
        }
        Some(order)
    }

    /// About the mean square of the change in the products, on a few operands and by its top bit.
    fn least_change(&self, order: &[usize]) -> f64 {
        const WORDS: usize = 4;
        let old = |net: usize| std::array::from_fn::<_, WORDS, _>(|x| self.signatures[net][x]);
        let mut values = vec![[0; WORDS]; self.nodes.len()];
        (0..self.sources).for_each(|net| values[net] = old(net));
        for &at in order {
            let (node, mut own) = (self.nodes[at], values[self.nodes[at].pins[0]]);
            node.cell
                .inspect(|cell| cell.evaluate(&mut own, node.pins.map(|pin| &values[pin][..])));
            values[at] = own;
        }
        let mean_square = |word: usize| {
            let mut total = 0.0;
            let (mut bits, mut borrow) = ([0; 64], 0);
            for ((bit, new), net) in bits.iter_mut().zip(self.outputs()).zip(self.circuit.outputs())
            {
                let (x, y) = (values[new][word], self.signatures[net.index()][word]);
                (*bit, borrow) = (x ^ y ^ borrow, !x & y | !(x ^ y) & borrow);
            }
            let mut larger = 0;
            for (place, bit) in bits[..self.outputs().len()].iter().enumerate().rev() {
                let top = (bit ^ borrow) & !larger;
                if top != 0 {
                    total += f64::from(top.count_ones()) * ((1u64 << place) as f64).powi(2);
                    larger |= top;
                }
            }
            total / 64.0
        };
        (0..WORDS).map(mean_square).sum::<f64>() / WORDS as f64
    }

    fn finish(&self, order: &[usize]) -> Circuit {
        let mut gates = Builder::literal(self.circuit.format());
        let mut nets = Vec::from_iter((0..self.nodes.len()).map(Net::at));
        for &at in order {
            let (node, pins) = (self.nodes[at], self.nodes[at].pins.map(|pin| nets[pin]));
            nets[at] = node.cell.map_or(pins[0], |cell| gates.gate(cell, &pins[..cell.arity()]));
        }
        gates.finish(nets[self.outputs()].into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::circuit::tangle;
    use crate::multiplier::Stream;

    #[test]
    fn inverting_nets_keeps_the_products() {
        let (format, mut random) = (Format::unsigned(3), Random::new(1));
        let Stream { a, b, .. } = Stream::exhaustive(format);
        for _ in 0..200 {
            let circuit = tangle(format, 20, &mut random);
            let signatures = vec![[0; 16]; circuit.net_count()];
            let mut mutant = Mutant::of(&circuit, &signatures, &mut random);
            let at = mutant.any();
            let nets = [at, mutant.near(at), mutant.near(at)];
            mutant.invert(&nets);
            assert!(
                mutant.finish(&mutant.order().unwrap()).evaluate(&a, &b)
                    == circuit.evaluate(&a, &b)
            );
        }
    }
}
