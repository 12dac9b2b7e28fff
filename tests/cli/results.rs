//! The files in `results/` are what the product computes today.

use std::collections::BTreeMap;

use dspbench::Role;

use crate::common::{Sandbox, figure, project_file};

type Row = BTreeMap<String, String>;

fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn stored(name: &str) -> Vec<Row> {
    rows(
        &std::fs::read_to_string(format!("{}/results/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    )
}

/// Numbers may differ in their last bits, since logarithms and sines come from the system.
fn assert_is_stored(fresh: &Row, stored: &Row) {
    for (key, value) in fresh {
        let is_near = match (value.parse::<f64>(), stored[key].parse::<f64>()) {
            (Ok(x), Ok(y)) => (x - y).abs() <= 1e-9 * x.abs(),
            _ => false,
        };
        assert!(is_near || *value == stored[key], "run results/regenerate: {key} in {fresh:?}");
    }
}

#[test]
#[ignore = "slow: every workload on all shipped inputs"]
fn a_part_of_the_standard_study_is_current() {
    let (sandbox, study) = (Sandbox::new(), project_file("results/standard.toml"));
    sandbox.run(&format!("sweep {study} -m abm2:bits=16 -m cct:bits=8 --no-baselines --out out"));
    let (fresh, stored) = (rows(&sandbox.read("out/records.csv")), stored("standard.csv"));
    // Six signals twice, seven pictures five times, the network and the error statistics.
    assert_eq!(fresh.len(), 2 * (12 + 35 + 1 + 1));
    for row in &fresh {
        let is_same = |other: &&Row| {
            ["workload", "multiplier", "bits", "input"].iter().all(|&key| other[key] == row[key])
        };
        assert_is_stored(row, stored.iter().find(is_same).unwrap());
    }
}

/// The rows of `results/designs/answers.csv`, with `mult` as an argument.
pub fn stored_answers() -> Vec<Row> {
    let mut rows = stored("designs/answers.csv");
    for row in rows.iter_mut().filter(|row| row["kind"] == "tailored") {
        row.insert("mult".into(), project_file(&format!("results/designs/{}", row["mult"])));
    }
    rows
}

#[test]
#[ignore = "slow: every workload on all shipped inputs"]
fn the_designs_meet_their_bounds_at_the_stored_cost() {
    for row in stored_answers() {
        let command = format!("run {} -m {} --cost", row["workload"], row["mult"]);
        let bounds = row["requirements"].replace(' ', "' --require '");
        let mut records = Sandbox::new().records(&format!("{command} --require '{bounds}'"));
        records.retain(|record| record.role == Role::Candidate);
        let total: f64 = records.iter().map(|record| figure(record, "unit_energy_pj")).sum();
        let mean = total / records.len() as f64;
        assert_is_stored(&Row::from([("unit_energy_pj".into(), mean.to_string())]), &row);
    }
}

#[test]
#[ignore = "needs Python"]
fn the_readme_gives_the_stored_figures() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/results/tabulate.py");
    assert_cmd::Command::new("python3").args([script, "--check"]).assert().success();
}

#[test]
fn a_paper_has_a_line_on_trust_if_a_third_of_its_figures_differ() {
    for all in stored("reproduction.csv").chunk_by(|x, y| x["paper"] == y["paper"]) {
        let is_a_test = |x: &&Row| x["class"] == "independent" && x["verdict"] != "not comparable";
        for figures in [Vec::from_iter(all), all.iter().filter(is_a_test).collect()] {
            let differing = figures.iter().filter(|row| row["verdict"] == "differs").count();
            let is_doubtful = differing > 0 && 3 * differing >= figures.len();
            assert!(!is_doubtful || !all[0]["trust"].is_empty(), "{}", all[0]["paper"]);
        }
    }
}

/// A figure with no reason to differ must match, so each of those is a test of a model.
#[test]
#[ignore = "slow: hundreds of millions of products"]
fn the_reproduction_is_current_and_every_difference_has_a_reason() {
    let fresh = rows(&Sandbox::new().stdout("reproduce --format csv"));
    let stored = stored("reproduction.csv");
    assert_eq!(fresh.len(), stored.len());
    assert_eq!(fresh.chunk_by(|x, y| x["paper"] == y["paper"]).count(), 20);
    for (fresh, stored) in fresh.iter().zip(&stored) {
        assert!(fresh["verdict"] == "match" || !fresh["reason"].is_empty(), "{fresh:?}");
        assert_is_stored(fresh, stored);
    }
}
