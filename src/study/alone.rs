//! Designs without a study: their errors, their cost, or one workload.

use std::slice;
use std::sync::Arc;

use super::baselines;
use super::request::{Distribution, Request, Sampling};
use crate::cost::Pricing;
use crate::error::{Error, Result};
use crate::exchange::select::Contender;
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::results::record::Record;
use crate::results::report::{self, Report};
use crate::study::engine::errors::{Operands, SAMPLES};
use crate::study::engine::{Agenda, Observer, Work};
use crate::workload::{Options, Scenario, Workload, check_concerns};

/// Three deviations then nearly fill the range, so that few operands are clipped.
const DEFAULT_SIGMA: f64 = 0.25;

/// A workload's operands are held in memory.
const MOST_WORKLOAD_PAIRS: u64 = 1 << 24;

pub(super) fn errors(
    request: &Request,
    sampling: &Sampling,
    observer: &dyn Observer,
) -> Result<Report> {
    let scenario = scenario_of(request.one_workload()?, &request.options)?;
    let operands =
        sampling.operands(scenario.clone(), request.options.seed.unwrap_or(DEFAULT_SEED))?;
    if !sampling.cost {
        request.check_needs_no_cost()?;
    }
    report(request, Some(operands), sampling.cost, scenario, observer)
}

pub(super) fn cost(request: &Request, observer: &dyn Observer) -> Result<Report> {
    let scenario = scenario_of(request.one_workload()?, &request.options)?;
    report(request, None, true, scenario, observer)
}

/// A record for each design, with its errors on `operands`, its cost, or both.
fn report(
    request: &Request,
    operands: Option<Operands>,
    is_priced: bool,
    scenario: Option<Arc<Scenario>>,
    observer: &dyn Observer,
) -> Result<Report> {
    let pricing = Pricing::new(&request.cost_options)?;
    let (designs, mut inputs) = request.designs(scenario.as_ref().map(|x| x.workload), observer)?;
    let mut all = Vec::from_iter(designs.into_iter().map(Contender::from));
    let baseline = baselines::own(request, &all, observer)?;
    baselines::add(&mut all, baseline.clone());
    inputs.extend(scenario.iter().flat_map(|x| x.files()).chain(pricing.files.clone()));
    inputs.extend(baseline.iter().flat_map(|design| design.source.clone()));
    request.out.iter().try_for_each(|out| report::prepare_folder(out, &inputs))?;

    let (mut agenda, count) = (Agenda::priced(Arc::new(pricing)), all.len());
    let seed = request.options.seed.unwrap_or(DEFAULT_SEED);
    let works = [operands.map(Work::Errors), is_priced.then_some(Work::Cost { scenario, seed })];
    works.into_iter().flatten().for_each(|work| agenda.add(work, all.clone()));
    let mut records = agenda.run(None, observer)?;
    let costs = records.split_off(count);
    for (record, cost) in records.iter_mut().zip(costs) {
        record.metrics.extend(&cost.metrics);
        record.settings.extend(cost.settings);
        record.warnings.extend(Vec::from_iter(
            cost.warnings.into_iter().filter(|x| !record.warnings.contains(x)),
        ));
    }
    baselines::mark(&mut records, baseline.as_slice());
    Report { inputs, ..Report::new(records) }.rebased().requiring(request.require.clone(), true)
}

/// The workload that gives the operands, if one is named.
pub(crate) fn scenario_of(
    workload: Option<Workload>,
    options: &Options,
) -> Result<Option<Arc<Scenario>>> {
    match workload {
        Some(workload) => {
            check_concerns(options, &[workload])?;
            Ok(Some(Arc::new(Scenario::open(workload, options)?)))
        }
        None if *options == Options { seed: options.seed, ..Options::default() } => Ok(None),
        None => Err(Error::usage("workload options need --workload")),
    }
}

impl Sampling {
    fn operands(&self, scenario: Option<Arc<Scenario>>, seed: u64) -> Result<Operands> {
        let Self { exhaustive, samples, distribution, sigma, .. } = *self;
        let (pairs, is_drawn) =
            (samples.unwrap_or(SAMPLES), distribution.is_some() || sigma.is_some());
        let most = if scenario.is_some() { MOST_WORKLOAD_PAIRS } else { 1 << 40 };
        let fault = if exhaustive && (samples.is_some() || is_drawn || scenario.is_some()) {
            "--exhaustive cannot be used with a sample or a workload".into()
        } else if is_drawn && scenario.is_some() {
            "--workload cannot be used with --distribution or --sigma".into()
        } else if !(1000..=most).contains(&pairs) {
            format!("--samples must be from 1000 to {most} here, not {pairs}")
        } else if distribution == Some(Distribution::Uniform) && sigma.is_some() {
            "--sigma is for --distribution gaussian".into()
        } else if let Some(sigma) = sigma.filter(|&sigma| !(sigma > 0.0 && sigma <= 1.0)) {
            format!("--sigma must be above 0 and at most 1, not {sigma}")
        } else {
            let is_gaussian = distribution == Some(Distribution::Gaussian);
            return Ok(match (scenario, sigma.or(is_gaussian.then_some(DEFAULT_SIGMA))) {
                (Some(scenario), _) => Operands::Workload { scenario, pairs: pairs as usize },
                _ if exhaustive => Operands::Exhaustive,
                (_, None) if samples.is_none() => Operands::Uniform { seed },
                (_, sigma) => Operands::Sample { sigma, pairs, seed },
            });
        };
        Err(Error::usage(fault))
    }
}

/// The record of `errors` for each design, on uniform operands.
pub(super) fn error_statistics(designs: &[Design], observer: &dyn Observer) -> Result<Vec<Record>> {
    measure(Work::Errors(Operands::default()), designs, Pricing::default(), observer)
}

/// A record of `work` for each design.
pub(super) fn measure(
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
