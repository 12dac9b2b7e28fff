//! Where each node's tensor lies in the one stretch of memory that a thread works in.

use std::ops::Range;

use crate::workload::network::integer::graph::Node;

pub(crate) struct Places {
    /// For each node. The input has none, since the batch holds it.
    pub(crate) of_node: Vec<Range<usize>>,
    pub(crate) length: usize,
}

impl Places {
    /// Every tensor stays.
    pub(crate) fn apart(nodes: &[Node]) -> Self {
        let (mut of_node, mut length) = (vec![0..0; nodes.len()], 0);
        for (place, node) in of_node.iter_mut().zip(nodes).skip(1) {
            *place = length..length + node.size;
            length = place.end;
        }
        Self { of_node, length }
    }

    /// A tensor gives way once its last reader has run. That of `result` stays.
    /// Each takes the first gap that it fits.
    pub(crate) fn shared(nodes: &[Node], result: usize) -> Self {
        let mut last_readers = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            node.inputs.iter().for_each(|&input| last_readers[input] = index);
        }
        last_readers[result] = usize::MAX;

        let mut of_node = vec![0..0; nodes.len()];
        // In the order of their places.
        let mut live: Vec<usize> = Vec::new();
        for (index, node) in nodes.iter().enumerate().skip(1) {
            live.retain(|&earlier| last_readers[earlier] >= index);
            let (mut start, mut before) = (0, 0);
            while before < live.len() && of_node[live[before]].start < start + node.size {
                start = of_node[live[before]].end;
                before += 1;
            }
            live.insert(before, index);
            of_node[index] = start..start + node.size;
        }
        Self { length: of_node.iter().map(|place| place.end).max().unwrap_or(0), of_node }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use crate::workload::network::integer::graph::Operator;

    fn node(inputs: Vec<usize>, size: usize) -> Node {
        Node { operator: Operator::Input, inputs, size }
    }

    #[test]
    fn a_chain_takes_no_more_than_two_tensors() {
        let chain: Vec<_> = (0..50).map(|at: usize| node(vec![at.saturating_sub(1)], 10)).collect();
        assert_eq!(Places::shared(&chain, 49).length, 20);
        assert_eq!(Places::apart(&chain).length, 490);
    }

    #[test]
    fn no_tensor_is_overwritten_while_it_is_needed() {
        let mut random = Random::new(1);
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        for _ in 0..200 {
            let mut nodes = vec![node(Vec::new(), 1)];
            for index in 1..30 {
                nodes.push(node(vec![index - 1 - below(index.min(3)), below(index)], 1 + below(9)));
            }
            let result = 1 + below(29);
            let Places { of_node, length } = Places::shared(&nodes, result);
            let mut writers = vec![0; length];
            let is_whole = |writers: &[usize], node: usize| {
                writers[of_node[node].clone()] == vec![node; nodes[node].size]
            };
            for (index, node) in nodes.iter().enumerate().skip(1) {
                writers[of_node[index].clone()].fill(index);
                assert!(node.inputs.iter().all(|&input| input == 0 || is_whole(&writers, input)));
            }
            assert!(is_whole(&writers, result));
        }
    }
}
