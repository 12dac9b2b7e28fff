//! Whether a net can ever be 1, by binary decision diagrams (Bryant, 1986).
//!
//! This tells when a loop that depends on data has surely ended.

use std::collections::HashMap;

use crate::circuit::{Draft, Feed, Net};

/// The most steps for one gate, and for all. A gate past them is taken to be free.
const MOST_STEPS: [usize; 2] = [4_000, 400_000];

/// A diagram's root. 0 and 1 are the constants.
type Node = usize;

#[derive(Default)]
pub(super) struct Diagrams {
    /// From node 2 on: a variable, and the nodes for when it is 0 and 1.
    nodes: Vec<(usize, [Node; 2])>,
    unique: HashMap<(usize, [Node; 2]), Node>,
    chosen: HashMap<[Node; 3], Node>,
    of_net: HashMap<Net, Node>,
    pub(super) steps: usize,
}

impl Diagrams {
    /// False only if no values of the wires make `net` 1.
    pub(super) fn may_be_set(&mut self, draft: &Draft, net: Net) -> bool {
        self.of_net.extend([(Net::ZERO, 0), (Net::ONE, 1)]);
        let mut path = vec![net];
        while let Some(&last) = path.last() {
            self.steps += 1;
            if self.of_net.contains_key(&last) {
                path.pop();
                continue;
            }
            let mut node = None;
            if let (Feed::Gate(gate), true) = (draft.driver(last), self.steps < MOST_STEPS[1]) {
                if let Some(&next) = gate.pins.iter().find(|pin| !self.of_net.contains_key(pin)) {
                    path.push(next);
                    continue;
                }
                let table = gate.cell.apply([0xAAAA, 0xCCCC, 0xF0F0, 0xFF00]);
                let pins = gate.pins.map(|pin| self.of_net[&pin]);
                node = self.function(table, &pins[..gate.cell.arity()], self.steps + MOST_STEPS[0]);
            }
            let node = node.unwrap_or_else(|| self.node(self.of_net.len(), [0, 1]));
            self.of_net.insert(last, node);
        }
        self.of_net[&net] != 0
    }

    fn function(&mut self, table: u16, pins: &[Node], limit: usize) -> Option<Node> {
        let Some((&last, rest)) = pins.split_last() else { return Some(usize::from(table & 1)) };
        let set = self.function(table >> (1 << rest.len()), rest, limit)?;
        let clear = self.function(table, rest, limit)?;
        self.choice([last, set, clear], limit)
    }

    fn node(&mut self, variable: usize, children: [Node; 2]) -> Node {
        if children[0] == children[1] {
            return children[0];
        }
        *self.unique.entry((variable, children)).or_insert_with(|| {
            self.nodes.push((variable, children));
            self.nodes.len() + 1
        })
    }

    /// The second where the first is 1, and elsewhere the third.
    fn choice(&mut self, all: [Node; 3], limit: usize) -> Option<Node> {
        match all {
            [1, only, _] | [0, _, only] | [only, 1, 0] => return Some(only),
            [_, set, clear] if set == clear => return Some(set),
            _ if self.chosen.contains_key(&all) => return Some(self.chosen[&all]),
            _ if self.steps > limit => return None,
            _ => self.steps += 1,
        }
        let parts = all.map(|node| node.checked_sub(2).map(|place| self.nodes[place]));
        let top = parts.iter().flatten().map(|(variable, _)| *variable).min()?;
        let mut half = |value: usize| {
            let own = |i: usize| parts[i].filter(|x| x.0 == top).map_or(all[i], |x| x.1[value]);
            self.choice(std::array::from_fn(own), limit)
        };
        let children = [half(0)?, half(1)?];
        let node = self.node(top, children);
        self.chosen.insert(all, node);
        Some(node)
    }
}
