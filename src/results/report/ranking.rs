//! A ranking in words and tables.

use super::grid::{Cell, Grid};
use super::networks::{self, repeating_flags};
use super::records::{by_multiplier, finish, mean_cell, name_cells, subject_of_means};
use super::{answers, names, words};
use crate::results::metric::{
    self, ACCURACY_PERCENT, AREA, DEPTH, ENERGY, Kind, UNIT_AREA_UM2, UNIT_DELAY_NS,
};
use crate::results::record::details::interval_of;
use crate::results::verdict::{Place, Ranking, Requirement};

/// A search's answers, or the Pareto front, or every design; with the verdict below.
pub(super) fn ranked_tables(ranking: &Ranking) -> Vec<Grid> {
    if ranking.is_search {
        return vec![networks::search(ranking)];
    }
    let mut tables = answers::answers(ranking);
    if tables.is_empty() {
        tables.push(if ranking.has_front() {
            front(ranking)
        } else {
            by_multiplier(ranking.summary)
        });
    }
    answer(ranking).into_iter().for_each(|sentence| tables[0].note(sentence));
    tables.into_iter().chain(answers::rivals(ranking.summary)).collect()
}

/// The Pareto front, the choice, and the user's own designs.
pub(super) fn front(ranking: &Ranking) -> Grid {
    let own = names::own_designs(ranking);
    let is_own =
        |place: &Place| own.len() <= names::FEW && own.iter().any(|x| std::ptr::eq(*x, place));
    let places: Vec<_> = ranking
        .places
        .iter()
        .filter(|x| x.is_on_front || ranking.is_choice(x) || is_own(x))
        .collect();
    let marks_front = places.iter().any(|place| !place.is_on_front);
    let mut keys = vec![ranking.quality.key];
    keys.extend(ranking.judge.requirements.iter().map(|requirement| requirement.key()));
    keys.extend([ranking.cost.key, AREA.key]);
    let subject = format!("Pareto front of {}", subject_of_means(ranking.summary));
    finish(table(ranking, places.into_iter(), &keys, marks_front), ranking.summary, &subject)
}

/// Every design that ran, from the cheapest.
pub(super) fn everything(ranking: &Ranking) -> Grid {
    let qualities =
        metric::ALL.iter().copied().filter(|x| matches!(x.kind, Kind::Quality | Kind::Context));
    let others: &[_] = match ranking.summary.has(UNIT_AREA_UM2) {
        true => &[UNIT_AREA_UM2, UNIT_DELAY_NS],
        false => &[ENERGY, AREA, DEPTH],
    };
    let costs = [ranking.cost].into_iter().chain(ranking.cost.against_exact());
    let metrics = qualities.chain(costs).chain(others.iter().copied());
    let keys: Vec<_> = metrics.map(|metric| metric.key).collect();
    let table = table(ranking, ranking.places.iter(), &keys, true);
    finish(table, ranking.summary, &subject_of_means(ranking.summary))
}

fn table<'a>(
    ranking: &Ranking,
    places: impl Iterator<Item = &'a Place<'a>>,
    keys: &[&str],
    marks_front: bool,
) -> Grid {
    let keys: indexmap::IndexSet<_> =
        keys.iter().copied().filter(|key| ranking.summary.keys.contains(key)).collect();
    let is_judged = ranking.is_judged();
    let marks = [marks_front.then_some("front"), is_judged.then_some("qualifies")];
    let headers = ["multiplier", "format"].into_iter().chain(keys.iter().copied());
    let mut table = Grid::new(headers.chain(marks.into_iter().flatten()));
    for place in places {
        let means = keys.iter().map(|key| mean_cell(place.entry, key));
        let marks =
            [marks_front.then_some(place.is_on_front), is_judged.then_some(place.qualifies)];
        let marks = marks.into_iter().flatten().map(|is| Cell::from(if is { "yes" } else { "" }));
        table.push(name_cells(place.entry).into_iter().chain(means).chain(marks));
    }
    table
}

/// What the ranking comes to, and what to know when reading it.
pub(super) fn answer(ranking: &Ranking) -> Vec<String> {
    let mut sentences = verdict(ranking);
    let without_cost = |place: &&Place| place.entry.mean(ranking.cost.key).is_none();
    let unranked = ranking.places.iter().filter(without_cost).count();
    if ranking.summary.has(ranking.cost) && unranked > 0 {
        let good: Vec<_> = ranking.qualifying().filter(without_cost).collect();
        let mut sentence = format!(
            "{unranked} of {} designs cannot be ranked, for lack of a comparable {}.",
            ranking.places.len(),
            words::noun(ranking.cost)
        );
        if let [first, others @ ..] = &good[..] {
            let more = if others.is_empty() { "" } else { &format!(" and {} more", others.len()) };
            sentence += &format!(" Good enough among them: {}{more}.", first.entry.described());
        }
        sentences.push(sentence);
    }
    if ranking.summary.inputs.len() > 1
        && ranking.places.iter().any(|place| passes_only_on_average(ranking, place))
    {
        sentences.push(
            "The figures are means: some designs pass on average, but not on every input.".into(),
        );
    }
    sentences.extend_from_slice(&ranking.judge.notes);
    sentences.extend(uncertainty(ranking));
    sentences
}

fn verdict<'a>(ranking: &Ranking<'a>) -> Vec<String> {
    let wanted = words::wanted(ranking);
    let everywhere = if ranking.summary.inputs.len() > 1 { " on every input" } else { "" };
    if ranking.is_search {
        let choice = ranking.choice().map(|place| place.entry);
        let chose = choice.map(|entry| format!("The search chose {}.", entry.described()));
        let missed = ranking.shortfall().map(|shortfall| format!("Not met: {shortfall}."));
        let flags = choice.and_then(|entry| repeating_flags(entry.records[0]));
        let flags = flags.map(|flags| format!("To repeat it: dspbench run cnn {flags}"));
        return [chose, missed, flags].into_iter().flatten().collect();
    } else if ranking.shortfall().is_some() {
        return vec![format!("No design meets {wanted}{everywhere}.")];
    }
    let mut sentences = Vec::new();
    if ranking.every_design && ranking.is_judged() {
        let short = ranking
            .places
            .iter()
            .filter(|place| !place.qualifies && place.entry.origin().is_none());
        sentences.push(
            match Vec::from_iter(short.map(|place| place.entry.described())).join(", ") {
                none if none.is_empty() => format!("Every design meets {wanted}{everywhere}."),
                short => {
                    format!("Not every design meets {wanted}{everywhere}. Short of it: {short}.")
                }
            },
        );
    }
    let priced = |place: &Place<'a>| Some((place.entry, place.point?.0));
    let Some((choice, cost)) = ranking.choice().and_then(priced) else { return sentences };
    let (noun, shown) = (words::noun(ranking.cost), words::amount(ranking.cost, cost));
    sentences.push(format!(
        "Cheapest with {wanted}{everywhere}: {}, with {noun} {shown}.",
        choice.described()
    ));
    if let Some((rival, its_cost)) = ranking.rival().and_then(priced) {
        let kind = if rival.is_exact() { "exact multiplier" } else { "other design" };
        sentences.push(format!(
            "The cheapest {kind} that qualifies is {}, at {} ({:.2} times as much).",
            rival.described(),
            words::amount(ranking.cost, its_cost),
            its_cost / cost
        ));
    }
    sentences
}

fn passes_only_on_average(ranking: &Ranking, place: &Place) -> bool {
    let passes = |wanted: &Requirement| {
        place.entry.mean(wanted.key()).is_some_and(|mean| wanted.admits(mean.value))
    };
    ranking.is_judged() && !place.qualifies && ranking.judge.requirements.iter().all(passes)
}

/// How well a network's accuracy is known at the top of the front.
fn uncertainty(ranking: &Ranking) -> Option<String> {
    let best = ranking.places.iter().rfind(|place| place.is_on_front)?;
    let [low, high] = best.entry.records[0].detail(interval_of(ACCURACY_PERCENT)?)?;
    let margin = (high - low) / 2.0;
    Some(format!(
        "Accuracy is known to about ±{margin:.1} points (95 %), so small steps along the front may be chance."
    ))
}

/// What each point of a search runs in each layer.
pub(super) fn mixtures(ranking: &Ranking) -> Option<Grid> {
    let mut table = Grid::new(["point", "flags"]).titled("The multipliers in each layer");
    for Place { entry, .. } in &ranking.places {
        table.push([entry.name().to_owned(), repeating_flags(entry.records[0])?]);
    }
    Some(table)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::summary::summarise;
    use crate::results::verdict::tests::{design, ranking};

    #[test]
    fn the_front_ends_with_the_choice_and_the_exact_multiplier_that_it_beats() {
        let records = [
            design("exact", 8, 60.0, &[36.0]),
            design("beaten", 16, 70.0, &[33.0]),
            design("lut.bin", 8, f64::NAN, &[32.0]),
            design("m", 16, 40.0, &[31.0]),
            design("exact", 4, 10.0, &[12.0]),
        ]
        .concat();
        let summaries = summarise(&records);
        let ranking = ranking(&summaries, &["sqnr_db>=30"]);
        let expected = "Pareto front of fir on 0\n\
            multiplier  format        ideal_sqnr_db  energy  front  qualifies\n\
            ----------  ------------  -------------  ------  -----  ---------\n\
            exact       4x4 signed            12.00      10  yes\n\
            m           16x16 signed          31.00      40  yes    yes\n\
            exact       8x8 signed            36.00      60  yes    yes\n\
            beaten      16x16 signed          33.00      70         yes\n\
            lut.bin     8x8 signed            32.00     n/a         yes\n\
            Cheapest with SQNR ≥ 30 dB: m (16x16 signed), with energy 40 relative units.\n\
            The cheapest exact multiplier that qualifies is exact (8x8 signed), at 60 relative units \
            (1.50 times as much).\n\
            1 of 5 designs cannot be ranked, for lack of a comparable energy. \
            Good enough among them: lut.bin (8x8 signed).\n\
            Formats differ, so sqnr_db is judged as ideal_sqnr_db (SQNR against double precision).\n\
            Some records have no unit_energy_pj, so all are ranked by energy, \
            which leaves out the unit around the multiplier.\n";
        assert_eq!(ranked_tables(&ranking)[0].text(), expected);
    }
}
