//! From what an application gives to metrics.

use indexmap::IndexMap;

use super::{App, Score};
use crate::arith::measure::sqnr::sqnr_db;
use crate::error::{Error, Result};
use crate::results::metric::{Description, IDEAL_SQNR_DB, Kind, Metric, SATURATED_PERCENT};
use crate::results::record::Metrics;

/// A figure's name as requirements can spell it.
pub(super) fn key_of(name: &str) -> String {
    name.trim().to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// Refuses an application whose two references differ.
pub(super) fn check_repeats(first: &Score, second: &Score) -> Result<()> {
    let is_same = |x: f64, y: f64| x == y || x.is_nan() && y.is_nan();
    let what = match (first, second) {
        (Score::Figures(x), Score::Figures(y)) if x.len() == y.len() => {
            let Some(((name, x), (_, y))) = x.iter().zip(y).find(|(x, y)| !is_same(x.1, y.1))
            else {
                return Ok(());
            };
            format!("{name} was {x} and then {y}")
        }
        (Score::Output(x), Score::Output(y))
            if x.len() == y.len() && x.iter().zip(y).all(|(&x, &y)| is_same(x, y)) =>
        {
            return Ok(());
        }
        _ => "two runs differed".into(),
    };
    Err(Error::input(format!(
        "its result varies even with exact products: {what}; seed its random numbers, and keep no state between runs"
    )))
}

/// The figures of `reference`, which `source` has given. An output has none of its own.
pub(super) fn described(app: &App, reference: &Score, source: &str) -> Result<Vec<Description>> {
    let names = match reference {
        Score::Figures(all) if !all.is_empty() => Vec::from_iter(all.iter().map(|x| &x.0)),
        Score::Output(all)
            if all.iter().all(|x| x.is_finite()) && all.iter().any(|&x| x != 0.0) =>
        {
            Vec::new()
        }
        Score::Output(_) => {
            return Err(Error::input("its ideal output is silent or not finite, and has no SQNR"));
        }
        _ => return Err(Error::input("it gives no figure")),
    };
    let mut all = IndexMap::new();
    let mut taken = Vec::from_iter(Kind::Cost.metrics().chain(Kind::Published.metrics()));
    taken.push(SATURATED_PERCENT);
    for name in names {
        let key = key_of(name);
        let signs = || app.require.iter().filter(|x| x.key() == key).map(|x| x.sign());
        let has_ceiling = signs().next().is_some() && signs().all(|sign| sign.starts_with('<'));
        let is_more_better = !has_ceiling && !app.lower_is_better.contains(&key);
        let own = Description::own(&key, name, is_more_better, source);
        let keys = [own.metric()].into_iter().chain(own.metric().beside);
        if key.is_empty() || keys.clone().any(|new| taken.iter().any(|old| old.key == new.key)) {
            return Err(Error::input(format!(
                "the name of its figure '{name}' is taken, as by a cost or another figure; choose another"
            )));
        }
        taken.extend(keys);
        all.insert(key, own);
    }
    match app.lower_is_better.iter().find(|key| !all.contains_key(*key)) {
        Some(key) => Err(Error::unknown("figure", key, all.keys().map(String::as_str))),
        None => Ok(all.into_values().collect()),
    }
}

/// Each of `own` in `score`, beside its figure in `reference`; or else the SQNR against that.
pub(super) fn measured(own: &[&'static Metric], score: &Score, reference: &Score) -> Metrics {
    let figure = |score: &Score, metric: &Metric| match score {
        Score::Figures(all) => {
            all.iter().find(|x| key_of(&x.0) == metric.key).map_or(f64::NAN, |x| x.1)
        }
        Score::Output(_) => f64::NAN,
    };
    let beside = own.iter().filter_map(|x| Some((x.beside?, figure(reference, x))));
    let output = own.is_empty().then(|| (IDEAL_SQNR_DB, sqnr_of(score, reference)));
    own.iter().map(|&x| (x, figure(score, x))).chain(beside).chain(output).collect()
}

pub(super) fn sqnr_of(score: &Score, reference: &Score) -> f64 {
    match (score, reference) {
        (Score::Output(x), Score::Output(y)) if x.len() == y.len() => {
            let noise: f64 = x.iter().zip(y).map(|(x, y)| (x - y).powi(2)).sum();
            sqnr_db(y.iter().map(|y| y * y).sum(), noise)
        }
        _ => f64::NAN,
    }
}
