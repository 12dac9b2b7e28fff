//! Metrics, requirements and counts as they stand in a sentence.

use super::figure;
use crate::results::metric::{Metric, TAPS_RIPPLE_DB, TAPS_STOPBAND_DB};
use crate::results::verdict::{Bound, Place, Ranking, listed};

/// `name` in the middle of a sentence.
pub(super) fn lowered(name: &str) -> String {
    let mut letters = name.chars();
    let first = letters.next().map(|first| first.to_lowercase().to_string()).unwrap_or_default();
    let is_abbreviation = letters.as_str().starts_with(char::is_uppercase);
    if is_abbreviation { name.into() } else { first + letters.as_str() }
}

pub(super) fn noun(metric: &Metric) -> String {
    lowered(metric.short_name)
}

/// As "the lowest unit energy".
pub(super) fn best(metric: &Metric) -> String {
    format!("the {} {}", if metric.is_more_better { "highest" } else { "lowest" }, noun(metric))
}

fn in_unit(metric: &Metric, number: &str) -> String {
    format!("{number} {}", metric.unit.symbol()).trim_end().into()
}

/// As "35.20 dB".
pub(super) fn amount(metric: &Metric, figure: f64) -> String {
    amounts(metric, &[figure])
}

/// From the least of `figures` to the greatest, as "35.20 to 41.00 dB".
pub(super) fn amounts(metric: &Metric, figures: &[f64]) -> String {
    let shown = |figure| figure::rounded(metric, Some(figure));
    match ends(figures) {
        [least, f64::INFINITY] if least.is_finite() => {
            format!("at least {}", in_unit(metric, &shown(least)))
        }
        _ => in_unit(metric, &range(figures, &shown)),
    }
}

fn ends(figures: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|pick| figures.iter().copied().fold(f64::NAN, pick))
}

pub(super) fn range(figures: &[f64], shown: &dyn Fn(f64) -> String) -> String {
    let [least, most] = ends(figures).map(shown);
    if least == most { least } else { format!("{least} to {most}") }
}

/// What a design costs beside `baseline`, from the percentages that it saves.
pub(super) fn savings(percents: &[f64], baseline: &str) -> String {
    let whole = &|percent: f64| format!("{:.0}", percent.abs());
    match ends(percents) {
        [least, _] if least > -0.5 => {
            format!("saves {} % against {baseline}", range(percents, whole))
        }
        [_, most] if most < 0.5 => {
            let extra = Vec::from_iter(percents.iter().map(|percent| -percent));
            format!("costs {} % more than {baseline}", range(&extra, whole))
        }
        _ => {
            let ratios = Vec::from_iter(percents.iter().map(|percent| 1.0 - percent / 100.0));
            let ratios = range(&ratios, &|ratio| format!("{ratio:.2}"));
            format!("costs {ratios} times as much as {baseline}")
        }
    }
}

pub(super) fn bound(Bound { metric, wanted }: &Bound) -> String {
    let sign = wanted.sign().replace("==", "=").replace(">=", "≥").replace("<=", "≤");
    format!("{} {sign} {}", noun(metric), in_unit(metric, &wanted.bound().to_string()))
}

/// The task's requirements, as "PSNR ≥ 35 dB and SSIM ≥ 0.98".
pub(super) fn wanted(ranking: &Ranking) -> String {
    listed(&Vec::from_iter(ranking.bounds.iter().map(bound)))
}

/// Why a design fails, as "misses PSNR ≥ 35 dB: it has 21.72 on camera".
pub(super) fn reason(place: &Place) -> Option<String> {
    let miss = place.miss.as_ref()?;
    Some(format!("misses {}: it {}", bound(&miss.bound), miss.finding()))
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a filter's real taps reach, if the task is a filter's.
pub(super) fn taps_own(ranking: &Ranking) -> Option<String> {
    let entry = ranking.summary.entries.iter().find(|entry| entry.has(TAPS_RIPPLE_DB))?;
    let own = |metric| Some(amount(metric, entry.mean(metric)?.value));
    let stop_band =
        own(TAPS_STOPBAND_DB).map_or("no stop band".into(), |x| format!("a stop band of {x}"));
    Some(format!(
        "The taps' own response has {stop_band}, and a ripple of {}.",
        own(TAPS_RIPPLE_DB)?
    ))
}
