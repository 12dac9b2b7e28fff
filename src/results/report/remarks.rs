//! What qualifies a verdict: rivals, exact multipliers, unseen inputs, and designs without a cost.

use indexmap::IndexSet;

use super::{figure, words};
use crate::results::metric::{ACCURACY_PERCENT, AREA_UM2, Metric, OUTPUT_ENERGY_PJ};
use crate::results::record::Record;
use crate::results::record::details::{
    DECIDING, FLAGS, HITS, RIVALS, Reading, Rival, UNSEEN, Unseen, interval_of,
};
use crate::results::verdict::{Bound, Entry, Place, Question, Ranking, listed};

/// Prices that are this near are within the noise of their operand samples.
const TIE: f64 = 1.005;

const TIES: &str = "Accuracies that cannot be told apart count as equal.";

/// What stands against the choice of a task.
pub(super) fn on_choice(task: &Ranking) -> Vec<String> {
    let Some(choice) = task.choice() else { return Vec::new() };
    let title = &task.summary.title;
    let unseen = choice.entry.first.detail(UNSEEN).unwrap_or_default().into_iter();
    let missed =
        unseen.filter(|row| row.is_met == Some(false) && row.source != Unseen::CHECK).count();
    let unseen = (missed > 0)
        .then(|| format!("In {title}, it misses the bound on the half that the search never saw."));
    [unseen, deciding(task, choice), on_filters(task)].into_iter().flatten().collect()
}

/// The designs that are good enough in some of `tasks`, and yet cannot be chosen.
pub(super) fn on_unpriced(tasks: &[&Ranking]) -> Option<String> {
    let (mut titles, mut nouns, mut designs) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
    for task in tasks.iter().filter(|task| task.choice().is_some()) {
        for place in task.qualifying().filter(|place| place.cost.is_none()) {
            titles.insert(task.summary.title.clone());
            nouns.insert(words::noun(task.cost));
            designs.insert(place.entry.described());
        }
    }
    let one = if titles.len() > 1 { "one or more of " } else { "" };
    let [titles, nouns, designs] = [titles, nouns, designs].map(|all| listed(&Vec::from_iter(all)));
    (!designs.is_empty()).then(|| {
        format!("Also good enough in {one}{titles}, but with no {nouns} to rank by: {designs}.")
    })
}

fn deciding(task: &Ranking, choice: &Place) -> Option<String> {
    let Reading { requirement, guard, .. } = choice.entry.first.detail(DECIDING)?;
    let bound = words::bound(&Bound::new(task.summary.metric(requirement.key()), &requirement));
    match guard {
        Some(guard) => Some(format!(
            "Guard data decide the cost: it has least to spare on {guard}, where it keeps {bound}. \
             If your data never fill their range, give --peak."
        )),
        None if task.bounds.len() > 1 => {
            Some(format!("The bound {bound} decides the cost: it leaves the least to spare."))
        }
        None => None,
    }
}

/// Whether a whole filter does better with a multiplier or without.
fn on_filters(task: &Ranking) -> Option<String> {
    let [serial, parallel] = &task.filters[..] else { return None };
    let (with, without) = serial.cost.zip(parallel.cost).filter(|_| parallel.passes())?;
    let area = parallel.entry.mean(AREA_UM2)?.value / serial.entry.mean(AREA_UM2)?.value;
    let verdict = match without < with {
        true => "For these fixed taps, no multiplier is the best answer",
        false => "A filter with no multiplier saves no energy here",
    };
    let [with, without] = [with, without].map(|energy| words::amount(OUTPUT_ENERGY_PJ, energy));
    Some(format!(
        "{verdict}: {} takes {without} for an output, against the {with} of {}, in {area:.2} times its area.",
        parallel.entry.label, serial.entry.label
    ))
}

/// Whether exact multipliers give as much for less, wherever no search has settled that.
pub(super) fn against_exact(tasks: &[&Ranking]) -> Vec<String> {
    let (mut beaten, mut open) = (Vec::new(), 0);
    for task in tasks.iter().filter(|x| !x.is_baseline_cheapest && x.question != Question::Budget) {
        let is_subject = |place: &&Place| {
            let is_asked_about = task.question != Question::Cheapest || task.is_choice(place);
            let is_settled = place.entry.is_exact() || place.entry.first.detail(RIVALS).is_some();
            is_asked_about
                && place.competes
                && place.passes()
                && !is_settled
                && task.point(place).is_some()
        };
        let exact = Vec::from_iter(task.places.iter().filter(|place| place.entry.is_exact()));
        for place in task.places.iter().filter(is_subject) {
            let beats = |exact: &&&Place| {
                let is_cheaper =
                    task.point(exact).zip(task.point(place)).is_some_and(|(x, y)| x.0 < y.0);
                is_cheaper && task.is_as_good(exact, place) && exact.passes()
            };
            match exact.iter().find(beats) {
                Some(exact) => beaten.push((task, place, exact.entry)),
                None => open += 1,
            }
        }
    }
    let first = match (&beaten[..], open) {
        ([], _) => None,
        ([(task, place, exact)], _) => Some(format!(
            "In {}, {} is as good as {} and costs less.",
            task.summary.title,
            exact.described(),
            place.entry.label
        )),
        (_, 0) => {
            Some("In every comparison, an exact multiplier is as good and costs less.".into())
        }
        (all, _) => Some(format!(
            "In {} of {} comparisons, an exact multiplier is as good and costs less.",
            all.len(),
            all.len() + open
        )),
    };
    let has_ties = beaten.iter().any(|(_, place, _)| place.entry.first.detail(HITS).is_some());
    let first = first.map(|first| if has_ties { format!("{first} {TIES}") } else { first });
    let untried = "Exact multipliers of other widths, or with unequal ports, may be as good for less; \
        `run --rivals` searches for them.";
    first.into_iter().chain((open > 0).then(|| untried.into())).collect()
}

/// How the designs fared against their rivals. `None` unless rivals were sought.
pub(super) fn contest(tasks: &[&Ranking]) -> Option<String> {
    let entries = tasks.iter().flat_map(|task| &task.summary.entries);
    let contests = Vec::from_iter(entries.filter_map(|x| Some((x, x.first.detail(RIVALS)?))));
    let wins = |rival: &Rival| rival.own_cost.is_some_and(|own| own / rival.cost > TIE);
    let lost = contests.iter().filter(|(_, rivals)| rivals.iter().any(wins)).count();
    let sentence = match &contests[..] {
        [] => return None,
        [(entry, rivals)] => against_rivals(entry, rivals),
        all => format!(
            "In {lost} of {} comparisons, a rival was found that is as good and costs less.",
            all.len()
        ),
    };
    let has_ties = contests.iter().any(|(entry, _)| entry.first.detail(HITS).is_some());
    Some(if has_ties { format!("{sentence} {TIES}") } else { sentence })
}

pub(super) fn against_rivals(entry: &Entry, rivals: &[Rival]) -> String {
    let (name, workload) = (entry.described(), &entry.first.workload);
    let Some(Rival { origin, multiplier, metric, cost, own_cost }) =
        rivals.iter().min_by(|x, y| x.cost.total_cmp(&y.cost))
    else {
        return format!("No rival was found that is as good as {name} in {workload}.");
    };
    let metric = Metric::named(metric).map_or(metric.clone(), words::noun);
    let rival = format!("the {} rival {multiplier}", origin.name());
    match own_cost.map(|own| own / cost) {
        None => format!(
            "{name} has no {metric}; to win in {workload} it must stay under the {} of {rival}.",
            figure::significant(*cost)
        ),
        Some(ratio) if ratio > TIE => {
            format!("In {workload}, {rival} wins: {name} has {ratio:.2} times its {metric}.")
        }
        Some(ratio) if ratio * TIE < 1.0 => format!(
            "In {workload}, {name} wins: {rival} has {:.2} times its {metric}.",
            1.0 / ratio
        ),
        Some(_) => {
            format!("In {workload}, {name} ties with {rival}: none that was found is cheaper.")
        }
    }
}

/// What to know when reading the figures of one task.
pub(super) fn on_figures(task: &Ranking) -> Vec<String> {
    let unranked = task.places.iter().filter(|place| place.cost.is_none()).count();
    let unranked = (task.is_priced() && unranked > 0).then(|| {
        let (all, noun) = (task.places.len(), words::noun(task.cost));
        format!("{unranked} of {all} designs cannot be ranked, for lack of a comparable {noun}.")
    });
    let passes_on_average = |place: &Place| {
        let is_kept =
            |x: &Bound| place.entry.mean(x.metric).is_some_and(|y| x.wanted.admits(y.value));
        place.competes && !place.passes() && task.bounds.iter().all(is_kept)
    };
    let means = task.places.iter().any(passes_on_average).then(|| {
        "The figures are means: some designs pass on average, but not on every input.".into()
    });
    let best = task.places.iter().rfind(|place| place.is_on_front);
    let interval = best.and_then(|best| best.entry.first.detail(interval_of(ACCURACY_PERCENT)?));
    let chance = interval.map(|[low, high]| {
        format!(
            "Accuracy is known to about ±{:.1} points (95 %), so small steps along the front may be chance.",
            (high - low) / 2.0
        )
    });
    [unranked, means, chance].into_iter().flatten().collect()
}

/// The arguments of `run cnn` that repeat a point of a search, as a shell takes them.
pub(crate) fn repeating_flags(record: &Record) -> Option<String> {
    shlex::try_join(record.detail(FLAGS)?.iter().map(String::as_str)).ok()
}
