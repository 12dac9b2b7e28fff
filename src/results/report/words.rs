//! Metrics, requirements and lists as they stand in a sentence.

use super::figure;
use crate::results::metric::Metric;
use crate::results::verdict::{Ranking, Requirement};

/// The metric's name in the middle of a sentence.
pub(super) fn noun(metric: &Metric) -> String {
    let (first, rest) = metric.short_name.split_at(1);
    let is_abbreviation = rest.starts_with(char::is_uppercase);
    if is_abbreviation { metric.short_name.into() } else { first.to_lowercase() + rest }
}

fn in_unit(metric: &Metric, number: &str) -> String {
    format!("{number} {}", metric.unit).trim_end().into()
}

/// As "35.20 dB".
pub(super) fn amount(metric: &Metric, figure: f64) -> String {
    in_unit(metric, &figure::rounded(metric.key, Some(figure)))
}

/// From the least of `figures` to the greatest, as "35.20 to 41.00 dB".
pub(super) fn amounts(metric: &Metric, figures: &[f64]) -> String {
    let range = range(figures, &|figure| figure::rounded(metric.key, Some(figure)));
    match range.strip_suffix(" to inf") {
        Some(least) => format!("at least {}", in_unit(metric, least)),
        None => in_unit(metric, &range),
    }
}

pub(super) fn range(figures: &[f64], shown: &dyn Fn(f64) -> String) -> String {
    let [least, most] =
        [f64::min, f64::max].map(|pick| shown(figures.iter().copied().fold(f64::NAN, pick)));
    if least == most { least } else { format!("{least} to {most}") }
}

/// What a design does to `cost`, from the percentages that it saves.
pub(super) fn savings(cost: &Metric, percents: &[f64]) -> String {
    let (noun, whole) = (noun(cost), &|percent: f64| format!("{:.0}", percent.abs()));
    if percents.iter().all(|&percent| percent > -0.5) {
        format!("saves {} % in {noun}", range(percents, whole))
    } else if percents.iter().all(|&percent| percent < 0.5) {
        let extra = Vec::from_iter(percents.iter().map(|percent| -percent));
        format!("costs {} % more in {noun}", range(&extra, whole))
    } else {
        let ratios = Vec::from_iter(percents.iter().map(|percent| 1.0 - percent / 100.0));
        format!("takes {} times the {noun}", range(&ratios, &|ratio| format!("{ratio:.2}")))
    }
}

/// The task's requirements, as "PSNR ≥ 35 dB and SSIM ≥ 0.98".
pub(super) fn wanted(ranking: &Ranking) -> String {
    let plain = |wanted: &Requirement| {
        let Some(metric) = Metric::named(wanted.key()) else { return wanted.to_string() };
        let sign = wanted.sign().replace("==", "=").replace(">=", "≥").replace("<=", "≤");
        format!("{} {sign} {}", noun(metric), in_unit(metric, &wanted.bound().to_string()))
    };
    Vec::from_iter(ranking.judge.requirements.iter().map(plain)).join(" and ")
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As "a, b and c". Of a long list, only the start.
pub(super) fn listed(items: &[impl AsRef<str>]) -> String {
    const MOST: usize = 5;
    let mut items = Vec::from_iter(items.iter().map(|item| item.as_ref().to_owned()));
    if items.len() > MOST {
        let others = items.drain(MOST - 1..).count();
        items.push(format!("{others} more"));
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
