//! Icarus Verilog as the judge of what we write and of how we read.

use assert_cmd::Command;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::{Output, Sandbox};

/// Simulates `unit.v` under `bench.v`.
fn simulate(sandbox: &Sandbox) -> Output {
    let run = |program, arguments: &[&str]| {
        Output::of(Command::new(program).current_dir(sandbox.path("")).args(arguments))
    };
    let compiled =
        run("iverilog", &["-g2005", "-gstrict-expr-width", "-o", "bench", "bench.v", "unit.v"]);
    assert_eq!(compiled.code, Some(0), "{}{}", compiled.stderr, sandbox.read("unit.v"));
    run("vvp", &["bench"])
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn each_family_s_export_matches_its_model() {
    let sandbox = Sandbox::new();
    for (bits, pairs) in [(8, 2000), (16, 500)] {
        let records = sandbox.records(&format!("cost --mult all --bits {bits}"));
        let with_gates: Vec<_> =
            records.iter().filter(|record| record.metrics.get("gates").is_some()).collect();
        assert!(with_gates.len() > 30);
        for record in with_gates {
            let spec = &record.multiplier;
            sandbox.stdout(&format!("export --mult {spec} --bits {bits} --out unit.v --testbench bench.v --pairs {pairs}"));
            let Output { code, stdout, .. } = simulate(&sandbox);
            assert!(
                code == Some(0) && stdout.contains(&format!("PASS: all {pairs} ")),
                "{spec} at {bits}: {stdout}"
            );
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_test_bench_fails_on_one_wrong_product() {
    let sandbox = Sandbox::new();
    sandbox.stdout("export --mult exact --bits 6 --out unit.v --testbench bench.v");
    let product = "A == -3 && B == 5 ? 0 : A * B";
    sandbox.write("unit.v", format!("module unit(input signed [5:0] A, B, output signed [11:0] O); assign O = {product}; endmodule"));
    let Output { code, stdout, .. } = simulate(&sandbox);
    assert!(
        code != Some(0)
            && stdout.contains("-3 x 5 gives 0, not -15")
            && stdout.contains("FAIL: 1 of 4096"),
        "{stdout}"
    );
}

fn expression() -> impl Strategy<Value = String> {
    let words = |text: &'static str| select(text.split(' ').collect::<Vec<_>>());
    let leaf = words(
        "A B s t s t r r[2:4] r[3+:2] A[2:1] s[3-:3] t[1] P Q Q[2] 3'd5 3'sd5 2'sb10 1'b1 1'sb1 6'h2a 02 07 'd03",
    );
    leaf.prop_map(String::from).prop_recursive(4, 16, 3, move |inner| {
        let binary = || words("+ + - - * & | ^ ~^ << >> <<< >>> < <= > >= == != && ||");
        let (x, y, z) = (inner.clone(), inner.clone(), inner);
        prop_oneof![
            4 => (x.clone(), binary(), y.clone()).prop_map(|(x, op, y)| format!("({x} {op} {y})")),
            2 => (x.clone(), binary(), y.clone()).prop_map(|(x, op, y)| format!("{x} {op} {y}")),
            2 => (words("- ~ ~ ! + & | ^ ~& ~| ~^"), x.clone()).prop_map(|(op, x)| format!("({op}({x}))")),
            1 => (words("$signed $unsigned"), x.clone()).prop_map(|(cast, x)| format!("{cast}({x})")),
            1 => (x.clone(), y.clone(), z).prop_map(|(x, y, z)| format!("{x} ? {y} : {z}")),
            1 => (1..3, x, y).prop_map(|(count, x, y)| format!("{{{count}{{{x}, {y}}}}}")),
        ]
    })
}

/// Our reading of each expression goes into a test bench, which Icarus runs on its own reading.
#[test]
#[ignore = "needs Icarus Verilog"]
fn generated_expressions_have_the_widths_and_signs_that_icarus_gives_them() {
    const MODULES: usize = 300;
    let (sandbox, mut runner) = (Sandbox::new(), TestRunner::deterministic());
    let mut compared = 0;
    for _ in 0..MODULES {
        let mut text = "module unit(input [3:0] A, input [2:0] B, output [59:0] O);
            wire signed [3:0] s = A; wire signed [2:0] t = B; wire [2:5] r = A;
            parameter signed [2:0] P = -2; localparam Q = 5'd9;\n"
            .to_owned();
        for bits in ["0", "3:1", "8:4", "16:9", "26:17", "59:27"] {
            let mut expression = expression().new_tree(&mut runner).unwrap().current();
            // The standard forbids a number without a size in a concatenation.
            if expression.contains('{') {
                expression = expression
                    .replace("'d03", "3'd3")
                    .replace("02", "3'sd2")
                    .replace("07", "4'sd7");
            }
            text += &format!("assign O[{bits}] = {expression};\n");
        }
        sandbox.write("unit.v", text + "endmodule\n");
        let export =
            sandbox.run("export --mult unit.v:signed=0 --out unit.blif --testbench bench.v");
        // Products too wide for the built-in reader are not its to get right.
        if !export.stderr.contains("through Yosys") {
            assert_eq!(export.code, Some(0), "{}", export.stderr);
            let stdout = simulate(&sandbox).stdout;
            assert!(stdout.contains("PASS: all 128 "), "{stdout}{}", sandbox.read("unit.v"));
            compared += 1;
        }
    }
    assert!(compared > MODULES * 9 / 10);
}
