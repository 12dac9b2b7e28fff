//! Designs by tasks: which entries of several tasks are one design, and which deserve to be shown.

use std::collections::HashMap;
use std::ptr;

use indexmap::IndexSet;

use crate::results::verdict::{Place, Ranking, split};

/// The rows of a table that cannot have all designs.
pub(super) const MOST_ROWS: usize = 12;

pub(super) struct Overview<'a> {
    pub(super) tasks: Vec<&'a Ranking<'a>>,
    /// The designs that were asked about or found.
    pub(super) rows: Vec<Row<'a>>,
}

/// One design, at the width that it has in each task.
pub(super) struct Row<'a> {
    /// With its format, if it has a namesake.
    pub(super) name: String,
    pub(super) first: &'a Place<'a>,
    pub(super) places: Vec<Option<&'a Place<'a>>>,
}

impl<'a> Overview<'a> {
    pub(super) fn new(tasks: impl IntoIterator<Item = &'a Ranking<'a>>) -> Self {
        let mut overview = Self { tasks: tasks.into_iter().collect(), rows: Vec::new() };
        (0..overview.tasks.len()).for_each(|task| overview.add_designs(task));
        let mut uses = HashMap::<_, usize>::new();
        overview.rows.iter().for_each(|row| *uses.entry(&row.first.entry.label).or_default() += 1);
        for row in overview.rows.iter_mut().filter(|row| uses[&row.first.entry.label] > 1) {
            row.name = row.first.entry.described();
        }
        overview
    }

    /// A workload may have another default width, and a family other defaults there. So a design
    /// also joins the row of its name or its family, where there can be no doubt which that is.
    fn add_designs(&mut self, task: usize) {
        let keys = |place: &Place<'a>| {
            let (name, format) = (&*place.entry.first.multiplier, place.entry.numbers());
            [(0, name, Some(format)), (1, name, None), (2, split(name).0, None)]
        };
        let all = self.tasks[task].places.iter();
        let mut places = Vec::from_iter(all.filter(|x| x.competes || !x.entry.is_baseline()));
        places.sort_by_key(|place| ptr::from_ref(place.entry));
        let (mut rows, mut uses) = (HashMap::<_, Vec<usize>>::new(), HashMap::<_, usize>::new());
        for (index, row) in self.rows.iter().enumerate() {
            keys(row.first).into_iter().for_each(|key| rows.entry(key).or_default().push(index));
        }
        places.iter().flat_map(|x| keys(x)).for_each(|key| *uses.entry(key).or_default() += 1);
        for place in places {
            let row_of = |key @ (level, ..): (u8, _, _)| {
                let like = rows.get(&key)?;
                let row = &self.rows[like[0]];
                let is_only = like.len() == 1
                    && uses[&key] == 1
                    && row.first.entry.format() != place.entry.format()
                    && row.first.entry.first.float == place.entry.first.float;
                (row.places[task].is_none() && (level == 0 || is_only)).then_some(like[0])
            };
            let row = keys(place).into_iter().find_map(row_of).unwrap_or(self.rows.len());
            if row == self.rows.len() {
                let (name, places) = (place.entry.label.clone(), vec![None; self.tasks.len()]);
                self.rows.push(Row { name, first: place, places });
            }
            self.rows[row].places[task] = Some(place);
        }
    }

    /// All designs if they are few, and else those that matter most, taken from each task in turn.
    pub(super) fn shortlist(&self) -> Vec<&Row<'a>> {
        if self.rows.len() <= MOST_ROWS {
            return self.rows.iter().collect();
        }
        let mut row_of = HashMap::new();
        for (index, row) in self.rows.iter().enumerate() {
            row_of.extend(row.places.iter().flatten().map(|&place| (ptr::from_ref(place), index)));
        }
        let notable = Vec::from_iter(self.tasks.iter().map(|task| notable(task)));
        let turns = (0..2 * MOST_ROWS).flat_map(|x| notable.iter().filter_map(move |y| y.get(x)));
        let mut rows =
            IndexSet::<_>::from_iter(turns.filter_map(|&x| row_of.get(&ptr::from_ref(x)).copied()));
        if rows.is_empty() {
            rows.extend(0..MOST_ROWS);
        }
        rows.into_iter().take(MOST_ROWS.max(self.tasks.len())).map(|row| &self.rows[row]).collect()
    }
}

/// The user's own designs, if they are few enough to be seen one by one.
pub(super) fn own<'a>(ranking: &'a Ranking<'a>) -> Vec<&'a Place<'a>> {
    const MOST: usize = 8;
    let own = Vec::from_iter(ranking.places.iter().filter(|place| place.is_own));
    if own.len() <= MOST { own } else { Vec::new() }
}

/// The designs that a reader asks about, from the first that is asked about. Some come twice.
pub(super) fn notable<'a>(ranking: &'a Ranking<'a>) -> Vec<&'a Place<'a>> {
    let mut others = Vec::from_iter(ranking.qualifying().filter(|x| !x.entry.is_exact()));
    if others.is_empty() {
        others = ranking.approximate_front();
        let step = others.len().div_ceil(MOST_ROWS).max(1);
        others = others.into_iter().rev().step_by(step).collect();
    }
    let answers = [ranking.choice(), ranking.baseline()].into_iter().flatten();
    answers.chain(own(ranking)).chain(others).collect()
}
