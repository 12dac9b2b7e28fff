//! Some blocks of an input with their ideal outputs, on which many designs are tried quickly.

use std::sync::Arc;

use super::datapath::{Block, Datapath};
use super::input::Input;
use super::score::{Ideal, Score};
use crate::arith::fixed::Scale;
use crate::arith::kernel::Level;
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::metric::{IDEAL_SSIM, Metric, ORIGINAL_SSIM, RIPPLE_DB, STOPBAND_DB};
use crate::results::record::{Metrics, Record};
use crate::workload::case::Excerpt;

pub(super) struct Blocks<D: Datapath> {
    datapath: Arc<D>,
    scale: Scale,
    magnitude_bits: u32,
    blocks: Vec<(Block<D>, Ideal)>,
    is_whole: bool,
}

impl<D: Datapath> Blocks<D> {
    /// Blocks from all over `input` that take about `products` products together.
    pub(super) fn new(datapath: Arc<D>, input: &D::Input, scale: Scale, products: u64) -> Self {
        const GOLDEN_SECTION: f64 = 0.618_033_988_749_895;
        let ((fine_cut, each), cut) = (datapath.fine_cut(), datapath.cut());
        let (all, count) =
            ((input.block_count(fine_cut) * each.max(8)) as f64, input.block_count(cut));
        let taken = ((products as f64 / all * count as f64).ceil() as usize).max(2).min(count);
        let block = |part: usize| {
            let [first, end] = [part, part + 1].map(|x| x * count / taken);
            // Fixed steps could keep to one column of a picture.
            let index = first
                + (((part + 1) as f64 * GOLDEN_SECTION).fract() * (end - first) as f64) as usize;
            let block = input.block(cut, index);
            let ideal = Ideal::of(Level::current(), &*datapath, &block);
            (block, ideal)
        };
        let (blocks, magnitude_bits) = ((0..taken).map(block).collect(), input.magnitude_bits());
        Self { datapath, scale, magnitude_bits, blocks, is_whole: taken == count }
    }
}

impl<D: Datapath> Excerpt for Blocks<D> {
    fn is_whole(&self) -> bool {
        self.is_whole
    }

    fn quality(&self, design: &Design, wanted: &[&Metric]) -> Result<Metrics> {
        let is_response = |metric: &&Metric| [STOPBAND_DB, RIPPLE_DB].contains(metric);
        if wanted.iter().any(is_response)
            && let Some(response) = self.datapath.response(design, design.scale(self.scale))
        {
            return Ok(response.metrics.clone());
        }
        let (level, bound) = (
            Level::current(),
            self.datapath.bind(design, design.scale(self.scale), self.magnitude_bits),
        );
        let (mut total, mut record) = (Score::default(), Record::default());
        for (block, ideal) in &self.blocks {
            total += ideal.score(
                level,
                &self.datapath.output(level, &bound, block),
                wanted.contains(&IDEAL_SSIM) || wanted.contains(&ORIGINAL_SSIM),
            );
        }
        total.add_to(&mut record);
        Ok(record.metrics)
    }
}
