//! Small designs, each written in a way that public repositories use, with its right product.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;

use crate::common::{Output, Sandbox, project_file};

/// Each folder below `parent`, with its `case.json`.
fn cases(parent: &str) -> impl Iterator<Item = (PathBuf, Value)> {
    let folders = std::fs::read_dir(project_file(parent)).unwrap().map(|own| own.unwrap().path());
    folders.filter(|folder| folder.is_dir()).filter_map(|folder| {
        let case = serde_json::from_slice(&std::fs::read(folder.join("case.json")).ok()?).unwrap();
        Some((folder, case))
    })
}

/// Checks every product; or for a case among `refusals`, that the error has its phrase.
fn check(folder: &Path, case: &Value, refusals: &[(&str, &str)], keys: &str) {
    let sandbox = Sandbox::new();
    let file = case["mult"].as_str().or(case["args"][2].as_str()).unwrap();
    let spec = folder.join(file).display().to_string();
    let export = |keys| format!("export --mult '{spec}{keys}' --out p.txt --list");
    if let Some((_, phrase)) = refusals.iter().find(|(name, _)| folder.ends_with(name)) {
        sandbox.fails(&export(""), 1, &[phrase]);
        if keys.is_empty() {
            return;
        }
    }
    let (bits, expect) = (&case["bits"], case["expect"].as_str().unwrap());
    let least = if case["signed"] == true { format!("-2 ** ({bits} - 1)") } else { "0".into() };
    let program = format!(
        "r = range({least}, {least} + 2 ** {bits})\nfor a in r:\n for b in r: print(a, b, {expect})"
    );
    let expected = Output::of(Command::new("python3").args(["-c", &program])).stdout;
    let Output { code, stderr, .. } = sandbox.run(&export(keys));
    assert!(code == Some(0) && !stderr.contains("Yosys"), "{spec}: {stderr}");
    assert!(sandbox.read("p.txt") == expected, "{spec}: {stderr}");
}

#[test]
#[ignore = "needs ../shared, Python, Octave, GHDL and a C++ compiler"]
fn every_sample_design_gives_its_product_without_yosys() {
    let refusals =
        [("mode-input", "tie.keep"), ("silent-namesake", "top="), ("silent-x", "depends on an x")];
    let mut count = 0;
    for (folder, case) in cases("../shared/samples/cases/designs") {
        let keys = match folder.file_name().unwrap().to_str().unwrap() {
            "mode-input" => ":tie.keep=0",
            "silent-namesake" => ":top=approx_multiplier",
            _ => "",
        };
        check(&folder, &case, &refusals, keys);
        count += 1;
    }
    assert!(count >= 30);
}

#[test]
#[ignore = "needs ../shared, Python and GHDL"]
fn every_hardware_sample_that_once_failed_is_right_or_refused_with_its_cause() {
    let refusals = [
        ("chip-wrapper", "it uses 'approx8'"),
        ("mixed-sign", "one operand is declared signed"),
        ("silent-increment-in-expression", "line 6: '++' within an expression"),
        ("silent-vhdl-matching-case", "line 14: 'case?'"),
        ("silent-vhdl-negative-literal-over-32-bits", "give -3 in simulation"),
        ("silent-vhdl-resize", "-128 and -128 give 0 in simulation"),
        ("silent-vhdl-wide-literal-compared", "differs from its simulation"),
        ("vhdl-if-without-else", "has no 'else'"),
        ("wrong-leftover-module", "name one with top="),
    ];
    let mut count = 0;
    for (folder, case) in cases("../shared/samples/faults") {
        let file = case["mult"].as_str().or(case["args"][2].as_str()).unwrap_or_default();
        if [".v", ".sv", ".vhd"].iter().any(|extension| file.ends_with(extension)) {
            let keys = if folder.ends_with("chip-wrapper") { ":top=approx8" } else { "" };
            check(&folder, &case, &refusals, keys);
            count += 1;
        }
    }
    assert!(count >= 32);
}
