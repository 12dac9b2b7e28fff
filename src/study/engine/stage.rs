//! Many designs in one piece of work: each is run, priced and saved, unless it is saved already.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::journal::{Journal, Priced, Saved};
use super::observer::Observer;
use super::work::Work;
use crate::cost::Pricing;
use crate::error::{Error, Result};
use crate::exchange::select::Contender;
use crate::multiplier::Design;
use crate::results::record::{Record, Role, Shard};
use crate::workload::{Job, Keep, Media, Outcome, Workload};

/// Designs that share an input's decoding and its references.
pub(crate) struct Stage {
    pub(crate) work: Work,
    pub(crate) contenders: Arc<[Contender]>,
    /// The position of the first contender's record among all of the agenda.
    pub(crate) first: usize,
    /// Tells the records apart if a study runs the workload with several sets of options.
    pub(super) variant: Option<usize>,
    pub(super) keys: OnceLock<Keys>,
}

/// What results are filed under.
pub(super) struct Keys {
    work: Result<String>,
    /// For each contender, hashes of all that its result, and then its cost, depend on.
    pub(super) each: Vec<[String; 2]>,
}

/// Takes the pictures, sounds and logits of a run.
pub(crate) trait Outputs: Sync {
    fn wants(&self, workload: Workload) -> bool;

    /// Those of the design at an index of `stage`.
    fn take(&self, stage: &Stage, design: usize, record: &Record, media: Media) -> Result<()>;
}

/// How the stages of an agenda are run.
pub(super) struct Context<'a> {
    pub(super) pricing: &'a Pricing,
    pub(super) prices_quality: bool,
    /// Whether a design or an input that fails ends the run, rather than becoming a record.
    pub(super) is_strict: bool,
    pub(super) shard: Shard,
    pub(super) journal: Option<&'a Journal>,
    pub(super) outputs: Option<&'a dyn Outputs>,
    pub(super) observer: &'a dyn Observer,
}

pub(super) fn hash(text: &str) -> String {
    format!("{:032x}", xxh3_128(text.as_bytes()))
}

impl Stage {
    pub(super) fn keys(&self, pricing: &Pricing) -> &Keys {
        self.keys.get_or_init(|| {
            let work = self.work.identity(pricing);
            let shared = work.as_deref().unwrap_or(self.work.name());
            let keys = |contender: &Contender| {
                let design = contender.design.as_ref().ok();
                let behaviour = design.map(|design| (design.name(), design.identity()));
                let cost = match (&self.work, design) {
                    // The seed chooses the operands that a network is priced on.
                    (Work::Quality { scenario, input }, Some(design)) => {
                        let cost = pricing.identity(&scenario.cases[*input].designs(design));
                        format!("{cost} {:?}", scenario.given.get("seed").map(|x| x.as_u64()))
                    }
                    _ => String::new(),
                };
                [hash(&format!("{shared} {:?} {behaviour:?}", contender.key())), hash(&cost)]
            };
            Keys { each: self.contenders.par_iter().map(keys).collect(), work }
        })
    }

    /// The indices of the contenders that belong to `shard`.
    fn share(&self, shard: Shard) -> impl Iterator<Item = usize> {
        (0..self.contenders.len()).filter(move |index| shard.has(self.first + index))
    }

    /// The designs to measure, each with its index and any result that is saved.
    pub(super) fn entrants<'a>(
        &'a self,
        context: &Context<'a>,
    ) -> impl Iterator<Item = (usize, &'a Design, Option<&'a Saved>)> {
        self.share(context.shard).filter_map(|index| {
            let saved =
                |journal: &'a Journal| journal.get(&self.keys(context.pricing).each[index][0]);
            // Nothing tells when the user's own application has changed.
            let is_own = self.work.case().is_some_and(|case| case.application().is_some());
            Some((
                index,
                self.contenders[index].design.as_ref().ok()?,
                context.journal.filter(|_| !is_own).and_then(saved),
            ))
        })
    }

    /// The error is for what cannot be written and, in a strict run, for any failure.
    pub(super) fn run(&self, context: &Context) -> Result<Vec<Record>> {
        let results: Vec<_> = self.contenders.iter().map(|_| OnceLock::new()).collect();
        let fatal = OnceLock::new();
        let settle = |index: usize, result: Result<Result<Record>>| match result {
            Ok(Err(error)) if context.is_strict => drop(fatal.set(error)),
            Ok(result) => drop(results[index].set(result)),
            Err(error) => drop(fatal.set(error)),
        };
        let status = || context.observer.check().and(fatal.get().cloned().map_or(Ok(()), Err));

        let (saved, open): (Vec<_>, Vec<_>) = self.entrants(context).partition(|x| x.2.is_some());
        saved.par_iter().for_each(|&(index, design, saved)| {
            if let Some(Saved { record, cost }) = saved.cloned() {
                settle(
                    index,
                    self.finish(
                        context,
                        index,
                        design,
                        Outcome { record, media: None },
                        Some(cost),
                    ),
                );
                context.observer.advance(1.0);
            }
        });
        // Nobody looks at the outputs of baselines, so where outputs are kept, they run apart.
        let role = |index: usize| self.contenders[index].role;
        let mut groups = open.chunk_by(|x, y| context.outputs.is_none() || role(x.0) == role(y.0));
        let outcome = groups.try_for_each(|open| {
            let designs: Vec<_> = open.iter().map(|entrant| entrant.1.clone()).collect();
            let outputs = context.outputs.filter(|_| role(open[0].0) != Role::Baseline);
            self.measure(&Context { outputs, ..*context }, &designs, &status, &|at, outcome| {
                let (index, design, _) = open[at];
                settle(
                    index,
                    outcome.and_then(|outcome| design.intact().map(|()| outcome)).map_or_else(
                        |e| Ok(Err(e)),
                        |x| self.finish(context, index, design, x, None),
                    ),
                );
            })
        });
        status()?;
        if context.is_strict {
            outcome.clone()?;
        }

        let record = |index: usize| {
            let contender = &self.contenders[index];
            let reason = || contender.design.as_ref().err().or(outcome.as_ref().err());
            let result = results[index].get().cloned().or_else(|| reason().cloned().map(Err));
            let result = result.expect("a job that succeeds has delivered every design");
            let failure = |why| self.completed(self.work.failure(contender, context.pricing, &why));
            Record { role: contender.role, ..result.unwrap_or_else(failure) }
        };
        Ok(self.share(context.shard).map(record).collect())
    }

    /// A case may deliver from one thread, so the others take over from there. Only a few results
    /// wait for them, since a kill would lose those.
    fn measure(
        &self,
        context: &Context,
        designs: &[Design],
        status: &(dyn Fn() -> Result<()> + Sync),
        take: &(dyn Fn(usize, Result<Outcome>) + Sync),
    ) -> Result<()> {
        if context.journal.is_some()
            && self.keys(context.pricing).work.clone()? != self.work.identity(context.pricing)?
        {
            return Err(Error::input("its files changed during the sweep; run it again"));
        }
        let keep = match (&self.work, context.outputs) {
            (Work::Quality { scenario, .. }, Some(x)) if x.wants(scenario.workload) => {
                Keep::Everything
            }
            _ => Keep::Nothing,
        };
        let (most_waiting, waiting) = (2 * (rayon::current_num_threads() - 1), AtomicUsize::new(0));
        let take = &|index, outcome| {
            take(index, outcome);
            waiting.fetch_sub(1, Ordering::Relaxed);
        };
        rayon::scope(|scope| {
            let deliver = &|index, outcome| {
                if waiting.fetch_add(1, Ordering::Relaxed) < most_waiting {
                    scope.spawn(move |_| take(index, outcome));
                } else {
                    take(index, outcome);
                }
                status()
            };
            let advance = &|share| {
                context.observer.advance(share * designs.len() as f64);
                context.observer.check()
            };
            self.work.run(&Job { designs, keep, advance, deliver }, context.pricing)
        })
    }

    /// Prices a result unless `known` is still its cost, saves what is new and passes on the
    /// outputs. The outer error is for what cannot be written.
    fn finish(
        &self,
        context: &Context,
        index: usize,
        design: &Design,
        Outcome { mut record, media }: Outcome,
        known: Option<Priced>,
    ) -> Result<Result<Record>> {
        let filing =
            context.journal.map(|journal| (journal, &self.keys(context.pricing).each[index]));
        let key = filing.map_or("", |(_, [_, key])| key).to_owned();
        self.work.case().inspect(|case| case.characterise(design, &mut record));
        let case = self.work.case().filter(|_| context.prices_quality);
        if known.as_ref().is_none_or(|known| case.is_some() && known.key != key) {
            known.inspect(|stale| stale.cost.remove_from(&mut record));
            let cost = match case.map(|case| case.cost(design, context.pricing)).transpose() {
                Ok(cost) => cost.unwrap_or_default(),
                // Failures are not saved, since their cause may pass.
                Err(reason) => return Ok(Err(reason)),
            };
            cost.add_to(&mut record);
            if let Some((journal, [result_key, _])) = filing {
                journal.save(result_key, &record, Priced { key, cost })?;
            }
        }
        let record = self.completed(record);
        if let Some((outputs, media)) = context.outputs.zip(media) {
            outputs.take(self, index, &record, media)?;
        }
        Ok(Ok(record))
    }

    fn completed(&self, mut record: Record) -> Record {
        if let Work::Quality { scenario, input } = &self.work {
            scenario.complete(*input, &mut record.settings);
        }
        record.settings.extend(self.variant.map(|variant| ("variant".into(), variant.into())));
        record
    }
}
