//! Which designs of a task can be set against each other, and which one savings are against.

use std::collections::HashSet;

use super::judge::Bound;
use super::ranking::{Place, Question, Ranking};
use super::summary::{Entry, Summary};
use crate::arith::fixed::Format;
use crate::arith::float::{Float, Numbers};
use crate::results::metric::{Kind, Metric};
use crate::results::record::details::LAYERS;

/// The widest width and the signs that were named, and what error statistics make of them.
pub(super) struct Scope {
    widest: Option<Numbers>,
    /// The sign of each, with its floating-point format.
    kinds: HashSet<(bool, Option<Float>)>,
    /// An exact 4x4 multiplier has no error, but only because it has fewer products to get right.
    bounds_errors: bool,
    ranks_errors: bool,
}

fn size(numbers: Numbers) -> (u32, u32) {
    let format: Format = match numbers {
        Numbers::Integer(format) => format,
        Numbers::Float(float) => float.patterns(),
    };
    (format.bits.saturating_add(format.bits_b), format.bits)
}

fn kind(entry: &Entry) -> (bool, Option<Float>) {
    (entry.format().signed, entry.first.float)
}

impl Scope {
    pub(super) fn of(task: &Summary, question: Question, cost: &Metric, bounds: &[Bound]) -> Self {
        let named = || task.entries.iter().filter(|entry| entry.is_named());
        let layers = named().flat_map(|entry| entry.first.detail(LAYERS).unwrap_or_default());

        // What a search finds has no format that the user chose.
        let is_named = task.entries.iter().all(|entry| entry.origin().is_none());
        let bounds_errors = bounds.iter().any(|bound| bound.metric.kind == Kind::Error);
        Self {
            widest: named().map(Entry::numbers).rev().max_by_key(|&numbers| size(numbers)),
            kinds: named()
                .map(kind)
                .chain(layers.filter_map(|x| Some((x.signed?, None))))
                .collect(),
            bounds_errors: is_named && bounds_errors && question == Question::Cheapest,
            ranks_errors: is_named && cost.kind == Kind::Error,
        }
    }

    fn is_widest(&self, entry: &Entry) -> bool {
        Some(size(entry.numbers())) == self.widest.map(size) && self.kinds.contains(&kind(entry))
    }

    /// Whether the figure that designs are ranked by can be compared with that of `entry`.
    pub(super) fn ranks(&self, entry: &Entry) -> bool {
        !self.ranks_errors || self.widest == Some(entry.numbers())
    }

    /// Whether `entry` may be the cheapest that is good enough.
    pub(super) fn admits(&self, entry: &Entry) -> bool {
        !self.bounds_errors || self.is_widest(entry)
    }

    /// The format that is left, if any design is ruled out.
    pub(super) fn only(&self, task: &Summary) -> Option<String> {
        let is_narrowed = !task.entries.iter().all(|entry| self.ranks(entry) && self.admits(entry));
        self.widest.filter(|_| is_narrowed).map(|format| match self.ranks_errors {
            true => format.to_string(),
            false => format.widths(),
        })
    }

    /// The cheapest exact multiplier that is good enough, where that is the question. Otherwise,
    /// or if there is none, the cheapest of the widest width and the signs that were named.
    pub(super) fn baseline(&self, task: &Ranking) -> Option<usize> {
        let added = task.summary.entries.iter().filter(|entry| entry.is_baseline());
        let added = HashSet::<_>::from_iter(added.map(Entry::numbers));
        let is_exact = |place: &Place| place.entry.is_exact() && !place.entry.first.external;
        let is_enough = |place: &Place| {
            let is_fit = place.passes_inputs() && place.cost.is_some() && self.admits(place.entry);
            task.question == Question::Cheapest && is_fit
        };
        let is_widest = |Place { entry, .. }: &Place| {
            self.is_widest(entry) && (entry.is_baseline() || !added.contains(&entry.numbers()))
        };
        let first = |is_fit: &dyn Fn(&Place) -> bool| {
            task.places.iter().position(|place| is_exact(place) && is_fit(place))
        };
        first(&is_enough).or_else(|| first(&is_widest))
    }
}

impl Ranking<'_> {
    /// The design that `--baseline` names, at its widest.
    pub(super) fn own_baseline(&self) -> Option<usize> {
        let own = self.places.iter().enumerate().filter(|(_, x)| x.entry.is_own_baseline());
        own.max_by_key(|(_, place)| size(place.entry.numbers())).map(|(index, _)| index)
    }
}
