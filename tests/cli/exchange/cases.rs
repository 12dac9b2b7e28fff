//! Small designs, each written in a way that public repositories use, with its right product.

use assert_cmd::Command;

use crate::common::{Output, Sandbox, project_file};

#[test]
#[ignore = "needs ../shared, Python, Octave, GHDL and a C++ compiler"]
fn every_sample_design_gives_its_product_without_yosys() {
    let (sandbox, mut count) = (Sandbox::new(), 0);
    for folder in std::fs::read_dir(project_file("../shared/samples/cases/designs")).unwrap() {
        let folder = folder.unwrap().path();
        let case: serde_json::Value =
            serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
        let (bits, expect) = (&case["bits"], case["expect"].as_str().unwrap());
        let mut spec = folder.join(case["mult"].as_str().unwrap()).display().to_string();
        if folder.ends_with("mode-input") {
            sandbox.fails(&format!("eval --mult '{spec}' 1 1"), 1, &["tie.keep"]);
            spec += ":tie.keep=0";
        }
        let least = if case["signed"] == true { format!("-2 ** ({bits} - 1)") } else { "0".into() };
        let program = format!(
            "r = range({least}, {least} + 2 ** {bits})\nfor a in r:\n for b in r: print(a, b, {expect})"
        );
        let expected = Output::of(Command::new("python3").args(["-c", &program])).stdout;
        let Output { code, stderr, .. } =
            sandbox.run(&format!("export --mult '{spec}' --out p.txt --list"));
        assert!(code == Some(0) && !stderr.contains("Yosys"), "{spec}: {stderr}");
        assert!(sandbox.read("p.txt") == expected, "{spec}: {stderr}");
        count += 1;
    }
    assert!(count >= 30);
}
