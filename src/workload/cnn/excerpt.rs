//! Some of a network's inputs, on which many designs are tried quickly.

use super::assignment::Assignment;
use super::score::Scorer;
use super::setup::{SAMPLED_INPUTS, Setup, split};
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::metric::{ACCURACY_PERCENT, FLOAT_AGREEMENT_PERCENT, Metric};
use crate::results::record::{Metrics, Record};
use crate::workload::case::{Excerpt, Extent};

/// A network's products come from tables, about this much quicker than a filter's.
const SPEED: u64 = 28;

/// The shares that the model itself does not have in full.
const CORRECTED: [&Metric; 2] = [ACCURACY_PERCENT, FLOAT_AGREEMENT_PERCENT];

pub(super) struct SomeInputs<'a> {
    setup: &'a Setup,
    assignment: &'a Assignment,
    indices: Vec<usize>,
    /// The network as it was given.
    model: Scorer<'a>,
    /// How far the model's shares on all inputs are from those on a sample. A design's are moved as
    /// far, since a few hard inputs would else fail even exact products.
    corrections: Metrics,
}

impl<'a> SomeInputs<'a> {
    /// A search sees at most half of the inputs. One seed orders them all, so that half includes
    /// those whose operands it is guided by. `None` if `extent` holds none.
    pub(super) fn new(
        setup: &'a Setup,
        assignment: &'a Assignment,
        extent: Extent,
    ) -> Result<Option<Self>> {
        let macs = setup.graph().macs();
        let seen = (setup.measured.len() / 2).max(SAMPLED_INPUTS);
        let (count, part) = match extent {
            Extent::Products(products) => {
                (((SPEED * products / macs.max(1)) as usize).clamp(SAMPLED_INPUTS, seen), 0)
            }
            Extent::HeldOut => (seen, 1),
        };
        let indices = std::mem::take(&mut split(&setup.measured, count, setup.seed)[part]);
        if indices.is_empty() {
            return Ok(None);
        }
        let model = Scorer::of_working_model(setup, &indices)?;
        let (all, own) =
            (Scorer::of_working_model(setup, &setup.measured)?.own_figures(), model.own_figures());
        let correction = |metric| match extent {
            Extent::Products(_) => Some((metric, all.of(metric)? - own.of(metric)?)),
            Extent::HeldOut => None,
        };
        let corrections = CORRECTED.into_iter().filter_map(correction).collect();
        Ok(Some(Self { setup, assignment, model, indices, corrections }))
    }
}

impl Excerpt for SomeInputs<'_> {
    fn is_whole(&self) -> bool {
        self.indices.len() == self.setup.measured.len()
    }

    fn quality(&self, design: &Design, _: &[&Metric]) -> Result<Metrics> {
        let (network, mut record) =
            (self.setup.bind(&self.assignment.designs(design)?), Record::default());
        let (logits, _) = self.setup.logits(&self.indices, &[&network], &|_| Ok(()))?;
        self.model.add_figures(&logits[0], &self.model, &mut record);
        for metric in CORRECTED {
            if let Some((figure, by)) = record.metrics.of(metric).zip(self.corrections.of(metric)) {
                record.metrics.set(metric, (figure + by).clamp(0.0, 100.0));
            }
        }
        Ok(record.metrics)
    }
}
