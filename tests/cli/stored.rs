//! What earlier releases stored still opens, whole.

use std::collections::BTreeSet;

use dspbench::{Record, Role};
use serde_json::Value;

use crate::common::{Sandbox, project_file};
use crate::sweep::{assert_same_records, saved};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

#[test]
fn every_stored_figure_is_kept_and_a_second_opening_changes_nothing() {
    let sandbox = Sandbox::new();
    let later =
        ["run", "sweep", "design", "tune", "layer"].map(|name| format!("51b6970/{name}.json"));
    for name in later.iter().map(String::as_str).chain(["records-1.json"]) {
        sandbox.write("old.json", fixture(name));
        sandbox.stdout("report old.json --out once.json --out a.html --out a.md --out a.tex");
        sandbox.stdout("report once.json --out twice.json");
        assert!(sandbox.read("once.json") == sandbox.read("twice.json"), "{name}");

        let [old, new]: [Value; 2] =
            ["old.json", "once.json"].map(|x| sandbox.read(x).parse().unwrap());
        assert_eq!(old["require"], new["require"], "{name}");
        let old = ["records", "plot_only"].iter().filter_map(|key| old[key].as_array()).flatten();
        let (old, new) = (Vec::from_iter(old), new["records"].as_array().unwrap());
        assert_eq!(old.len(), new.len(), "{name}");
        for (old, new) in old.into_iter().zip(new) {
            for (key, figure) in old["metrics"].as_object().unwrap() {
                let places = [&new["metrics"][key], &new["details"]["superseded"][key]];
                assert!(places.contains(&figure), "{name}: {key} in {new}");
            }
        }
    }
}

/// The names and percentages are those that the release itself printed.
#[test]
fn stored_searches_keep_their_answers_and_a_run_its_exact_multipliers() {
    let sandbox = Sandbox::new();
    let open = |name| {
        sandbox
            .stdout(&format!("report {}", project_file(&format!("tests/fixtures/51b6970/{name}"))))
    };
    let design = open("design.json");
    assert!(
        design.contains("is tailored (5x4 unsigned)") && design.contains("saves 70 %"),
        "{design}"
    );
    let run = open("run.json");
    assert!(run.starts_with("drum:k=3 meets PSNR ≥ 15 dB") && run.contains("14 % more"), "{run}");
    let records = Record::from_json(&fixture("51b6970/run.json")).unwrap();
    let roles = Vec::from_iter(records.iter().map(|record| record.role));
    assert_eq!(roles, [Role::Candidate, Role::Baseline, Role::Baseline]);
}

#[test]
fn a_saved_result_of_clipped_samples_is_computed_again() {
    let (sandbox, study) = (Sandbox::new(), project_file("tests/fixtures/51b6970/study.toml"));
    let clipped = r#""warnings":["9 of 9 samples pass full scale and were clipped"]"#;
    let journal = fixture("51b6970/journal.jsonl").replacen(r#""warnings":[]"#, clipped, 1);
    sandbox.write("out/journal.jsonl", journal);
    let output = sandbox.run(&format!("sweep {study} --out out"));
    assert!(output.stderr.contains("resuming: 3 of"), "{}", output.stderr);
}

#[test]
fn studies_and_unfinished_sweeps_go_on() {
    for (study, journal, records, resumed) in [
        ("study-1.toml", "journal-1.jsonl", "records-1.json", 3),
        ("51b6970/study.toml", "51b6970/journal.jsonl", "51b6970/sweep.json", 4),
    ] {
        let (sandbox, study) = (Sandbox::new(), project_file(&format!("tests/fixtures/{study}")));
        sandbox.write("out/journal.jsonl", fixture(journal));
        let output = sandbox.run(&format!("sweep {study} --out out"));
        assert_eq!(output.code, Some(0), "{}", output.stderr);
        assert!(output.stderr.contains(&format!("resuming: {resumed} of")), "{}", output.stderr);
        // If a correction changes a saved result, raise its revision, so that it is not served.
        sandbox.stdout(&format!("sweep {study} --out fresh"));
        assert_same_records(&sandbox, "out", "fresh");

        let combinations = |records: Vec<Record>| -> BTreeSet<_> {
            let each = records.into_iter();
            each.map(|x| (x.workload, x.multiplier, x.bits, x.input, x.error.is_some())).collect()
        };
        // The search for the cheapest exact rival may add to them.
        let stored = combinations(Record::from_json(&fixture(records)).unwrap());
        assert!(combinations(saved(&sandbox, "out")).is_superset(&stored));
    }
}
