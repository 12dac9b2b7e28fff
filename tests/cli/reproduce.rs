//! `reproduce`.

use serde_json::Value;

use crate::common::Sandbox;

#[test]
fn a_difference_stays_in_with_its_reason() {
    let sandbox = Sandbox::new();
    let json: Value =
        serde_json::from_str(&sandbox.stdout("reproduce Bureneva --format json")).unwrap();
    let last = json.as_array().unwrap().last().unwrap();
    assert_eq!(
        [&last["paper"], &last["printed"], &last["verdict"]],
        ["bureneva2023", "83.5", "differs"]
    );
    // 10 adders against 15.
    assert!((last["computed"].as_f64().unwrap() - 200.0 / 3.0).abs() < 1e-9);
    let reason = last["reason"].as_str().unwrap();
    assert!(sandbox.stdout("reproduce bureneva2023").contains(&format!("(1) {reason}")));
}

#[test]
fn a_fitted_match_is_not_counted_as_independent() {
    let sandbox = Sandbox::new();
    let text = sandbox.stdout("reproduce moss bureneva --format markdown --out all.csv");
    // Four gains match once two cycles are added. They differ without, as do three sizes.
    for line in [
        "| independent | number | 0 | 0 | 7 | 0 |",
        "| fitted | number | 4 | 0 | 0 | 0 |",
        "| moss2019 | a serial multiplier with two speeds | 0 | 0 | 4 | 0 |",
        "| match | fitted (2) |",
        "\nTrust the products of",
    ] {
        assert!(text.contains(line), "no {line} in {text}");
    }
    sandbox.fails("reproduce moss --out all.json", 2, &["all.json", ".csv"]);
    let saved = sandbox.read("all.csv");
    assert_eq!(saved, sandbox.stdout("reproduce moss bureneva --format csv"));
    assert!(
        saved.starts_with("paper,figure,multiplier,bits,printed,computed,noise,verdict,reason,")
    );
}

#[test]
fn an_unknown_paper_gets_the_nearest_and_the_list() {
    Sandbox::new().fails("reproduce zendegan", 2, &["did you mean 'zendegani2017'", "drane2024"]);
}
