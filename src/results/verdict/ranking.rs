//! Quality against cost: the baseline, the Pareto front, and the cheapest design that is good enough.

use std::collections::HashMap;
use std::sync::Arc;

use super::baseline::Scope;
use super::criteria::{Baselines, Criteria};
use super::front::front;
use super::judge::{Bound, Judge, Miss};
use super::paired::are_tied;
use super::requirement::Requirement;
use super::summary::{Entry, Summary};
use super::view::View;
use crate::results::metric::{
    self, DROP_POINTS, Kind, MRE_PERCENT, Metric, OUTPUT_ENERGY_PJ, UNIT_ENERGY_PJ,
};
use crate::results::record::details::{AT_CHANCE, CHOSEN, DECIDING, Origin};

/// Up to this many designs were chosen one by one, and each deserves to be seen.
const FEW: usize = 8;

pub(crate) struct Verdict<'a> {
    pub(crate) criteria: &'a Criteria,
    /// Of the tasks that have a measure of quality.
    pub(crate) workloads: Vec<Ranking<'a>>,
    /// Of the multipliers alone, such as their errors.
    pub(crate) alone: Vec<Ranking<'a>>,
    /// Why the records allow no verdict. A command exits with 1 if there is anything.
    pub(crate) gaps: Vec<String>,
}

/// What is asked in one task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Question {
    /// How do the designs compare?
    Compare,
    /// Is every design that was named good enough?
    Every,
    /// Which is the cheapest that is good enough?
    Cheapest,
    /// Does the choice of a search keep its budget on inputs that the search did not see?
    Budget,
}

/// The designs of one task in order of cost.
pub(crate) struct Ranking<'a> {
    pub(crate) summary: &'a Summary<'a>,
    pub(crate) question: Question,
    pub(crate) bounds: Vec<Bound>,
    /// The metrics that the front is drawn on.
    pub(crate) quality: &'static Metric,
    pub(crate) cost: &'static Metric,
    /// From the cheapest. Designs without a cost come last, in the order of their records.
    pub(crate) places: Vec<Place<'a>>,
    /// The whole filters, with the energy of an output as their cost.
    pub(crate) filters: Vec<Place<'a>>,
    /// Whether a search over unequal ports too has shown that no exact multiplier that is good
    /// enough costs less than the baseline.
    pub(crate) is_baseline_cheapest: bool,
    /// The only designs that compete, if error statistics have ruled others out.
    pub(crate) only: Option<String>,
    pub(crate) view: &'a View,
    judge: Arc<Judge<'a>>,
    choice: Option<usize>,
    baseline: Option<usize>,
}

pub(crate) struct Place<'a> {
    pub(crate) entry: &'a Entry<'a>,
    /// Means, if they are known on every input.
    pub(crate) cost: Option<f64>,
    pub(crate) quality: Option<f64>,
    pub(crate) miss: Option<Miss>,
    /// Whether the question is about it.
    pub(crate) competes: bool,
    /// Whether it is from the user's files, or one of a few approximate designs that were named.
    pub(crate) is_own: bool,
    pub(crate) is_on_front: bool,
    /// Whether no design that competes is better, by more than chance.
    pub(crate) leads_in_quality: bool,
    pub(crate) leads_in_cost: bool,
}

impl<'a> Verdict<'a> {
    pub(crate) fn new(summaries: &'a [Summary<'a>], criteria: &'a Criteria) -> Self {
        let judge = Arc::new(Judge::new(summaries));
        let gaps = summaries.iter().filter_map(|summary| gap(summary, criteria)).collect();
        let ranked = Vec::from_iter(summaries.iter().filter_map(|x| Some((x, lead(x)?))));
        let mut bounds = vec![Vec::new(); ranked.len()];
        for wanted in &criteria.require {
            for index in concerned(wanted, &ranked) {
                bounds[index].push(Bound::new(ranked[index].0.metric(wanted.key()), wanted));
            }
        }
        let rankings = ranked.into_iter().zip(bounds);
        let rankings =
            rankings.map(|((x, lead), own)| Ranking::new(x, lead, own, criteria, &judge));
        let (workloads, alone) = rankings.partition(|x| x.quality.kind == Kind::Quality);
        Self { criteria, workloads, alone, gaps }
    }

    pub(crate) fn rankings(&self) -> impl Iterator<Item = &Ranking<'a>> {
        self.workloads.iter().chain(&self.alone)
    }

    /// Whether the work behind it was done to the end.
    pub(crate) fn is_sound(&self) -> bool {
        self.gaps.is_empty() && !self.criteria.is_stopped
    }

    /// What is not met. A command exits with 3 if there is anything.
    pub(crate) fn shortfalls(&self) -> Vec<String> {
        if self.criteria.is_stopped {
            return vec!["the search was stopped before its end".into()];
        } else if !self.gaps.is_empty() {
            return self.gaps.clone();
        }
        self.rankings().filter_map(Ranking::shortfall).collect()
    }
}

fn gap(summary: &Summary, criteria: &Criteria) -> Option<String> {
    let workload = summary.workload();
    if let Some((record, reason)) = summary.failure.and_then(|x| Some((x, x.error.as_ref()?))) {
        return Some(match summary.entries.iter().all(Entry::is_baseline) {
            true => format!("nothing ran in {workload}: {reason}"),
            false => format!("{workload} lacks the input {}: {reason}", record.input),
        });
    }
    let mut records = summary.entries.iter().flat_map(Entry::records);
    let is_judged = criteria.require.iter().any(|wanted| wanted.applies_to(workload));
    let blind = records.find(|record| is_judged && record.detail(AT_CHANCE) == Some(true))?;
    Some(format!(
        "in {workload}, even the exact network is at chance on {}, or gets values outside its range: check the labels, their order and the preprocessing (--mean, --std)",
        blind.input
    ))
}

/// The metric that the designs of a task are compared by, unless a bound names another.
fn lead(summary: &Summary) -> Option<&'static Metric> {
    let is_known = |metric: &&Metric| summary.entries.iter().any(|x| x.mean(metric).is_some());
    let all = || metric::ALL.iter().chain(summary.metrics.values()).copied();
    let qualities = || all().filter(|metric| metric.kind == Kind::Quality && summary.has(metric));
    let usual = [MRE_PERCENT, UNIT_ENERGY_PJ].into_iter().filter(|metric| summary.has(metric));
    let others = qualities().chain(usual).chain(summary.metrics.values().copied());
    qualities().filter(is_known).chain(others).next()
}

/// A bound on quality concerns the tasks that measure it. One on the design itself concerns the
/// workloads, or else the other tasks. If nothing has the figure, it is missed rather than ignored.
fn concerned(wanted: &Requirement, tasks: &[(&Summary, &Metric)]) -> Vec<usize> {
    let mut own =
        Vec::from_iter((0..tasks.len()).filter(|&x| wanted.applies_to(tasks[x].0.workload())));
    let mut prefer = |is_preferred: &dyn Fn(&Summary, &Metric) -> bool| {
        let is_preferred = |&index: &usize| is_preferred(tasks[index].0, tasks[index].1);
        if own.iter().any(is_preferred) {
            own.retain(is_preferred);
        }
    };
    prefer(&|_, lead| lead.kind == Kind::Quality);
    if !matches!(wanted.kind(), Some(Kind::Error | Kind::Cost | Kind::Published)) {
        prefer(&|summary, _| summary.task.declares(summary.metric(wanted.key()).key));
    }
    own
}

impl<'a> Ranking<'a> {
    fn new(
        summary: &'a Summary<'a>,
        lead: &'static Metric,
        mut bounds: Vec<Bound>,
        criteria: &'a Criteria,
        judge: &Arc<Judge<'a>>,
    ) -> Self {
        let is_quality = |x: &&Metric| x.kind == Kind::Quality && summary.has(x);
        let deciding = summary.entries.iter().find_map(|entry| entry.first.detail(DECIDING));
        let deciding =
            deciding.map(|own| summary.metric(own.requirement.key())).filter(|x| x.is_more_better);
        let bounded = || bounds.iter().map(|bound| bound.metric).filter(is_quality);
        let quality = bounded().find(|&x| Some(x) == deciding).or(bounded().next()).unwrap_or(lead);
        let cost = criteria.rank.as_ref().map_or(UNIT_ENERGY_PJ, |name| summary.metric(name));
        let budget = summary.settings.get("max_drop").and_then(|points| points.as_f64());
        let question = match budget {
            Some(points) if bounds.is_empty() => {
                bounds.push(Bound::new(DROP_POINTS, &Requirement::at_most(DROP_POINTS, points)));
                Question::Budget
            }
            _ if bounds.is_empty() => Question::Compare,
            _ if criteria.every_design || lead.kind != Kind::Quality => Question::Every,
            _ => Question::Cheapest,
        };

        let is_plain = |entry: &Entry| entry.is_named() && !entry.is_exact();
        let are_few = summary.entries.iter().filter(|entry| is_plain(entry)).count() <= FEW;
        let scope = Scope::of(summary, question, cost, &bounds);
        let place = |entry: &'a Entry<'a>| {
            let mean =
                |metric| judge.mean(entry, metric).filter(|x| entry.is_complete() && !x.is_nan());
            let is_external = entry.first.external && entry.origin() != Some(Origin::Tailored);
            Place {
                entry,
                cost: mean(cost)
                    .filter(|&x| cost.merit(x) > f64::NEG_INFINITY && scope.ranks(entry)),
                quality: mean(quality),
                miss: judge.miss(summary, entry, &bounds),
                competes: match question {
                    Question::Cheapest if !scope.admits(entry) => false,
                    Question::Cheapest if criteria.baselines != Baselines::Beside => true,
                    Question::Cheapest => !entry.is_baseline(),
                    _ => entry.is_named(),
                },
                is_own: budget.is_none()
                    && !entry.is_own_baseline()
                    && (is_external || are_few && is_plain(entry)),
                is_on_front: false,
                leads_in_quality: false,
                leads_in_cost: false,
            }
        };
        let places = summary.entries.iter().map(place).collect();
        // A bound on a cost is meant for the multiplier.
        let on_quality = Vec::from_iter(bounds.iter().filter(|x| x.asks_for_quality()).cloned());
        let filter = |entry| Place {
            cost: judge.mean(entry, OUTPUT_ENERGY_PJ),
            miss: judge.miss(summary, entry, &on_quality),
            is_own: false,
            ..place(entry)
        };
        let filters = summary.filters.iter().map(filter).collect();
        let mut ranking = Self {
            summary,
            question,
            bounds,
            quality,
            cost,
            places,
            filters,
            is_baseline_cheapest: false,
            only: scope.only(summary),
            view: &criteria.view,
            judge: Arc::clone(judge),
            choice: None,
            baseline: None,
        };
        ranking.order();
        ranking.choice = ranking.places.iter().position(|place| match question {
            Question::Budget => place.entry.first.detail(CHOSEN) == Some(true),
            Question::Cheapest => place.competes && place.passes_inputs() && place.cost.is_some(),
            _ => false,
        });
        let usual = || scope.baseline(&ranking).filter(|_| lead.kind == Kind::Quality);
        ranking.baseline = ranking.own_baseline().or_else(usual);
        ranking.is_baseline_cheapest = criteria.baselines == Baselines::Searched
            && ranking.bounds.iter().any(Bound::asks_for_quality)
            && ranking.only.is_none()
            && ranking.baseline().is_some_and(|x| x.passes_inputs() && !x.entry.is_own_baseline());
        ranking.mark_leaders();
        ranking
    }

    fn order(&mut self) {
        let mut places = std::mem::take(&mut self.places);
        let key = |place: &Place| match place.cost {
            Some(cost) => (false, -self.cost.merit(cost), self.point(place).map_or(0.0, |x| -x.1)),
            None => (true, 0.0, 0.0),
        };
        places.sort_by(|x, y| {
            let (x, y) = (key(x), key(y));
            x.0.cmp(&y.0).then(x.1.total_cmp(&y.1)).then(x.2.total_cmp(&y.2))
        });
        for index in front(places.iter().map(|place| self.point(place))) {
            places[index].is_on_front = true;
        }
        self.places = places;
    }

    fn mark_leaders(&mut self) {
        let contenders = Vec::from_iter(self.contenders());
        let quality = |place: &&Place| Some(self.quality.merit(place.quality?));
        let known = contenders.iter().rev().filter_map(|place| Some((*place, quality(place)?)));
        // An error statistic ranks only designs of one format.
        let class =
            |place: &Place| (self.quality.kind == Kind::Error).then(|| place.entry.numbers());
        let mut best = HashMap::new();
        for (place, merit) in known {
            let so_far = best.entry(class(place)).or_insert((place, merit));
            *so_far = if merit >= so_far.1 { (place, merit) } else { *so_far };
        }
        let least = contenders.first().and_then(|place| place.cost);
        let marks = |place: &Place| match contenders.len() > 1 && self.is_contender(place) {
            true => (
                best.get(&class(place)).is_some_and(|(best, _)| self.is_as_good(place, best)),
                least.is_some() && place.cost == least,
            ),
            false => (false, false),
        };
        let marks = Vec::from_iter(self.places.iter().map(marks));
        for (place, marks) in self.places.iter_mut().zip(marks) {
            (place.leads_in_quality, place.leads_in_cost) = marks;
        }
    }

    /// Its mean, which for an error statistic may be from the record of its errors.
    pub(crate) fn figure(&self, place: &Place, metric: &Metric) -> Option<f64> {
        self.judge.mean(place.entry, metric).filter(|figure| !figure.is_nan())
    }

    /// Whether any design has a figure for `metric`.
    pub(crate) fn has(&self, metric: &Metric) -> bool {
        self.summary.has(metric)
            || self.places.iter().chain(&self.filters).any(|x| self.figure(x, metric).is_some())
    }

    /// Its cost and its quality, as figures of which less and more are better.
    pub(crate) fn point(&self, place: &Place) -> Option<(f64, f64)> {
        Some((-self.cost.merit(place.cost?), self.quality.merit(place.quality?)))
    }

    /// Whether the quality of `place` is at least that of `other`, or cannot be told from it.
    pub(crate) fn is_as_good(&self, place: &Place, other: &Place) -> bool {
        place.quality.zip(other.quality).is_some_and(|(own, others)| {
            self.quality.merit(own) >= self.quality.merit(others)
                || are_tied(self.quality, place.entry.records().zip(other.entry.records()))
        })
    }

    fn is_contender(&self, place: &Place) -> bool {
        let has_no_error = self.quality.kind == Kind::Error && place.entry.is_exact();
        place.entry.is_named() && !self.is_baseline(place) && !has_no_error
    }

    /// The designs that were named, from the cheapest, but for an exact one that they are set against.
    pub(crate) fn contenders(&self) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(|place| self.is_contender(place))
    }

    /// The designs that were asked about or found, and the baseline.
    pub(crate) fn listed(&self) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(|x| x.competes || !x.entry.is_baseline() || self.is_baseline(x))
    }

    pub(crate) fn is_judged(&self) -> bool {
        self.question != Question::Compare
    }

    /// Whether a bound was asked about it, and it keeps them all on every input.
    pub(crate) fn qualifies(&self, place: &Place) -> bool {
        self.is_judged() && place.competes && place.passes()
    }

    /// The designs that meet the requirements, from the cheapest.
    pub(crate) fn qualifying(&self) -> impl Iterator<Item = &Place<'a>> {
        self.places.iter().filter(|place| self.qualifies(place))
    }

    /// The cheapest design that meets the requirements, or the point that a search chose.
    pub(crate) fn choice(&self) -> Option<&Place<'a>> {
        self.choice.map(|index| &self.places[index])
    }

    /// The one exact multiplier that all savings in the task are counted against.
    pub(crate) fn baseline(&self) -> Option<&Place<'a>> {
        self.baseline.map(|index| &self.places[index])
    }

    pub(crate) fn is_choice(&self, place: &Place) -> bool {
        self.choice().is_some_and(|choice| std::ptr::eq(choice, place))
    }

    pub(crate) fn is_baseline(&self, place: &Place) -> bool {
        self.baseline().is_some_and(|baseline| std::ptr::eq(baseline, place))
    }

    /// In percent of the baseline's cost.
    pub(crate) fn saving(&self, place: &Place) -> Option<f64> {
        let ratio = place.cost? / self.baseline()?.cost?;
        Some(100.0 * (1.0 - ratio)).filter(|x| x.is_finite() && self.cost.kind != Kind::Quality)
    }

    pub(crate) fn is_priced(&self) -> bool {
        self.places.first().is_some_and(|place| place.cost.is_some())
    }

    /// The front that there would be without the exact multipliers.
    pub(crate) fn approximate_front(&self) -> Vec<&Place<'a>> {
        let points = self.places.iter().map(|x| self.point(x).filter(|_| !x.entry.is_exact()));
        front(points).into_iter().map(|index| &self.places[index]).collect()
    }

    /// Why the answer to the question is no, if it is.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let workload = &self.summary.title;
        let missed = |place: &Place| {
            let (miss, name) = (place.miss.as_ref()?, place.entry.described());
            Some(format!("{}: in {workload}, {name} {}", miss.bound.wanted, miss.finding()))
        };
        match (self.question, self.choice()) {
            (Question::Compare, _) => None,
            (Question::Every, _) => {
                let mut all = self.places.iter().filter(|place| place.competes).filter_map(missed);
                all.next().map(|first| match all.count() {
                    0 => first,
                    more => format!("{first} (and {more} more)"),
                })
            }
            (Question::Cheapest, Some(_)) => {
                let all = self.places.iter().chain(&self.filters);
                all.filter(|place| !place.passes() && place.passes_inputs()).find_map(missed)
            }
            (Question::Cheapest, None) => self.qualifying().next().is_none().then(|| {
                let wanted = Vec::from_iter(self.bounds.iter().map(|x| x.wanted.to_string()));
                format!("no design has {} in {workload}", wanted.join(" and "))
            }),
            (Question::Budget, None) => Some(format!(
                "no choice is within {} points of exact",
                self.bounds[0].wanted.bound()
            )),
            (Question::Budget, Some(choice)) => Some(format!(
                "{}, on the half that the search did not see; more inputs would make both halves surer",
                missed(choice)?
            )),
        }
    }
}

impl Place<'_> {
    pub(crate) fn passes(&self) -> bool {
        self.miss.is_none()
    }

    /// Whether it passes but for any check. A search does not choose by what it must not see.
    pub(crate) fn passes_inputs(&self) -> bool {
        self.miss.as_ref().is_none_or(|miss| miss.is_in_check)
    }
}
