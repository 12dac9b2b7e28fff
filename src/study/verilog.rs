//! The Verilog that `design` writes, with a header that says how to use it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::exchange::Export;
use crate::multiplier::Design;
use crate::results::record::Record;
use crate::results::record::details::{FAILS, ORIGIN, Origin, PLACES, PlaceUse, UNSEEN, Unseen};
use crate::results::verdict::{Criteria, spelled};
use crate::study::search::Answer;
use crate::workload::Scenario;

pub(super) const FILES: [&str; 2] = ["design.v", "design_tb.v"];

/// The winner and its test bench, and each tailored design, which no spec could name.
pub(super) fn files<'a>(
    winner: &Answer,
    tailored: impl Iterator<Item = &'a Answer>,
    scenario: &Scenario,
    criteria: &Criteria,
) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let module = |path: PathBuf, answer: &Answer| {
        let header = commented(&header(answer, scenario, criteria)?);
        let content = [header.into_bytes(), export(&answer.design, &path).content()?].concat();
        Ok((path, content))
    };
    let bench = export(&winner.design, Path::new(FILES[0])).test_bench(None);
    let others = tailored.filter(|other| other.design.spec != winner.design.spec);
    let others = others
        .map(|other| module(Path::new("others").join(format!("{}.v", other.design.name())), other));
    [module(FILES[0].into(), winner), Ok((FILES[1].into(), bench.into()))]
        .into_iter()
        .chain(others)
        .collect()
}

fn export<'a>(design: &'a Design, path: &'a Path) -> Export<'a> {
    Export { design, path, index: None, as_list: false }
}

const MOST_LISTED: usize = 64;

fn listed(items: &mut dyn Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

pub(super) fn commented(lines: &[String]) -> String {
    let line =
        |text: &String| format!("// {}", text.replace(|c: char| c.is_control() || c == '\\', " "));
    lines.iter().map(|text| line(text).trim_end().to_owned() + "\n").collect()
}

/// What was asked, and what the design with these `records` reached.
pub(super) fn task(records: &[Record], scenario: &Scenario, criteria: &Criteria) -> Vec<String> {
    let settings = listed(&mut spelled(&scenario.shared_settings()));
    let mut lines = vec![
        format!("Task: {} ({settings})", scenario.workload),
        format!(
            "Inputs: {}",
            listed(&mut records.iter().take(MOST_LISTED).map(|x| x.input.clone()))
        ),
        format!("Bound: {}", listed(&mut criteria.require.iter().map(ToString::to_string))),
    ];
    for wanted in &criteria.require {
        let figures = || records.iter().filter_map(|record| record.metrics.get(wanted.key()));
        let ends = figures().reduce(f64::min).zip(figures().reduce(f64::max));
        lines.extend(ends.map(|(least, most)| match least == most {
            true => format!("Reached: {} {least:.4}", wanted.key()),
            false => format!("Reached: {} from {least:.4} to {most:.4}", wanted.key()),
        }));
    }
    let unseen = records[0].detail(UNSEEN).unwrap_or_default().into_iter();
    let failed = unseen.filter(|row| row.source == Unseen::CHECK && row.is_met == Some(false));
    lines.extend(
        failed.map(|row| format!("FAILS its check: it misses the bound on {}.", row.input)),
    );
    lines.extend(records[0].detail(FAILS).and_then(|fault| {
        Some(format!("FAILS: it misses {} on {}.", fault.requirement, fault.guard?))
    }));
    lines
}

fn header(
    Answer { design, records, .. }: &Answer,
    scenario: &Scenario,
    criteria: &Criteria,
) -> Result<Vec<String>> {
    let (format, mut lines) = (design.format(), task(records, scenario, criteria));
    lines.push(format!(
        "Formats: A is the data, of {} bits. B is the coefficient, of {} bits.",
        format.bits, format.bits_b
    ));
    lines.push(match format.signed {
        true => "  A, B and O are two's complement. O stands for A * B, with no shift.".into(),
        false => "  Both are magnitudes. O stands for A * B, with no shift; negate it if the signs differ.".into(),
    });
    let shifts = |key| {
        listed(
            &mut BTreeSet::from_iter(records.iter().filter_map(|x| x.settings.get(key)?.as_i64()))
                .iter()
                .map(i64::to_string),
        )
    };
    lines.push(
        "Scaling: operands are shifted to their ports, rounded to the nearest and saturated."
            .into(),
    );
    for (key, what) in
        [("data_shift", "A = the input's integer"), ("coefficient_shift", "B = the coefficient")]
    {
        lines.extend(
            Some(shifts(key))
                .filter(|x| !x.is_empty())
                .map(|shift| format!("  {what} * 2^({shift})")),
        );
    }
    let places = records[0].detail(PLACES).unwrap_or_default().into_iter();
    lines.extend(places.map(|(name, PlaceUse { shifts: [a, b], .. })| {
        format!("  At {name}, A = a * 2^({a}) and B = b * 2^({b})")
    }));
    if scenario.application().is_none() {
        lines.push(
            "  The workload's documentation gives the scaling of any later pass or layer.".into(),
        );
    } else if records[0].detail(PLACES).is_none() {
        lines.push("  The command does that itself.".into());
    }
    if records[0].detail(ORIGIN) == Some(Origin::Tailored) {
        lines.push(
            "This circuit is no general multiplier. It holds only for these coefficients.".into(),
        );
        let constants = BTreeSet::from_iter(scenario.stream(design, 1)?.native(format).constants);
        let values = listed(&mut constants.iter().map(i64::to_string));
        lines.extend(
            (1..=MOST_LISTED)
                .contains(&constants.len())
                .then(|| format!("  B takes only the values {values}.")),
        );
    }
    Ok(lines)
}
