//! Verdicts on records made for the purpose.

use super::*;
use crate::results::metric::{self, IDEAL_SQNR_DB, Metric};
use crate::results::record::details::HITS;
use crate::results::record::{INPUT_HASH, Record, Role, Task};

const INF: f64 = f64::INFINITY;

/// A record of an 8-bit signed multiplier.
pub(crate) fn record(multiplier: &str, input: &str, metrics: &[(&str, f64)]) -> Record {
    let mut record = Record {
        workload: "fir".into(),
        multiplier: multiplier.into(),
        exact: multiplier == "exact",
        input: input.into(),
        bits: 8,
        bits_b: 8,
        signed: true,
        ..Record::default()
    };
    metrics.iter().for_each(|&(key, x)| record.metrics.set(Metric::named(key).unwrap(), x));
    record
}

pub(crate) fn tasks() -> [Task; 2] {
    ["fir", "fft"].map(|name| Task {
        name: name.into(),
        settings: [("scale".into(), "full".into())].into_iter().collect(),
        metrics: [metric::SQNR_DB, IDEAL_SQNR_DB, metric::ACCURACY_PERCENT].map(Into::into).into(),
        ..Task::default()
    })
}

/// A design whose same-width SQNR is infinite if it is exact, and else equals its SQNR.
fn design(name: &str, bits: u32, energy: f64, ideal_db: &[f64]) -> Vec<Record> {
    let on = |(input, &ideal_db): (usize, &f64)| {
        let own_db = if name == "exact" { INF } else { ideal_db };
        let metrics =
            [("sqnr_db", own_db), ("ideal_sqnr_db", ideal_db), ("unit_energy_pj", energy)];
        Record { bits, bits_b: bits, ..record(name, &input.to_string(), &metrics) }
    };
    ideal_db.iter().enumerate().map(on).collect()
}

fn judged<T>(records: &[Record], require: &[&str], read: impl FnOnce(&Verdict) -> T) -> T {
    let require = require.iter().map(|text| text.parse().unwrap()).collect();
    let (criteria, tasks) = (Criteria { require, ..Criteria::default() }, tasks());
    read(&Verdict::new(&summarise(records, &tasks, false), &criteria))
}

fn choice(records: &[Record], requirement: &str) -> Option<String> {
    judged(records, &[requirement], |verdict| {
        Some(verdict.workloads[0].choice()?.entry.described())
    })
}

#[test]
fn a_narrow_exact_multiplier_does_not_qualify_by_matching_itself() {
    let designs = [("exact", 4, 10.0, 12.0), ("exact", 8, 60.0, 36.0), ("m", 16, 50.0, 31.0)];
    let records =
        designs.map(|(name, bits, energy, db)| design(name, bits, energy, &[db])).concat();
    assert_eq!(choice(&records, "sqnr_db>=30").unwrap(), "m (16x16 signed)");
    assert_eq!(choice(&records, "sqnr_db>=35").unwrap(), "exact (8x8 signed)");
    assert_eq!(choice(&records, "sqnr_db>=40"), None);
    assert_eq!(choice(&records[..1], "sqnr_db>=40"), None);
    assert_eq!(choice(&records, "same_width_sqnr_db>=40").unwrap(), "exact (4x4 signed)");
    let without = [record("exact", "x", &[("sqnr_db", INF), ("unit_energy_pj", 1.0)])];
    assert_eq!(choice(&without, "sqnr_db>=40"), None);
}

#[test]
fn a_design_qualifies_only_on_every_input_and_is_chosen_only_with_an_energy() {
    let records = [
        design("uneven", 8, 1.0, &[60.0, 20.0]),
        design("table", 8, f64::NAN, &[60.0, 60.0]),
        design("steady", 8, 3.0, &[31.0, 31.0]),
    ];
    assert_eq!(choice(&records.concat(), "sqnr_db>=30").unwrap(), "steady (8x8 signed)");
}

#[test]
fn the_baseline_is_the_cheaper_exact_multiplier_of_the_widest_width_in_the_signs_named() {
    let with = |signed, role, records: Vec<Record>| Record { signed, role, ..records[0].clone() };
    let mut records = vec![
        with(true, Role::Candidate, design("a", 16, 30.0, &[9.0])),
        with(true, Role::Baseline, design("exact", 16, 60.0, &[99.0])),
        with(false, Role::Baseline, design("exact", 16, 40.0, &[99.0])),
        with(true, Role::Baseline, design("exact", 8, 5.0, &[40.0])),
    ];
    let savings = |records: &[Record]| {
        judged(records, &[], |verdict| {
            let task = &verdict.workloads[0];
            Vec::from_iter(task.contenders().filter_map(|place| task.saving(place)))
        })
    };
    assert_eq!(savings(&records), [50.0]);
    records.push(with(false, Role::Candidate, design("b", 12, 20.0, &[9.0])));
    assert_eq!(savings(&records), [50.0, 25.0]);
}

#[test]
fn one_flawless_input_neither_hides_the_rest_nor_counts_against_a_design() {
    let figures = [[INF, 30.0], [60.0, 30.0], [INF, INF], [INF, -INF], [f64::NAN, 30.0]];
    let designs = figures.iter().enumerate().map(|(x, own)| design(&x.to_string(), 8, 1.0, own));
    let means = judged(&Vec::from_iter(designs).concat(), &[], |verdict| {
        let entries = verdict.workloads[0].summary.entries.iter();
        Vec::from_iter(
            entries.filter_map(|x| x.mean(IDEAL_SQNR_DB)).map(|x| (x.value, x.is_lower_bound)),
        )
    });
    assert_eq!(means, [(45.0, true), (45.0, false), (INF, false), (-INF, false), (30.0, false)]);
}

fn titles(records: &[Record]) -> Vec<(String, usize)> {
    let tasks = tasks();
    summarise(records, &tasks, false).into_iter().map(|x| (x.title, x.entries.len())).collect()
}

#[test]
fn other_settings_are_another_task() {
    let mut records = [record("a", "x", &[]), record("b", "x", &[]), record("c", "x", &[])];
    records[0].settings.insert("scale".into(), "full".into());
    records[1].settings.insert("scale".into(), "raw".into());
    records[2].settings.insert("data_shift".into(), 3.into());
    assert_eq!(titles(&records), [("fir".into(), 2), ("fir, scale=raw".into(), 1)]);
}

#[test]
fn inputs_are_known_by_their_content() {
    let on = |design, input, hash: &str| {
        let mut record = record(design, input, &[]);
        record.settings.insert(INPUT_HASH.into(), hash.into());
        record
    };
    let namesakes = [on("a", "x", "1"), on("b", "x", "2")];
    assert_eq!(titles(&namesakes), [("fir on x (1)".into(), 1), ("fir on x (2)".into(), 1)]);
    let renamed = [on("a", "x", "1"), on("b", "y", "1")];
    assert_eq!(titles(&renamed), [("fir".into(), 2)]);
    let copies = [on("a", "x", "1"), on("a", "y", "1"), on("b", "x", "1"), on("b", "y", "1")];
    assert_eq!(titles(&copies), [("fir".into(), 2)]);
}

#[test]
fn an_input_that_failed_leaves_no_verdict() {
    let mut records = design("a", 8, 1.0, &[60.0, 60.0]);
    records[1].error = Some("damaged".into());
    let shortfalls = judged(&records, &["sqnr_db>=1"], |verdict| verdict.shortfalls());
    assert_eq!(shortfalls, ["fir lacks the input 1: damaged"]);
}

/// By the binomial formula, 6 to 0 has a two-sided p of 0.031, and 8 to 2 one of 0.109.
#[test]
fn the_same_lead_in_accuracy_counts_only_if_the_inputs_bear_it_out() {
    let leaders = |hits: [&str; 2]| {
        let records = [0, 1].map(|index| {
            let percent = [87.5, 50.0][index];
            let mut record = record(["a", "b"][index], "x", &[("accuracy_percent", percent)]);
            record.set_detail(HITS, hits[index].into());
            record
        });
        judged(&records, &[], |x| {
            x.workloads[0].places.iter().filter(|x| x.leads_in_quality).count()
        })
    };
    assert_eq!([leaders(["fffc", "ff00"]), leaders(["fffc", "fc03"])], [1, 2]);
}
