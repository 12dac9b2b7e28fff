//! Designs without a study: their errors, their cost, or one workload.

use std::slice;
use std::sync::Arc;

use crate::cost::Pricing;
use crate::error::Result;
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::results::record::Record;
use crate::study::engine::errors::Operands;
use crate::study::engine::{Agenda, Observer, Work};
use crate::workload::{Options, Scenario, Workload};

/// A record of `work` for each design.
pub(crate) fn measure(
    work: Work,
    designs: &[Design],
    pricing: Pricing,
    observer: &dyn Observer,
) -> Result<Vec<Record>> {
    let mut agenda = Agenda::priced(Arc::new(pricing));
    agenda.add(work, designs.to_vec());
    agenda.run(None, observer)
}

impl Design {
    /// The record of `dspbench errors`: on all pairs up to 12 bits, and on a sample beyond.
    pub fn errors(&self) -> Result<Record> {
        self.measured(Work::Errors(Operands::default()))
    }

    /// The record of `dspbench cost`, on uniform operands.
    pub fn cost(&self) -> Result<Record> {
        self.measured(Work::Cost { scenario: None, seed: DEFAULT_SEED })
    }

    /// The record of `dspbench cost --workload`, on the operands of all its inputs.
    pub fn cost_in(&self, workload: Workload, options: &Options) -> Result<Record> {
        let scenario = Some(Arc::new(Scenario::open(workload, options)?));
        self.measured(Work::Cost { scenario, seed: DEFAULT_SEED })
    }

    fn measured(&self, work: Work) -> Result<Record> {
        Ok(measure(work, slice::from_ref(self), Pricing::default(), &())?.remove(0))
    }
}

impl Workload {
    /// Runs each design on each input. The records come design by design, in the order given.
    pub fn run(self, designs: &[Design], options: &Options) -> Result<Vec<Record>> {
        let mut agenda = Agenda::default();
        agenda.add_workload(&Arc::new(Scenario::open(self, options)?), designs.to_vec(), None);
        agenda.run(None, &())
    }
}
