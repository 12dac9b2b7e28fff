//! All that a command measures, in a fixed order.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::journal::Journal;
use super::observer::Observer;
use super::stage::{Context, Outputs, Stage, hash};
use super::work::Work;
use crate::cost::Pricing;
use crate::error::Result;
use crate::exchange::select::Contender;
use crate::results::record::{Record, Shard};
use crate::workload::Scenario;

#[derive(Default)]
pub(crate) struct Agenda {
    /// The stages of each workload, or of each other piece of work.
    pub(crate) parts: Vec<Vec<Stage>>,
    pricing: Arc<Pricing>,
    prices_quality: bool,
    /// The user's files that it reads, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
}

impl Agenda {
    /// An agenda whose records of workloads hold the cost too.
    pub(crate) fn priced(pricing: Arc<Pricing>) -> Self {
        Self { files: pricing.files.clone(), pricing, prices_quality: true, parts: Vec::new() }
    }

    pub(crate) fn add_workload(
        &mut self,
        scenario: &Arc<Scenario>,
        contenders: impl IntoIterator<Item = impl Into<Contender>>,
        variant: Option<usize>,
    ) {
        self.files.extend(scenario.files());
        let on = |input| Work::Quality { scenario: Arc::clone(scenario), input };
        self.add_part((0..scenario.cases.len()).map(on), contenders, variant);
    }

    pub(crate) fn add(
        &mut self,
        work: Work,
        contenders: impl IntoIterator<Item = impl Into<Contender>>,
    ) {
        self.add_part([work].into_iter(), contenders, None);
    }

    fn add_part(
        &mut self,
        works: impl Iterator<Item = Work>,
        contenders: impl IntoIterator<Item = impl Into<Contender>>,
        variant: Option<usize>,
    ) {
        let contenders: Arc<[_]> = contenders.into_iter().map(Into::into).collect();
        let before: usize = self.stages().map(|stage| stage.contenders.len()).sum();
        let stage = |(index, work)| {
            let (first, contenders) = (before + index * contenders.len(), Arc::clone(&contenders));
            Stage { work, contenders, first, variant, keys: OnceLock::new() }
        };
        self.parts.push(works.enumerate().map(stage).collect());
    }

    fn stages(&self) -> impl Iterator<Item = &Stage> {
        self.parts.iter().flatten()
    }

    /// The same for all shards of one study, and for no others.
    pub(crate) fn identity(&self) -> String {
        let keys = self.stages().flat_map(|stage| stage.keys(&self.pricing).each.concat());
        hash(&keys.collect::<String>())
    }

    /// The records of each part, design by design. The first failure ends the run.
    pub(crate) fn run(
        &self,
        outputs: Option<&dyn Outputs>,
        observer: &dyn Observer,
    ) -> Result<Vec<Record>> {
        let (context, mut records) = (Context { outputs, ..self.context(observer) }, Vec::new());
        for stages in &self.parts {
            let Some(Stage { work, contenders, .. }) = stages.first() else { continue };
            observer.begin(work.name(), stages.len() * contenders.len());
            let mut own = Vec::new();
            for stage in stages {
                own.extend(stage.run(&context)?.into_iter().enumerate());
            }
            own.sort_by_key(|(design, _)| *design);
            records.extend(own.into_iter().map(|(_, record)| record));
        }
        Ok(records)
    }

    /// The records of `shard`, input by input. What cannot run becomes a record with its reason.
    pub(crate) fn sweep(
        &self,
        shard: Shard,
        journal: Option<&Journal>,
        observer: &dyn Observer,
    ) -> Result<Vec<Record>> {
        let context = Context { is_strict: false, shard, journal, ..self.context(observer) };
        let entrants = || self.stages().flat_map(|stage| stage.entrants(&context));
        let (saved, all) = (entrants().filter(|x| x.2.is_some()).count(), entrants().count());
        if saved > 0 {
            observer.note(&format!("resuming: {saved} of {all} results are saved"));
        }
        observer.begin("sweep", all);
        Ok(self.stages().map(|stage| stage.run(&context)).collect::<Result<Vec<_>>>()?.concat())
    }

    fn context<'a>(&'a self, observer: &'a dyn Observer) -> Context<'a> {
        Context {
            pricing: &self.pricing,
            prices_quality: self.prices_quality,
            is_strict: true,
            shard: Shard::WHOLE,
            journal: None,
            outputs: None,
            observer,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::multiplier::Design;
    use crate::results::metric::AREA;
    use crate::workload::{Options, Workload};

    #[test]
    fn a_saved_result_is_priced_again_when_only_the_gates_have_changed() {
        let folder = tempfile::tempdir().unwrap();
        let options = Options { input: vec!["tones".into()], ..Options::default() };
        let scenario = Arc::new(Scenario::open(Workload::Fir, &options).unwrap());
        let area_with_gates_of = |spec| {
            let [mut design, other] = ["exact-u", spec].map(|spec| Design::parse(spec, 8).unwrap());
            design.hardware.clone_from(&other.hardware);
            let mut agenda = Agenda::priced(Arc::default());
            agenda.add_workload(&scenario, [design], None);
            let journal = Journal::open(folder.path(), Shard::WHOLE).unwrap();
            let area = agenda.sweep(Shard::WHOLE, Some(&journal), &()).unwrap()[0].metrics.of(AREA);
            assert_eq!(area, other.cost().unwrap().metrics.of(AREA));
            area
        };
        assert_ne!(area_with_gates_of("exact-u"), area_with_gates_of("decomp"));
    }
}
