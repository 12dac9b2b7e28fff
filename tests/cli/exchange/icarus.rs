//! Icarus Verilog as the judge of what we write and of how we read.

use assert_cmd::Command;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::{Output, Sandbox};

/// Simulates `unit.v` under `bench.v`.
pub(super) fn simulate(sandbox: &Sandbox, standard: &str) -> Output {
    let run = |program, arguments: &[&str]| {
        Output::of(Command::new(program).current_dir(sandbox.path("")).args(arguments))
    };
    let compiled =
        run("iverilog", &[standard, "-gstrict-expr-width", "-o", "bench", "unit.v", "bench.v"]);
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
            let Output { code, stdout, .. } = simulate(&sandbox, "-g2005");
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
    let Output { code, stdout, .. } = simulate(&sandbox, "-g2005");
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

/// The standard forbids a number without a size in a concatenation.
fn sized_expression() -> impl Strategy<Value = String> {
    expression().prop_map(|text| match text.contains('{') {
        true => text.replace("'d03", "3'd3").replace("02", "3'sd2").replace("07", "4'sd7"),
        false => text,
    })
}

const PARAMETERS: &str = "parameter signed [2:0] P = -2; localparam Q = 5'd9;";

#[test]
#[ignore = "needs Icarus Verilog"]
fn generated_expressions_have_the_widths_and_signs_that_icarus_gives_them() {
    const MODULES: usize = 300;
    let (sandbox, mut runner) = (Sandbox::new(), TestRunner::deterministic());
    for _ in 0..MODULES {
        let mut text = format!(
            "module unit(input [3:0] A, input [2:0] B, output [59:0] O);
            wire signed [3:0] s = A; wire signed [2:0] t = B; wire [2:5] r = A; {PARAMETERS}\n"
        );
        for bits in ["0", "3:1", "8:4", "16:9", "26:17", "59:27"] {
            let expression = sized_expression().new_tree(&mut runner).unwrap().current();
            text += &format!("assign O[{bits}] = {expression};\n");
        }
        sandbox.write("unit.v", text + "endmodule\n");
        assert_icarus_agrees(&sandbox, "-g2005");
    }
}

/// Our reading of `unit.v` goes into a test bench, which Icarus runs on its own reading.
#[track_caller]
fn assert_icarus_agrees(sandbox: &Sandbox, standard: &str) {
    let mut export = sandbox
        .command("export --mult unit.v:signed=0,shift=0 --out unit.blif --testbench bench.v");
    let Output { code, stderr, .. } = Output::of(export.env("PATH", ""));
    assert_eq!(code, Some(0), "{stderr}{}", sandbox.read("unit.v"));
    let stdout = simulate(sandbox, standard).stdout;
    assert!(stdout.contains("PASS: all 128 "), "{stdout}{}", sandbox.read("unit.v"));
}

/// Statements on the variables `u` to `w` and the array `m`. Loops at one depth share a counter and a label.
fn statement(depth: u32) -> BoxedStrategy<String> {
    let targets = [
        "u",
        "v",
        "w",
        "u",
        "v[5:2]",
        "w[2 +: 3]",
        "u[B]",
        "v[A[1:0] +: 3]",
        "w[B + 4'd2 -: 2]",
        "m[B[1:0]]",
        "m[2][A[1:0]]",
        "{u[2:0], v}",
    ];
    let reads = [
        "u",
        "v",
        "w",
        "v[B]",
        "w[A[1:0] + 3'd1 +: 4]",
        "m[A[3:2]]",
        "m[B[1:0]][3:1]",
        "f(u, s)",
        "v / (t | 3'sd1)",
        "u % (B | 3'd2)",
        "v / 4",
        "3 ** B",
        "v ** 2'd2",
    ];
    let operators = ["+", "-", "^", "&", "<", ">>>", "*"];
    let value = || {
        let read = || select(reads.to_vec());
        prop_oneof![
            (read(), select(operators.to_vec()), read())
                .prop_map(|(x, op, y)| format!("{x} {op} ({y})")),
            (read(), select(operators.to_vec()), sized_expression())
                .prop_map(|(x, op, y)| format!("{x} {op} ({y})")),
        ]
    };
    let assignment = (select(targets.to_vec()), value())
        .prop_map(|(target, value)| format!("{target} = {value};"));
    if depth == 0 {
        return assignment.boxed();
    }
    let (inner, i) = (statement(depth - 1), format!("i{depth}"));
    let shapes = [
        "if (@c) @x".to_owned(),
        "if (@c) begin @x end else if (u[1]) begin @y end else @z".to_owned(),
        "case (B) 0, 5: @x 3'd2: @y u[2:0]: @z endcase".to_owned(),
        "case (t) -1: @x 3'sd6: @y default: @z endcase".to_owned(),
        "casez (A) 4'b1??0: @x 4'b?1z?: @y 4'b00x1: @z endcase".to_owned(),
        "casex ({B, u[0]}) 4'b1x0x: @x default: @y 4'b??11: @z endcase".to_owned(),
        "case (1'b1) A[2]: @x u[0]: @y endcase".to_owned(),
        "begin @x @y @z end".to_owned(),
        "repeat (B[1:0]) @x".to_owned(),
        "begin swap(u, v[5:0]); @x end".to_owned(),
        format!("for ({i} = 0; {i} < 3; {i} = {i} + 1) begin u[{i}] = @c; @x end"),
        format!("for ({i} = 0; {i} < A[1:0]; {i} = {i} + 1) @x"),
        format!("begin {i} = 3; while ({i} > 0 && !A[{i}]) {i} = {i} - 1; v = v + {i}; @x end"),
        format!("for ({i} = 2; {i} >= 0; {i} = {i} - 1) if (u[{i}]) begin @x {i} = -1; end"),
        format!(
            "begin : @l for ({i} = 0; {i} < 2; {i} = {i} + 1) begin @x if (@c) disable @l; end @y end"
        ),
    ];
    let compound =
        (select(shapes.to_vec()), value(), [inner.clone(), inner.clone(), inner], any::<u32>())
            .prop_map(|(shape, condition, [x, y, z], label)| {
                let shape = shape
                    .replace("@l", &format!("block{label}"))
                    .replace("@c", &format!("({condition}) & 1'b1"));
                shape.replace("@x", &x).replace("@y", &y).replace("@z", &z)
            });
    prop_oneof![1 => assignment, 4 => compound].boxed()
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn generated_statements_do_what_they_do_in_icarus() {
    let (sandbox, mut runner) = (Sandbox::new(), TestRunner::deterministic());
    let statements = [statement(2), statement(2), statement(1)];
    for _ in 0..150 {
        let body = statements.new_tree(&mut runner).unwrap().current().join("\n");
        let text = format!(
            "module unit(input [3:0] A, input [2:0] B, output reg [59:0] O);
            reg signed [3:0] s; reg signed [2:0] t; reg [2:5] r; {PARAMETERS}
            reg [7:0] u; reg signed [9:0] v; reg [1:9] w; reg [4:0] m [0:3]; integer i1, i2;
            function signed [5:0] f(input [4:0] x, input signed [3:0] y);
              begin f = y; if (x[0]) f = f + x; else if (y < 0) f[3:1] = x; end
            endfunction
            task swap(inout [3:0] x, output signed [3:0] y); begin y = x; x = ~x + B; end endtask
            always @(A or B) begin
              s = A; t = B; r = A; u = {{A, B}}; v = s * 37; w = {{B, A, B}}; m[0] = A; m[1] = B; m[2] = ~A; m[3] = 9;
              {body}
              O = {{u, v, w, m[0], m[1], m[2], m[3]}};
            end\nendmodule\n"
        );
        sandbox.write("unit.v", text);
        assert_icarus_agrees(&sandbox, "-g2005");
    }
}

/// A constant over `names`, in which width and sign matter.
fn constant(names: &'static str) -> impl Strategy<Value = String> {
    let leaves = names.split(' ').chain(["3'd5", "3'sd5", "2'sb10", "4'hf", "6'h2a", "7"]);
    let leaf = select(leaves.map(String::from).collect::<Vec<_>>());
    leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), select(&["+", "-", "*", "^", "<"][..]), inner.clone())
                .prop_map(|(x, op, y)| format!("({x} {op} {y})")),
            1 => (inner.clone(), select(&["<< 2", ">> 1", ">>> 1"][..])).prop_map(|(x, by)| format!("({x} {by})")),
            1 => (select(&["-", "~"][..]), inner).prop_map(|(op, x)| format!("({op}{x})")),
        ]
    })
}

/// Blocks within blocks, which use the same few names for their labels, parameters and wires.
fn scopes(depth: u32) -> BoxedStrategy<String> {
    let value = || constant("K L one::K two::K two::L");
    if depth == 0 {
        return value().prop_map(|value| format!("wire [11:0] y = A + {value};")).boxed();
    }
    let shapes = [
        "if (1) begin : g @k @x end wire [11:0] y = g.y ^ K;",
        "if (@v & 1) begin : g @x end else begin : g @k @x end wire [11:0] y = g.y + L;",
        "for (genvar i = 0; i < 2; i++) begin : g localparam K = i + L; @x end wire [11:0] y = g[0].y - 3 * g[1].y;",
        "if (1) begin : g @x end if (1) begin : h if (1) begin : g @k @x end wire [11:0] y = g.y; end wire [11:0] y = g.y - 5 * h.y;",
        "if (1) begin : g @x end wire [11:0] y; part #(.K(@v)) u(g.y, y);",
        "if (1) begin : g @k @x end wire [11:0] y; part #(@v, L) u(g.y, y);",
    ];
    (
        select(shapes.to_vec()),
        select(&TYPES[..]),
        constant("L one::K two::K"),
        value(),
        scopes(depth - 1),
    )
        .prop_map(|(shape, kind, own, value, inner)| {
            let shape = shape.replace("@k", &format!("localparam {kind} K = {own};"));
            shape.replace("@v", &value).replace("@x", &inner)
        })
        .boxed()
}

const TYPES: [&str; 5] = ["[2:0]", "signed [3:0]", "[8:0]", "signed [9:0]", "integer"];

#[test]
#[ignore = "needs Icarus Verilog"]
fn generated_parameters_packages_and_scopes_mean_what_they_do_in_icarus() {
    let (sandbox, mut runner) = (Sandbox::new(), TestRunner::deterministic());
    let typed = |name: &'static str, names| {
        (select(&TYPES[..]), constant(names))
            .prop_map(move |(kind, value)| format!("{kind} {name} = {value}"))
    };
    let parameters = [
        typed("K", "1"),
        typed("K", "one::K"),
        typed("L", "K one::K"),
        typed("K", "two::K"),
        typed("L", "K two::L"),
    ];
    let imports = select(
        &[
            "import two::*;",
            "import one::K; import two::L;",
            "import two::*; localparam K = 3'sd6;",
        ][..],
    );
    let design = (parameters, imports, [scopes(3), scopes(2), scopes(1)]);
    for _ in 0..150 {
        let ([k1, k2, l2, k, l], import, [x, y, z]) =
            design.new_tree(&mut runner).unwrap().current();
        let text = format!(
            "package one; localparam {k1}; endpackage
            package two; localparam {k2}; localparam {l2}; endpackage
            module part #(parameter {k}, parameter {l})(input [11:0] x, output [11:0] y); assign y = x + K + 7 * L; endmodule
            module unit(input [3:0] A, input [2:0] B, output [38:0] O); {import}
            if (1) begin : x {x} end if (1) begin : y {y} end if (1) begin : z {z} end
            assign O = {{x.y, y.y, z.y, B}};\nendmodule\n"
        );
        sandbox.write("unit.v", text);
        assert_icarus_agrees(&sandbox, "-g2012");
    }
}
