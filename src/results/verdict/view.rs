//! Which figures the user wants to see. No verdict depends on it, and it is not stored.

use indexmap::IndexSet;

use crate::error::{Error, Result};
use crate::results::metric::{self, Kind, Metric};

/// Metrics by the names that bounds take. What is empty has a default.
#[derive(Clone, Debug, Default)]
pub(crate) struct View {
    pub(crate) columns: Vec<String>,
    /// Across, then upwards.
    pub(crate) plots: Vec<[String; 2]>,
}

impl View {
    /// Each of `lists` holds names with commas between them.
    pub(crate) fn names_in(lists: &[String]) -> Vec<String> {
        lists.iter().flat_map(|list| list.split(',')).map(|x| x.trim().to_lowercase()).collect()
    }

    pub(crate) fn pairs_in(lists: &[String]) -> Result<Vec<[String; 2]>> {
        match Self::names_in(lists).as_chunks() {
            (pairs, []) => Ok(pairs.to_vec()),
            _ => Err(Error::usage("a plot takes two metrics, such as pdp_fj,mre_percent")),
        }
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        Self {
            columns: if self.columns.is_empty() { other } else { self }.columns.clone(),
            plots: if self.plots.is_empty() { other } else { self }.plots.clone(),
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &String> {
        self.columns.iter().chain(self.plots.iter().flatten())
    }

    /// The first name of a metric of this kind.
    pub(crate) fn asking(&self, kind: Kind) -> Option<&String> {
        self.names().find(|name| Metric::named(name).is_some_and(|metric| metric.kind == kind))
    }

    /// Refuses a name that stands for none of `keys`.
    pub(crate) fn check<'a>(&self, keys: impl Iterator<Item = &'a str>) -> Result<()> {
        let keys = IndexSet::<_>::from_iter(keys);
        let meant = |name: &str| Metric::meant_by(name, |metric| keys.contains(metric.key));
        let is_there = |name: &str| keys.contains(meant(name).map_or(name, |metric| metric.key));
        let Some(name) = self.names().find(|name| !is_there(name)) else { return Ok(()) };
        let is_so_headed = |metric: &&&Metric| {
            metric.kind != Kind::Quality && metric.heading().eq_ignore_ascii_case(name)
        };
        Err(match (meant(name), metric::ALL.iter().find(is_so_headed)) {
            (Some(metric), _) if matches!(metric.kind, Kind::Error | Kind::Cost) => Error::usage(
                format!("these results have no {name}; `errors --cost` gives errors and costs"),
            ),
            (Some(_), _) => Error::usage(format!("these results have no {name}")),
            (_, Some(metric)) => {
                Error::usage(format!("the key of {} is {}", metric.heading(), metric.key))
            }
            _ => Error::unknown("metric", name, keys),
        })
    }
}
