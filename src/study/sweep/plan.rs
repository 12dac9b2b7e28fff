//! Every combination of a study in a fixed order, and the running of those not yet saved.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::contenders::{Contender, Contenders};
use super::pricing::run_priced;
use super::{Journal, Shard, Study};
use crate::error::{Error, Result};
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::record::Record;
use crate::study::cost::Delay;
use crate::study::errors::{Operands, characterise};
use crate::workload::Case;

/// Raised with any correction that changes a result, so that saved ones are computed again.
const RESULTS_REVISION: u32 = 1;

pub(crate) struct Plan {
    pub(super) stages: Vec<Stage>,
    delay: Delay,
    /// The user's files that the study reads.
    pub(crate) files: Vec<PathBuf>,
}

/// Many multipliers on one input, which share its decoding and its references.
pub(super) struct Stage {
    /// The index of the study's task.
    pub(super) task: usize,
    pub(super) work: Work,
    pub(super) contenders: Arc<[Contender]>,
    /// The position of the first contender's record among all of the study.
    pub(super) first: usize,
    /// For each contender, a hash of all that its result depends on.
    keys: Vec<String>,
}

pub(super) enum Work {
    Case {
        workload: &'static str,
        case: Box<dyn Case>,
        identity: Result<u64>,
        /// Tells the records apart if the study runs the workload with several sets of options.
        variant: Option<usize>,
    },
    /// The error statistics of each multiplier alone.
    Errors { seed: u64 },
}

impl Plan {
    /// Checks the whole study and reads its multipliers, but runs nothing.
    pub(crate) fn new(study: &Study) -> Result<Self> {
        let mut plan = Self { stages: Vec::new(), delay: study.delay, files: Vec::new() };
        let mut source = Contenders::default();
        let mut named = indexmap::IndexMap::new();
        for (index, task) in study.tasks.iter().enumerate() {
            let contenders: Arc<[_]> = source.of(&task.mult, &task.bits, study.baselines)?.into();
            let own = contenders.iter().filter(|c| c.design.is_ok() && !c.is_baseline);
            named.extend(own.map(|contender| (contender.key(), contender.clone())));
            let cases = task.workload.cases(&task.options)?;
            let identities: Vec<_> = cases.par_iter().map(|case| case.identity()).collect();
            for (case, identity) in cases.into_iter().zip(identities) {
                plan.files.extend(case.files());
                let work = Work::Case {
                    workload: task.workload.name(),
                    case,
                    identity,
                    variant: study.variant_of(task),
                };
                plan.add(index, work, Arc::clone(&contenders));
            }
        }
        let work = Work::Errors { seed: study.seed.unwrap_or(DEFAULT_SEED) };
        plan.add(study.tasks.len(), work, named.into_values().collect());
        plan.files.extend(source.files.into_iter().chain(study.file.clone()));
        Ok(plan)
    }

    fn add(&mut self, task: usize, work: Work, contenders: Arc<[Contender]>) {
        let shared = match &work {
            Work::Case { workload, case, identity, .. } => {
                let identity = identity.as_ref().ok();
                format!("{workload} {:?} {identity:?} {}", case.input(), self.delay.name())
            }
            Work::Errors { seed } => format!("errors {seed}"),
        };
        let key = |contender: &Contender| {
            let design = contender.design.as_ref().ok();
            let design = design.map(|design| (design.name(), design.identity()));
            hash(&format!("{RESULTS_REVISION} {shared} {:?} {design:?}", contender.key()))
        };
        let keys = contenders.par_iter().map(key).collect();
        let first = self.stages.last().map_or(0, |last| last.first + last.keys.len());
        self.stages.push(Stage { task, work, contenders, first, keys });
    }

    /// The same for all shards of one study, and for no others.
    pub(crate) fn identity(&self) -> String {
        let keys: String = self.stages.iter().flat_map(|stage| &stage.keys).cloned().collect();
        hash(&keys)
    }

    /// How many of the results of `shard` are saved already, and how many are still to compute.
    pub(crate) fn progress(&self, shard: Shard, journal: &Journal) -> (usize, usize) {
        let saved = self.stages.iter().flat_map(|stage| {
            let runnable = stage.share(shard).filter(|&i| stage.contenders[i].design.is_ok());
            runnable.map(|index| journal.get(&stage.keys[index]).is_some())
        });
        saved.fold((0, 0), |(done, open), is| (done + usize::from(is), open + usize::from(!is)))
    }

    /// The records of `shard`. `advance` takes the number of results that are newly done.
    ///
    /// The error is for a journal that cannot be written: any other failure becomes a record.
    pub(crate) fn run(
        &self,
        shard: Shard,
        journal: &Journal,
        advance: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for stage in &self.stages {
            records.extend(stage.run(shard, self.delay, journal, advance)?);
        }
        Ok(records)
    }
}

impl Stage {
    /// The indices of the contenders that belong to `shard`.
    fn share(&self, shard: Shard) -> impl Iterator<Item = usize> {
        (0..self.keys.len()).filter(move |index| shard.has(self.first + index))
    }

    fn run(
        &self,
        shard: Shard,
        delay: Delay,
        journal: &Journal,
        advance: &(dyn Fn(f64) + Sync),
    ) -> Result<Vec<Record>> {
        let open = self.share(shard).filter(|&index| journal.get(&self.keys[index]).is_none());
        let design = |index: usize| Some((index, self.contenders[index].design.clone().ok()?));
        let (indices, designs): (Vec<_>, Vec<_>) = open.filter_map(design).unzip();

        let results: Vec<_> = self.keys.iter().map(|_| OnceLock::new()).collect();
        let journal_error = OnceLock::new();
        // Failures are not saved, since their cause may pass.
        let deliver = |index: usize, result: Result<Record>| {
            let index = indices[index];
            let saving = result.as_ref().map_or(Ok(()), |r| journal.save(&self.keys[index], r));
            results[index].get_or_init(|| result);
            saving.map_err(|error| journal_error.get_or_init(|| error).clone())
        };
        let outcome = match designs.len() as f64 {
            0.0 => Ok(()),
            count => self.work.run(&designs, delay, &|share| advance(share * count), &deliver),
        };
        if let Some(error) = journal_error.into_inner() {
            return Err(error);
        }

        let record = |index: usize| {
            let contender = &self.contenders[index];
            let result = match (journal.get(&self.keys[index]), results[index].get()) {
                (Some(saved), _) => Ok(saved),
                (_, Some(result)) => result.as_ref(),
                _ => Err((contender.design.as_ref().err().or(outcome.as_ref().err()))
                    .expect("a job that succeeds has delivered every design")),
            };
            let failure = |reason| self.work.failure(contender, delay, reason);
            let mut record = result.cloned().unwrap_or_else(failure);
            if let Work::Case { variant: Some(variant), .. } = self.work {
                record.settings.insert("variant".into(), variant.into());
            }
            record
        };
        Ok(self.share(shard).map(record).collect())
    }
}

impl Work {
    fn run(
        &self,
        designs: &[Design],
        delay: Delay,
        advance: &(dyn Fn(f64) + Sync),
        deliver: &(dyn Fn(usize, Result<Record>) -> Result<()> + Sync),
    ) -> Result<()> {
        match self {
            Self::Case { case, identity, .. } => {
                if identity.clone()? != case.identity()? {
                    return Err(Error::input("its files changed during the sweep; run it again"));
                }
                run_priced(&**case, designs, delay, advance, deliver)
            }
            &Self::Errors { seed } => designs.par_iter().enumerate().try_for_each(|(i, design)| {
                let record = characterise(design, &Operands::Uniform { seed });
                advance(1.0 / designs.len() as f64);
                deliver(i, record)
            }),
        }
    }

    fn failure(&self, contender: &Contender, delay: Delay, reason: &Error) -> Record {
        let Self::Case { workload, case, .. } = self else {
            return contender.failure("errors", "uniform", reason);
        };
        let mut settings = case.settings();
        settings.insert("delay".into(), delay.name().into());
        Record { settings, ..contender.failure(workload, case.input(), reason) }
    }
}

fn hash(text: &str) -> String {
    format!("{:032x}", xxh3_128(text.as_bytes()))
}
