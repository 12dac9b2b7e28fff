//! Multipliers x widths x workloads x inputs: `run` and `sweep`, which share one agenda.

use std::sync::Arc;

use indexmap::IndexMap;

use super::outputs::{Destinations, Paths, Unsaved};
use super::plan::Plan;
use super::request::{Request, Run, default_width};
use super::response::Response;
use super::{alone, baselines, rivals, showcase};
use crate::cost::Pricing;
use crate::data::file;
use crate::error::{Error, Result};
use crate::exchange::select::{Contender, Failures, Roster, check_widths};
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::results::metric::Kind;
use crate::results::record::Role;
use crate::results::record::details::FIGURES;
use crate::results::report::{self, Label, Layout, Report};
use crate::results::verdict::{Baselines, Criteria, Requirement, View};
use crate::study::engine::errors::Operands;
use crate::study::engine::{Agenda, Journal, Observer, Shard, Stage, Work};
use crate::workload::{Options, Scenario};

/// All that sets the agenda of a `run` apart from that of a `sweep`.
struct Preset {
    is_priced: bool,
    failures: Failures,
    exact: Exact,
}

/// The exact multipliers that join the designs.
#[derive(Clone, Copy, PartialEq)]
enum Exact {
    /// Those that costs are set against, if there are costs.
    Widest,
    /// Every narrower one too, for the plots.
    Line,
    /// The line and the cheapest that a search finds, any of which may be the answer.
    Competing,
}

/// A request, ready to run.
struct Comparison {
    criteria: Criteria,
    seed: u64,
    pricing: Arc<Pricing>,
    agenda: Agenda,
    /// The designs that the user named, each once.
    named: Vec<Design>,
    /// The design that `--baseline` names, at the width of each workload.
    baselines: Vec<Design>,
    view: View,
}

impl Comparison {
    fn new(request: &Request, preset: Preset, observer: &dyn Observer) -> Result<Self> {
        let plan = Plan::new(request, observer)?;
        plan.whole.check_view(&Vec::from_iter(plan.parts.iter().map(|part| part.workload)))?;
        let pricing = Arc::new(Pricing::new(&plan.whole.cost_options)?);
        let mut roster = Roster::with_cells(&plan.whole.cost_options.liberty);
        let (mut each, mut sharing_bits) = (Vec::new(), Vec::new());
        for part in &plan.parts {
            let default = default_width(Some(part.workload));
            let own = roster.contenders(&part.mult, &part.bits, default, preset.failures)?;
            match part.has_own_bits {
                true => check_widths(&part.bits, &own)?,
                false => sharing_bits.extend_from_slice(&own),
            }
            each.push(own);
        }
        check_widths(&plan.whole.bits, &sharing_bits)?;

        let mut agenda =
            if preset.is_priced { Agenda::priced(Arc::clone(&pricing)) } else { Agenda::default() };
        let Request { require, rank, view, .. } = plan.whole.clone();
        let mut criteria = Criteria { require, rank, ..Criteria::default() };
        let has_line = plan.whole.baselines != Some(false);
        if preset.exact == Exact::Competing {
            criteria.baselines = if has_line { Baselines::Searched } else { Baselines::Competing };
        }
        let (mut named, mut baselines) = (IndexMap::new(), Vec::new());
        for (part, mut own) in plan.parts.iter().zip(each) {
            if preset.failures == Failures::Skipped {
                own.retain(|x| x.clone().or_skipped(&|why| observer.note(why)).is_some());
            }
            named.extend(own.iter().flat_map(|x| x.design.clone()).map(|x| (x.spec.clone(), x)));
            let scenario = Arc::new(Scenario::open(part.workload, &part.options)?);
            // The designs that `--layer` names count as the others do.
            let designs = own.iter().flat_map(|x| &x.design);
            let in_layers =
                designs.flat_map(|x| scenario.cases.iter().take(1).flat_map(|y| y.designs(x)));
            let all = Vec::from_iter(in_layers.map(Contender::from));
            let baseline = baselines::own(&plan.whole, &all, observer)?;
            if baseline.is_some()
                && preset.exact == Exact::Competing
                && !part.options.layer.is_empty()
            {
                return Err(Error::usage("in a sweep, --layer would change the --baseline too"));
            }
            if let Some(app) = scenario.application() {
                app.learn(own.iter().flat_map(|x| x.design.as_ref().map(Design::reference)))?;
                scenario.check_figures(&criteria.require, criteria.rank.as_deref())?;
            }
            let mut exact = match preset.exact {
                Exact::Competing if has_line => {
                    let found = baselines::searched(&own, &scenario, &pricing, &criteria, observer);
                    if found.is_none() {
                        criteria.baselines = Baselines::Competing;
                    }
                    [baselines::line(&own), found.unwrap_or_default()].concat()
                }
                Exact::Line if has_line => baselines::line(&all),
                Exact::Line | Exact::Widest if preset.is_priced => baselines::widest(&all),
                _ => Vec::new(),
            };
            // An application need not run at widths that the user did not ask for.
            exact.retain(|x| scenario.application().is_none_or(|app| app.failure(x).is_none()));
            exact.extend(baseline.clone());
            baselines.extend(baseline);
            // With these, an exact design would not be exact throughout, or would run many times.
            let plain = Options { layer: Vec::new(), sensitivity: false, ..part.options.clone() };
            if plain == part.options || exact.is_empty() || preset.exact == Exact::Competing {
                baselines::add(&mut own, exact);
                agenda.add_workload(&scenario, own, plan.variant_of(part));
            } else {
                let mut added =
                    if part.options.layer.is_empty() { own.clone() } else { Vec::new() };
                baselines::add(&mut added, exact);
                added.retain(|contender| contender.role == Role::Baseline);
                agenda.add_workload(&scenario, own, None);
                agenda.add_workload(&Arc::new(Scenario::open(part.workload, &plain)?), added, None);
            }
        }
        agenda.files.extend(roster.files.into_iter().chain(request.study_file.clone()));
        agenda.files.extend(baselines.iter().flat_map(|design| design.source.clone()));
        let seed = plan.whole.options.seed.unwrap_or(DEFAULT_SEED);
        Ok(Self {
            criteria,
            seed,
            pricing,
            agenda,
            named: named.into_values().collect(),
            baselines,
            view,
        })
    }
}

/// With a folder, each result is saved there as it comes, and found there the next time.
pub(super) fn sweep(request: &Request, observer: &dyn Observer) -> Result<Response> {
    let preset = Preset { is_priced: true, failures: Failures::Recorded, exact: Exact::Competing };
    let Comparison { criteria, seed, mut agenda, named, baselines, view, .. } =
        Comparison::new(request, preset, observer)?;
    agenda.add(Work::Errors(Operands::Uniform { seed }), named);

    let (out, shard) = (request.out.as_deref(), request.shard.unwrap_or(Shard::WHOLE));
    let open = |out| {
        file::check_output(&Journal::path(out, shard), &agenda.files)?;
        report::prepare_folder(out, &agenda.files)?;
        Journal::open(out, shard)
    };
    let records = agenda.sweep(shard, out.map(open).transpose()?.as_ref(), observer);
    if let Some(out) = out.filter(|_| observer.is_stopped() && request.options.app.is_none()) {
        return Err(Error::stopped(format!(
            "the results so far are saved in {}, and the same command goes on from there",
            out.display()
        )));
    }
    let mut records = records?;
    baselines::mark(&mut records, &baselines);
    let mut report = Report::judged(records, criteria, agenda.files.clone());
    if shard.is_whole() {
        report = report.rebased();
        report.gallery = showcase::gallery(&agenda, &report);
    } else {
        report.label = Label { shard: Some(shard), study: agenda.identity(), ..report.label };
    }
    report.show(view)?;
    Ok(Response::new(report, Layout::Ranking))
}

pub(super) fn run(request: &Request, run: &Run, observer: &dyn Observer) -> Result<Response> {
    let is_priced = run.cost || run.rivals;
    if !is_priced {
        request.check_needs_no_cost()?;
    }
    let mut request = request.clone();
    if request.mult.is_empty() && !request.options.layer.is_empty() {
        // The layers that `--layer` leaves out are exact.
        request.mult.push("exact".into());
    }
    let out = request.out.as_deref();
    let exact = if is_priced && out.is_some() { Exact::Line } else { Exact::Widest };
    let preset = Preset { is_priced, failures: Failures::Skipped, exact };
    let Comparison { criteria, pricing, agenda, named, baselines, view, .. } =
        Comparison::new(&request, preset, observer)?;

    let saves_outputs =
        run.save_outputs || request.workloads.len() == 1 || !request.options.input.is_empty();
    let paths = Paths { out, saves_outputs, logits: run.save_logits.as_deref() };
    let mut destinations = Destinations::new(&agenda, paths)?;
    destinations.kept = request.keeps_outputs.then(Default::default);
    let mut records = agenda.run(Some(&destinations), observer)?;
    records.sort_by_key(|record| record.role == Role::Baseline);
    for stages in &agenda.parts {
        if let Some(Stage { work: Work::Quality { scenario, .. }, .. }) = stages.first() {
            scenario.peak_advice().inspect(|advice| observer.note(advice));
        }
    }
    for stages in agenda.parts.iter().filter(|_| run.rivals) {
        if let Some(Stage { work: Work::Quality { scenario, .. }, contenders, .. }) = stages.first()
            && contenders.iter().any(|contender| contender.role != Role::Baseline)
        {
            rivals::add(&mut records, scenario, &pricing, criteria.rank.as_deref(), observer)?;
        }
    }
    let (mut errors, is_stopped) = (Vec::new(), observer.is_stopped());
    let own =
        Vec::from_iter(records.iter().flat_map(|x| x.detail(FIGURES)).flatten().map(|x| x.key));
    let is_on_errors =
        |x: &Requirement| x.kind() == Some(Kind::Error) && own.iter().all(|key| key != x.key());
    let judges_errors = request.require.iter().any(is_on_errors)
        || view.asking(Kind::Error).is_some_and(|name| !own.contains(name));
    baselines::mark(&mut records, &baselines);
    if out.is_some() && !is_stopped || judges_errors {
        let into = if judges_errors { &mut records } else { &mut errors };
        into.extend(alone::error_statistics(&named, if is_stopped { &() } else { observer })?);
    }
    let criteria = Criteria { every_design: !criteria.require.is_empty(), is_stopped, ..criteria };
    let mut report = Report { errors, ..Report::judged(records, criteria, agenda.files.clone()) }
        .described()
        .rebased();
    report.show(view)?;
    if out.is_some() && !saves_outputs {
        observer.note("--save-outputs also writes each output picture and sound as a file");
    }
    let kept = destinations.hand_to(&mut report);
    let mut response = Response::new(report, Layout::Designs);
    let unmeasured = if out.is_some() || judges_errors { Vec::new() } else { named };
    response.unsaved = kept.map(|kept| Unsaved { agenda, kept, saves_outputs, unmeasured });
    Ok(response)
}
