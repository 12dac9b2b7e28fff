//! Stores tensors channel by channel wherever nothing depends on their order.
//!
//! Kernels take vectors of one channel. With the channels last, as TFLite has them, a batch of few
//! inputs would have to piece each vector together, and take each result apart.

use super::graph::{Graph, Operator};
use crate::workload::network::operator::window::Window;

/// What the operators at a tensor ask of its order.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Nothing,
    /// Only that they agree on it. They all see so many channels.
    Channels(usize),
    AsStated,
}

impl Need {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, need) | (need, Self::Nothing) => need,
            _ if self == other => self,
            _ => Self::AsStated,
        }
    }
}

pub(crate) fn put_channels_first(graph: &mut Graph) {
    // Elementwise operators tie their tensors to one order. Each set is known by its first node.
    let mut sets = Vec::from_iter(0..graph.nodes.len());
    let first = |sets: &mut [usize], mut node: usize| {
        while sets[node] != node {
            sets[node] = sets[sets[node]];
            node = sets[node];
        }
        node
    };
    for (index, node) in graph.nodes.iter().enumerate() {
        if is_elementwise(&node.operator) {
            for &input in &node.inputs {
                let (a, b) = (first(&mut sets, index), first(&mut sets, input));
                sets[a.max(b)] = a.min(b);
            }
        }
    }
    (0..sets.len()).for_each(|node| sets[node] = first(&mut sets, node));

    let mut needs = vec![Need::Nothing; sets.len()];
    needs[sets[graph.last]] = Need::AsStated;
    for index in 0..sets.len() {
        if is_elementwise(&graph.nodes[index].operator) {
            continue;
        }
        let [of_inputs, of_output] = match window(graph, index) {
            Some((window, outputs)) if window.channels_last => {
                [window.channels, outputs].map(Need::Channels)
            }
            _ => [Need::AsStated; 2],
        };
        let inputs = graph.nodes[index].inputs.iter().map(|&input| (input, of_inputs));
        for (node, need) in inputs.chain([(index, of_output)]) {
            needs[sets[node]] = needs[sets[node]].and(need);
        }
    }
    for index in 1..sets.len() {
        let Some(&input) = graph.nodes[index].inputs.first() else { continue };
        if let Some((window, _)) = window(graph, index) {
            window.is_by_position = [input, index]
                .map(|node| window.channels_last && needs[sets[node]] == Need::AsStated);
        }
    }
}

fn is_elementwise(operator: &Operator) -> bool {
    matches!(operator, Operator::Clamp(_) | Operator::Map(_) | Operator::Combine(_))
}

/// A node's window, and the channels of its output.
fn window(graph: &mut Graph, node: usize) -> Option<(&mut Window, usize)> {
    match &mut graph.nodes[node].operator {
        Operator::Layer(index) => {
            let layer = &mut graph.layers[*index];
            Some((&mut layer.window, layer.channels.len()))
        }
        Operator::MaxPool(window) | Operator::AveragePool(window, _) => {
            let channels = window.channels;
            Some((window, channels))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::arith::kernel::Level;
    use crate::multiplier::Design;
    use crate::random::Random;
    use crate::workload::network::integer::builder::{Builder, Tensor};
    use crate::workload::network::operator::movement::Movement;
    use crate::workload::network::tests::{Convolution, batch, bound, random_codes};
    use crate::workload::network::{Datapath, Executor};

    #[test]
    fn only_tensors_between_windows_that_agree_change_their_order_and_no_logit_changes() {
        let mut random = Random::new(1);
        let (mut builder, input) = Builder::new(vec![1, 6, 6, 4]).unwrap();
        let mut graph = None;
        let mut layer = |builder: &mut Builder, input: &Tensor, [side, channels]: [usize; 2]| {
            let sizes = [side, channels, channels, 1, 3, 1, 1, 1];
            let alone = Convolution::random(&mut random, sizes, [128; 3]).graph_with(true);
            let layer = graph.insert(alone).layers.remove(0);
            builder.layer(input, layer, vec![1, side, side, channels]).unwrap()
        };
        let first = layer(&mut builder, &input, [6, 4]);
        let second = layer(&mut builder, &first, [6, 4]);
        let sum = builder.combine([&first, &second], first.shape.clone(), &|a, b| a ^ b).unwrap();
        let third = layer(&mut builder, &sum, [6, 4]);
        let reshaped = builder.map(&third, &|code| !code).unwrap();
        let fourth = layer(&mut builder, &reshaped, [4, 9]);
        let moved = Movement::transpose(&fourth.shape, &[0, 2, 1, 3]).unwrap();
        let moved = builder.apply(&fourth, &moved, 0).unwrap();
        let last = layer(&mut builder, &moved, [4, 9]).node;
        let (nodes, layers) = builder.finish().unwrap();
        let mut graph = Graph { nodes, layers, last, ..graph.unwrap() };

        let batch = batch(&[(); 5].map(|()| random_codes(&mut random, 144)));
        let layers = bound(&graph, &Design::exact(Format::signed(8)), Datapath::default());
        let logits =
            |graph: &Graph| Executor::new(graph, Level::current()).logits(&batch, &[&layers]);
        let as_stated = logits(&graph);
        put_channels_first(&mut graph);
        let orders = Vec::from_iter(graph.layers.iter().map(|layer| layer.window.is_by_position));
        assert_eq!(orders, [[true, false], [false; 2], [false, true], [true; 2], [true; 2]]);
        assert_eq!(logits(&graph), as_stated);
    }
}
