//! The warnings of many records as a few lines.

use indexmap::{IndexMap, IndexSet};

use super::grid::{Cell, Grid};
use crate::results::record::Record;

const MOST_NAMED: usize = 3;

/// A line for each kind of warning or failure, which says where it arose.
///
/// Warnings that differ only in their numbers are one kind, of which the first is quoted.
pub(crate) fn warnings(records: &[Record]) -> Vec<String> {
    lines(records, true)
}

/// As [`warnings`], without the failures.
pub(super) fn doubts(records: &[Record]) -> Vec<String> {
    lines(records, false)
}

fn lines(records: &[Record], with_failures: bool) -> Vec<String> {
    let mut kinds: IndexMap<String, Vec<(String, &Record)>> = IndexMap::new();
    for record in records {
        let failure = record.error.iter().filter(|_| with_failures);
        let failure = failure.map(|reason| format!("did not run: {reason}"));
        for warning in record.warnings.iter().cloned().chain(failure) {
            kinds.entry(kind_of(&warning, record)).or_default().push((warning, record));
        }
    }
    kinds.values().map(|occurrences| line(occurrences, records)).collect()
}

/// A row for each multiplier and reason that kept it from running.
pub(super) fn failures(records: &[Record]) -> Option<Grid> {
    let mut places: IndexMap<_, IndexSet<&str>> = IndexMap::new();
    for record in records {
        if let Some(reason) = &record.error {
            let failure = (record.multiplier.as_str(), record.bits, reason.as_str());
            places.entry(failure).or_default().insert(&record.workload);
        }
    }
    let mut table = Grid::new(["multiplier", "bits", "workloads", "reason"]).titled("Did not run");
    for (&(multiplier, bits, reason), workloads) in &places {
        let bits = if bits == 0 { "".into() } else { Cell::integer(bits) };
        let workloads = Vec::from_iter(workloads.iter().copied()).join(", ");
        table.push([multiplier.into(), bits, workloads.into(), reason.into()]);
    }
    (!places.is_empty()).then_some(table)
}

fn kind_of(warning: &str, record: &Record) -> String {
    let is_name = |word: &str| {
        let names = [&record.multiplier, &record.input];
        // "exact" is a common word in warnings, whichever multiplier they concern.
        word != "exact" && names.iter().any(|name| *name == word.trim_end_matches(':'))
    };
    let words = warning.split(' ').filter(|word| !is_name(word));
    words.filter(|word| !word.contains(|c: char| c.is_ascii_digit())).collect::<Vec<_>>().join(" ")
}

fn line(occurrences: &[(String, &Record)], all: &[Record]) -> String {
    let names = |name: fn(&Record) -> &str| -> IndexSet<&str> {
        occurrences.iter().map(|(_, record)| name(record)).collect()
    };
    let (multipliers, workloads) = (names(|r| &r.multiplier), names(|r| &r.workload));
    let inputs = names(|r| &r.input);
    let peers = || all.iter().filter(|record| workloads.contains(record.workload.as_str()));

    let mut line = if multipliers.len() > MOST_NAMED
        && peers().all(|record| multipliers.contains(record.multiplier.as_str()))
    {
        "every multiplier".to_owned()
    } else {
        listed(&multipliers)
    };
    if !all.iter().all(|record| workloads.contains(record.workload.as_str())) {
        line += &format!(" in {}", listed(&workloads));
    }
    if !peers().all(|record| inputs.contains(record.input.as_str())) {
        line += &format!(" on {}", listed(&inputs));
    }
    let (first, record) = &occurrences[0];
    line += &format!(": {first}");
    if occurrences.iter().any(|(warning, _)| warning != first) {
        line += &format!(
            " (for {} at {} bits on {}; the records have each case)",
            record.multiplier, record.bits, record.input
        );
    }
    line
}

fn listed(names: &IndexSet<&str>) -> String {
    let named: Vec<_> = names.iter().take(MOST_NAMED).copied().collect();
    match names.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::verdict::tests::record;

    #[test]
    fn forty_multipliers_give_a_line_for_each_kind_of_warning() {
        let mut records = Vec::new();
        for n in 0..40 {
            records.extend(["quiet", "loud"].map(|input| {
                let mut record = record(&format!("m{n}"), input, &[]);
                if input == "quiet" {
                    record.warnings.push("the input is silent".into());
                } else if n >= 30 {
                    record.warnings.push(format!("{n}.5 % of the samples saturate"));
                }
                record
            }));
        }
        let expected = [
            "every multiplier on quiet: the input is silent",
            "m30, m31, m32 and 7 more on loud: 30.5 % of the samples saturate \
             (for m30 at 8 bits on loud; the records have each case)",
        ];
        assert_eq!(warnings(&records), expected);
    }
}
