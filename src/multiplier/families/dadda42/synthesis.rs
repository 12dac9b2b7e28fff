//! Small gates for two functions of four inputs.
//!
//! All formulas are tried in order of cost until one gives the first function. Its gates are then
//! free for the second. That is done in both orders, and with each gate on two inputs made first,
//! as one that both may share.

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::arith::fixed::Format;
use crate::circuit::{Builder, Cell, Net};

const INPUTS: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

/// Other gates cost 1.
const XOR_COST: usize = 2;

/// The cost of an exact compressor. Below it, near misses are kept too, as their cells may be smaller.
const USEFUL_COST: usize = 14;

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

/// `table` or its inverse, whichever gives 0 for all zeros. Only such functions are searched.
fn normal(table: u16) -> u16 {
    if table & 1 == 1 { !table } else { table }
}

/// Every gate on one of `xs` and one of `ys` that costs `cost`, with its output.
#[inline(always)]
fn steps(xs: &[u16], ys: &[u16], cost: usize, mut visit: impl FnMut(u16, Step)) {
    let step = |cell, inputs| Step { cell, cost, inputs };
    for &x in xs {
        for &y in ys {
            if cost == XOR_COST {
                visit(x ^ y, step(Cell::Xor, [x, y]));
            } else {
                visit(x & y, step(Cell::And, [x, y]));
                visit(x | y, step(Cell::Or, [x, y]));
                visit(x & !y, step(Cell::AndNot, [x, y]));
                visit(y & !x, step(Cell::AndNot, [y, x]));
            }
        }
    }
}

impl Recipe {
    /// The search can take a second, so its results are kept.
    pub(super) fn smallest(outputs: [u16; 2]) -> Self {
        static KNOWN: Mutex<BTreeMap<[u16; 2], Recipe>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        known.entry(outputs).or_insert_with(|| Self::search(outputs)).clone()
    }

    fn search(outputs: [u16; 2]) -> Self {
        let empty = Self { outputs, ..Self::default() };
        let mut starts = BTreeMap::from([(0, empty.clone())]);
        for cost in 1..=XOR_COST {
            steps(&INPUTS, &INPUTS, cost, |table, step| {
                starts.entry(table).or_insert(Self { steps: vec![step], cost, outputs });
            });
        }
        let (mut found, mut limit) = (Vec::new(), usize::MAX);
        for start in starts.values() {
            for [first, second] in [outputs, [outputs[1], outputs[0]]] {
                let recipe = start.clone().with(normal(first), limit);
                if let Some(recipe) = recipe.and_then(|x| x.with(normal(second), limit)) {
                    limit = limit.min(recipe.cost + if recipe.cost <= USEFUL_COST { 2 } else { 0 });
                    found.push(recipe);
                }
            }
        }
        found.into_iter().min_by_key(Self::size).unwrap_or(empty)
    }

    /// The area in transistors, then the depth.
    fn size(&self) -> (u32, u32) {
        let mut gates = Builder::new(Format::unsigned(2));
        let (a, b) = gates.inputs();
        let (first, second) = self.wire(&mut gates, [a[0], a[1], b[0], b[1]]);
        let depth = gates.depth(first).max(gates.depth(second));
        let circuit = gates.finish(vec![first, second]);
        (circuit.gates().map(|(_, gate)| (4.0 * gate.cell.area()) as u32).sum(), depth)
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
            for cost in 1..=total.min(XOR_COST) {
                for left in 0..=(total - cost) / 2 {
                    steps(&by_cost[left], &by_cost[total - cost - left], cost, |table, step| {
                        if !is_known[usize::from(table)] {
                            is_known[usize::from(table)] = true;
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
