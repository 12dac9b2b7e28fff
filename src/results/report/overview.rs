//! Designs by workloads: the quality of each, what it saves, and whether it is good enough.

use indexmap::IndexSet;

use super::grid::{Cell, Grid};
use super::records::{mean_cell, name_cells, note_lower_bounds, task_title};
use super::{names, words};
use crate::results::metric::{self, Kind, Metric};
use crate::results::verdict::{Place, Ranking};

/// The rows of a table that cannot have all designs.
const MOST_ROWS: usize = 12;

pub(super) struct Overview<'a> {
    pub(super) tasks: Vec<Task<'a>>,
    pub(super) rows: Vec<Row<'a>>,
}

pub(super) struct Task<'a> {
    pub(super) title: String,
    pub(super) ranking: &'a Ranking<'a>,
    /// The cheapest exact multiplier that is good enough, if savings are counted against that.
    /// Otherwise each design's are against the exact multiplier of its own format.
    pub(super) yardstick: Option<&'a Place<'a>>,
}

/// One design, at the width that it has in each task.
pub(super) struct Row<'a> {
    /// Without the folders of a long path.
    pub(super) name: String,
    pub(super) first: &'a Place<'a>,
    pub(super) places: Vec<Option<&'a Place<'a>>>,
}

impl<'a> Task<'a> {
    /// In percent of the cost that designs are ranked by.
    pub(super) fn saving(&self, place: &Place) -> Option<f64> {
        let ratio = match self.yardstick {
            Some(exact) => place.point?.0 / exact.point?.0,
            None => place.entry.mean(self.ranking.cost.against_exact()?.key)?.value,
        };
        Some(100.0 * (1.0 - ratio)).filter(|percent| percent.is_finite())
    }

    pub(super) fn has_savings(&self) -> bool {
        self.ranking.places.iter().any(|place| self.saving(place).is_some())
    }

    pub(super) fn saving_cell(&self, place: &Place) -> Cell {
        let percent = self.saving(place);
        percent.map_or(Cell::figure("", None), |x| Cell::number(x, (x.round() + 0.0).to_string()))
    }

    /// The key and the definition of what [`Self::saving`] gives.
    pub(super) fn saving_hint(&self) -> String {
        let against = match self.yardstick {
            Some(exact) => {
                format!("{}, the cheapest exact one that passes", exact.entry.described())
            }
            None => "the exact multiplier of the same format".into(),
        };
        format!("Saved against {against}. {}", self.ranking.cost.definition())
    }

    pub(super) fn verdict(&self, place: &Place) -> Option<&'static str> {
        self.ranking.is_judged().then_some(match place.qualifies {
            true if self.ranking.is_choice(place) && !self.ranking.every_design => "best",
            true => "pass",
            false => "fail",
        })
    }

    /// The designs that a reader asks about, from the first that is asked about.
    pub(super) fn notable(&self) -> Vec<&'a Place<'a>> {
        let ranking = self.ranking;
        let own = Some(names::own_designs(ranking)).filter(|own| own.len() <= names::FEW);
        let mut others = Vec::from_iter(ranking.qualifying().filter(|x| !x.entry.is_exact()));
        if others.is_empty() {
            others = ranking.approximate_front();
            let step = others.len().div_ceil(MOST_ROWS).max(1);
            others = others.into_iter().rev().step_by(step).collect();
        }
        let answers = [ranking.choice(), ranking.rival()].into_iter().flatten();
        answers.chain(own.unwrap_or_default()).chain(others).collect()
    }
}

impl<'a> Overview<'a> {
    pub(super) fn new(rankings: &'a [Ranking<'a>]) -> Self {
        let summaries = Vec::from_iter(rankings.iter().map(|ranking| ranking.summary));
        let task = |ranking: &'a Ranking<'a>| {
            let exact = ranking.qualifying().find(|x| x.point.is_some() && x.entry.is_exact());
            let yardstick = exact.filter(|_| !ranking.every_design && !ranking.is_search);
            Task { title: task_title(ranking.summary, &summaries), ranking, yardstick }
        };
        let mut overview = Self { tasks: rankings.iter().map(task).collect(), rows: Vec::new() };
        (0..rankings.len()).for_each(|task| overview.add_designs(task));
        names::shorten_paths(overview.rows.iter_mut().map(|row| &mut row.name).collect());
        overview
    }

    /// A workload may have another default width, and a family other defaults there. So a design
    /// also joins the row of its name or its family, where there can be no doubt which that is.
    fn add_designs(&mut self, task: usize) {
        let ranking = self.tasks[task].ranking;
        let likeness = |x: &Place, y: &Place| {
            let (first, second) = (x.entry.name(), y.entry.name());
            let (names, families) =
                (first == second, names::split(first).0 == names::split(second).0);
            [names && x.entry.format() == y.entry.format(), names, families]
        };
        let known = self.rows.len();
        for entry in ranking.summary.measured() {
            let Some(place) = ranking.places.iter().find(|x| std::ptr::eq(x.entry, entry)) else {
                continue;
            };
            let row_at = |level: usize| {
                let is_like = |other: &Place| likeness(place, other)[level];
                let mut rows = (0..known).filter(|&row| is_like(self.rows[row].first));
                let row = rows.next().filter(|&row| self.rows[row].places[task].is_none())?;
                let is_only = || {
                    self.rows[row].first.entry.format() != entry.format()
                        && ranking.places.iter().filter(|other| is_like(other)).count() == 1
                };
                (level == 0 || rows.next().is_none() && is_only()).then_some(row)
            };
            let row = (0..3).find_map(row_at).unwrap_or(self.rows.len());
            if row == self.rows.len() {
                let places = vec![None; self.tasks.len()];
                self.rows.push(Row { name: entry.name().into(), first: place, places });
            }
            self.rows[row].places[task] = Some(place);
        }
    }

    pub(super) fn row_of(&self, place: &Place) -> Option<usize> {
        let is_it = |own: &&Place| std::ptr::eq(*own, place);
        self.rows.iter().position(|row| row.places.iter().flatten().any(is_it))
    }

    /// The name of `place` without the folders of a long path.
    pub(super) fn name(&self, place: &Place) -> String {
        let row = self.row_of(place).map(|row| &self.rows[row]);
        let row = row.filter(|row| row.first.entry.name() == place.entry.name());
        row.map_or(place.entry.name(), |row| &row.name).into()
    }

    /// All designs if they are few, and else those that matter most, taken from each task in turn.
    pub(super) fn shortlist(&self) -> Vec<&Row<'a>> {
        if self.rows.len() <= MOST_ROWS {
            return self.rows.iter().collect();
        }
        let notable = Vec::from_iter(self.tasks.iter().map(Task::notable));
        let turns =
            (0..2 * MOST_ROWS).flat_map(|x| notable.iter().filter_map(move |own| own.get(x)));
        let first = (0..self.rows.len()).filter(|_| notable.iter().all(Vec::is_empty));
        let rows = turns.filter_map(|place| self.row_of(place)).chain(first);
        let rows = IndexSet::<_>::from_iter(rows).into_iter().take(MOST_ROWS.max(self.tasks.len()));
        rows.map(|row| &self.rows[row]).collect()
    }

    /// The shortlist as a table. `None` if nothing is ranked.
    pub(super) fn grid(&self) -> Option<Grid> {
        let (rows, mut tasks) = (self.shortlist(), self.tasks.iter());
        let is_choice = |task: &Task| task.ranking.is_judged() && !task.ranking.every_design;
        if rows.len() < self.rows.len() && tasks.len() > 1 && tasks.all(is_choice) {
            return Some(self.choices());
        }
        self.grid_of(&rows)
    }

    pub(super) fn grid_of(&self, rows: &[&Row]) -> Option<Grid> {
        let mut table = match &self.tasks[..] {
            [] => return None,
            [task] => one_task(task, rows),
            tasks if rows.len() < tasks.len() => self.across(rows),
            _ => self.down(rows),
        };
        note_lower_bounds(&mut table);
        table.notes.extend(self.notes(rows));
        Some(table)
    }

    pub(super) fn title(&self) -> String {
        match self.tasks.iter().find(|task| task.has_savings()) {
            Some(task) => {
                format!("Quality, and {} saved against exact", words::noun(task.ranking.cost))
            }
            None => "Quality in each workload".into(),
        }
    }

    /// The cells of a design in a task, under the headers that `headers` gives for `among`.
    fn cells(task: &Task, place: Option<&Place>, among: &[Task]) -> Vec<Cell> {
        let [has_savings, is_judged] = Self::has(among);
        let cell = |own: &dyn Fn(&Place) -> Cell| place.map_or("".into(), own);
        let cells = [
            Some(cell(&|place| mean_cell(place.entry, task.ranking.quality.key))),
            has_savings.then(|| cell(&|place| task.saving_cell(place))),
            is_judged.then(|| cell(&|place| task.verdict(place).unwrap_or("").into())),
        ];
        cells.into_iter().flatten().collect()
    }

    fn has(tasks: &[Task]) -> [bool; 2] {
        [tasks.iter().any(Task::has_savings), tasks.iter().any(|task| task.ranking.is_judged())]
    }

    fn add_group(table: &mut Grid, heading: &str, quality: String, tasks: &[Task]) {
        let start = table.headers.len();
        let others = ["saved, %", "verdict"].into_iter().zip(Self::has(tasks));
        table.headers.push(quality);
        table.headers.extend(others.filter(|(_, is_shown)| *is_shown).map(|x| x.0.to_owned()));
        table.groups.push((heading.into(), start..table.headers.len()));
    }

    /// A row for each task, with the designs side by side.
    fn across(&self, rows: &[&Row]) -> Grid {
        let mut table = Grid::new(["workload", "measure"]).titled(self.title());
        for row in rows {
            let heading = row.name_among(rows.iter().copied());
            Self::add_group(&mut table, &heading, "quality".into(), &self.tasks);
        }
        for (index, task) in self.tasks.iter().enumerate() {
            let labels = [task.title.clone(), task.ranking.quality.short_title()].map(Cell::from);
            let cells = rows.iter().flat_map(|x| Self::cells(task, x.places[index], &self.tasks));
            table.push(labels.into_iter().chain(cells));
        }
        let described = Vec::from_iter(rows.iter().map(|row| row.described()));
        table.note(format!("Designs: {}.", described.join(", ")));
        table
    }

    /// A row for each design, with the tasks side by side.
    fn down(&self, rows: &[&Row]) -> Grid {
        let mut table = Grid::new(["design", "format"]).titled(self.title());
        for own in self.tasks.chunks(1) {
            Self::add_group(&mut table, &own[0].title, own[0].ranking.quality.short_title(), own);
        }
        for row in rows {
            let tasks = self.tasks.chunks(1).zip(&row.places);
            let cells = tasks.flat_map(|(own, place)| Self::cells(&own[0], *place, own));
            table.push(name_cells(row.first.entry).into_iter().chain(cells));
        }
        table
    }

    /// A row for each task, with the cheapest design that is good enough.
    fn choices(&self) -> Grid {
        let cost = self.tasks[0].ranking.cost;
        let headers =
            ["workload", "good enough", "design", "format", &cost.short_title(), "saved, %"];
        let mut table = Grid::new(headers).titled("The cheapest design that is good enough");
        for task in &self.tasks {
            let mut cells = vec![task.title.as_str().into(), words::wanted(task.ranking).into()];
            match task.ranking.choice() {
                Some(place) => {
                    cells.extend(name_cells(place.entry));
                    cells.extend([mean_cell(place.entry, cost.key), task.saving_cell(place)]);
                }
                None => cells.push("none".into()),
            }
            table.push(cells);
        }
        table.notes.extend(self.yardsticks());
        table
    }

    /// What to know when reading a table of `rows`.
    pub(super) fn notes(&self, rows: &[&Row]) -> Vec<String> {
        let where_is = |has: &dyn Fn(&Task) -> Option<String>| {
            let mut found = indexmap::IndexMap::<_, Vec<_>>::new();
            for task in &self.tasks {
                has(task).inspect(|x| found.entry(x.clone()).or_default().push(&task.title));
            }
            let phrase = |(text, titles): (String, Vec<_>)| {
                let all = self.tasks.iter().map(|task| &task.title);
                match &Vec::from_iter(all.filter(|title| !titles.contains(title)))[..] {
                    [] => text,
                    others if 2 * others.len() < titles.len() => {
                        format!("{text}, except in {}", words::listed(others))
                    }
                    _ => format!("{text} in {}", words::listed(&titles)),
                }
            };
            Vec::from_iter(found.into_iter().map(phrase)).join("; ")
        };
        let against = where_is(&|task| {
            let quality = task.ranking.quality;
            Some(quality.name.strip_prefix(quality.short_name)?.trim())
                .filter(|x| !x.is_empty())
                .map(Into::into)
        });
        let are_means = self.tasks.iter().any(|task| task.ranking.summary.inputs.len() > 1);
        let mut notes = Vec::new();
        notes.extend(
            (!against.is_empty())
                .then(|| format!("Quality is measured {}.", against.replace("with ", "against "))),
        );
        notes.extend(are_means.then(|| "Figures are means over the inputs.".into()));
        notes.extend(self.yardsticks());
        let wanted =
            where_is(&|task| task.ranking.is_judged().then(|| words::wanted(task.ranking)));
        notes.extend((!wanted.is_empty()).then(|| format!("To pass, on every input: {wanted}.")));
        for (index, task) in self.tasks.iter().enumerate() {
            let own = rows.iter().filter_map(|row| Some((row.places[index]?, row.first.entry)));
            let changed = own.filter(|(place, first)| place.entry.described() != first.described());
            let changed = changed.map(|(x, _)| format!("{} ({})", self.name(x), x.entry.format()));
            let changed = words::listed(&Vec::from_iter(changed));
            notes.extend((!changed.is_empty()).then(|| format!("{} runs {changed}.", task.title)));
        }
        if rows.len() < self.rows.len() {
            notes.push(format!("These are {} of {} designs.", rows.len(), self.rows.len()));
        }
        notes
    }

    fn yardsticks(&self) -> Option<String> {
        const OWN: &str = "the exact multiplier of the same format";
        const CHEAPEST: &str = "the cheapest exact multiplier that passes";
        let costed = self.tasks.iter().filter(|task| task.has_savings());
        let (cheapest, own): (Vec<_>, Vec<_>) = costed.partition(|task| task.yardstick.is_some());
        let titles = Vec::from_iter(own.iter().map(|task| &task.title));
        Some(match (cheapest.is_empty(), own.is_empty()) {
            (true, true) => return None,
            (true, false) => format!("Savings are against {OWN}."),
            (false, true) => format!("Savings are against {CHEAPEST}."),
            _ => format!(
                "Savings are against {CHEAPEST}, and in {} against {OWN}.",
                words::listed(&titles)
            ),
        })
    }
}

impl Row<'_> {
    pub(super) fn described(&self) -> String {
        format!("{} ({})", self.name, self.first.entry.format())
    }

    /// With its format, if it has a namesake among `rows`.
    pub(super) fn name_among<'b>(&self, rows: impl Iterator<Item = &'b Row<'b>>) -> String {
        let is_ambiguous = rows.filter(|other| other.name == self.name).count() > 1;
        if is_ambiguous { self.described() } else { self.name.clone() }
    }
}

/// A row for each design, with the figures that there is room for beside its quality.
fn one_task(task: &Task, rows: &[&Row]) -> Grid {
    let Ranking { summary, quality, cost, .. } = *task.ranking;
    let is_like_quality = |metric: &&Metric| {
        [metric::IDEAL_SSIM, metric::SSIM].contains(metric)
            && metric.judged_as.is_some() == quality.judged_as.is_some()
    };
    let required = task.ranking.judge.requirements.iter().filter_map(|x| Metric::named(x.key()));
    let others = Kind::Quality.metrics().filter(is_like_quality).chain(required);
    let mut metrics = vec![quality];
    for metric in others.filter(|&metric| metric != cost).chain([cost]) {
        metrics.extend(Some(metric).filter(|x| summary.has(x) && !metrics.contains(x)));
    }

    let mut table = Grid::new(["design", "format"]);
    let mut add = |header: String, hint: String| {
        table.hints.push((table.headers.len(), hint));
        table.headers.push(header);
    };
    let has_worst = summary.inputs.len() > 1;
    for (index, metric) in metrics.iter().enumerate() {
        add(metric.short_title(), metric.definition());
        if index == 0 && has_worst {
            add(quality.with_unit("at worst"), format!("The lowest {} on any input.", quality.key));
        }
    }
    if task.has_savings() {
        add("saved, %".into(), task.saving_hint());
    }
    if task.ranking.is_judged() {
        add("verdict".into(), task.ranking.judge.wanted());
    }
    let mut places = Vec::from_iter(rows.iter().map(|row| row.first));
    if task.ranking.is_judged() && !task.ranking.every_design {
        let order = |place: &Place| task.ranking.places.iter().position(|x| std::ptr::eq(x, place));
        places.sort_by_key(|place| (!place.qualifies, order(place)));
    }
    for place @ Place { entry, .. } in places {
        let mut cells = Vec::from(name_cells(entry));
        cells.extend(metrics.iter().map(|metric| mean_cell(entry, metric.key)));
        if has_worst {
            let figures = entry.records.iter().filter_map(|record| record.metrics.of(quality));
            cells.insert(3, Cell::figure(quality.key, figures.reduce(f64::min)));
        }
        cells.extend(task.has_savings().then(|| task.saving_cell(place)));
        cells.extend(task.verdict(place).map(Cell::from));
        table.push(cells);
    }
    let inputs = match summary.inputs.first().filter(|_| !has_worst) {
        Some(input) => (*input).to_owned(),
        None => words::counted(summary.inputs.len(), "input"),
    };
    table.titled(format!("{} on {inputs}", task.title))
}
