//! One pass over an input, in which designs share each block, its ideal and its references.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::canvas::Canvas;
use super::datapath::{Block, Datapath};
use super::input::Input;
use super::ordered::Ordered;
use super::score::{Ideal, Reference, Score};
use crate::arith::fixed::Scale;
use crate::arith::kernel::Level;
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::record::Record;
use crate::workload::case::{Keep, Outcome, Progress};

pub(super) struct Pass<'a, D: Datapath> {
    pub(super) datapath: &'a D,
    pub(super) input: &'a D::Input,
    pub(super) scale: Scale,
    pub(super) level: Level,
}

/// A design, and what has been gathered of its outputs.
struct Entry<D: Datapath> {
    bound: D::Bound,
    gathered: Mutex<(Ordered<Score>, Option<D::Canvas>)>,
}

impl<D: Datapath> Pass<'_, D> {
    /// Completes each design's record. `advance` gets shares of the pass, which sum to 1.
    pub(super) fn run(
        &self,
        designs: &[Design],
        keep: Keep,
        record: &(dyn Fn(&Design) -> Record + Sync),
        advance: Progress,
    ) -> Result<Vec<Outcome>> {
        let Self { datapath, input, scale, level } = *self;
        let bind =
            |design: &Design| datapath.bind(design, design.scale(scale), input.magnitude_bits());
        let entry = |design: &Design| {
            let canvas = (keep == Keep::Everything).then(|| datapath.canvas(input));
            let gathered = Mutex::new((Ordered::new(Score::default()), canvas));
            Entry::<D> { bound: bind(design), gathered }
        };
        let entries: Vec<_> = designs.par_iter().map(entry).collect();
        let mut by_format = BTreeMap::<_, (_, Vec<_>)>::new();
        for (design, entry) in designs.iter().zip(&entries) {
            let exact = || (bind(&design.reference()), Vec::new());
            by_format.entry(design.numbers()).or_insert_with(exact).1.push(entry);
        }

        // The bridge hands out blocks in order, so few scores wait to be added.
        let blocks = input.block_count(datapath.cut());
        (0..blocks).par_bridge().try_for_each(|index| {
            let block = input.block(datapath.cut(), index);
            let ideal = Ideal::of(level, datapath, &block);
            for (exact, entries) in by_format.values() {
                let reference =
                    Reference::new(level, datapath.output(level, exact, &block), &ideal);
                entries.par_iter().for_each(|Entry { bound, gathered }| {
                    let output = datapath.output(level, bound, &block);
                    let score = reference.score(level, &output);
                    let (scores, canvas) =
                        &mut *gathered.lock().unwrap_or_else(PoisonError::into_inner);
                    scores.add(index, score);
                    if let Some(canvas) = canvas {
                        canvas.paste(index, &block, [&reference.output, &output]);
                    }
                });
            }
            advance(1.0 / blocks as f64)
        })?;

        let outcome = |(design, entry): (&Design, Entry<D>)| {
            let (scores, canvas) =
                entry.gathered.into_inner().unwrap_or_else(PoisonError::into_inner);
            let mut record = record(design);
            datapath.describe(&entry.bound, &mut record);
            scores.total.add_to(&mut record);
            Outcome { record, media: canvas.map(Canvas::<Block<D>>::finish) }
        };
        Ok(designs.par_iter().zip(entries).map(outcome).collect())
    }
}
