//! Covers a circuit with look-up tables, for few levels and then the fewest tables.
//!
//! A table makes any function, so only the wiring counts, and inverters are free. Each round finds
//! every node a few cuts from those of its two inputs, and keeps the best (Mishchenko et al., 2007).

use crate::circuit::{Cell, Circuit, Uses, joined};

/// The cuts kept for a node.
const MOST_CUTS: usize = 8;

/// A cover may have one level to spare for so many. The very last level costs an array of adders a
/// quarter more tables.
const LEVELS_PER_SPARE: u32 = 5;

/// The nodes that a table reads, in falling order, and so padded with 0.
pub(super) type Leaves = [u32; 6];

pub(super) struct Cover {
    /// Each table's node and leaves, after those that it reads.
    pub(super) tables: Vec<(u32, Leaves)>,
    /// The node of each output. The circuit's inputs keep their numbers.
    pub(super) outputs: Vec<u32>,
    pub(super) node_count: usize,
}

#[derive(Clone, Copy, Default)]
struct Cut {
    leaves: Leaves,
    /// A bit for each leaf, modulo 64, which rules out most pairs of cuts at once.
    signature: u64,
    level: u32,
    tables: f32,
}

#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Levels,
    /// Each table is shared among its users.
    Flow,
    /// The tables that a choice really adds.
    Tables,
}

struct Mapper {
    most_leaves: usize,
    /// The two inputs of each node from `first` on.
    nodes: Vec<[u32; 2]>,
    first: usize,
    /// For each node: its best cut, the level that it must not pass, and its expected users.
    best: Vec<Cut>,
    latest: Vec<u32>,
    users: Vec<f32>,
    uses: Uses,
}

impl Cover {
    /// Unless it `is_for_speed`, only the number of tables counts.
    pub(super) fn new(circuit: &Circuit, most_leaves: usize, is_for_speed: bool) -> Self {
        let ((nodes, outputs), first) = (two_input_nodes(circuit), circuit.first_gate());
        let mut users = vec![0.0; nodes.len()];
        nodes.iter().flatten().chain(&outputs).for_each(|&node| users[node as usize] += 1.0);
        let (best, latest) = (vec![Cut::default(); nodes.len()], vec![u32::MAX; nodes.len()]);
        let (uses, mut depth) = (Uses::default(), u32::MAX);
        let mut mapper = Mapper { most_leaves, nodes, first, best, latest, users, uses };
        if is_for_speed {
            mapper.choose(Aim::Levels);
            let least = outputs.iter().fold(0, |x, &node| mapper.best[node as usize].level.max(x));
            depth = least + least / LEVELS_PER_SPARE;
            mapper.take_stock(&outputs, depth);
        }
        for aim in [Aim::Flow, Aim::Tables] {
            mapper.choose(aim);
            mapper.take_stock(&outputs, depth);
        }
        let used = (first as u32..mapper.nodes.len() as u32).filter(|&x| mapper.uses.count(x) > 0);
        let tables = used.map(|node| (node, mapper.best[node as usize].leaves)).collect();
        Self { tables, outputs, node_count: mapper.nodes.len() }
    }

    /// Works out the `levels` of the tables' nodes from those of the inputs.
    pub(super) fn settle(&self, levels: &mut [u32]) {
        for (node, leaves) in &self.tables {
            levels[*node as usize] = 1 + leaves.iter().fold(0, |x, &y| levels[y as usize].max(x));
        }
    }

    /// The tables that are left if two with five inputs between them share one of six.
    pub(super) fn paired(&self) -> usize {
        /// Partners are sought among so many readers of each leaf, so that large circuits stay quick.
        const MOST_READERS: usize = 64;
        let mut tables = Vec::from_iter(self.tables.iter().map(|(_, leaves)| leaves));
        tables.sort_by_key(|leaves| std::cmp::Reverse(size(leaves)));
        let mut readers = vec![Vec::new(); self.node_count];
        for (index, leaves) in tables.iter().enumerate() {
            leaves[..size(leaves)].iter().for_each(|&leaf| readers[leaf as usize].push(index));
        }
        let (mut is_taken, mut smallest, mut count) = (vec![false; tables.len()], tables.len(), 0);
        for (index, leaves) in tables.iter().enumerate() {
            if std::mem::replace(&mut is_taken[index], true) {
                continue;
            }
            while smallest > 0 && is_taken[smallest - 1] {
                smallest -= 1;
            }
            let near = leaves.iter().flat_map(|&leaf| {
                let readers = &readers[leaf as usize];
                readers[readers.partition_point(|&other| other <= index)..]
                    .iter()
                    .take(MOST_READERS)
            });
            let fits =
                |&other: &usize| !is_taken[other] && joined(leaves, tables[other], 5).is_some();
            if let Some(partner) = near.copied().chain(smallest.checked_sub(1)).filter(fits).min() {
                is_taken[partner] = true;
            }
            count += 1;
        }
        count
    }
}

impl Mapper {
    fn choose(&mut self, aim: Aim) {
        // The cuts of each node, after the node itself.
        let mut cuts = Vec::from_iter((0..self.first as u32).map(Cut::of));
        let (mut starts, mut kept) = (Vec::from_iter(0..=self.first), Vec::new());
        for node in self.first..self.nodes.len() {
            let (old, is_used) = (self.best[node], self.uses.count(node as u32) > 0);
            if aim == Aim::Tables && is_used {
                self.uses.try_out(&old.leaves, -1, driver(&self.best));
            }
            // The last round's choice is sure to be early enough.
            if old.level > 0 {
                self.offer(node, old, aim, &mut kept);
            }
            let [left, right] =
                self.nodes[node].map(|x| &cuts[starts[x as usize]..starts[x as usize + 1]]);
            for (x, y) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
                let signature = x.signature | y.signature;
                if signature.count_ones() as usize <= self.most_leaves
                    && let Some(leaves) = joined(&x.leaves, &y.leaves, self.most_leaves)
                {
                    self.offer(node, Cut { leaves, signature, ..old }, aim, &mut kept);
                }
            }
            self.uses.undo(0);
            self.best[node] = kept[0];
            if aim == Aim::Tables && is_used && kept[0].leaves != old.leaves {
                self.uses.add(&kept[0].leaves, 1, driver(&self.best));
                self.uses.add(&old.leaves, -1, driver(&self.best));
            }
            cuts.push(Cut::of(node as u32));
            cuts.append(&mut kept);
            starts.push(cuts.len());
        }
    }

    /// Puts `cut` among those `kept` for `node`, which are in order from the best.
    fn offer(&mut self, node: usize, mut cut: Cut, aim: Aim, kept: &mut Vec<Cut>) {
        let leaves = cut.leaves.map(|leaf| leaf as usize);
        cut.level = 1 + leaves.iter().fold(0, |level, &leaf| self.best[leaf].level.max(level));
        let is_late = cut.level > self.latest[node] && !kept.is_empty();
        if is_late || kept.iter().any(|other| other.is_within(&cut)) {
            return;
        }
        cut.tables = 1.0
            + if aim == Aim::Tables {
                let mark = self.uses.mark();
                let added = self.uses.try_out(&cut.leaves, 1, driver(&self.best));
                self.uses.undo(mark);
                added
            } else {
                leaves.iter().map(|&leaf| self.best[leaf].tables / self.users[leaf].max(1.0)).sum()
            };
        let key = |cut: &Cut| match aim {
            Aim::Levels => (cut.level as f32, size(&cut.leaves), cut.tables),
            _ => (cut.tables, size(&cut.leaves), cut.level as f32),
        };
        kept.retain(|other| !cut.is_within(other));
        kept.insert(kept.partition_point(|other| key(other) <= key(&cut)), cut);
        kept.truncate(MOST_CUTS);
    }

    /// Counts the users of each node in the cover so far, and sets the levels that keep `depth`.
    fn take_stock(&mut self, outputs: &[u32], depth: u32) {
        self.uses = Uses::default();
        self.uses.add(outputs, 1, driver(&self.best));
        self.latest.fill(u32::MAX);
        outputs.iter().for_each(|&node| self.latest[node as usize] = depth);
        for node in (self.first..self.nodes.len()).rev() {
            let count = self.uses.count(node as u32);
            self.users[node] = (self.users[node] + 2.0 * count as f32) / 3.0;
            for leaf in self.best[node].leaves.into_iter().filter(|_| count > 0) {
                self.latest[leaf as usize] = self.latest[leaf as usize].min(self.latest[node] - 1);
            }
        }
    }
}

fn driver(best: &[Cut]) -> impl Fn(u32) -> (f32, Leaves) {
    |node| (best[node as usize].level.min(1) as f32, best[node as usize].leaves)
}

impl Cut {
    fn of(node: u32) -> Self {
        Self { leaves: [node, 0, 0, 0, 0, 0], signature: 1 << (node % 64), ..Self::default() }
    }

    fn is_within(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0
            && self.leaves.iter().all(|leaf| *leaf == 0 || other.leaves.contains(leaf))
    }
}

fn size(leaves: &Leaves) -> usize {
    leaves.iter().filter(|&&leaf| leaf != 0).count()
}

/// The circuit's wiring in nodes of two inputs, after its constants and inputs, and its outputs.
fn two_input_nodes(circuit: &Circuit) -> (Vec<[u32; 2]>, Vec<u32>) {
    let mut nodes = vec![[0; 2]; circuit.first_gate()];
    let mut node_of = Vec::from_iter(0..circuit.first_gate() as u32);
    let mut join = |x: u32, y: u32| {
        nodes.push([x, y]);
        nodes.len() as u32 - 1
    };
    for (_, gate) in circuit.gates() {
        let [a, b, c, d] = gate.pins.map(|pin| node_of[pin.index()]);
        let [x, y] = match gate.cell.arity() {
            1 => {
                node_of.push(a);
                continue;
            }
            2 => [a, b],
            3 if gate.cell == Cell::Mux => [join(a, b), join(a, c)],
            3 => [join(a, b), c],
            _ => [join(a, b), join(c, d)],
        };
        node_of.push(join(x, y));
    }
    (nodes, circuit.outputs().iter().map(|net| node_of[net.index()]).collect())
}
