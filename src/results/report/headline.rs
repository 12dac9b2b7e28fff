//! The verdict of a whole report, in a sentence.

use indexmap::IndexMap;

use super::overview::{Overview, Row, Task};
use super::{answers, names, words};
use crate::results::metric::{DROP_POINTS, MRE_PERCENT, UNIT_ENERGY_PJ};
use crate::results::record::details::UNSEEN;
use crate::results::verdict::summary::{Entry, Summary};
use crate::results::verdict::{Place, Ranking};

/// The verdict, then what qualifies it. `plotted` may rank the designs among further exact ones.
pub(super) fn verdict(
    summaries: &[Summary],
    overview: &Overview,
    plotted: &[Ranking],
) -> Vec<String> {
    let judged = Vec::from_iter(overview.tasks.iter().filter(|task| task.ranking.is_judged()));
    let own = Vec::from_iter(overview.tasks.iter().map(|task| task.ranking));
    let is_sweep = judged.is_empty() && overview.rows.len() > names::FEW && plotted.is_empty();
    let first = match judged[..] {
        _ if overview.tasks.is_empty() => summaries.first().and_then(alone),
        [] => against_exact(&own).filter(|_| is_sweep).or_else(|| compared(overview)),
        [task, ..] if task.ranking.every_design => Some(every_design(overview, &judged)),
        [task] => Some(choice(overview, task)),
        _ => Some(choices(&judged)),
    };
    let has_searched = overview.tasks.iter().any(|task| task.yardstick.is_some());
    let second = against_exact(&Vec::from_iter(plotted)).filter(|_| !has_searched);
    let leading = match answers::contest(summaries) {
        Some(contest) if judged.is_empty() => [Some(contest), first],
        contest => [first, contest.or(second)],
    };
    leading.into_iter().flatten().chain(judged.iter().filter_map(|task| unseen(task))).collect()
}

/// Where the choice of a search fails on inputs that the search did not see.
fn unseen(task: &Task) -> Option<String> {
    let inputs = task.ranking.choice()?.entry.records[0].detail(UNSEEN)?;
    let known = Vec::from_iter(inputs.iter().filter_map(|input| input.is_met));
    let missed = known.iter().filter(|&&is_met| !is_met).count();
    let (all, title) = (words::counted(known.len(), "input"), &task.title);
    (missed > 0).then(|| {
        format!("In {title}, it misses the bound on {missed} of {all} that the search never saw.")
    })
}

/// Of the multipliers without a workload.
fn alone(summary: &Summary) -> Option<String> {
    let metric = [MRE_PERCENT, UNIT_ENERGY_PJ].into_iter().find(|metric| summary.has(metric))?;
    let mut known =
        Vec::from_iter(summary.measured().filter_map(|x| Some((x, x.mean(metric.key)?.value))));
    let is_rival = |entry: &Entry| metric != MRE_PERCENT || !entry.is_exact();
    if known.iter().any(|(entry, _)| is_rival(entry)) {
        known.retain(|(entry, _)| is_rival(entry));
    }
    let (place, (best, figure)) =
        known.iter().enumerate().min_by(|x, y| x.1.1.total_cmp(&y.1.1))?;
    let mut short = Vec::from_iter(known.iter().map(|(entry, _)| entry.name().to_owned()));
    names::shorten_paths(short.iter_mut().collect());
    let name = format!("{} ({})", short[place], best.format());
    let (noun, amount) = (words::noun(metric), words::amount(metric, *figure));
    let kind =
        if known.len() < summary.measured().count() { "approximate designs" } else { "designs" };
    Some(match known.len() {
        1 => format!("{name} has a {noun} of {amount}."),
        count => format!("Of {count} {kind}, {name} has the lowest {noun}: {amount}."),
    })
}

/// The designs that the user named, less the exact ones if there are others.
fn contenders<'a>(overview: &'a Overview) -> Vec<&'a Row<'a>> {
    let mut rows =
        Vec::from_iter(overview.rows.iter().filter(|x| x.first.entry.origin().is_none()));
    if rows.iter().any(|row| !row.first.entry.is_exact()) {
        rows.retain(|row| !row.first.entry.is_exact());
    }
    rows
}

fn name(overview: &Overview, row: &Row) -> String {
    row.name_among(overview.rows.iter())
}

fn savings(overview: &Overview, row: &Row) -> Vec<f64> {
    let tasks = overview.tasks.iter().zip(&row.places);
    tasks.filter_map(|(task, place)| task.saving((*place)?)).collect()
}

/// The one of `rows` that saves most, and what it saves.
fn thriftiest(overview: &Overview, rows: &[&Row]) -> Option<(String, String)> {
    let all = rows.iter().map(|row| (row, savings(overview, row))).filter(|x| !x.1.is_empty());
    let mean = |percents: &[f64]| percents.iter().sum::<f64>() / percents.len() as f64;
    let (row, percents) = all.max_by(|x, y| mean(&x.1).total_cmp(&mean(&y.1)))?;
    Some((name(overview, row), words::savings(overview.tasks[0].ranking.cost, &percents)))
}

fn among(count: usize, tasks: usize) -> String {
    match count {
        _ if count < tasks => format!("in {count} of {tasks} workloads"),
        2 => "in both workloads".into(),
        _ => format!("in all {tasks} workloads"),
    }
}

fn in_tasks(tasks: &[&Task]) -> String {
    match tasks {
        [only] => format!("in {}", only.title),
        _ => format!("across {} workloads", tasks.len()),
    }
}

/// Without requirements: which design is the most faithful, and which saves most.
fn compared(overview: &Overview) -> Option<String> {
    let (rows, tasks) = (contenders(overview), Vec::from_iter(&overview.tasks));
    let quality = |row: &Row, task: usize| {
        Some(row.places[task]?.entry.mean(tasks[task].ranking.quality.key)?.value)
    };
    let wins = |row: &Row| {
        let is_best = |&task: &usize| {
            quality(row, task)
                .is_some_and(|own| rows.iter().all(|x| quality(x, task).is_none_or(|x| x <= own)))
        };
        (0..tasks.len()).filter(is_best).count()
    };
    let best = *rows.iter().rev().max_by_key(|row| wins(row))?;
    let mut figures = IndexMap::<_, (_, Vec<_>)>::new();
    for (index, task) in tasks.iter().enumerate() {
        let metric = task.ranking.quality;
        if let Some(figure) = quality(best, index) {
            figures.entry(metric.key).or_insert((metric, Vec::new())).1.push(figure);
        }
    }
    let figures =
        figures.values().map(|(x, all)| format!("{} {}", words::amounts(x, all), words::noun(x)));
    let (figures, best_name) = (words::listed(&Vec::from_iter(figures)), name(overview, best));
    let quality = match tasks[..] {
        _ if rows.len() == 1 => format!("{best_name} gives {figures} {}", in_tasks(&tasks)),
        [_] => format!("{best_name} has the best quality {}, at {figures}", in_tasks(&tasks)),
        _ => format!("{best_name} has the best quality {}", among(wins(best), tasks.len())),
    };
    Some(match thriftiest(overview, &rows) {
        None => format!("{quality}."),
        Some((_, saves)) if rows.len() == 1 => format!("{quality}, and {saves} against exact."),
        Some((name, saves)) => {
            let name = if name == best_name { "it also" } else { &name };
            format!("{quality}; against exact, {name} does best on cost: it {saves}.")
        }
    })
}

fn wanted(tasks: &[&Task]) -> String {
    let mut all = Vec::from_iter(tasks.iter().map(|task| words::wanted(task.ranking)));
    all.dedup();
    if all.len() == 1 { all.concat() } else { "the requirements".into() }
}

/// Where each design has to be good enough, as in `run`.
fn every_design(overview: &Overview, judged: &[&Task]) -> String {
    let rows = Vec::from_iter(overview.rows.iter().filter(|x| x.first.entry.origin().is_none()));
    let passes = |row: &&Row| {
        let mut tasks = overview.tasks.iter().zip(&row.places);
        tasks.all(|(task, place)| place.is_none_or(|place| task.verdict(place) != Some("fail")))
    };
    let good = Vec::from_iter(rows.iter().copied().filter(passes));
    let goal = format!("{} {}", wanted(judged), in_tasks(judged));
    let verdict = match (&good[..], &rows[..]) {
        ([], [only]) => return format!("{} does not meet {goal}.", name(overview, only)),
        ([], _) => return format!("No design meets {goal}."),
        ([only], [_]) => format!("{} meets {goal}", name(overview, only)),
        ([only], _) => {
            format!("Of {} designs, only {} meets {goal}", rows.len(), name(overview, only))
        }
        _ if good.len() == rows.len() => format!("Every design meets {goal}"),
        _ => format!("{} of {} designs meet {goal}", good.len(), rows.len()),
    };
    match thriftiest(overview, &good) {
        None => format!("{verdict}."),
        Some((_, saves)) if good.len() == 1 => format!("{verdict}, and it {saves} against exact."),
        Some((name, saves)) => {
            format!("{verdict}; against exact, {name} does best on cost: it {saves}.")
        }
    }
}

/// The cheapest design that is good enough in one task.
fn choice(overview: &Overview, task: &Task) -> String {
    let (ranking, goal) = (task.ranking, format!("{} in {}", wanted(&[task]), task.title));
    let Some(place) = ranking.choice() else {
        return match ranking.qualifying().count() {
            0 => format!("No design meets {goal}."),
            good => format!("{} met {goal}, at an unknown cost.", words::counted(good, "design")),
        };
    };
    let name = format!("{} ({})", overview.name(place), place.entry.format());
    let saves = task.saving(place).map(|percent| words::savings(ranking.cost, &[percent]));
    if ranking.is_search {
        let lost = place.entry.mean(DROP_POINTS.key).map_or(f64::NAN, |mean| mean.value);
        let change = if lost < 0.0 { "gains" } else { "loses" };
        let lost = words::amount(DROP_POINTS, lost.abs());
        let saves = saves.map(|saves| format!("{saves} against exact and ")).unwrap_or_default();
        let missed = if place.qualifies { "" } else { ", which is over the budget" };
        return format!("The search chose {name}: it {saves}{change} {lost} of accuracy{missed}.");
    }
    let verdict = format!("The cheapest design with {goal} is {name}");
    match (saves, task.yardstick) {
        _ if place.entry.is_exact() => format!("{verdict}: no approximate design beats it."),
        (Some(saves), Some(_)) => format!("{verdict}: it {saves} against the cheapest exact one."),
        (Some(saves), None) => format!("{verdict}: it {saves} against an exact one of its format."),
        (None, _) => format!("{verdict}."),
    }
}

/// In how many tasks the cheapest design that is good enough is an approximate one.
fn choices(tasks: &[&Task]) -> String {
    let is_won = |task: &&&Task| task.ranking.choice().is_some_and(|x| !x.entry.is_exact());
    let won = Vec::from_iter(tasks.iter().filter(is_won));
    let unmet = tasks.iter().filter(|task| task.ranking.qualifying().next().is_none());
    let unmet = Vec::from_iter(unmet.map(|task| &task.title));
    if unmet.len() == tasks.len() {
        return format!("No design meets {} in any of {} workloads.", wanted(tasks), tasks.len());
    }
    let has_exact = |task: &&Task| task.ranking.places.iter().any(|x| x.entry.is_exact());
    let mut sentence = match won.len() {
        _ if !tasks.iter().all(has_exact) => {
            let met = among(tasks.len() - unmet.len(), tasks.len());
            format!("Some design meets {} {met}", wanted(tasks))
        }
        0 => "In no workload is an approximate design the cheapest that is good enough".into(),
        count => {
            format!(
                "An approximate design is the cheapest that is good enough {}",
                among(count, tasks.len())
            )
        }
    };
    let percents = Vec::from_iter(won.iter().filter_map(|x| x.saving(x.ranking.choice()?)));
    if !percents.is_empty() {
        let subject = if tasks.iter().all(has_exact) { "" } else { "the cheapest " };
        let saves = words::savings(won[0].ranking.cost, &percents);
        sentence += &format!(", and {subject}{saves} against exact");
    }
    if !unmet.is_empty() {
        sentence += &format!("; none is good enough in {}", words::listed(&unmet));
    }
    sentence + "."
}

/// Whether exact multipliers of other widths give as much for less. `None` if too few of them ran.
fn against_exact(rankings: &[&Ranking]) -> Option<String> {
    let (mut beaten, mut winning) = (0, Vec::new());
    for ranking in rankings {
        let placed = ranking.places.iter().filter(|place| place.point.is_some());
        let (exact, mut others): (Vec<_>, Vec<_>) = placed.partition(|x| x.entry.is_exact());
        others.retain(|place| place.entry.origin().is_none());
        let is_beaten = |place: &&Place| {
            let mut pairs = exact.iter().filter_map(|exact| exact.point.zip(place.point));
            pairs.any(|(exact, own)| exact.0 <= own.0 && exact.1 >= own.1)
        };
        match others.iter().filter(|place| !is_beaten(place)).count() {
            _ if exact.len() < 2 || others.is_empty() => {}
            0 => beaten += 1,
            count => winning.push((ranking.summary.workload, count, others.len())),
        }
    }
    let workloads = words::listed(&Vec::from_iter(winning.iter().map(|x| x.0)));
    const BEATEN: &str = "an exact multiplier of some width is as good and costs less";
    const WINS: &str = "less than any equally good exact multiplier that was tried";
    Some(match (beaten, &winning[..]) {
        (0, []) => return None,
        (1, []) => format!("For each approximate design, {BEATEN}."),
        (_, []) => format!("For each approximate design in each workload, {BEATEN}."),
        (0, [(_, 1, 1)]) => format!("In {workloads}, the approximate design costs {WINS}."),
        (0, [(_, count, all)]) => {
            let verb = if *count == 1 { "costs" } else { "cost" };
            format!("In {workloads}, {count} of {all} approximate designs {verb} {WINS}.")
        }
        (0, _) => format!("In each workload, some approximate design costs {WINS}."),
        _ => format!("Except in {workloads}, for each approximate design {BEATEN}."),
    })
}
