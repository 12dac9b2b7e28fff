//! The figures of a record.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::results::metric::{Kind, Metric};

/// Named figures, in a fixed order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Metrics(IndexMap<String, Figure>);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Value", into = "Value")]
enum Figure {
    /// Stays exact beyond 2^53.
    Count(u64),
    Real(f64),
    Undefined,
}

impl Metrics {
    /// The figure called `key`, which may be infinite. `None` if it is absent or undefined.
    pub fn get(&self, key: &str) -> Option<f64> {
        match *self.0.get(key)? {
            Figure::Count(count) => Some(count as f64),
            Figure::Real(real) => Some(real),
            Figure::Undefined => None,
        }
    }

    /// Every key, with what [`Self::get`] gives for it.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.0.keys().map(|key| (key.as_str(), self.get(key)))
    }

    pub(crate) fn of(&self, metric: &Metric) -> Option<f64> {
        self.get(metric.key)
    }

    /// NaN stands for an undefined figure.
    pub(crate) fn set(&mut self, metric: &Metric, figure: f64) {
        let figure = if figure.is_nan() { Figure::Undefined } else { Figure::Real(figure) };
        self.0.insert(metric.key.into(), figure);
    }

    pub(crate) fn set_count(&mut self, metric: &Metric, count: u64) {
        self.0.insert(metric.key.into(), Figure::Count(count));
    }

    /// Adds the ratio of each cost that `exact` has too.
    pub(crate) fn add_ratios(&mut self, exact: &Self) {
        for (ratio, cost) in Kind::Cost.metrics().filter_map(|x| Some((x, x.ratio_of?))) {
            if exact.0.contains_key(cost.key) && self.0.contains_key(cost.key) {
                self.set(ratio, self.of(cost).zip(exact.of(cost)).map_or(f64::NAN, |(x, y)| x / y));
            }
        }
    }

    /// Those of `keys` that it has, in that order.
    pub(crate) fn only<'a>(&self, keys: impl Iterator<Item = &'a str>) -> Self {
        Self(keys.filter_map(|key| Some((key.into(), *self.0.get(key)?))).collect())
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.clone());
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.0.retain(|key, _| keep(key));
    }
}

impl<'a> FromIterator<(&'a Metric, f64)> for Metrics {
    fn from_iter<I: IntoIterator<Item = (&'a Metric, f64)>>(figures: I) -> Self {
        let mut metrics = Self::default();
        figures.into_iter().for_each(|(metric, figure)| metrics.set(metric, figure));
        metrics
    }
}

impl From<Value> for Figure {
    fn from(value: Value) -> Self {
        let infinity = || value.as_str()?.parse().ok().filter(|x: &f64| x.is_infinite());
        let real = || value.as_f64().or_else(infinity).map_or(Self::Undefined, Self::Real);
        value.as_u64().map_or_else(real, Self::Count)
    }
}

impl From<Figure> for Value {
    fn from(figure: Figure) -> Self {
        match figure {
            Figure::Count(count) => count.into(),
            Figure::Real(real) if real.is_infinite() => real.to_string().into(),
            Figure::Real(real) => real.into(),
            Figure::Undefined => Self::Null,
        }
    }
}
