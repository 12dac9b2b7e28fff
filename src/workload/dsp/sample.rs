//! Operands from all over an input, for estimating cost.

use super::datapath::{Block, Datapath};
use super::input::Input;
use crate::arith::fixed::Scale;
use crate::multiplier::{Design, Stream};
use crate::random::Random;

/// Operands come from at least this many places, unless that takes too many products to reach.
const LEAST_PLACES: usize = 128;
const MOST_PRODUCTS: usize = 1 << 20;

/// Small blocks spread over an input. They are kept, so that it is decoded once for all designs.
pub(super) struct Sample<D: Datapath> {
    pub(super) pairs: usize,
    magnitude_bits: u32,
    blocks: Vec<Block<D>>,
}

impl<D: Datapath> Sample<D> {
    pub(super) fn new(datapath: &D, input: &D::Input, pairs: usize) -> Self {
        let (cut, products) = datapath.fine_cut();
        let (count, products) = (input.block_count(cut), products.max(1));
        let places = pairs.div_ceil(products).max(LEAST_PLACES.min(MOST_PRODUCTS / products));
        let places = places.min(pairs).clamp(1, count);
        // One from each equal part, by chance, as fixed steps could keep to one column or phase.
        let mut random = Random::new(0);
        let block = |place: usize| {
            let [first, end] =
                [place, place + 1].map(|x| (x as u64 * count as u64 / places as u64) as i64);
            input.block(cut, random.within(first..=end - 1) as usize)
        };
        Self {
            pairs,
            magnitude_bits: input.magnitude_bits(),
            blocks: (0..places).map(block).collect(),
        }
    }

    /// A stretch of each block's operands. Between them, they cover all stages of a block evenly.
    pub(super) fn stream(&self, datapath: &D, design: &Design, scale: Scale) -> Stream {
        const GOLDEN_SECTION: f64 = 0.618_033_988_749_895;
        let bound = datapath.bind(design, design.scale(scale), self.magnitude_bits);
        let mut stream = Stream { constants: datapath.constants(&bound), ..Stream::default() };
        for (index, trace) in datapath.traces(&bound, &self.blocks).enumerate() {
            let all = trace.in_sums(datapath.sum_length(), &stream.constants);
            let length = self.pairs.div_ceil(self.blocks.len()).min(all.len());
            let start = (index as f64 * GOLDEN_SECTION).fract() * all.len() as f64;
            let start = if length == all.len() { 0 } else { start as usize };
            stream.append(&all, (start..start + length).map(|at| at % all.len()));
        }
        stream
    }
}
