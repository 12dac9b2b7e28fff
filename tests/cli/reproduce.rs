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
fn an_unknown_paper_gets_the_nearest_and_the_list() {
    Sandbox::new().fails("reproduce zendegan", 2, &["did you mean 'zendegani2017'", "drane2024"]);
}
