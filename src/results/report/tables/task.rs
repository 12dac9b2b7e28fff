//! The tables of one task: its figures, its front, and what a search found in it.

use std::ptr;

use indexmap::IndexSet;

use super::columns::Column::{self, *};
use super::columns::{annotated, table};
use crate::results::metric::{
    AREA, AREA_UM2, CYCLES, DELAY_NS, DROP_POINTS, Kind, LUTS, MODEL_ACCURACY_PERCENT, Metric,
    OUTPUT_ENERGY_PJ, RIPPLE_DB, STOPBAND_DB, UNIT_AREA_UM2, UNIT_DELAY_NS,
};
use crate::results::record::details::{self, BEST_SINGLE, ON_FRONT, RIVALS, Rival, UNSEEN};
use crate::results::report::grid::{Cell, Grid};
use crate::results::report::{overview, remarks, words};
use crate::results::verdict::{Place, Question, Ranking, spelled};

/// More designs than this get a row each instead of a column.
const MOST_SIDE_BY_SIDE: usize = 6;

/// With more inputs than this, only the records hold the figures on each.
const MOST_INPUT_COLUMNS: usize = 32;

fn of_designs<'a>(task: &'a Ranking<'a>, columns: &[Column], places: &[&'a Place<'a>]) -> Grid {
    table(task, columns, &Vec::from_iter(places.iter().map(|&place| (task, Some(place)))))
}

/// Those of `metrics` that the task has, each once.
fn keyed(task: &Ranking, metrics: impl IntoIterator<Item = &'static Metric>) -> Vec<Column> {
    let mut seen = IndexSet::new();
    metrics.into_iter().filter(|x| task.summary.has(x) && seen.insert(x.key)).map(Keyed).collect()
}

/// The workload with its inputs and its settings.
fn subject(task: &Ranking) -> String {
    let (workload, settings) = (task.summary.workload(), &task.summary.settings);
    let subject = match &task.summary.inputs[..] {
        [input] if input.is_empty() => workload.to_owned(),
        [input] => format!("{workload} on {input}"),
        inputs => format!("{workload}, mean of {} inputs", inputs.len()),
    };
    let settings = Vec::from_iter(spelled(settings)).join(", ");
    if settings.is_empty() { subject } else { format!("{subject} ({settings})") }
}

/// Every figure of the designs that were asked about, laid out to suit their number.
pub(in crate::results::report) fn every_figure(task: &Ranking) -> Grid {
    let mut places = Vec::from_iter(task.listed());
    places.sort_by_key(|place| ptr::from_ref(place.entry));
    let chosen = task.view.columns.iter().map(|name| task.summary.metric(name));
    let chosen = Vec::from_iter(chosen.filter(|metric| task.summary.has(metric)));
    let all = task.summary.metrics.values().copied();
    let metrics = all.filter(|metric| chosen.is_empty() || chosen.contains(metric));
    let inputs = 0..task.summary.inputs.len();
    let lines = Vec::from_iter(places.iter().map(|&place| (task, Some(place))));
    if let ([only], 2..) = (&places[..], inputs.len()) {
        let mut grid =
            Grid::new(["input".into()].into_iter().chain(metrics.clone().map(Cell::metric)));
        for input in inputs {
            let figures = metrics.clone().map(|metric| On(input, metric).cell(task, Some(only)));
            grid.push([On(input, task.quality).heading(task)].into_iter().chain(figures));
        }
        let means = metrics.map(|metric| Keyed(metric).cell(task, Some(only)));
        grid.push(["mean".into()].into_iter().chain(means));
        let title = format!("{} with {}", task.summary.title, only.entry.described());
        return annotated(grid, &lines).titled(title);
    }
    let with = |more| {
        of_designs(
            task,
            &[vec![Design, Format], more, keyed(task, metrics.clone())].concat(),
            &places,
        )
    };
    let on_each = inputs.clone().filter(|_| inputs.len() > 1).map(|input| On(input, task.quality));
    let upright = (places.len() <= MOST_SIDE_BY_SIDE && task.view.columns.is_empty()).then(|| {
        let mut grid = with(on_each.collect());
        for heading in grid.headers[2..].iter_mut().take_while(|heading| heading.metric.is_none()) {
            let input = std::mem::take(&mut heading.shown);
            *heading = Cell::metric(task.quality).reading(input.clone());
            heading.shown += &format!(" on {input}");
        }
        grid.transposed("metric")
    });
    upright.filter(Grid::fits).unwrap_or_else(|| with(Vec::new())).titled(subject(task))
}

/// The Pareto front, the choice, and the user's own designs.
pub(in crate::results::report) fn front(task: &Ranking) -> Grid {
    let own = overview::own(task);
    let is_shown = |x: &&Place| x.is_on_front || task.is_choice(x) || x.is_own && !own.is_empty();
    let places = Vec::from_iter(task.places.iter().filter(is_shown));
    let required = task.bounds.iter().map(|bound| bound.metric);
    let metrics = [task.quality].into_iter().chain(required).chain([task.cost, AREA]);
    let mut columns = [vec![Design, Format], keyed(task, metrics)].concat();
    columns.extend(places.iter().any(|place| !place.is_on_front).then_some(Front));
    columns.extend(task.is_judged().then_some(Verdict));
    of_designs(task, &columns, &places).titled(format!("Pareto front of {}", subject(task)))
}

/// Every design that ran, from the cheapest.
pub(in crate::results::report) fn ranked(task: &Ranking) -> Grid {
    let is_quality = |metric: &&Metric| matches!(metric.kind, Kind::Quality | Kind::Context);
    let qualities = task.summary.metrics.values().copied().filter(is_quality);
    let costs = [task.cost, UNIT_AREA_UM2, UNIT_DELAY_NS];
    let metrics = keyed(task, [task.quality].into_iter().chain(costs).chain(qualities));
    let mut columns = [vec![Design, Format], metrics].concat();
    columns.extend(task.baseline().map(|_| Saved).into_iter().chain([Front]));
    columns.extend(task.is_judged().then_some(Verdict));
    of_designs(task, &columns, &Vec::from_iter(&task.places)).titled(subject(task))
}

/// The quality on each input, or the layers of each point of a search.
pub(in crate::results::report) fn breakdown(task: &Ranking) -> Option<Grid> {
    let (places, inputs) = (Vec::from_iter(task.listed()), task.summary.inputs.len());
    if task.question == Question::Budget {
        return Some(
            of_designs(task, &[Design, Flags], &places).titled("The multipliers in each layer"),
        );
    }
    let mut columns = vec![Design, Format];
    columns.extend((0..inputs).map(|input| On(input, task.quality)));
    columns.extend(task.is_judged().then_some(Verdict));
    let is_of_use =
        (2..=MOST_INPUT_COLUMNS).contains(&inputs) && (places.len() > 1 || task.is_priced());
    let title = format!("{} on each input", task.quality.name);
    is_of_use.then(|| of_designs(task, &columns, &places).titled(title))
}

/// What `design`, `tune` or `--rivals` has found.
pub(in crate::results::report) fn findings(task: &Ranking) -> Vec<Grid> {
    let answers = task.places.iter().filter(|place| place.entry.first.detail(UNSEEN).is_some());
    let answers = Vec::from_iter(answers);
    let checked = Vec::from_iter(answers.iter().copied().chain(&task.filters));
    let all =
        [points(task), kinds(task, &answers), filters(task), unseen(task, &checked), rivals(task)];
    all.into_iter().flatten().filter(|table| !table.rows.is_empty()).collect()
}

/// The cheapest design of each kind.
fn kinds<'a>(task: &'a Ranking<'a>, answers: &[&'a Place<'a>]) -> Option<Grid> {
    answers.first()?;
    let of = |origin| answers.iter().copied().find(|place| place.entry.origin() == Some(origin));
    let costs = [keyed(task, [task.cost, UNIT_DELAY_NS]), vec![Saved, Verdict]];
    let columns = [vec![Origin, Design, Format], qualities(task), costs.concat()].concat();
    let mut grid = table(task, &columns, &details::Origin::ALL.map(|origin| (task, of(origin))));
    for (row, origin) in grid.rows.iter_mut().zip(details::Origin::ALL) {
        row[0] = origin.name().into();
    }
    grid.notes.extend(words::taps_own(task));
    Some(grid.titled(format!("The cheapest of each kind in {}", subject(task))))
}

/// What the answers of a search reach.
fn qualities(task: &Ranking) -> Vec<Column> {
    let bounded =
        task.bounds.iter().filter(|bound| bound.asks_for_quality()).map(|bound| bound.metric);
    let mut columns = keyed(task, bounded.chain([task.quality, STOPBAND_DB, RIPPLE_DB]));
    // A filter's response is the same on all inputs.
    let varies = task.summary.inputs.len() > 1 && ![STOPBAND_DB, RIPPLE_DB].contains(&task.quality);
    let after = columns.iter().position(|&column| column == Keyed(task.quality)).filter(|_| varies);
    after.inspect(|at| columns.insert(at + 1, Worst));
    columns
}

fn filters(task: &Ranking) -> Option<Grid> {
    let costs = [OUTPUT_ENERGY_PJ, AREA_UM2, LUTS, DELAY_NS, CYCLES].map(Keyed);
    let columns = [&[Design, Format], &qualities(task)[..], &costs, &[Verdict]].concat();
    let mut grid = of_designs(task, &columns, &Vec::from_iter(&task.filters));
    grid.note("The costs are of the whole filter, whose enables gate its clocks. Its delay is that of one cycle.");
    Some(grid.titled("Whole filters"))
}

fn unseen(task: &Ranking, answers: &[&Place]) -> Option<Grid> {
    let mut grid = Grid::new(["design", "input", "source", "metric", "figure", "meets the bound"]);
    for Place { entry, .. } in answers {
        for row in entry.first.detail(UNSEEN).unwrap_or_default() {
            // Without labels there is only agreement.
            let known = row.metrics.iter().filter_map(|(key, _)| Metric::named(key));
            let mut metrics = task.bounds.iter().map(|bound| bound.metric).chain(known);
            let metric = metrics.find(|x| row.metrics.of(x).is_some()).unwrap_or(task.quality);
            let is_met = row.is_met.map_or("n/a", |is_met| if is_met { "yes" } else { "no" });
            let names = [&*entry.label, &row.input, &row.source].map(Cell::from);
            let figure = Cell::figure(metric, row.metrics.of(metric));
            grid.push(names.into_iter().chain([Cell::metric(metric), figure, is_met.into()]));
        }
    }
    Some(grid.titled("On inputs that the search never saw"))
}

/// The rivals of each design that has any, with a sentence on which wins.
fn rivals(task: &Ranking) -> Option<Grid> {
    let mut grid = Grid::new(["design", "kind", "rival", "metric", "its cost", "the rival's"]);
    for entry in &task.summary.entries {
        let Some(rivals) = entry.first.detail(RIVALS) else { continue };
        for Rival { origin, multiplier, metric, cost, own_cost } in &rivals {
            let metric = task.summary.metric(metric);
            let names = [&entry.label, origin.name(), multiplier].map(Cell::from);
            let costs = [*own_cost, Some(*cost)].map(|cost| Cell::figure(metric, cost));
            grid.push(names.into_iter().chain([Cell::metric(metric)]).chain(costs));
        }
        grid.note(remarks::against_rivals(entry, &rivals));
    }
    let title = &task.summary.title;
    Some(grid.titled(format!("The cheapest designs that are as good on every input, in {title}")))
}

/// The front that `tune` found, with its choice and its best single multiplier.
fn points(task: &Ranking) -> Option<Grid> {
    let first = task.summary.entries.first().filter(|_| task.question == Question::Budget)?.first;
    let is_shown = |place: &&Place| {
        let is_marked = |mark| place.entry.first.detail(mark) == Some(true);
        is_marked(ON_FRONT)
            || is_marked(BEST_SINGLE)
            || task.is_choice(place)
            || task.is_baseline(place)
    };
    let columns = [
        Design,
        Format,
        Keyed(task.cost),
        Saved,
        Keyed(task.quality),
        Keyed(DROP_POINTS),
        Interval,
        Note,
    ];
    let mut grid = of_designs(task, &columns, &Vec::from_iter(task.places.iter().filter(is_shown)));
    let setting = |key| first.settings.get(key).map(|x| Cell::json(x).shown).unwrap_or_default();
    let [searched, inputs] = ["search_inputs", "inputs"].map(setting);
    grid.note(format!(
        "The front was found on {searched} inputs and is measured here on {inputs} others."
    ));
    let exact = first.metrics.of(MODEL_ACCURACY_PERCENT);
    grid.notes
        .extend(exact.map(|exact| format!("With exact products the accuracy is {exact:.2} %.")));
    grid.note("A mix has the format of its widest layer. The records (--format json, --out) give every layer.");
    Some(grid.titled(subject(task)))
}
