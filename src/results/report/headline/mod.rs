//! The verdict in sentences. None says more than the records show.

#[cfg(test)]
mod tests;

use indexmap::{IndexMap, IndexSet};

use super::overview::{Overview, Row};
use super::{remarks, words};
use crate::results::metric::{DROP_POINTS, Kind};
use crate::results::record::details::INTERVALS;
use crate::results::verdict::{Place, Question, Ranking, Verdict, listed};

/// The verdict on a whole report, then what qualifies it.
pub(super) fn of_report(verdict: &Verdict) -> Vec<String> {
    const MOST_GAPS: usize = 4;
    if verdict.criteria.is_stopped {
        let so_far = verdict.workloads.iter().filter_map(|task| {
            let (place, title) = (task.choice()?, &task.summary.title);
            let cost = words::amount(task.cost, place.cost?);
            Some(format!(
                "In {title}, it had got as far as {}, at {cost}.",
                place.entry.described()
            ))
        });
        let stopped = "The search was stopped before its end, so there is no verdict.".to_owned();
        return [stopped].into_iter().chain(so_far).collect();
    } else if !verdict.gaps.is_empty() {
        return verdict.gaps.iter().take(MOST_GAPS).map(|x| format!("No verdict: {x}.")).collect();
    }
    let sentences = match &verdict.workloads[..] {
        [] => verdict.alone.first().map(alone).unwrap_or_default(),
        workloads => of_tasks(&Overview::new(workloads)),
    };
    let partial = "Some shards are missing, so what follows holds only for the results at hand.";
    verdict.criteria.is_partial.then(|| partial.into()).into_iter().chain(sentences).collect()
}

pub(super) fn of_tasks(overview: &Overview) -> Vec<String> {
    let judged = Overview::new(overview.tasks.iter().copied().filter(|task| task.is_judged()));
    let contest = remarks::contest(&overview.tasks);
    let mut sentences = match judged.tasks[..] {
        [] => contest.iter().cloned().chain(compared(overview)).collect(),
        [task, ..] if task.question == Question::Every => vec![every_design(&judged)],
        [task] => vec![choice(task)],
        _ => choices(&judged.tasks),
    };
    sentences.extend(contest.filter(|_| !judged.tasks.is_empty()));
    sentences.extend(judged.tasks.iter().flat_map(|task| remarks::on_choice(task)));
    sentences.extend(remarks::on_unpriced(&judged.tasks));
    let only = overview.tasks.iter().filter_map(|task| task.only.as_ref());
    let only = listed(&Vec::from_iter(IndexSet::<_>::from_iter(only)));
    sentences.extend((!only.is_empty()).then(|| {
        format!(
            "An error statistic compares only designs of one format, so only {only} ones compete."
        )
    }));
    sentences.extend(remarks::against_exact(&overview.tasks));
    sentences
}

/// Of the multipliers without a workload.
fn alone<'a>(task: &'a Ranking<'a>) -> Vec<String> {
    const MOST_FORMATS: usize = 4;
    let judged = task.is_judged().then(|| every_design(&Overview::new([task])));
    let class = |place: &Place| (task.quality.kind == Kind::Error).then(|| place.entry.numbers());
    let mut classes = IndexMap::<_, Vec<_>>::new();
    task.contenders().for_each(|place| classes.entry(class(place)).or_default().push(place));
    let leaders = match classes.len() {
        0 => Vec::from_iter(leader(task, &[], 0)),
        1..=MOST_FORMATS => {
            let known = || task.places.iter().filter(|place| place.quality.is_some());
            let count = |own| known().filter(|place| class(place) == own).count();
            classes.iter().filter_map(|(&own, all)| leader(task, all, count(own))).collect()
        }
        count => {
            vec![format!("The designs have {count} formats, and errors rank only those of one.")]
        }
    };
    judged.into_iter().chain(leaders).collect()
}

/// Which of `contenders` is best. With the exact ones, there are `count` designs.
fn leader<'a>(task: &'a Ranking<'a>, contenders: &[&'a Place<'a>], count: usize) -> Option<String> {
    let mut all =
        Vec::from_iter(contenders.iter().copied().filter(|place| place.quality.is_some()));
    let kind = if all.len() < count { "approximate designs" } else { "designs" };
    if contenders.is_empty() {
        all.extend(task.places.iter().filter(|place| place.quality.is_some()).take(1));
    }
    let leaders = Vec::from_iter(all.iter().filter(|x| x.leads_in_quality || all.len() == 1));
    let figures = Vec::from_iter(leaders.iter().filter_map(|place| place.quality));
    let names = listed(&Vec::from_iter(leaders.iter().map(|place| place.entry.described())));
    let is_sampled = leaders.iter().any(|place| place.entry.first.detail(INTERVALS).is_some());
    let amount = words::amounts(task.quality, &figures)
        + if is_sampled { ", on a sample of the operands" } else { "" };
    let (best, among) = (words::best(task.quality), format!("Of {} {kind}, {names}", all.len()));
    match (all.len(), leaders.len()) {
        (_, 0) => None,
        (1, _) => Some(format!("The {} of {names} is {amount}.", words::noun(task.quality))),
        (_, 1) => Some(format!("{among} has {best}: {amount}.")),
        _ => Some(format!("{among} have {best}, and cannot be told apart: {amount}.")),
    }
}

/// As "in dct", "in 3 of 8 workloads" or "in all 8 workloads".
fn within(tasks: &[&Ranking], of: usize) -> String {
    match tasks {
        [task] if of == 1 => format!("in {}", task.summary.title),
        _ if tasks.len() < of => format!("in {} of {of} workloads", tasks.len()),
        [_, _] => "in both workloads".into(),
        _ => format!("in all {of} workloads"),
    }
}

/// A design in a task.
type Showing<'a> = (&'a Ranking<'a>, &'a Place<'a>);

/// In each task where `rows` can be compared, those that have `figure`, each by its index in `rows`.
fn fields<'a>(
    overview: &Overview<'a>,
    rows: &[&Row<'a>],
    figure: fn(&Place) -> Option<f64>,
) -> Vec<(&'a Ranking<'a>, Vec<(usize, &'a Place<'a>)>)> {
    let field = |(task, &ranking): (usize, &&'a Ranking<'a>)| {
        let places = rows.iter().enumerate().filter_map(|(x, row)| Some((x, row.places[task]?)));
        let places = Vec::from_iter(places.filter(|(_, place)| figure(place).is_some()));
        (places.len() >= rows.len().clamp(1, 2)).then_some((ranking, places))
    };
    overview.tasks.iter().enumerate().filter_map(field).collect()
}

/// The rows that win most often, with their verb; the wins of the first; and whether there are several.
fn champions<'a>(
    rows: &[&Row],
    wins: impl Iterator<Item = (usize, Showing<'a>)>,
) -> Option<(String, Vec<Showing<'a>>, bool)> {
    let mut by_row = IndexMap::<_, Vec<_>>::new();
    wins.for_each(|(row, showing)| by_row.entry(row).or_default().push(showing));
    let most = by_row.values().map(Vec::len).max()?;
    by_row.retain(|_, wins| wins.len() == most);
    let names = listed(&Vec::from_iter(by_row.keys().map(|&row| &rows[row].name)));
    let is_shared = by_row.len() > 1;
    let subject = names + if is_shared { " each have" } else { " has" };
    Some((subject, by_row.into_values().next()?, is_shared))
}

/// As "31.20 to 40.10 dB PSNR and 91.00 % accuracy".
fn qualities(showings: &[Showing]) -> String {
    let mut figures = IndexMap::<_, (_, Vec<_>)>::new();
    for (task, place) in showings {
        let beside = task.quality.beside.and_then(|x| Some((x, place.entry.mean(x)?.value)));
        let beside = beside.map(|(x, y)| format!(" ({}: {})", words::noun(x), words::amount(x, y)));
        let all = figures.entry((task.quality.key, beside)).or_insert((task.quality, Vec::new()));
        all.1.extend(place.quality);
    }
    let phrases = figures.iter().map(|((_, beside), (metric, all))| {
        let beside = beside.as_deref().unwrap_or_default();
        format!("{} {}{beside}", words::amounts(metric, all), words::noun(metric))
    });
    listed(&Vec::from_iter(phrases))
}

/// What a design costs beside the baselines, if all of `showings` have one.
fn savings(showings: &[Showing]) -> Option<String> {
    let percents: Vec<_> = showings.iter().map(|x| x.0.saving(x.1)).collect::<Option<_>>()?;
    let baselines =
        showings.iter().filter_map(|(task, _)| Some(task.baseline()?.entry.described()));
    let baselines = IndexSet::<_>::from_iter(baselines);
    let cheapest = "the cheapest exact multiplier that is good enough";
    let baseline = match (showings.iter().all(|x| x.0.is_baseline_cheapest), baselines.len()) {
        _ if showings.iter().all(|(task, place)| task.is_baseline(place)) => return None,
        (true, 1) => format!("{}, {cheapest}", baselines[0]),
        (true, _) => cheapest.into(),
        (false, 1) => baselines[0].clone(),
        (false, _) => "each workload's baseline".into(),
    };
    Some(words::savings(&percents, &baseline))
}

/// Which of `rows` is the cheapest, or what the only one costs, as a clause.
fn thrift<'a>(overview: &Overview<'a>, rows: &[&Row<'a>]) -> Option<String> {
    let fields = fields(overview, rows, |place| place.cost);
    let wins = fields.iter().flat_map(|(task, field)| {
        let merit = |place: &Place| task.cost.merit(place.cost.unwrap_or(f64::NAN));
        let best = field.iter().map(|(_, place)| merit(place)).fold(f64::NAN, f64::max);
        field.iter().filter(move |x| merit(x.1) == best).map(|&(row, place)| (row, (*task, place)))
    });
    let (has, wins, is_shared) = champions(rows, wins)?;
    let (cost, tasks) = (wins[0].0.cost, Vec::from_iter(wins.iter().map(|x| x.0)));
    let amount = words::amounts(cost, &Vec::from_iter(wins.iter().filter_map(|x| x.1.cost)));
    let saves = savings(&wins)
        .filter(|_| !is_shared)
        .map(|saves| format!(", and {saves}"))
        .unwrap_or_default();
    let has_unpriced = fields.iter().any(|(_, field)| field.len() < rows.len());
    let of_those = if has_unpriced { "of those that have a cost, " } else { "" };
    let best = words::best(cost);
    Some(match (rows.len(), overview.tasks.len()) {
        (1, _) => format!("it takes {amount} of {}{saves}", words::noun(cost)),
        (_, 1) => format!("{of_those}{has} {best}, {amount}{saves}"),
        _ => format!("{of_those}{has} {best} {}{saves}", within(&tasks, fields.len())),
    })
}

fn joined(first: String, second: Option<String>) -> String {
    second.map_or_else(|| format!("{first}."), |second| format!("{first}; {second}."))
}

/// Without a requirement: which design is best, and which is cheapest.
fn compared(overview: &Overview) -> Vec<String> {
    let is_contender = |row: &&Row| {
        let mut all = overview.tasks.iter().zip(&row.places);
        all.any(|(task, place)| place.is_some_and(|x| x.entry.is_named() && !task.is_baseline(x)))
    };
    let mut rows = Vec::from_iter(overview.rows.iter().filter(is_contender));
    if rows.is_empty() {
        rows.extend(overview.rows.iter().filter(|row| row.first.entry.is_named()));
    }
    let fields = fields(overview, &rows, |place| place.quality);
    let (mut wins, mut ties) = (Vec::new(), Vec::new());
    for &(task, ref field) in &fields {
        match &Vec::from_iter(field.iter().filter(|x| x.1.leads_in_quality || rows.len() == 1))[..]
        {
            [] => {}
            [(row, place)] => wins.push((*row, (task, *place))),
            leaders => {
                let names =
                    listed(&Vec::from_iter(leaders.iter().map(|(row, _)| &rows[*row].name)));
                let figures = qualities(&Vec::from_iter(leaders.iter().map(|x| (task, x.1))));
                let title = &task.summary.title;
                ties.push(format!("In {title}, {names} cannot be told apart, at {figures}"));
            }
        }
    }
    let first = match champions(&rows, wins.into_iter()) {
        Some((has, wins, _)) => {
            let place = within(&Vec::from_iter(wins.iter().map(|x| x.0)), fields.len());
            let figures = qualities(&wins);
            match (rows.len(), fields.len()) {
                (1, _) => format!("{} gives {figures} {place}", rows[0].name),
                (_, 1) => format!("{has} the best quality {place}, at {figures}"),
                _ => format!("{has} the best quality {place}"),
            }
        }
        None if !ties.is_empty() => ties.remove(0),
        None if overview.tasks.len() > 1 && rows.len() > 1 => {
            "No two designs have figures for the same inputs and settings, so none is ranked".into()
        }
        None => "There is no figure of quality to compare".into(),
    };
    let ties = ties.into_iter().map(|tie| tie + ".");
    [joined(first, thrift(overview, &rows))].into_iter().chain(ties).collect()
}

fn wanted(tasks: &[&Ranking]) -> String {
    let all = IndexSet::<_>::from_iter(tasks.iter().map(|task| words::wanted(task)));
    if all.len() == 1 { all[0].clone() } else { "the requirements".into() }
}

/// Where each design has to be good enough, as in `run`.
fn every_design(overview: &Overview) -> String {
    let (tasks, rows) = (&overview.tasks, overview.rows.iter().filter(|row| row.first.competes));
    let (good, bad): (Vec<_>, Vec<_>) =
        rows.partition(|row| row.places.iter().flatten().all(|place| place.passes()));
    let is_everywhere = |row: &&Row| row.places.iter().all(Option::is_some);
    let goal = match tasks[0].quality.kind {
        Kind::Quality if good.iter().chain(&bad).all(is_everywhere) => {
            format!("{} {}", wanted(tasks), within(tasks, tasks.len()))
        }
        Kind::Quality => format!("{} on all that it was given", wanted(tasks)),
        _ => wanted(tasks),
    };
    let count = good.len() + bad.len();
    let verdict = match (&good[..], &bad[..]) {
        ([], [only]) => format!("{} does not meet {goal}", only.name),
        ([], _) => format!("No design meets {goal}"),
        ([only], []) => format!("{} meets {goal}", only.name),
        ([only], _) => format!("Of {count} designs, only {} meets {goal}", only.name),
        (_, []) => format!("Every design meets {goal}"),
        _ => format!("{} of {count} designs meet {goal}", good.len()),
    };
    let of_those = if good.len() > 1 && !bad.is_empty() { "of these, " } else { "" };
    let thrift = thrift(overview, &good).filter(|_| tasks[0].quality.kind == Kind::Quality);
    joined(verdict, thrift.map(|thrift| format!("{of_those}{thrift}")))
}

/// What the question is asked of: exact multipliers that only stand beside are no answer.
fn design(tasks: &[&Ranking]) -> &'static str {
    let places = || tasks.iter().flat_map(|task| &task.places);
    let are_all =
        places().all(|x| x.competes) || places().any(|x| x.competes && x.entry.is_baseline());
    if are_all { "design" } else { "named design" }
}

/// The cheapest design that is good enough in one task.
fn choice(task: &Ranking) -> String {
    let (goal, design) =
        (format!("{} in {}", words::wanted(task), task.summary.title), design(&[task]));
    let Some(place) = task.choice() else {
        return match (task.question, task.qualifying().count()) {
            (Question::Budget, _) => format!("The search found no choice with {goal}."),
            (_, 0) => format!("No {design} meets {goal}."),
            (_, good) => {
                format!("{} met {goal}, at an unknown cost.", words::counted(good, "design"))
            }
        };
    };
    let name = place.entry.described();
    if task.question == Question::Budget {
        let lost = place.entry.mean(DROP_POINTS).map_or(f64::NAN, |mean| mean.value);
        let change = if lost < 0.0 { "gains" } else { "loses" };
        let lost = words::amount(DROP_POINTS, lost.abs());
        let saves = savings(&[(task, place)]).map(|saves| saves + ", and ").unwrap_or_default();
        let missed = if place.passes() { "" } else { ", which is over the budget" };
        return format!("The search chose {name}: it {saves}{change} {lost} of accuracy{missed}.");
    }
    if let Some(reason) = words::reason(place) {
        return format!(
            "The search's answer in {}, {name}, fails its check: it {reason}.",
            task.summary.title
        );
    }
    let cost = words::amount(task.cost, place.cost.unwrap_or(f64::NAN));
    let verdict = match task.cost.kind {
        Kind::Cost | Kind::Published => format!(
            "The cheapest {design} with {goal} is {name}, at {cost} of {}",
            words::noun(task.cost)
        ),
        _ => format!("Of each {design} with {goal}, {name} has {}, {cost}", words::best(task.cost)),
    };
    match savings(&[(task, place)]) {
        _ if place.entry.is_exact() && task.places.iter().any(|x| !x.entry.is_exact()) => {
            format!("{verdict}: no approximate design that was tried beats it.")
        }
        Some(saves) => format!("{verdict}: it {saves}."),
        None => format!("{verdict}."),
    }
}

/// The cheapest design that is good enough in each of several tasks.
fn choices(tasks: &[&Ranking]) -> Vec<String> {
    let (met, unmet): (Vec<_>, Vec<_>) =
        tasks.iter().copied().partition(|task| task.qualifying().next().is_some());
    let chosen = Vec::from_iter(tasks.iter().filter_map(|&task| Some((task, task.choice()?))));
    let mut winners = IndexMap::<_, Vec<_>>::new();
    for (task, place) in &chosen {
        winners.entry(place.entry.described()).or_default().push(&task.summary.title);
    }
    let winners = winners.iter().map(|(name, titles)| format!("{name} in {}", listed(titles)));
    let (winners, design) = (Vec::from_iter(winners).join("; "), design(tasks));
    let first = match (met.len(), chosen.len()) {
        (0, _) => {
            format!("No {design} meets {} in any of {} workloads", wanted(tasks), tasks.len())
        }
        (_, 0) => format!("Some design meets {} {}", wanted(tasks), within(&met, tasks.len())),
        _ if matches!(tasks[0].cost.kind, Kind::Cost | Kind::Published) => {
            format!("The cheapest {design} that is good enough is {winners}")
        }
        _ => format!(
            "Of those that are good enough, {} is that of {winners}",
            words::best(tasks[0].cost)
        ),
    };
    let unmet = listed(&Vec::from_iter(unmet.iter().map(|task| &task.summary.title)));
    let unmet =
        (!met.is_empty() && !unmet.is_empty()).then(|| format!("none is good enough in {unmet}"));
    let won = Vec::from_iter(chosen.into_iter().filter(|(_, place)| !place.entry.is_exact()));
    let second = savings(&won).map(|saves| {
        let place = within(&Vec::from_iter(won.iter().map(|x| x.0)), tasks.len());
        format!("That is an approximate design {place}, where it {saves}.")
    });
    [joined(first, unmet)].into_iter().chain(second).collect()
}
