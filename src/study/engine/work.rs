//! The three things that are measured of a design.

use std::sync::Arc;

use rayon::prelude::*;

use super::errors::{self, Operands, characterise};
use super::lucky::no_wrong_product;
use crate::cost::{PAIRS, Pricing};
use crate::error::{Error, Result};
use crate::exchange::select::Contender;
use crate::multiplier::{Design, Stream};
use crate::results::record::{Fields, Record};
use crate::workload::{Case, Job, Outcome, Scenario};

pub(crate) enum Work {
    /// Its quality in a workload, on one input.
    Quality { scenario: Arc<Scenario>, input: usize },
    /// Its error statistics.
    Errors(Operands),
    /// Its cost alone, on a workload's operands or on uniform ones.
    Cost { scenario: Option<Arc<Scenario>>, seed: u64 },
}

impl Work {
    pub(crate) fn case(&self) -> Option<&dyn Case> {
        let Self::Quality { scenario, input } = self else { return None };
        Some(&*scenario.cases[*input])
    }

    /// What records call the work.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Quality { scenario, .. } => scenario.workload.name(),
            Self::Errors(_) => errors::WORKLOAD,
            Self::Cost { .. } => "cost",
        }
    }

    /// All that a result depends on, besides the design. It reads the input's files.
    pub(super) fn identity(&self, pricing: &Pricing) -> Result<String> {
        match self {
            Self::Quality { scenario, input } => {
                let (case, revision) =
                    (&scenario.cases[*input], scenario.workload.declaration().revision);
                let (name, hash, delay) = (self.name(), case.identity()?, pricing.delay.name());
                Ok(format!("{revision} {name} {:?} Some({hash}) {delay}", case.input()))
            }
            Self::Errors(Operands::Uniform { seed }) => {
                Ok(format!("{} errors {seed}", errors::REVISION))
            }
            _ => Err(Error::usage("only the work of a sweep can be saved")),
        }
    }

    pub(super) fn run(&self, job: &Job, pricing: &Pricing) -> Result<()> {
        let share = 1.0 / job.designs.len() as f64;
        let each = |at_once: bool, record: &(dyn Fn(&Design) -> Result<Record> + Sync)| {
            let designs = job.designs.par_iter().with_min_len(if at_once { 1 } else { usize::MAX });
            designs.enumerate().try_for_each(|(index, design)| {
                (job.deliver)(index, record(design).map(|record| Outcome { record, media: None }))
            })
        };
        match self {
            Self::Quality { scenario, input } => {
                let case = &*scenario.cases[*input];
                let deliver = &|index: usize, mut outcome: Result<Outcome>| {
                    if let Ok(Outcome { record, .. }) = &mut outcome {
                        record.warnings.extend(no_wrong_product(case, &job.designs[index], record));
                    }
                    (job.deliver)(index, outcome)
                };
                case.run(&Job { deliver, ..*job })
            }
            // A workload's operands take much memory, so one design has them at a time.
            Self::Errors(operands) => {
                each(!matches!(operands, Operands::Workload { .. }), &|design| {
                    characterise(design, operands, &|done| (job.advance)(done * share))
                })
            }
            Self::Cost { scenario, seed } => each(true, &|design| {
                let input =
                    scenario.as_ref().map_or("uniform", |scenario| scenario.workload.name());
                let mut record = design.record(self.name(), input);
                let stream;
                (record.settings, stream) = match scenario {
                    Some(scenario) => (scenario.shared_settings(), scenario.stream(design, PAIRS)?),
                    None => {
                        let settings = Fields::from_iter([("seed".into(), (*seed).into())]);
                        (settings, Stream::uniform(design.fixed_format(), PAIRS, *seed))
                    }
                };
                pricing.on_stream(design, &stream).add_to(&mut record);
                (job.advance)(share)?;
                Ok(record)
            }),
        }
    }

    pub(super) fn failure(
        &self,
        contender: &Contender,
        pricing: &Pricing,
        reason: &Error,
    ) -> Record {
        let Some(case) = self.case() else {
            return contender.failure(self.name(), "uniform", reason);
        };
        let settings = case.settings().into_iter().chain(pricing.settings()).collect();
        Record { settings, ..contender.failure(self.name(), case.input(), reason) }
    }
}
