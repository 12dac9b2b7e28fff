//! The table under the verdict: the quality of each design, what it costs, and whether it passes.

use std::ptr;

use indexmap::{IndexMap, IndexSet};

use super::columns::{Column, Line, annotated, as_chosen, table};
use crate::results::metric::{RIPPLE_DB, SSIM, STOPBAND_DB};
use crate::results::record::details::interval_of;
use crate::results::report::grid::{Cell, Grid};
use crate::results::report::overview::{MOST_ROWS, Overview, Row};
use crate::results::report::words;
use crate::results::verdict::{Place, Question, Ranking, listed};

/// Of up to so many designs, a list gives each a line in each task.
const MOST_IN_A_LIST: usize = 4;

/// How several tasks are laid out.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::results::report) enum Shape {
    /// One below the other, if that is short.
    List,
    /// Side by side, with a row for each design.
    Matrix,
}

/// `None` if nothing is ranked.
pub(in crate::results::report) fn summary(
    overview: &Overview,
    rows: &[&Row],
    shape: Shape,
) -> Option<Grid> {
    let (tasks, first) = (&overview.tasks, *overview.tasks.first()?);
    let is_search = tasks.iter().all(|task| task.question == Question::Cheapest);
    let is_list = shape == Shape::List && (rows.len() <= MOST_IN_A_LIST || is_search);
    let are_winners = tasks.len() > 1 && is_list && rows.len() > MOST_IN_A_LIST;
    let mut lines = Vec::new();
    for (index, &task) in tasks.iter().enumerate() {
        let mut places = match are_winners {
            true => {
                let approximate = task.qualifying().find(|place| !place.entry.is_exact());
                task.choice().into_iter().chain(approximate).collect()
            }
            false => Vec::from_iter(rows.iter().filter_map(|row| row.places[index])),
        };
        lines.extend(places.is_empty().then_some((task, None)));
        places.extend(task.baseline());
        let is_last = |place: &Place| match task.question {
            Question::Cheapest => !place.passes(),
            _ => task.is_baseline(place),
        };
        places.sort_by_key(|&place| (is_last(place), ptr::from_ref(place)));
        places.dedup_by_key(|place| ptr::from_ref(*place));
        lines.extend(places.into_iter().map(|place| (task, Some(place))));
    }
    let title = match tasks.iter().find(|task| task.is_priced()) {
        _ if are_winners => {
            "The cheapest exact and approximate designs that are good enough".into()
        }
        Some(task) => format!("Quality and {} in each workload", words::noun(task.cost)),
        None => "Quality in each workload".into(),
    };
    let mut grid = match (&tasks[..], &first.summary.inputs[..]) {
        ([_], [input]) => {
            one_task(first, &lines).titled(format!("{} on {input}", first.summary.title))
        }
        ([_], inputs) => one_task(first, &lines).titled(format!(
            "{} on {} inputs",
            first.summary.title,
            inputs.len()
        )),
        _ if is_list => {
            let measure = if are_winners { Column::Wanted } else { Column::Measure };
            let labels = [Column::Task, measure, Column::Design, Column::Format, Column::Quality];
            table(first, &[&labels[..], &outcome(tasks)].concat(), &lines).titled(title)
        }
        _ => annotated(matrix(overview, rows), &lines).titled(title),
    };
    grid.notes.extend(notes(tasks, &lines));
    if rows.len() < overview.rows.len() && !are_winners {
        grid.note(format!("These are {} of {} designs.", rows.len(), overview.rows.len()));
    }
    Some(grid)
}

/// The columns after the quality.
fn outcome(tasks: &[&Ranking]) -> Vec<Column> {
    let cost = tasks.iter().find(|task| task.is_priced()).map(|task| Column::Plain(task.cost));
    let saves = |task: &&Ranking| task.baseline().is_some_and(|own| task.saving(own).is_some());
    let saved = tasks.iter().any(saves).then_some(Column::Saved);
    let verdict = tasks.iter().any(|task| task.is_judged()).then_some(Column::Verdict);
    [cost, saved, verdict].into_iter().flatten().collect()
}

/// With the figures that there is room for beside its quality.
fn one_task<'a>(task: &'a Ranking<'a>, lines: &[Line<'a>]) -> Grid {
    let (mut columns, summary) = (vec![Column::Design, Column::Format], task.summary);
    let own = summary.metrics.values().copied().filter(|x| x.is_own() && x.beside.is_some());
    let required = task.bounds.iter().map(|bound| bound.metric).chain(own);
    let usual = [task.quality, summary.metric(SSIM.key), STOPBAND_DB, RIPPLE_DB];
    for metric in usual.into_iter().chain(required) {
        if summary.has(metric) && metric != task.cost && !columns.contains(&Column::Plain(metric)) {
            columns.push(Column::Plain(metric));
            columns.extend(
                (metric == task.quality && summary.inputs.len() > 1).then_some(Column::Worst),
            );
            let has_interval = interval_of(metric).is_some() && summary.inputs.len() == 1;
            columns.extend((metric == task.quality && has_interval).then_some(Column::Interval));
            // A note gives the taps' own response.
            let beside = metric.beside.filter(|_| ![STOPBAND_DB, RIPPLE_DB].contains(&metric));
            let beside = beside.filter(|_| metric == task.quality || !metric.is_own());
            columns.extend(beside.filter(|x| summary.has(x)).map(Column::Plain));
        }
    }
    table(task, &[columns, outcome(&[task])].concat(), lines)
}

fn matrix(overview: &Overview, rows: &[&Row]) -> Grid {
    let columns = |task: &Ranking| {
        as_chosen(&[task], &[vec![Column::Plain(task.quality)], outcome(&[task])].concat())
    };
    let columns = Vec::from_iter(overview.tasks.iter().map(|task| (*task, columns(task))));
    let mut grid = Grid::new(["design", "format"]);
    for (task, own) in &columns {
        grid.group(&task.summary.title, own.iter().map(|column| column.heading(task)));
    }
    let mut push = |names: [Cell; 2], places: &[Option<&Place>]| {
        let cells = columns.iter().zip(places).flat_map(|((task, own), &place)| {
            own.iter().map(move |column| column.cell(task, place))
        });
        grid.push(names.into_iter().chain(cells));
    };
    for row in rows {
        let names = [Column::Design, Column::Format];
        push(names.map(|column| column.cell(overview.tasks[0], Some(row.first))), &row.places);
    }
    let baselines = Vec::from_iter(overview.tasks.iter().map(|task| task.baseline()));
    let is_shown = |(task, own): (usize, &Option<&Place>)| {
        own.is_none_or(|own| {
            rows.iter().any(|row| row.places[task].is_some_and(|x| ptr::eq(x, own)))
        })
    };
    if !baselines.iter().enumerate().all(is_shown) {
        let own = baselines.iter().flatten().find(|place| place.entry.is_own_baseline());
        push(
            [own.map_or("exact".into(), |x| Cell::design(x.entry)), "baseline".into()],
            &baselines,
        );
    }
    for (index, task) in overview.tasks.iter().enumerate() {
        let own = rows.iter().filter_map(|row| Some([row.places[index]?, row.first]));
        let own = own.map(|both| both.map(|place| place.entry.described()));
        let changed = listed(&Vec::from_iter(own.filter(|[x, y]| x != y).map(|[own, _]| own)));
        let title = &task.summary.title;
        grid.notes.extend((!changed.is_empty()).then(|| format!("{title} runs {changed}.")));
    }
    grid
}

/// What to know when reading `lines`.
fn notes(tasks: &[&Ranking], lines: &[Line]) -> Vec<String> {
    let by_task = |start: &str, phrase: &dyn Fn(&Ranking) -> Option<String>| {
        let mut found = IndexMap::<_, Vec<_>>::new();
        for task in tasks {
            phrase(task).inspect(|x| found.entry(x.clone()).or_default().push(&task.summary.title));
        }
        let placed = found.into_iter().map(|(phrase, titles)| match titles.len() == tasks.len() {
            true => phrase,
            false => format!("{phrase} in {}", listed(&titles)),
        });
        let text = Vec::from_iter(placed).join("; ");
        (!text.is_empty()).then(|| format!("{start} {text}."))
    };
    let are_means = tasks.iter().any(|task| task.summary.inputs.len() > 1);
    let general = [
        words::taps_own(tasks[0]).filter(|_| tasks.len() == 1),
        by_task("Quality is", &|task| Some(words::lowered(task.quality.name))),
        are_means.then(|| "Figures are means over the inputs.".into()),
        by_task("Savings are against", &|task| {
            let baseline = task.baseline().filter(|&own| task.saving(own).is_some())?;
            Some(baseline.entry.described())
        }),
        by_task("To pass, on every input:", &|task| task.is_judged().then(|| words::wanted(task))),
    ];
    let failures = lines.iter().filter_map(|&(task, place)| {
        let (place, title) = (place.filter(|place| place.competes)?, &task.summary.title);
        Some(format!("In {title}, {} {}.", place.entry.described(), words::reason(place)?))
    });
    let mut failures = IndexSet::<_>::from_iter(failures);
    if let Some(more) = failures.len().checked_sub(MOST_ROWS).filter(|&more| more > 0) {
        failures.truncate(MOST_ROWS);
        failures.insert(format!("And {more} more."));
    }
    general.into_iter().flatten().chain(failures).collect()
}
