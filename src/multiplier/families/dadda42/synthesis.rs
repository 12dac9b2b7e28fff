//! Small gates for two functions of four inputs.
//!
//! All formulas are tried in order of cost until one gives the first function. Its gates are then
//! free for the second. That is done in both orders, and with each gate on two inputs made first,
//! as one that both may share.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::circuit::{Builder, Cell, Net};

const INPUTS: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

/// A cell and its cost. With these, on their inputs in either order, every function of two inputs
/// that gives 0 for two zeros is one gate; any other is the inverse of such a one.
const GATES: [(Cell, usize); 4] =
    [(Cell::And, 1), (Cell::Or, 1), (Cell::AndNot, 1), (Cell::Xor, 2)];

/// Gates in order. Each wire is known by its truth table.
#[derive(Clone, Default)]
pub(super) struct Recipe {
    steps: Vec<Step>,
    cost: usize,
    outputs: [u16; 2],
}

#[derive(Clone, Copy)]
struct Step {
    cell: Cell,
    cost: usize,
    inputs: [u16; 2],
}

impl Step {
    fn output(self) -> u16 {
        self.cell.apply([self.inputs[0], self.inputs[1], 0, 0])
    }
}

/// `table` or its inverse, whichever gives 0 for all zeros.
fn normal(table: u16) -> u16 {
    if table & 1 == 1 { !table } else { table }
}

/// Every gate on one of `xs` and one of `ys` that costs `cost`.
fn steps(xs: &[u16], ys: &[u16], cost: usize, mut visit: impl FnMut(Step)) {
    for (cell, _) in GATES.into_iter().filter(|gate| gate.1 == cost) {
        for &x in xs {
            ys.iter().for_each(|&y| visit(Step { cell, cost, inputs: [x, y] }));
        }
    }
}

impl Recipe {
    /// The search can take seconds, so its results are kept.
    pub(super) fn smallest(outputs: [u16; 2]) -> Self {
        static KNOWN: Mutex<BTreeMap<[u16; 2], Recipe>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        known.entry(outputs).or_insert_with(|| Self::search(outputs)).clone()
    }

    fn search(outputs: [u16; 2]) -> Self {
        let empty = Self { outputs, ..Self::default() };
        let mut starts = BTreeMap::from([(0, empty.clone())]);
        for cost in [1, 2] {
            steps(&INPUTS, &INPUTS, cost, |step| {
                starts.entry(step.output()).or_insert(Self { steps: vec![step], cost, outputs });
            });
        }
        let mut best: Option<Self> = None;
        for start in starts.values() {
            for [first, second] in [outputs, [outputs[1], outputs[0]]] {
                let limit = best.as_ref().map_or(usize::MAX, |best| best.cost);
                let found = start.clone().with(normal(first), limit);
                best = found.and_then(|recipe| recipe.with(normal(second), limit)).or(best);
            }
        }
        best.unwrap_or(empty)
    }

    /// With the cheapest formula for `target` added, if the total then stays below `limit`.
    fn with(mut self, target: u16, limit: usize) -> Option<Self> {
        let free: Vec<_> =
            INPUTS.into_iter().chain(self.steps.iter().map(|x| x.output())).collect();
        let mut made_by: Vec<Option<Step>> = vec![None; 1 << 16];
        let mut is_known = vec![false; 1 << 16];
        free.iter().chain(&[0]).for_each(|&table| is_known[usize::from(table)] = true);
        let mut by_cost = vec![free];
        while !is_known[usize::from(target)] {
            let total = by_cost.len();
            if self.cost + total >= limit {
                return None;
            }
            let mut found = Vec::new();
            for cost in 1..=total.min(2) {
                for left in 0..=total - cost {
                    steps(&by_cost[left], &by_cost[total - cost - left], cost, |step| {
                        let table = step.output();
                        if !std::mem::replace(&mut is_known[usize::from(table)], true) {
                            made_by[usize::from(table)] = Some(step);
                            found.push(table);
                        }
                    });
                }
            }
            by_cost.push(found);
        }
        self.add(target, &mut made_by);
        (self.cost < limit).then_some(self)
    }

    fn add(&mut self, table: u16, made_by: &mut [Option<Step>]) {
        if let Some(step) = made_by[usize::from(table)].take() {
            step.inputs.into_iter().for_each(|input| self.add(input, made_by));
            self.steps.push(step);
            self.cost += step.cost;
        }
    }

    /// The cell and inputs of `step`. An OR takes in the ANDs that feed it alone, and an AND the ORs.
    fn merged(&self, step: Step) -> (Cell, Vec<u16>) {
        let (inner, with_one, with_both) = match step.cell {
            Cell::Or => (Cell::And, Cell::Ao21, Cell::Ao22),
            Cell::And => (Cell::Or, Cell::Oa21, Cell::Oa22),
            cell => return (cell, step.inputs.into()),
        };
        let loads = || self.steps.iter().flat_map(|x| x.inputs).chain(self.outputs.map(normal));
        let own_driver = |table: u16| {
            let driver = self.steps.iter().find(|x| x.output() == table && x.cell == inner)?;
            (loads().filter(|&load| load == table).count() == 1).then_some(driver.inputs)
        };
        match (step.inputs.map(own_driver), step.inputs) {
            ([Some(x), Some(y)], _) => (with_both, [x, y].concat()),
            ([Some([x, y]), None], [_, z]) | ([None, Some([x, y])], [z, _]) => {
                (with_one, vec![x, y, z])
            }
            _ => (step.cell, step.inputs.into()),
        }
    }

    /// The nets of the two functions.
    pub(super) fn wire(&self, gates: &mut Builder, inputs: [Net; 4]) -> (Net, Net) {
        let mut nets: BTreeMap<_, _> = INPUTS.into_iter().zip(inputs).collect();
        nets.insert(0, Net::ZERO);
        for &step in &self.steps {
            let (cell, inputs) = self.merged(step);
            let inputs: Vec<_> = inputs.iter().map(|table| nets[table]).collect();
            nets.insert(step.output(), gates.gate(cell, &inputs));
        }
        let net = |table: u16| gates.xor(nets[&normal(table)], Net::constant(table & 1 == 1));
        self.outputs.map(net).into()
    }
}
