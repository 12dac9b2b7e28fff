//! Behavioural Verilog and SystemVerilog, with no other tool.

use super::assert_says;
use crate::common::Sandbox;

/// A module on two 6-bit operands. `body` starts on line 2.
fn module(body: &str) -> String {
    format!("module m(input [5:0] a, b, output logic [11:0] p);\n{body}\nendmodule\n")
}

/// `b` times the leading one of `a`.
fn by_leading_one(a: i64, b: i64) -> i64 {
    a.checked_ilog2().map_or(0, |place| b << place)
}

#[test]
fn every_way_to_find_a_leading_one_finds_it() {
    let sandbox = Sandbox::new();
    sandbox.write("places.mem", "// by value\n@1 0 1 1\n2 2 2 2");
    for body in [
        "integer i; always @* begin p = 0; for (i = 0; i < 6; i = i + 1) if (a[i]) p = b << i; end",
        "integer i; always @(a or b) begin i = 5; while (i > 0 && !a[i]) i = i - 1; p = a[i] ? b << i : 0; end",
        "integer i; always @* begin i = 5; while (a[i] != 1'b1) i = i - 1; p = i < 0 ? 0 : b << i; end",
        "reg [5:0] x; always @* begin x = a; p = b << 5; if (a == 0) p = 0; else while (!x[5]) begin x = x << 1; p = p >> 1; end end",
        "reg [5:0] x; always @* begin p = a ? b : 0; for (x = a >> 1; x; x >>= 1) p *= 2; end",
        "integer i, n = 6; always @* begin : seek p = 0; for (i = n - 1; i >= 0; i--) if (a[i]) begin p = b << i; disable seek; end end",
        "always_comb begin p = '0; foreach (a[i]) begin if (!a[i]) continue; p = 12'(b) << i; break; end end",
        "function automatic int top(logic [5:0] x); for (int i = 5; i >= 0; --i) if (x[i]) return 1 << i; return 0; endfunction assign p = top(a) * b;",
        "function automatic integer top; input [5:0] x; input integer n; top = n == 0 ? 0 : x[n - 1] ? 2 ** (n - 1) : top(x, n - 1); endfunction assign p = top(a, 6) * b;",
        "assign p = a ? b << $clog2(a + 1) - 1 : 0;",
        "always @* case (1'b1) // synopsys parallel_case\n a[5]: p <= b << 5; a[4]: p <= b << 4; a[3]: p <= b << 3; a[2]: p <= b << 2; a[1]: p <= b << 1; default: p <= a[0] * b; endcase",
        "localparam [2:0] T [0:7] = '{0, 0, 1, 1, 2, 2, 2, 2}; assign p = a[5:3] ? b << 3 + T[a[5:3]] : a ? b << T[a[2:0]] : 0;",
        "reg [1:0] t [0:7]; initial $readmemh(\"places.mem\", t); assign p = a[5:3] ? b << 3 + t[a[5:3]] : a ? b << t[a[2:0]] : 0;",
        "for (genvar i = 0; i < 6; i++) begin : s wire [11:0] v; if (i == 0) assign v = a[0] * b; else assign v = a[i] ? b << i : s[i - 1].v; end assign p = s[5].v;",
        "typedef enum logic [1:0] {NONE, LOW = 2, HIGH} half; half h; logic [1:0][2:0] x; assign x = a;
         always_comb begin h = x[1] ? HIGH : x[0] ? LOW : NONE; unique casez (x[h == HIGH]) 3'b1??: p = b << 2; 3'b?1?: p = b << 1; default: p = b; endcase
         if (h == NONE) p = 0; else p <<= 3 * h[0]; end",
        "`define ARM(n, m = 0) a[n] ? b << n + m : \\\n\n`ifdef ARM\n assign p = `ARM(5) `ARM(4) `ARM(3) `ARM(2) `ARM(1) `ARM(0) 0;\n`elsif NONE\n junk\n`else\n`junk\n`endif",
        "wire [5:0] above = {1'b0, a[5:1] | above[5:1]}, one, clear; not n[5:0] (clear, above); and g[5:0] (one, a, clear); assign p = one * b;",
    ] {
        sandbox.write("m.v", module(body));
        let notes = sandbox.computes_alone("m.v", by_leading_one);
        assert!(!notes.contains(": line "), "{body}: {notes}");
    }
}

#[test]
fn modules_connect_by_arrays_wildcards_and_packages() {
    let sandbox = Sandbox::new();
    let text = "package sizes; localparam N = 6; typedef logic [N-1:0] word; endpackage
        module rows import sizes::*; (input word a, b, output wire [11:0] row [3]);
          digit d[2:0] (.x(a), .y(b), .z({row[2][7:0], row[1][7:0], row[0][7:0]})); defparam d.M = 8'hFE;
        endmodule
        module digit(x, y, z); parameter M = 0; input [5:0] x; input [1:0] y; output [7:0] z; assign z = (x & M) * y; endmodule
        module top(input sizes::word a, b, output [11:0] p);
          wire [11:0] row [0:2]; rows r(.*); assign p = row[0][7:0] + {row[1][7:0], 2'd0} + {row[2][7:0], 4'd0};
        endmodule";
    sandbox.write("m.v", text);
    sandbox.computes_alone("m.v", |a, b| (a & 62) * b);
}

#[test]
fn what_a_simulator_would_do_otherwise_is_named_with_its_line() {
    let sandbox = Sandbox::new();
    sandbox.write("m.v", module("\nalways @(a) p = a * b;"));
    assert_says(
        &sandbox.computes_alone("m.v", |a, b| a * b),
        &["line 3: the event list lacks 'b'"],
    );
    for (body, cause) in [
        ("always @* if (a) p = a * b; else p = 'x;", "depends on an x"),
        ("always @* if (a) p = a * b;", "is a latch"),
        ("reg [5:0] t; always @* begin p = t * b; t = a; end", "earlier operands"),
        ("always @* p = a * b; always @* p = a + b;", "driven twice"),
        ("always @* p = 0; wire [11:0] q = p; always @* p = a;", "driven twice"),
        (
            "reg [5:0] x; always @* begin x = a; p = b; while (!x[5]) begin x = x << 1; p = p + 1; end end",
            "does not end",
        ),
        ("always #5 p = a;", "always @*"),
        ("logic [5:0] x = a; assign p = x;", "use assign"),
        ("assign p = a[b:0];", "[i +: n]"),
    ] {
        sandbox.write("m.v", module(body));
        sandbox.fails("eval --mult m.v 1 1", 1, &["m.v: line 2: ", cause]);
    }
}

#[test]
fn the_approximate_module_and_its_product_are_taken_and_named() {
    let sandbox = Sandbox::new();
    let text = "module adder(input [5:0] a, b, output [11:0] p); assign p = a + b; endmodule
        module multiplier(input [5:0] a, b, output [11:0] p); assign p = a * b; endmodule
        module mine(input [5:0] x, y, input [1:0] mode, output [8:0] upper, output [11:0] exact, rough);
          assign upper = x * y[5:3], exact = x * y, rough = (x & ~mode) * y;
        endmodule";
    sandbox.write("multiplier.v", text);
    sandbox.fails("eval --mult multiplier.v:top=mine 1 1", 1, &["tie.mode=VALUE"]);
    sandbox.write("all.v", text.replace("~mode", "60"));
    let notes = sandbox.computes_alone("all.v", |a, b| (a & 60) * b);
    assert_says(&notes, &["module 'mine' was taken", "top=", "output 'rough' was taken", "out="]);
}

#[test]
fn a_coarse_design_is_signed_if_that_reading_is_much_the_nearer() {
    let sandbox = Sandbox::new();
    sandbox
        .write("m.v", module("assign p = {{6{a[5]}}, a[5:4], 4'd0} * {{6{b[5]}}, b[5:4], 4'd0};"));
    assert_says(&sandbox.computes_alone("m.v", |a, b| (a & !15) * (b & !15)), &["read as signed"]);
}

#[test]
fn a_module_is_asked_for_where_another_could_be_meant() {
    let sandbox = Sandbox::new();
    let unit = |name: &str, product: &str| {
        module(&format!("assign p = {product};")).replace(" m(", &format!(" {name}("))
    };
    let user = module("mine #(3) u(a, b, p);").replace(" m(", " trial(");
    let mine = unit("mine #(parameter K = 1)", "(a >> K << K) * b");
    for text in [
        unit("mine", "a * b") + &unit("v2", "(a | 1) * b"),
        mine.clone() + &user,
        unit("v1", "(a | 3) * b") + &unit("v2", "(a | 1) * b"),
    ] {
        sandbox.write("mine.v", text);
        sandbox.fails("eval --mult mine.v 1 1", 1, &["may be the design", "top="]);
    }
    sandbox.write("mine.v", unit("approx_mul", "(a | 1) * b") + &mine);
    sandbox.computes_alone("mine.v", |a, b| (a & !1) * b);

    let chip = "module chip(input [31:0] pads, output [31:0] out); assign out[19:0] = 0; mine u(pads[9:4], pads[15:10], out[31:20]); endmodule";
    sandbox.write("chip.v", mine + chip);
    sandbox.fails("eval --mult chip.v 1 1", 1, &["mean error", "top=", "it uses 'mine'"]);
}

#[test]
fn a_guess_that_is_far_from_a_product_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("m.v", module("assign p = $signed({1'b0, a}) * $signed(b);"));
    sandbox.fails("eval --mult m.v 1 1", 1, &["mean error", "signed="]);
    sandbox.computes_alone("m.v:signed=0", |a, b| (a * (b << 58 >> 58)) & 4095);
}
