//! Multipliers x widths x workloads x inputs, from the choices to a report.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::choices::Choices;
use super::outline::Outline;
use super::outputs::{Destinations, Paths};
use super::{alone, baselines, rivals, showcase};
use crate::cost::Pricing;
use crate::data::file;
use crate::error::{Error, Result};
use crate::exchange::select::{Contender, Roster, Width, check_widths};
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::results::metric::Kind;
use crate::results::record::Role;
use crate::results::report::{self, Label, Report};
use crate::results::verdict::{Baselines, Criteria, rank_named};
use crate::study::engine::errors::Operands;
use crate::study::engine::{Agenda, Journal, Observer, Shard, Stage, Work};
use crate::workload::{Options, Scenario, Workload};

/// What `run` adds to the quality of each design. Rivals come with the cost.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extras {
    Nothing,
    Cost,
    Rivals,
}

/// What `dspbench sweep` does: runs, prices and judges designs, beside exact ones of every width.
///
/// Each method is the flag of its name, and can be repeated as that can.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Study {
    choices: Choices,
    file: Option<PathBuf>,
}

impl Study {
    /// The study in a TOML file, which is read when it runs. Methods override what it says.
    pub fn from_file(path: impl Into<PathBuf>) -> Self {
        Self::new(Choices::default(), Some(path.into()))
    }

    /// Adds the multipliers that `spec` names, such as `drum:k=3..6`, a file or a folder.
    pub fn mult(mut self, spec: impl Into<String>) -> Self {
        self.choices.mult.push(spec.into());
        self
    }

    /// Adds a design that you have already.
    pub fn design(mut self, design: Design) -> Self {
        self.choices.designs.push(design);
        self
    }

    /// Adds widths of built-in designs, such as `8`, `8x6` or `4..12`.
    pub fn bits(mut self, widths: &str) -> Result<Self> {
        self.choices.bits.extend(Width::list(widths)?);
        Ok(self)
    }

    /// Adds a workload. Without any, all run.
    pub fn workload(mut self, workload: Workload) -> Self {
        self.choices.workloads.push(workload);
        self
    }

    /// Sets the inputs and the other options of the workloads.
    pub fn options(mut self, options: Options) -> Self {
        self.choices.options = options;
        self
    }

    /// Adds a requirement, such as `psnr_db>=35`.
    pub fn require(mut self, requirement: &str) -> Result<Self> {
        self.choices.require.push(requirement.parse()?);
        Ok(self)
    }

    /// Sets the cost that designs are ranked by, such as `area`.
    pub fn rank(mut self, cost: &str) -> Result<Self> {
        self.choices.rank = Some(rank_named(cost)?);
        Ok(self)
    }

    /// Runs the study. A combination that cannot run becomes a record with its reason.
    pub fn run(&self) -> Result<Report> {
        self.sweep(None, Shard::WHOLE, &())
    }

    pub(crate) fn new(choices: Choices, file: Option<PathBuf>) -> Self {
        Self { choices, file }
    }

    /// With a folder, each result is saved there as it comes, and found there the next time.
    pub(crate) fn sweep(
        &self,
        out: Option<&Path>,
        shard: Shard,
        observer: &dyn Observer,
    ) -> Result<Report> {
        let outline = Outline::new(&self.choices, self.file.as_deref(), observer)?;
        let pricing = Arc::new(Pricing::new(&outline.whole.terms)?);
        let mut agenda = Agenda::priced(Arc::clone(&pricing));
        let (mut roster, mut named) =
            (Roster::with_cells(&outline.whole.terms.liberty), IndexMap::new());
        let Choices { require, rank, .. } = outline.whole.clone();
        let mut criteria =
            Criteria { require, rank, baselines: Baselines::Competing, ..Criteria::default() };
        let mut is_searched = outline.whole.baselines != Some(false);
        let (mut each, mut sharing_bits) = (Vec::new(), Vec::new());
        for part in &outline.parts {
            let default = Width::square(part.workload.default_bits());
            let mut own = roster.contenders(&part.mult, &part.bits, default)?;
            own.extend(self.choices.designs.iter().cloned().map(Contender::from));
            match part.has_own_bits {
                true => check_widths(&part.bits, &own)?,
                false => sharing_bits.extend_from_slice(&own),
            }
            each.push(own);
        }
        check_widths(&outline.whole.bits, &sharing_bits)?;
        for (part, mut own) in outline.parts.iter().zip(each) {
            named.extend(own.iter().flat_map(|x| x.design.clone()).map(|x| (x.spec.clone(), x)));
            let scenario = Arc::new(Scenario::open(part.workload, &part.options)?);
            if outline.whole.baselines != Some(false) {
                let found = baselines::searched(&own, &scenario, &pricing, &criteria);
                is_searched &= found.is_some();
                let line = baselines::line(&own);
                baselines::add(&mut own, line.into_iter().chain(found.into_iter().flatten()));
            }
            agenda.add_workload(&scenario, own, outline.variant_of(part));
        }
        let seed = outline.whole.options.seed.unwrap_or(DEFAULT_SEED);
        agenda.add(Work::Errors(Operands::Uniform { seed }), named.into_values());
        agenda.files.extend(roster.files.into_iter().chain(self.file.clone()));

        let open = |out| {
            file::check_output(&Journal::path(out, shard), &agenda.files)?;
            report::prepare_folder(out, &agenda.files)?;
            Journal::open(out, shard)
        };
        let records = agenda.sweep(shard, out.map(open).transpose()?.as_ref(), observer);
        observer.check().map_err(|error| match out {
            Some(out) => Error::stopped(format!(
                "the results so far are saved in {}, and the same command goes on from there",
                out.display()
            )),
            None => error,
        })?;
        let records = records?;
        if is_searched {
            criteria.baselines = Baselines::Searched;
        }
        let mut report = Report::judged(records, criteria, agenda.files.clone());
        if shard.is_whole() {
            report.gallery = showcase::gallery(&agenda, &report);
        } else {
            report.label = Label { shard: Some(shard), study: agenda.identity(), ..report.label };
        }
        Ok(report)
    }

    /// `dspbench run`: only the designs that are named, each of which must run and be good enough.
    pub(crate) fn compare(
        &self,
        extras: Extras,
        paths: Paths,
        observer: &dyn Observer,
    ) -> Result<Report> {
        let Outline { parts, whole } = Outline::new(&self.choices, None, observer)?;
        let asking = |kind| whole.require.iter().find(|wanted| wanted.kind() == Some(kind));
        let pricing = Arc::new(Pricing::new(&whole.terms)?);
        let mut agenda = match asking(Kind::Cost) {
            _ if extras != Extras::Nothing => Agenda::priced(Arc::clone(&pricing)),
            Some(wanted) => return Err(Error::usage(format!("requirement {wanted} needs --cost"))),
            None => Agenda::default(),
        };
        let (mut roster, mut named) = (Roster::with_cells(&whole.terms.liberty), IndexMap::new());
        for part in &parts {
            let default = Width::square(part.workload.default_bits());
            let designs = roster.designs(&part.mult, &part.bits, default, &|x| observer.note(x))?;
            named.extend(designs.iter().map(|design| (design.spec.clone(), design.clone())));
            let mut own = Vec::from_iter(designs.into_iter().map(Contender::from));
            let exact = match extras {
                Extras::Nothing => Vec::new(),
                _ if paths.out.is_some() && whole.baselines != Some(false) => baselines::line(&own),
                _ => baselines::widest(&own),
            };
            let open = |options| Scenario::open(part.workload, options).map(Arc::new);
            // With these, an exact design would not be exact throughout, or would run many times.
            let plain = Options { layer: Vec::new(), sensitivity: false, ..part.options.clone() };
            if plain == part.options || exact.is_empty() {
                baselines::add(&mut own, exact);
                agenda.add_workload(&open(&part.options)?, own, None);
            } else {
                let mut added =
                    if part.options.layer.is_empty() { own.clone() } else { Vec::new() };
                baselines::add(&mut added, exact);
                added.retain(|contender| contender.role == Role::Baseline);
                agenda.add_workload(&open(&part.options)?, own, None);
                agenda.add_workload(&open(&plain)?, added, None);
            }
        }
        agenda.files.extend(roster.files);

        let destinations = Destinations::new(&agenda, paths)?;
        let mut records = agenda.run(Some(&destinations), observer)?;
        records.sort_by_key(|record| record.role == Role::Baseline);
        for stages in agenda.parts.iter().filter(|_| extras == Extras::Rivals) {
            if let Some(Stage { work: Work::Quality { scenario, .. }, contenders, .. }) =
                stages.first()
                && contenders.iter().any(|contender| contender.role != Role::Baseline)
            {
                rivals::add(&mut records, scenario, &pricing, whole.rank.as_deref(), observer)?;
            }
        }
        let (mut errors, is_stopped) = (Vec::new(), observer.is_stopped());
        if paths.out.is_some() && !is_stopped || asking(Kind::Error).is_some() {
            let observer = if is_stopped { &() } else { observer };
            let (work, named) =
                (Work::Errors(Operands::default()), Vec::from_iter(named.into_values()));
            let into = if asking(Kind::Error).is_some() { &mut records } else { &mut errors };
            into.extend(alone::measure(work, &named, Pricing::default(), observer)?);
        }
        let criteria = Criteria {
            every_design: !whole.require.is_empty(),
            require: whole.require,
            rank: whole.rank,
            is_stopped,
            ..Criteria::default()
        };
        let report = Report::judged(records, criteria, agenda.files.clone());
        Ok(Report { errors, gallery: destinations.gallery, outputs: destinations.draft, ..report }
            .described())
    }
}
