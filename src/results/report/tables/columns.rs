//! What a table can say about a design in a task.

use crate::results::metric::Metric;
use crate::results::record::details::{BEST_SINGLE, CHOSEN, INTERVALS, Origin, interval_of};
use crate::results::report::grid::{Cell, Grid, Mark};
use crate::results::report::{figure, remarks, words};
use crate::results::verdict::{Mean, Place, Question, Ranking, listed};

const AT_LEAST: &str = "≥";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Column {
    Task,
    Design,
    Format,
    /// What a search found it as.
    Origin,
    /// The requirements of the task.
    Wanted,
    /// The name of the task's measure of quality, and the figure, where tasks differ in it.
    Measure,
    Quality,
    /// The mean over the inputs, headed in plain words.
    Plain(&'static Metric),
    /// The same, headed by the name that bounds take.
    Keyed(&'static Metric),
    /// The mean of what `--columns` names at an index, which may be another metric in each task.
    Chosen(usize),
    /// The figure on the input at an index.
    On(usize, &'static Metric),
    Worst,
    Interval,
    Saved,
    Front,
    Verdict,
    /// What a search made of one of its points, and how to repeat that.
    Note,
    Flags,
}

/// A design in a task, or a task without an answer.
pub(super) type Line<'a> = (&'a Ranking<'a>, Option<&'a Place<'a>>);

/// The headings are those of `first`.
pub(super) fn table<'a>(first: &'a Ranking<'a>, columns: &[Column], lines: &[Line<'a>]) -> Grid {
    let tasks = Vec::from_iter([first].into_iter().chain(lines.iter().map(|line| line.0)));
    let columns = as_chosen(&tasks, columns);
    let mut table = Grid::new(columns.iter().map(|column| {
        column.heading(tasks.iter().find(|task| column.is_in(task)).unwrap_or(&first))
    }));
    for &(task, place) in lines {
        table.push(columns.iter().map(|column| column.cell(task, place)));
    }
    annotated(table, lines)
}

/// `columns`, with the figures that `--columns` names in place of their own, if `tasks` have any.
pub(super) fn as_chosen(tasks: &[&Ranking], columns: &[Column]) -> Vec<Column> {
    use Column::*;
    let all = (0..tasks[0].view.columns.len()).map(Chosen);
    let chosen = Vec::from_iter(all.filter(|column| tasks.iter().any(|task| column.is_in(task))));
    let has_cost = tasks[0].view.columns.iter().any(|name| name == tasks[0].cost.key);
    let is_figure = |column: &Column| matches!(column, Quality | Plain(_) | Keyed(_));
    let Some(first) = columns.iter().position(is_figure).filter(|_| !chosen.is_empty()) else {
        return columns.to_vec();
    };
    let (before, after) = columns.split_at(first);
    let stays = |column: &&Column| {
        !is_figure(column)
            && !matches!(column, Measure | Worst | Interval)
            && (has_cost || **column != Saved)
    };
    before.iter().filter(stays).chain(&chosen).chain(after.iter().filter(stays)).copied().collect()
}

/// Adds the notes that the signs in its cells and its designs need.
pub(super) fn annotated(mut table: Grid, lines: &[Line]) -> Grid {
    let has = |is_it: &dyn Fn(&Cell) -> bool| table.rows.iter().flatten().any(is_it);
    let names = |is_it: &dyn Fn(&Place) -> bool| {
        let places = lines.iter().filter_map(|line| line.1).filter(|place| is_it(place));
        let names = indexmap::IndexSet::<_>::from_iter(places.map(|place| place.entry.described()));
        Some(listed(&Vec::from_iter(names))).filter(|names| !names.is_empty())
    };
    let mut cells = table.headers.iter().chain(table.rows.iter().flatten());
    let has_ratios = cells.any(|cell| !cell.is_number && cell.shown.ends_with("ratio"));
    let notes = [ has(&|cell| cell.mark == Some(Mark::Best) && table.label.is_none()) .then(|| "* The best in its workload, or not to be told apart from the best.".into()),
        has(&|cell| cell.mark == Some(Mark::Short)).then(|| "! It misses a bound here.".into()),
        has(&|cell| cell.is_number && cell.shown.starts_with(AT_LEAST)).then(|| {
            format!("{AT_LEAST} Some inputs had no error at all; they count as the highest finite figure.")
        }),
        names(&|place| place.entry.is_own_baseline())
        .filter(|_| has_ratios)
        .map(|names| format!("Ratios are against {names}.")),
    names(&|place| !place.entry.is_complete())
            .map(|names| format!("Some inputs are missing from the mean of {names}.")),
        names(&|place| place.entry.first.detail(INTERVALS).is_some())
            .map(|names| format!("Estimated from a sample of the operand pairs: {names}.")),
    ];
    table.notes.extend(notes.into_iter().flatten());
    table
}

impl Column {
    fn is_in(self, task: &Ranking) -> bool {
        let Self::Chosen(index) = self else { return true };
        task.has(task.summary.metric(&task.view.columns[index]))
    }
    pub(super) fn heading(self, task: &Ranking) -> Cell {
        let Ranking { quality, cost, .. } = *task;
        match self {
            Self::Task => "workload".into(),
            Self::Design => "design".into(),
            Self::Format => "format".into(),
            Self::Origin => "kind".into(),
            Self::Wanted => "good enough".into(),
            Self::Measure => "measure".into(),
            Self::Quality => "quality".into(),
            Self::Plain(metric) => Cell::from(metric.short_title()).hinted(metric.definition()),
            Self::Keyed(metric) => Cell::metric(metric),
            Self::Chosen(index) => {
                let metric = task.summary.metric(&task.view.columns[index]);
                Cell::from(metric.paper_title()).hinted(metric.definition())
            }
            Self::On(input, _) => task.summary.inputs[input].as_str().into(),
            Self::Worst => Cell::from(quality.with_unit("at worst"))
                .hinted(format!("The worst {} on any input.", quality.bound_name())),
            Self::Interval => "95 % interval".into(),
            Self::Saved => Cell::from("saved, %")
                .hinted(format!("Saved against the workload's baseline. {}", cost.definition())),
            Self::Front => "front".into(),
            Self::Verdict => "verdict".into(),
            Self::Note => "note".into(),
            Self::Flags => "flags".into(),
        }
    }

    pub(super) fn cell(self, task: &Ranking, place: Option<&Place>) -> Cell {
        match (self, place) {
            (Self::Task, _) => task.summary.title.as_str().into(),
            (Self::Wanted, _) => words::wanted(task).into(),
            (Self::Measure, _) => Self::Plain(task.quality).heading(task),
            (Self::Design, None) => "none".into(),
            (_, place) => place.and_then(|x| self.of_design(task, x)).unwrap_or_else(|| "".into()),
        }
    }

    fn of_design(self, task: &Ranking, place: &Place) -> Option<Cell> {
        let Place { entry, .. } = place;
        Some(match self {
            Self::Task | Self::Wanted | Self::Measure => return None,
            Self::Design => Cell::design(entry),
            Self::Format => entry.numbers().to_string().into(),
            Self::Origin => entry.origin().map(Origin::name)?.into(),
            Self::Quality => Self::Plain(task.quality).of_design(task, place)?,
            Self::Plain(metric) => {
                let leads = metric == task.quality && place.leads_in_quality
                    || metric == task.cost && place.leads_in_cost;
                let is_marked = leads && task.question != Question::Cheapest;
                mean(task, place, metric)?.marked(is_marked.then_some(Mark::Best))
            }
            Self::Keyed(metric) => mean(task, place, metric)?,
            Self::Chosen(index) => {
                let metric = task.summary.metric(&task.view.columns[index]);
                Self::Plain(metric).of_design(task, place).filter(|_| self.is_in(task))?
            }
            Self::On(input, metric) => {
                let record = entry.on[input].filter(|_| entry.has(metric))?;
                let cell = Cell::figure(metric, record.metrics.of(metric));
                let is_shown = |x: &Metric| x == metric || metric == task.quality;
                let mut bounds =
                    task.bounds.iter().filter(|x| place.competes && is_shown(x.metric));
                match bounds.find(|bound| bound.is_broken_by(record)) {
                    Some(x) => {
                        cell.marked(Some(Mark::Short)).hinted(format!("Misses {}.", x.wanted))
                    }
                    None => cell,
                }
            }
            Self::Worst => {
                let quality = task.quality;
                let figures = entry.records().filter_map(|record| record.metrics.of(quality));
                let worst = figures.min_by(|&x, &y| quality.merit(x).total_cmp(&quality.merit(y)));
                Cell::figure(quality, worst)
            }
            Self::Interval => {
                let [low, high] = entry.first.detail(interval_of(task.quality)?)?;
                format!("{low:.2} to {high:.2}").into()
            }
            Self::Saved if task.is_baseline(place) => "baseline".into(),
            Self::Saved => task.saving(place).map_or(Cell::undefined(), |percent| {
                let word = if percent > -0.5 { "saved" } else { "more" };
                Cell::number(percent, (percent.round() + 0.0).to_string())
                    .reading(format!("{:.0} % {word}", percent.abs()))
            }),
            Self::Front => place.is_on_front.then_some("yes")?.into(),
            Self::Verdict if !task.is_judged() || !place.competes => return None,
            Self::Verdict => match words::reason(place) {
                Some(why) => {
                    Cell::from("fail").marked(Some(Mark::Fail)).hinted(format!("It {why}."))
                }
                None if task.is_choice(place) => Cell::from("best").marked(Some(Mark::Choice)),
                None => Cell::from("pass").marked(Some(Mark::Pass)),
            },
            Self::Note => {
                let notes =
                    [(CHOSEN, "chosen"), (BEST_SINGLE, "best single multiplier")].into_iter();
                let notes =
                    notes.filter_map(|(mark, note)| entry.first.detail(mark)?.then_some(note));
                Vec::from_iter(notes).join(", ").into()
            }
            Self::Flags => remarks::repeating_flags(entry.first)?.into(),
        })
    }
}

fn mean(task: &Ranking, place: &Place, metric: &Metric) -> Option<Cell> {
    Some(match place.entry.mean(metric) {
        Some(Mean { value, is_lower_bound: true }) => {
            Cell::number(value, format!("{AT_LEAST}{}", figure::rounded(metric, Some(value))))
        }
        Some(Mean { value, .. }) => {
            Cell::figure(metric, Some(value)).reading(words::amount(metric, value))
        }
        // An error statistic is in another record.
        None if task.figure(place, metric).is_some() => {
            Cell::figure(metric, task.figure(place, metric))
        }
        None => place.entry.has(metric).then(Cell::undefined)?,
    })
}
