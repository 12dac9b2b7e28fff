//! Some of a network's inputs, on which many designs are tried quickly.

use super::assignment::Assignment;
use super::score::Judge;
use super::setup::{SAMPLED_INPUTS, Setup, split};
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::metric::Metric;
use crate::results::record::{Metrics, Record};
use crate::workload::case::{Excerpt, Extent};

/// A network's products come from tables, about this much quicker than a filter's.
const SPEED: u64 = 28;

pub(super) struct SomeInputs<'a> {
    setup: &'a Setup,
    assignment: &'a Assignment,
    indices: Vec<usize>,
    /// The network as it was given.
    model: Judge<'a>,
}

impl<'a> SomeInputs<'a> {
    /// A search sees at most half of the inputs. One seed orders them all, so that half includes
    /// those whose operands it is guided by. `None` if `extent` holds none.
    pub(super) fn new(
        setup: &'a Setup,
        assignment: &'a Assignment,
        extent: Extent,
    ) -> Result<Option<Self>> {
        let macs: u64 = setup.graph().layers.iter().map(|layer| layer.macs()).sum();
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
        setup.calibrate()?;
        let logits = setup.logits(&indices, &[&setup.own_network()], &|_| Ok(()))?.0.remove(0);
        Ok(Some(Self { setup, assignment, model: Judge::new(setup, &indices, logits), indices }))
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
        Ok(record.metrics)
    }
}
