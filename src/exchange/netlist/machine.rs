//! The gates and registers that some outputs depend on, simulated event by event.
//!
//! A run holds either words, for 64 operand pairs at once, or nets, which unrolls it into a circuit.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Netlist;
use crate::circuit::{Builder, Cell, Circuit, Feed, Flaw, Net};
use crate::exchange::fault::{Fault, Outcome};
use crate::random::Random;

/// The most rounds in which flip-flops clock others before all is still.
const MOST_ROUNDS: usize = 16;

/// The most gates evaluated in finding out how one design is clocked and what it depends on.
const MOST_EVALUATIONS: u64 = 4_000_000_000;

pub(super) struct Machine {
    /// Its inputs are the operands and then the leaves.
    pub(super) logic: Circuit,
    /// The nets of the netlist, other than operands, that nothing drives.
    pub(super) leaves: Vec<Net>,
    pub(super) operand_bits: usize,
    /// The outputs that were asked for, as nets of `logic`.
    pub(super) watched: Vec<Net>,
    /// Those that matter, without latches that only seem to hold.
    pub(super) registers: Vec<Stored>,
    /// Whether the watched outputs depend on each leaf, once constants are folded.
    pub(super) is_read: Vec<bool>,
    evaluations: std::cell::Cell<u64>,
}

/// A [`super::Register`] in terms of the machine's own logic.
pub(super) struct Stored {
    pub(super) leaf: usize,
    pub(super) next: Net,
    pub(super) edges: Vec<Net>,
    pub(super) first_value: Option<bool>,
}

/// What a run computes with.
pub(super) trait Lanes {
    type Bit: Copy + PartialEq;

    fn constant(value: bool) -> Self::Bit;

    fn gate(&mut self, cell: Cell, pins: [Self::Bit; 4]) -> Self::Bit;

    /// Works out the gates' `nets` from the others.
    fn settle(&mut self, logic: &Circuit, nets: &mut [Self::Bit]);

    fn join(&mut self, cell: Cell, x: Self::Bit, y: Self::Bit) -> Self::Bit {
        self.gate(cell, [x, y, x, x])
    }

    fn mux(&mut self, select: Self::Bit, if_set: Self::Bit, if_clear: Self::Bit) -> Self::Bit {
        self.gate(Cell::Mux, [select, if_set, if_clear, select])
    }
}

/// 64 operand pairs, a bit of a word for each.
pub(super) struct Words;

impl Lanes for Words {
    type Bit = u64;

    fn constant(value: bool) -> u64 {
        u64::from(value).wrapping_neg()
    }

    fn gate(&mut self, cell: Cell, pins: [u64; 4]) -> u64 {
        cell.apply(pins)
    }

    fn settle(&mut self, logic: &Circuit, nets: &mut [u64]) {
        logic.settle(nets, 1);
    }
}

impl Lanes for Builder {
    type Bit = Net;

    fn constant(value: bool) -> Net {
        Net::constant(value)
    }

    fn gate(&mut self, cell: Cell, pins: [Net; 4]) -> Net {
        Builder::gate(self, cell, &pins[..cell.arity()])
    }

    fn settle(&mut self, logic: &Circuit, nets: &mut [Net]) {
        self.copy(logic, nets);
    }
}

pub(super) fn random_word(random: &mut Random) -> u64 {
    random.below(1 << 32) << 32 | random.below(1 << 32)
}

impl Machine {
    pub(super) fn new(netlist: &Netlist, [a, b]: [&[Net]; 2], watched: &[Net]) -> Outcome<Self> {
        let mut writers = HashMap::<_, Vec<_>>::new();
        netlist.registers.iter().for_each(|own| writers.entry(own.now).or_default().push(own));
        let mut seen: HashSet<_> = [a, b, &[Net::ZERO, Net::ONE]].concat().into_iter().collect();
        let (mut waiting, mut leaves) = (watched.to_vec(), BTreeSet::new());
        while let Some(net) = waiting.pop() {
            match seen.insert(net).then(|| netlist.draft.driver(net)) {
                None => {}
                Some(Feed::Wire(source)) => waiting.push(source),
                Some(Feed::Gate(gate)) => waiting.extend(gate.inputs()),
                Some(Feed::Nothing) => {
                    leaves.insert(net);
                    for register in writers.get(&net).into_iter().flatten() {
                        waiting.extend(register.edges.iter().chain([&register.next]));
                    }
                }
            }
        }
        let leaves: Vec<_> = leaves.into_iter().collect();
        let of_leaf =
            |(leaf, net)| writers.get(net).into_iter().flatten().map(move |own| (leaf, *own));
        let registers: Vec<_> = leaves.iter().enumerate().flat_map(of_leaf).collect();
        let mut outputs = watched.to_vec();
        registers
            .iter()
            .for_each(|(_, own)| outputs.extend([&own.next].into_iter().chain(&*own.edges)));
        let logic =
            netlist.draft.circuit((a, &[b, &leaves].concat()), &outputs).map_err(|flaw| {
                let (Flaw::Loop(wire) | Flaw::Undriven(wire)) = flaw;
                let (name, line) = netlist.label(wire);
                Fault::at(line, format!("net {name} is in a combinational loop"))
            })?;

        let mut outputs = logic.outputs().iter().copied();
        let watched = outputs.by_ref().take(watched.len()).collect();
        let stored = |(leaf, own): (usize, &super::Register)| Stored {
            leaf,
            next: outputs.next().unwrap_or(Net::ZERO),
            edges: outputs.by_ref().take(own.edges.len()).collect(),
            first_value: netlist.first_values.get(&own.wire).copied(),
        };
        let registers = registers.into_iter().map(stored).collect();
        let (operand_bits, (is_read, evaluations)) = (a.len() + b.len(), Default::default());
        let mut machine =
            Self { logic, leaves, operand_bits, watched, registers, is_read, evaluations };
        machine.is_read = machine.support(machine.watched.clone(), true);
        machine.registers.retain(|register| machine.is_read[register.leaf]);
        machine.drop_false_latches()?;
        Ok(machine)
    }

    pub(super) fn is_clocked(&self) -> bool {
        self.registers.iter().any(|register| !register.edges.is_empty())
    }

    fn first_leaf(&self) -> usize {
        2 + self.operand_bits
    }

    /// Whether `nets` depend on each leaf, at once or also through registers.
    pub(super) fn support(&self, mut nets: Vec<Net>, through_registers: bool) -> Vec<bool> {
        let gates: Vec<_> = self.logic.gates().map(|(_, gate)| gate).collect();
        let mut is_seen = vec![false; self.logic.net_count()];
        while let Some(net) = nets.pop() {
            let Some(place) = net.index().checked_sub(self.first_leaf()) else { continue };
            if std::mem::replace(&mut is_seen[net.index()], true) {
            } else if let Some(gate) = place.checked_sub(self.leaves.len()) {
                nets.extend(gates[gate].inputs());
            } else if through_registers {
                let own = &self.registers[self.registers.partition_point(|own| own.leaf < place)..];
                for register in own.iter().take_while(|own| own.leaf == place) {
                    nets.extend(register.edges.iter().chain([&register.next]));
                }
            }
        }
        is_seen[self.first_leaf()..][..self.leaves.len()].to_vec()
    }

    /// A `case` with every value but no `default` looks like a latch. So that it costs nothing, a
    /// latch counts only in a clocked design, and if it is seen to hold. The rest must not matter.
    fn drop_false_latches(&mut self) -> Outcome<()> {
        let (mut holds, mut random) = (vec![false; self.leaves.len()], Random::new(0));
        let latches = || self.registers.iter().filter(|register| register.edges.is_empty());
        for _ in 0..if self.is_clocked() && latches().next().is_some() { 16 } else { 0 } {
            let mut run = Run::new::<Words>(self);
            run.values[2..self.first_leaf() + self.leaves.len()]
                .fill_with(|| random_word(&mut random));
            run.evaluate(&mut Words)?;
            let mut other = run.clone();
            latches().for_each(|latch| other.set(latch.leaf, !run.leaf(latch.leaf)));
            other.evaluate(&mut Words)?;
            latches()
                .for_each(|latch| holds[latch.leaf] |= run.of(latch.next) != other.of(latch.next));
        }
        self.registers.retain(|register| !register.edges.is_empty() || holds[register.leaf]);
        Ok(())
    }

    /// How many bits it stores, without constants and copies, and the gates of one cycle.
    pub(super) fn one_cycle(&self) -> (usize, Circuit) {
        let mut stored: Vec<_> =
            self.registers.iter().filter(|own| !own.next.is_constant()).collect();
        stored.dedup_by_key(|register| register.leaf);
        let next: BTreeSet<_> = stored.iter().map(|register| register.next).collect();
        let logic = Builder::literal(self.logic.format()).build(|gates, a, b| {
            let wanted: HashSet<_> = self.watched.iter().chain(&next).collect();
            let outputs = gates.place(&self.logic, a, b).into_iter().zip(self.logic.outputs());
            let outputs = outputs.filter(|(_, old)| wanted.contains(old)).map(|(new, _)| new);
            outputs.collect::<BTreeSet<_>>().into_iter().collect()
        });
        (next.len(), logic)
    }
}

/// A machine at one moment.
#[derive(Clone)]
pub(super) struct Run<'m, T> {
    pub(super) machine: &'m Machine,
    /// Of every net.
    values: Vec<T>,
}

impl<'m, T: Copy + PartialEq> Run<'m, T> {
    /// With every input and leaf at 0.
    pub(super) fn new<L: Lanes<Bit = T>>(machine: &'m Machine) -> Self {
        let mut values = vec![L::constant(false); machine.logic.net_count()];
        values[Net::ONE.index()] = L::constant(true);
        Self { machine, values }
    }

    pub(super) fn of(&self, net: Net) -> T {
        self.values[net.index()]
    }

    pub(super) fn leaf(&self, leaf: usize) -> T {
        self.values[self.machine.first_leaf() + leaf]
    }

    pub(super) fn set(&mut self, leaf: usize, value: T) {
        self.values[self.machine.first_leaf() + leaf] = value;
    }

    pub(super) fn set_operands(&mut self, bits: &[T]) {
        self.values[2..self.machine.first_leaf()].copy_from_slice(bits);
    }

    pub(super) fn watched(&self) -> Vec<T> {
        self.machine.watched.iter().map(|&net| self.of(net)).collect()
    }

    pub(super) fn flip_flops(&self) -> Vec<T> {
        let clocked = self.machine.registers.iter().filter(|own| !own.edges.is_empty());
        clocked.map(|register| self.leaf(register.leaf)).collect()
    }

    /// Brings the gates up to date, and no register.
    pub(super) fn evaluate(&mut self, lanes: &mut impl Lanes<Bit = T>) -> Outcome<()> {
        let Machine { logic, evaluations, registers, .. } = self.machine;
        evaluations.set(evaluations.get() + (logic.net_count() + 8 * registers.len()) as u64);
        if evaluations.get() > MOST_EVALUATIONS {
            let cause =
                format!("simulating it is over the limit of {MOST_EVALUATIONS} gate evaluations");
            return Err(Fault::new(cause));
        }
        lanes.settle(logic, &mut self.values);
        Ok(())
    }

    /// Changes the inputs, and lets all that follows from it happen.
    pub(super) fn step<L: Lanes<Bit = T>>(
        &mut self,
        lanes: &mut L,
        change: impl FnOnce(&mut Self),
    ) -> Outcome<()> {
        let registers = &self.machine.registers;
        let edges = |run: &Self| {
            registers
                .iter()
                .flat_map(|own| &own.edges)
                .map(|&edge| run.of(edge))
                .collect::<Vec<_>>()
        };
        let mut before = edges(self);
        change(self);
        for _ in 0..MOST_ROUNDS {
            self.evaluate(lanes)?;
            let (mut old, mut changes) = (before.iter(), Vec::new());
            for Stored { leaf, next, edges, .. } in registers {
                let mut takes = L::constant(edges.is_empty());
                for (&edge, &old) in edges.iter().zip(old.by_ref()) {
                    let rises = lanes.join(Cell::AndNot, self.of(edge), old);
                    takes = lanes.join(Cell::Or, takes, rises);
                }
                changes.extend(
                    (takes != L::constant(false))
                        .then(|| (*leaf, takes, self.of(*next), edges.is_empty())),
                );
            }
            before = edges(self);
            // A latch takes what its gates already give, so they need no further round.
            let mut is_still = true;
            for (leaf, takes, next, is_latch) in changes {
                let value = lanes.mux(takes, next, self.leaf(leaf));
                is_still &= is_latch || value == self.leaf(leaf);
                self.set(leaf, value);
            }
            if is_still {
                return Ok(());
            }
        }
        Err(Fault::new(format!(
            "its flip-flops clock each other over the limit of {MOST_ROUNDS} times in a row"
        )))
    }
}
