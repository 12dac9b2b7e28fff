//! A convolution or a dense layer, which is a convolution with a window of one value.

use std::sync::Arc;

use crate::random::Random;
use crate::workload::network::operator::quantisation::Quantisation;
use crate::workload::network::operator::rescale::Rescale;
use crate::workload::network::operator::window::Window;

/// An operator whose products go through a multiplier.
pub(crate) struct Layer {
    /// Unique in the graph, and fit to stand before the `=` of an assignment.
    pub(crate) name: String,
    /// `conv`, `depthwise` or `dense`.
    pub(crate) kind: &'static str,
    /// Without the batch axis.
    pub(crate) output_shape: Vec<usize>,
    pub(crate) window: Window,
    pub(crate) groups: usize,
    /// By output channel, then by tap of the window, then by input channel of the group.
    pub(crate) weights: Arc<[u8]>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) input_zero: u8,
    pub(crate) output: Quantisation,
    /// The least and the greatest code of the output.
    pub(crate) clamp: [u8; 2],
}

/// The constants of one output channel.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub(crate) weight_zero: u8,
    pub(crate) bias: i32,
    pub(crate) rescale: Rescale,
}

impl Layer {
    /// The products in one output.
    pub(crate) fn taps(&self) -> usize {
        self.weights.len() / self.channels.len()
    }

    pub(crate) fn weight_count(&self) -> usize {
        self.weights.len()
    }

    /// The products for one input.
    pub(crate) fn macs(&self) -> u64 {
        self.weights.len() as u64 * self.window.positions() as u64
    }

    /// The products of one output that `random` picks: each code, with the index of its weight.
    pub(crate) fn sample(&self, input: &[u8], random: &mut Random) -> Vec<(u8, u32)> {
        let [channel, position] =
            [self.channels.len(), self.window.positions()].map(|n| random.below(n as u64) as usize);
        let mut data = Vec::new();
        let (taps, group) =
            (Vec::from_iter(self.window.taps(position)), channel / self.channels_per_group());
        self.gather(input, &self.input_zero, &taps, group, &mut data);
        data.into_iter().copied().zip((channel * self.taps()) as u32..).collect()
    }

    pub(crate) fn channels_per_group(&self) -> usize {
        self.channels.len() / self.groups
    }

    /// The distinct zero points of the weights, in order.
    pub(crate) fn weight_zeros(&self) -> Vec<u8> {
        let mut zeros: Vec<_> = self.channels.iter().map(|channel| channel.weight_zero).collect();
        zeros.sort_unstable();
        zeros.dedup();
        zeros
    }

    /// Appends the elements that a group's weights meet under some of the window's `taps`.
    pub(crate) fn gather<'a, T>(
        &self,
        input: &'a [T],
        padding: &'a T,
        taps: &[Option<usize>],
        group: usize,
        data: &mut Vec<&'a T>,
    ) {
        self.window.gather((input, padding), taps, [group, self.groups], data);
    }
}
