//! `dspbench design`: from a task and a bound to three answers and the winner's Verilog.

use std::sync::{Arc, OnceLock};

use super::outputs::prepare_search_folder;
use super::request::{Request, Search};
use super::{alone, baselines, filter, showcase, verilog};
use crate::arith::fixed::Format;
use crate::cost::Pricing;
use crate::data::source::Source;
use crate::error::{Error, Result};
use crate::exchange::select::Contender;
use crate::multiplier::Design;
use crate::random::DEFAULT_SEED;
use crate::results::metric::{Kind, RIPPLE_DB, STOPBAND_DB, TAPS_RIPPLE_DB, TAPS_STOPBAND_DB};
use crate::results::record::details::{DECIDING, ORIGIN, Origin, UNSEEN, Unseen};
use crate::results::record::{Metrics, Record, Role};
use crate::results::report::{Gallery, Report};
use crate::results::verdict::{Criteria, Requirement};
use crate::study::engine::errors::{Operands, SAMPLES};
use crate::study::engine::{Observer, Work};
use crate::study::search::{
    Answer, Goal, RESPONSE, Surrogate, TAILORING_STEPS, Trials, search_catalogue, search_exact,
    tailor,
};
use crate::workload::app::AppCase;
use crate::workload::{Case, Extent, Job, Keep, Options, Outcome, Scenario, check_concerns};

/// The steps of progress that the exact multipliers and the catalogue are each worth.
const STEPS: f64 = 15.0;

/// Up to so many of the user's designs are in the plot, however they fared.
const MOST_PLOTTED: usize = 8;

/// What a filter may lose of its taps' response by default.
const STOP_BAND_LOSS_DB: f64 = 3.0;
const ADDED_RIPPLE_DB: f64 = 0.1;

pub(crate) const WINNER_FILE: &str = verilog::FILES[0];

pub(super) fn design(
    request: &Request,
    search: &Search,
    observer: &dyn Observer,
) -> Result<Report> {
    let (Request { options, require, .. }, out) = (request, request.out.as_deref());
    let workload =
        request.one_workload()?.ok_or_else(|| Error::usage("design needs a workload"))?;
    let effort = search.effort.unwrap_or(1.0);
    if !(0.001..=1000.0).contains(&effort) {
        return Err(Error::usage(format!("--effort must be from 0.001 to 1000, not {effort}")));
    }
    // The user's designs join the catalogue.
    let (own_designs, own_files) = request.designs(Some(workload), observer)?;
    if let Some(float) = own_designs.iter().find(|design| design.float().is_some()) {
        let cause = "design searches integer multipliers; `run --rivals` sets a float against them";
        return Err(Error::usage(cause).about(float.name()));
    }
    check_concerns(options, &[workload])?;
    require.iter().try_for_each(|wanted| wanted.check_ahead(&[workload]))?;
    let (scenario, pricing) = (
        Arc::new(Scenario::open(workload, options)?),
        Arc::new(Pricing::new(&request.cost_options)?),
    );
    if let Some(app) = scenario.application() {
        app.learn(AppCase::USUAL_WIDTHS.into_iter().map(Format::unsigned).map(Design::exact))?;
        scenario.check_figures(require, request.rank.as_deref())?;
    }
    // The user must bound quality, whatever is added to that.
    Goal::required(&scenario, require, None)?;
    let require = [require.clone(), response_bounds(&scenario, require, observer)].concat();
    let goal = Goal::required(&scenario, &require, request.rank.as_deref())?.guarded(&scenario)?;
    scenario.peak_advice().inspect(|advice| observer.note(advice));
    let checked = (!search.check.is_empty())
        .then(|| on_others(&scenario, options, search.check.clone()))
        .transpose()?;
    let files = scenario.files().chain(checked.iter().flat_map(Scenario::files));
    let inputs = [files.collect(), own_files, pricing.files.clone()].concat();
    out.iter().try_for_each(|out| prepare_search_folder(out, &inputs))?;

    for (case, wanted) in
        scenario.cases.iter().flat_map(|x| goal.criteria.require.iter().map(move |y| (x, y)))
    {
        case.inputs_needed(wanted)?.inspect(|advice| observer.note(advice));
    }
    observer.begin("design", (2.0 * STEPS + TAILORING_STEPS) as usize);
    // The exact answer is always found, so that a stopped search has one to keep.
    let mut trials = Trials::new(&scenario, &pricing, goal, &())?;
    let least = search_exact(&mut trials)?;
    trials.observer = observer;
    let surrogate = Surrogate::new(&trials, least)?;
    observer.advance(STEPS);
    search_catalogue(&mut trials, surrogate.as_ref(), &own_designs, effort)?;
    observer.advance(STEPS);
    if let Some(surrogate) = surrogate.filter(|_| !observer.is_stopped()) {
        tailor(&mut trials, &surrogate, effort, options.seed.unwrap_or(DEFAULT_SEED))?;
    }
    let mut others = trials.fronts()?;
    let has_folder = out.is_some() || request.keeps_outputs;
    let plotted = plotted(&own_designs, has_folder, &mut trials, &others)?;
    others.retain(|other| trials.answers.values().all(|x| x.design.spec != other.design.spec));
    let is_stopped = observer.is_stopped();
    own_designs.iter().try_for_each(Design::intact)?;

    if let Some(answer) = trials.answers.get_mut(&Origin::Tailored) {
        answer.rename("tailored");
        answer.records[0]
            .warnings
            .push("a tailored design holds only for these coefficients".into());
    }
    let mut filters =
        if is_stopped { Vec::new() } else { filter::build(&trials, &scenario, &pricing)? };
    let (mut answers, winner) = (trials.answers.clone(), trials.winner().map(|(origin, _)| origin));
    let unseen = |design: &Design| unseen(&trials.goal, &scenario, checked.as_ref(), design);
    for (&origin, Answer { design, records, tightest, .. }) in &mut answers {
        records[0].set_detail(UNSEEN, unseen(design)?);
        let deciding = tightest.take().filter(|_| Some(origin) == winner);
        deciding.into_iter().for_each(|bound| records[0].set_detail(DECIDING, bound));
    }
    for filter in &mut filters {
        let unseen = unseen(filter.design())?;
        filter.records[0].set_detail(UNSEEN, unseen);
    }
    let all = || answers.values().chain(&others);
    let mut records: Vec<_> = all().flat_map(|answer| answer.records.clone()).collect();
    let known = Vec::from_iter(all().map(|answer| (answer.design.name(), answer.design.format())));
    records.extend(plotted.into_iter().filter(|x| !known.contains(&(&x.multiplier, x.format()))));
    records.extend(filters.iter().flat_map(|filter| filter.records.clone()));
    let designs = Vec::from_iter(answers.values().map(|answer| answer.design.clone()));
    let own = Operands::Workload { scenario: Arc::clone(&scenario), pairs: SAMPLES as usize / 8 };
    for operands in [Operands::default(), own] {
        records.extend(alone::measure(Work::Errors(operands), &designs, Pricing::default(), &())?);
    }

    let criteria = Criteria { is_stopped, ..trials.goal.criteria.clone() };
    let mut report = Report::judged(records, criteria, inputs);
    if let Some(origin) = winner.filter(|_| has_folder) {
        let tailored = all().filter(|x| x.records[0].detail(ORIGIN) == Some(Origin::Tailored));
        report.attachments =
            verilog::files(&answers[&origin], tailored, &scenario, &report.label.criteria)?;
        for filter in &filters {
            report.attachments.extend(filter.files(&scenario, &report.label.criteria)?);
        }
        report.gallery = gallery(&scenario, answers.values().rev());
    }
    Ok(report)
}

/// The bounds that keep a filter's response near that of its taps, unless the user bounds it.
fn response_bounds(
    scenario: &Scenario,
    require: &[Requirement],
    observer: &dyn Observer,
) -> Vec<Requirement> {
    if require.iter().any(|wanted| RESPONSE.iter().any(|metric| metric.key == wanted.key())) {
        return Vec::new();
    }
    let mut own = Record::default();
    scenario.cases[0].characterise(&Design::exact(Format::unsigned(8)), &mut own);
    let stop_band = own.metrics.of(TAPS_STOPBAND_DB).map(|own| {
        Requirement::at_least(STOPBAND_DB, STOPBAND_DB.rounded(own - STOP_BAND_LOSS_DB, f64::ceil))
    });
    let ripple = own.metrics.of(TAPS_RIPPLE_DB).map(|own| {
        Requirement::at_most(RIPPLE_DB, RIPPLE_DB.rounded(own + ADDED_RIPPLE_DB, f64::floor))
    });
    let bounds = Vec::from_iter(stop_band.into_iter().chain(ripple));
    if let Some(text) = bounds.iter().map(ToString::to_string).reduce(|x, y| format!("{x} and {y}"))
    {
        observer.note(&format!(
            "to keep the taps' own response, designs must also have {text}; require a stopband_db or a ripple_db of your own to replace this"
        ));
    }
    bounds
}

/// The records of the user's designs, if they are few, and for a plot the line of exact multipliers.
/// They are tried as any candidate is, so that none of them is cheaper than the answers.
fn plotted(
    own_designs: &[Design],
    has_plot: bool,
    trials: &mut Trials,
    ran: &[Answer],
) -> Result<Vec<Record>> {
    let mut all = Vec::from_iter(own_designs.iter().cloned().map(Contender::from));
    all.truncate(if all.len() <= MOST_PLOTTED { MOST_PLOTTED } else { 0 });
    let line = if has_plot { baselines::line(&all) } else { Vec::new() };
    baselines::add(&mut all, line);
    let mut records = Vec::new();
    for Contender { design, role, .. } in all {
        let (design, mut known) = (design?, trials.answers.values().chain(ran));
        if known.all(|answer| answer.design.spec != design.spec) && !trials.observer.is_stopped() {
            let origin = if role == Role::Baseline { Origin::Exact } else { Origin::Catalogue };
            for mut record in trials.verify(origin, &design)? {
                record.remove_detail(ORIGIN);
                records.push(Record { role, ..record });
            }
        }
    }
    records.retain(|record| record.error.is_none() || record.role != Role::Baseline);
    Ok(records)
}

/// The same task on other inputs. Labels and limits are those of the task's own.
fn on_others(task: &Scenario, options: &Options, input: Vec<Source>) -> Result<Scenario> {
    let options =
        Options { input, labels: None, limit: None, calibration: None, ..options.clone() };
    Scenario::open(task.workload, &options)
}

/// The figures of `design` on all that the search has not seen.
fn unseen(
    goal: &Goal,
    scenario: &Scenario,
    checked: Option<&Scenario>,
    design: &Design,
) -> Result<Vec<Unseen>> {
    let unseen = |source: &str, input: &str, mut metrics: Metrics| {
        let is_absolute =
            |key: &str| Kind::Quality.metrics().any(|x| x.key == key && !x.is_same_width());
        metrics.retain(is_absolute);
        let is_met = goal
            .metrics(0)
            .all(|metric| metrics.of(metric).is_some())
            .then(|| goal.error_ratio(0, &metrics) <= 1.0);
        Unseen { source: source.into(), input: input.into(), is_met, metrics }
    };
    let mut all = Vec::new();
    for case in &scenario.cases {
        if let Some(held_out) = case.excerpt(Extent::HeldOut)? {
            all.push(unseen("held out", case.input(), held_out.quality(design, &[])?));
        }
    }
    for case in checked.iter().flat_map(|checked| &checked.cases) {
        all.push(unseen(Unseen::CHECK, case.input(), metrics_on(&**case, design)?));
    }
    Ok(all)
}

fn metrics_on(case: &dyn Case, design: &Design) -> Result<Metrics> {
    let metrics = OnceLock::new();
    let deliver = &|_, outcome: Result<Outcome>| outcome.map(|x| _ = metrics.set(x.record.metrics));
    case.run(&Job {
        designs: std::slice::from_ref(design),
        keep: Keep::Nothing,
        advance: &|_| Ok(()),
        deliver,
    })?;
    Ok(metrics.into_inner().unwrap_or_default())
}

fn gallery<'a>(scenario: &Scenario, answers: impl Iterator<Item = &'a Answer>) -> Gallery {
    let gallery = Gallery::default();
    let answers = Vec::from_iter(answers);
    for input in 0..showcase::inputs_shown(scenario) {
        let shown = answers.iter().map(|answer| (&answer.records[input], answer.design.clone()));
        showcase::offer(&gallery, 0, scenario, input, shown);
    }
    gallery
}
