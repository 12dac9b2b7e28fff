//! A ranking in words and tables.

use super::records::{by_multiplier, finish, mean_cell, name_cells, subject_of_means};
use super::{Cell, Table, figure};
use crate::study::ranking::{Place, QUALITY_KEYS, Ranking};
use crate::study::requirement::Requirement;
use crate::study::summary::Entry;

const OTHER_KEYS: [&str; 5] = ["drop_points", "energy", "energy_ratio", "area", "depth"];

/// The Pareto front, or every design if there is no front, with the answer below.
pub(crate) fn ranked_table(ranking: &Ranking) -> Table {
    let mut table =
        if ranking.has_front() { front(ranking) } else { by_multiplier(ranking.summary) };
    answer(ranking).into_iter().for_each(|sentence| table.note(sentence));
    table
}

/// The Pareto front and the choice.
pub(super) fn front(ranking: &Ranking) -> Table {
    let choice = ranking.choice();
    let is_choice = |place: &Place| choice.is_some_and(|choice| std::ptr::eq(choice, place));
    let places = ranking.places.iter().filter(|place| place.is_on_front || is_choice(place));
    let mut keys = vec![ranking.quality];
    keys.extend(ranking.requirements.iter().map(|requirement| requirement.key()));
    keys.extend(["energy", "area"]);
    let subject = format!("Pareto front of {}", subject_of_means(ranking.summary));
    finish(table(ranking, places, &keys, false), ranking.summary, &subject)
}

/// Every design that ran, from the cheapest.
pub(super) fn everything(ranking: &Ranking) -> Table {
    let keys = [&QUALITY_KEYS[..], &OTHER_KEYS].concat();
    let table = table(ranking, ranking.places.iter(), &keys, true);
    finish(table, ranking.summary, &subject_of_means(ranking.summary))
}

fn table<'a>(
    ranking: &Ranking,
    places: impl Iterator<Item = &'a Place<'a>>,
    keys: &[&str],
    marks_front: bool,
) -> Table {
    let keys: indexmap::IndexSet<_> =
        keys.iter().copied().filter(|key| ranking.summary.keys.contains(key)).collect();
    let is_judged = !ranking.requirements.is_empty();
    let marks = [marks_front.then_some("front"), is_judged.then_some("qualifies")];
    let headers = ["multiplier", "format"].into_iter().chain(keys.iter().copied());
    let mut table = Table::new(headers.chain(marks.into_iter().flatten()));
    for place in places {
        let means = keys.iter().map(|key| mean_cell(place.entry, key));
        let marks =
            [marks_front.then_some(place.is_on_front), is_judged.then_some(place.qualifies)];
        let marks = marks.into_iter().flatten().map(|is| Cell::from(if is { "yes" } else { "" }));
        table.push(name_cells(place.entry).into_iter().chain(means).chain(marks));
    }
    table
}

/// A row for each task with requirements: its choice, and the cheapest of the other kind.
pub(super) fn choices<'a>(rankings: impl Iterator<Item = (&'a str, &'a Ranking<'a>)>) -> Table {
    let headers = ["task", "requirement", "cheapest", "energy", "rival", "its energy"];
    let mut table = Table::new(headers).titled("The cheapest design that qualifies");
    for (task, ranking) in rankings.filter(|(_, r)| !r.requirements.is_empty()) {
        let cells = |place: Option<&Place>| match place {
            Some(place) => [described(place.entry).into(), mean_cell(place.entry, "energy")],
            None => ["none".into(), "".into()],
        };

        let labels = [task.into(), ranking.wanted().into()];
        table.push([labels, cells(ranking.choice()), cells(ranking.rival())].into_iter().flatten());
    }
    table.note("The rival is the cheapest exact multiplier that qualifies or, if that one wins, the cheapest other design.");
    table
}

/// What the ranking comes to, and what to know when reading it.
pub(super) fn answer(ranking: &Ranking) -> Vec<String> {
    let mut sentences = verdict(ranking);
    let without_energy = |place: &&Place| place.entry.mean("energy").is_none();
    let unranked = ranking.places.iter().filter(without_energy).count();
    if ranking.summary.keys.contains("energy") && unranked > 0 {
        let good: Vec<_> = ranking.qualifying().filter(without_energy).collect();
        let mut sentence = format!(
            "{unranked} of {} designs cannot be ranked, for lack of a comparable energy.",
            ranking.places.len()
        );
        if let [first, others @ ..] = &good[..] {
            let more = if others.is_empty() { "" } else { &format!(" and {} more", others.len()) };
            sentence += &format!(" Good enough among them: {}{more}.", described(first.entry));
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
    sentences.extend_from_slice(&ranking.notes);
    sentences.extend(uncertainty(ranking));
    sentences
}

fn verdict<'a>(ranking: &Ranking<'a>) -> Vec<String> {
    let wanted = ranking.wanted();
    let everywhere = if ranking.summary.inputs.len() > 1 { " on every input" } else { "" };
    if ranking.is_unmet() {
        return vec![format!("No design meets {wanted}{everywhere}.")];
    }
    if let Some(Place { entry, .. }) = ranking.choice().filter(|_| ranking.requirements.is_empty())
    {
        let flags = layer_flags(entry).unwrap_or_default();
        return vec![
            format!("The search chose {}.", entry.name()),
            format!("To repeat it: {flags}"),
        ];
    }
    let priced = |place: &Place<'a>| Some((place.entry, place.point?.0));
    let Some((choice, energy)) = ranking.choice().and_then(priced) else { return Vec::new() };
    let mut sentences = vec![format!(
        "Cheapest with {wanted}{everywhere}: {}, at an energy of {}.",
        described(choice),
        figure::significant(energy)
    )];
    if let Some((rival, its_energy)) = ranking.rival().and_then(priced) {
        let kind = if rival.is_exact() { "exact multiplier" } else { "other design" };
        sentences.push(format!(
            "The cheapest {kind} that qualifies is {}, at {} ({:.2} times as much).",
            described(rival),
            figure::significant(its_energy),
            its_energy / energy
        ));
    }
    sentences
}

fn passes_only_on_average(ranking: &Ranking, place: &Place) -> bool {
    let passes = |wanted: &Requirement| {
        place.entry.mean(wanted.key()).is_some_and(|mean| wanted.admits(mean.value))
    };
    let fails =
        |wanted: &Requirement| place.entry.records.iter().any(|record| !wanted.is_met_by(record));
    ranking.requirements.iter().all(passes) && ranking.requirements.iter().any(fails)
}

/// How well a network's accuracy is known at the top of the front.
fn uncertainty(ranking: &Ranking) -> Option<String> {
    let best = ranking.places.iter().rfind(|place| place.is_on_front)?;
    let interval = best.entry.records[0].details.get("accuracy_interval_percent")?;
    let margin = (interval[1].as_f64()? - interval[0].as_f64()?) / 2.0;
    Some(format!(
        "Accuracy is known to about ±{margin:.1} points (95 %), so small steps along the front may be chance."
    ))
}

/// What each point of a search runs in each layer.
pub(super) fn mixtures(ranking: &Ranking) -> Option<Table> {
    let mut table = Table::new(["point", "flags"]).titled("The multipliers in each layer");
    for Place { entry, .. } in &ranking.places {
        table.push([entry.name().to_owned(), layer_flags(entry)?]);
    }
    Some(table)
}

fn layer_flags(entry: &Entry) -> Option<String> {
    let flags = entry.records[0].details.get("flags")?.as_array()?;
    shlex::try_join(flags.iter().filter_map(|flag| flag.as_str())).ok()
}

fn described(entry: &Entry) -> String {
    format!("{} ({})", entry.name(), entry.format())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::ranking::tests::design;
    use crate::study::summary::summarise;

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
        let ranking = Ranking::new(&summaries[0], &["sqnr_db>=30".parse().unwrap()]).unwrap();
        let expected = "Pareto front of fir on 0\n\
            multiplier  format        ideal_sqnr_db  energy  qualifies\n\
            ----------  ------------  -------------  ------  ---------\n\
            exact       4x4 signed            12.00      10\n\
            m           16x16 signed          31.00      40  yes\n\
            exact       8x8 signed            36.00      60  yes\n\
            Cheapest with ideal_sqnr_db>=30: m (16x16 signed), at an energy of 40.\n\
            The cheapest exact multiplier that qualifies is exact (8x8 signed), at 60 \
            (1.50 times as much).\n\
            1 of 5 designs cannot be ranked, for lack of a comparable energy. \
            Good enough among them: lut.bin (8x8 signed).\n\
            Formats differ, so sqnr_db is judged as ideal_sqnr_db, against double precision.\n";
        assert_eq!(ranked_table(&ranking).text(), expected);
    }
}
