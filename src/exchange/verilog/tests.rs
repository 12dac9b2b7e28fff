use super::*;
use crate::arith::fixed::Format;
use crate::exchange::tests::{assert_computes, refusal};
use crate::multiplier::Design;

/// A module on two 4-bit operands with an 8-bit output. `body` starts on line 2.
fn module(body: &str) -> String {
    format!("module m(input [3:0] A, B, output [7:0] O);\n{body}\nendmodule\n")
}

fn design(text: &str, keys: &str) -> Design {
    crate::exchange::tests::design("m.v", text, keys).unwrap()
}

#[test]
fn widths_and_signs_follow_the_standard() {
    fn signed(x: i64) -> i64 {
        x << 60 >> 60
    }
    type Function = fn(i64, i64) -> i64;
    let cases: [(&str, Function); 16] = [
        ("(A + B) >> 1", |a, b| (a + b) >> 1),
        ("{A + B} >> 1", |a, b| ((a + b) & 15) >> 1),
        ("~A", |a, _| !a),
        ("{~A, !B, &A, ^B, A < B}", |a, b| {
            let bits = [b == 0, a == 15, b.count_ones() % 2 == 1, a < b];
            bits.iter().fold(!a, |word, &bit| word << 1 | i64::from(bit))
        }),
        ("$signed(A) * $signed(B)", |a, b| signed(a) * signed(b)),
        ("$signed(A) * B", |a, b| a * b),
        ("$signed(A) + 1", |a, _| signed(a) + 1),
        ("$signed(A) + 1'b1", |a, _| a + 1),
        ("$signed(A) + 1'sb1", |a, _| signed(a) - 1),
        ("$signed(A) >>> B", |a, b| signed(a) >> b),
        ("$signed(A) >> 6", |a, _| (signed(a) & 255) >> 6),
        ("$signed(A) < $signed(B) ? -A : B[2 -: 2]", |a, b| {
            if signed(a) < signed(b) { -a } else { b >> 1 & 3 }
        }),
        ("A - B > 0", |a, b| (a != b).into()),
        ("{2{A[1:0], 2'b 1_0}}", |a, _| ((a & 3) << 2 | 2) * 17),
        ("A | B & 3 ^ 1 << 1 + 1", |a, b| a | (b & 3) ^ 4),
        ("A + 2 ** 3 - 7 / 2 + -7 % 4 * 0 + $clog2(5)", |a, _| a + 8),
    ];
    for (expression, function) in cases {
        let design = design(&module(&format!("assign O = {expression};")), ":signed=0");
        assert_computes(&design, expression, |a, b| function(a, b) & 255);
    }
}

#[test]
fn hierarchy_parameters_primitives_and_cells_flatten_in_any_order() {
    let text = r"`timescale 1ns / 1ps
        module bench; reg [1:0] x; initial x = 0; top dut(x, x); endmodule
        module spare(input a, output y); always @(posedge a) y <= 1; endmodule
        module top(x, \y.in , p);
          parameter N = 2;
          localparam W = 2 * N;
          input [N-1:0] x; input [0:N-1] \y.in ; output [W-1:0] p;
          wire [W-1:0] p;
          (* keep *) wire [1:0] low, high;
          HAX1 u2(.A(high[1]), .B(carry), .YS(p[2]), .YC(p[3]));
          FAX1 u1(.A(low[1]), .B(high[0]), .C(1'b0), .YS(p[1]), .YC(carry));
          buf #1 (p[0], low[0]);
          row #(N) r0(x, \y.in [1], low, );
          row #(.N(N)) r1(.bit_(\y.in [0]), .word(x), .terms(high), .unused());
        endmodule
        module row #(parameter N = 9)(input [N-1:0] word, input bit_, output [N-1:0] terms, output unused);
          wire [N-1:0] inverse = ~(word & {N{bit_}});
          not (terms[0], inverse[0]);
          nor g(terms[1], inverse[1], 0, 1'b0);
        endmodule";
    let design = design(text, "");
    assert_eq!((design.format(), &design.notes[..]), (Format::unsigned(2), &[][..]));
    assert_computes(&design, "2x2", |a, b| a * b);
}

#[test]
fn a_vector_may_feed_its_own_higher_bits() {
    let body = "wire [4:0] c; assign c = {A & B | (A ^ B) & c[3:0], 1'b0}; assign O = {c[4], A ^ B ^ c[3:0]};";
    assert_computes(&design(&module(body), ":signed=0"), "ripple", |a, b| a + b);
}

#[test]
fn keys_choose_the_top_ports_parameters_and_modes() {
    let text = "module other(input [3:0] a, b, output [7:0] o); assign o = 0; endmodule
        module unit #(parameter N = 4, K = 0)(input clk, input [1:0] mode, input [N-1:0] x, input [2:0] y,
            output [N+2:0] p, output valid);
          assign p = (x >> K << K) * y + mode; assign valid = clk;
        endmodule";
    let keys = ":top=unit,a=y,b=x,out=p,param.N=6,param.K=1,tie.mode=2";
    let design = design(text, keys);
    assert_eq!(design.format(), Format::unsigned(3).with_bits_b(6));
    assert_computes(&design, keys, |a, b| a * (b & !1) + 2);
    for (keys, cause) in [
        (":top=none", "no module 'none'; there are 'other', 'unit'"),
        (":top=unit", "tie.mode=VALUE"),
        (":top=unit,a=x,b=x", "two keys name input 'x'"),
        (":top=unit,a=x,b=y,out=p", "tie.mode=VALUE"),
        (":top=unit,tie.mode=4", "4 does not fit"),
        (":top=unit,param.M=1", "no parameter 'M'"),
        (":top=other,bits=8", "bits is 4 in the file"),
        (":index=twos", "unknown key 'index'"),
    ] {
        let error = refusal("m.v", text, keys);
        assert!(error.contains(cause), "{keys}: {error}");
    }
}

#[test]
fn signedness_and_a_narrow_output_s_weight_are_inferred_and_said() {
    let undeclared = design(&module("assign O = {{4{A[3]}}, A} * {{4{B[3]}}, B};"), "");
    assert!(undeclared.format().signed && undeclared.notes[0].contains("read as signed"));
    assert_computes(&undeclared, "signed", |a, b| a * b);

    let text = "module m(input signed [5:0] A, B, output [5:0] O); wire [11:0] p = A * B; assign O = p[11:6]; endmodule";
    let upper_half = design(text, "");
    assert!(upper_half.notes[0].contains("bits 6 and up"), "{:?}", upper_half.notes);
    assert_computes(&upper_half, "upper half", |a, b| (a * b) >> 6 << 6);
    assert_computes(&design(text, ":shift=0"), "as it is", |a, b| (a * b) >> 6);

    let mistaken =
        "module m(input signed [3:0] A, B, output [7:0] O); assign O = A[3:0] * B[3:0]; endmodule";
    assert!(design(mistaken, "").notes[0].contains("check that this reading is right"));
}

#[test]
fn bad_netlists_are_refused_with_line_and_cause() {
    for (body, cause) in [
        ("assign O = A;\nassign O[2] = 0;", "line 3: net 'O[2]' is driven twice"),
        ("assign A[1] = 0; assign O = A;", "net 'A[1]' is driven twice"),
        ("wire [4:7] w;\nassign O = w;", "line 2: net 'w[7]' is never driven"),
        ("assign O[6:0] = A;", "net 'O[7]' is never driven"),
        (
            "wire x, y; assign x = y & A[0], y = ~x, O = x;",
            "line 2: net 'y' is in a combinational loop",
        ),
        ("MYNAND2X1 u(.A(A[0]), .B(B[0]), .Y(O[0]));", "unknown cell 'MYNAND2X1'"),
        ("HAX1 u(A[0], B[0], O[0], O[1]);", "takes ports by name"),
        ("HAX1 u(.A(A[0]), .Z(O[0]));", "no port 'Z'"),
        ("reg r; assign O = r;\nalways @(posedge A[0]) r <= 1;", "key clock="),
        ("wand w;", "'wand' is not supported"),
        ("assign O = A[4];", "outside its vector"),
        ("assign O = 8'b1x;", "depends on an x"),
        ("assign O = A[0:3];", "runs against"),
        ("assign O = C;", "'C' is not declared"),
        ("assign O = 4'b12;", "is not a number"),
        ("assign O = A +;", "expected an expression, found ';'"),
        ("assign O = 1 / 0;", "depends on an x"),
        ("wire [1:0] A;", "'A' is declared twice"),
        ("/* never closed", "line 2: a comment is never closed"),
        ("m inner(A, B, O);", "contains itself"),
        ("wire [99999999:0] w;", "the limit is 1 to 65536"),
        ("assign O = {0{A}};", "has 0 bits"),
    ] {
        let error = refusal("m.v", module(body), "");
        assert!(error.contains(cause), "{body}: {error}");
    }
}

#[test]
fn what_is_left_to_yosys_is_named_with_its_line() {
    for (body, construct) in [
        ("real r;", "'real'"),
        ("assign O = A * 1.5;", "'1.5'"),
        ("assign O = $sqrt(A);", "'$sqrt'"),
    ] {
        let text = module(body);
        let fault = read_alone(&text, &Choices::default()).err().unwrap();
        assert_eq!(
            (fault.class, fault.line, &fault.cause[..]),
            (Class::NeedsYosys, Some(2), construct)
        );
    }
}

#[test]
fn the_deepest_expressions_allowed_fit_the_stack() {
    let brackets = format!("{}A{}", "{(".repeat(127), ")}".repeat(127));
    let chain = " - 1'b0".repeat(3900);
    let design = design(&module(&format!("assign O = {brackets}{chain};")), ":signed=0");
    assert_computes(&design, "deep", |a, _| a);
}
