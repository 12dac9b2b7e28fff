//! Scopes, types and first values, with no other tool. Icarus confirms the cases that it can read.

use super::icarus::simulate;
use crate::common::Sandbox;

/// Each gives `(a & 60) * b`. Items before `@@` stand outside the module.
const CONFIRMED: [&str; 16] = [
    "assign p = (a[1:0]==2'd0?a:a[0]==1'd1?a>>2<<2:a-6'd2) * b;",
    "`define PART(name, n) wire [11:0] name``_``n = a[n] ? b << n : 12'h``0;\n`PART(r, 2) `PART(r, 3) `PART(r, 4) `PART(r, 5) assign p = r_2 + r_3 + r_4 + r_5;",
    "reg [5:0] t [0:7]; initial $readmemh(\"two.hex\", t, 6, 5); assign p = (a & t[5] & ~t[6]) * b;",
    "parameter FILE = \"two.hex\"; reg [5:0] t [3:0]; initial $readmemh(FILE, t, 2); assign p = (a & t[3] & ~t[2]) * b;",
    "reg [5:0] t [0:1][0:2]; initial $readmemb(\"six.bin\", t); assign p = (a & t[1][0] & ~t[0][2]) * b;",
    "reg [5:0] m = 6'h3f; int n = 1; initial begin m = m << n; m = m << n; end assign p = (a & m) * b;",
    "for (genvar i = 0; i < 2; i++) begin : g wire [5:0] x = a; end
     if (1) begin : h for (genvar i = 0; i < 2; i++) begin : g wire [5:0] x = a >> 2 * i << 2 * i; end assign p = g[1].x * b; end",
    "package one; localparam K = 2; function automatic int f(int x); return x << K; endfunction endpackage
     package two; localparam K = 4; function automatic int f(int x); return x >> K; endfunction endpackage @@
     import two::*; localparam N = one::K; assign p = one::f(f(a << N)) * b;",
    "package one; localparam K = 2; endpackage package two; localparam K = 5; endpackage @@
     localparam K = 60; assign p = (a >> one::K << two::K - 3 & K) * b;",
    "module keep #(parameter [7:0] M = 0, parameter [5:0] ALL = 0)(input [5:0] x, output [5:0] y); assign y = x & M[6:1] & ALL; endmodule @@
     wire [5:0] y; keep #(.M(4'hf << 3), .ALL('1)) u(a, y); assign p = y * b;",
    "function automatic int cut(int x, int down = 2, int up = 2); return x >> down << up; endfunction assign p = cut(a) * cut(b, 0, 0);",
    "typedef struct packed { logic [3:0] high; logic [1:0] low; } half; half x, y; assign x = a;
     always @* begin y = x; y.low = 0; end assign p = y * b;",
    "package k; typedef struct packed { logic [1:0] u, v; } two; typedef struct packed { two top; logic [1:0] rest; } all; endpackage @@
     import k::*; all x; assign x = a; assign p = {x.top.u, x.top.v, 2'd0} * b;",
    "typedef logic [1:0] low; assign p = (a >> $bits(low) << $bits(low)) * b;",
    "if (1) if (1) begin : inner wire [5:0] x = a & 60; end assign p = inner.x * b;",
    "union packed { logic [5:0] whole; logic [5:0] same; } u; assign u.whole = a; assign p = (u.same & 60) * b;",
];

/// The same, by these clauses of IEEE 1800-2017.
const BY_THE_STANDARD: [(&str, &str); 18] = [
    ("10.8", "module times(input [5:0] x [2], output [11:0] y); assign y = x[0] * x[1]; endmodule @@
      struct { logic [3:0] h; logic [1:0] l; } s; assign s = a[0] ? '{a[5:2], 0} : '{h: a[5:2], l: 0}; times u('{{s.h, s.l}, b}, p);"),
    ("13.5.3", "function int cut(int x, int down = 2, int up = 1); return x >> down << up; endfunction
      assign p = a inside {[4:$]} ? cut(a, , 2) * b : 0; final $display(p);"),
    ("7.4.1", "typedef logic signed [2:0] s; s [1:0][1:0] x; assign x = {3'b100, 9'd0}; wire [5:0] m = x[1][1]; assign p = (a & m) * b;"),
    ("11.8.1", "struct packed { logic signed [3:0] m; } s; assign s = -4; wire [5:0] m = s.m, n = s.m[2:0]; assign p = (a & m & ~(n - 4)) * b;"),
    ("7.2.1", "struct packed { logic [1:0] v; logic w; } [1:0] s; assign s = a; int i = 1; assign p = {s[i].v, s[i].w, s[0].v[1], 2'd0} * b;"),
    ("13.5.4", "function int cut(int x, int down = 2, int up = 1); return x >> down << up; endfunction assign p = cut(.up(2), .x(a)) * b;"),
    ("11.4.13", "assign p = (a[1:0] inside {0} ? a : a[1:0] inside {[2:2]} ? a - 2 : a inside {6'b????11, 3} ? a - 3 : a - 1) * b;"),
    ("12.5.4", "always_comb unique case (a[1:0]) inside 2'b?1: p = (a - a[1:0]) * b; [2:3], 7: p = (a - 2) * b; default: p = a * b; endcase"),
    ("11.4.6", "assign p = (a ==? 6'b????00 ? a : a !=? 6'bxxxx00 ? a & 60 : 0) * b;"),
    ("16.12", "assign p = (a & 60) * b; default clocking c @(posedge a[0]); endclocking sequence s; a ##1 b; endsequence : s
      property q(x); disable iff (b) s |-> x; endproperty named: assert property (q(a)) else $error(\"no\"); cover sequence (s);"),
    ("10.9.1", "localparam logic [1:0] T [2][3] = '{'{3{2'd3}}, '{2: 0, default: 1 + 2}}; assign p = (a & {T[0][1], T[1][0], T[1][2]}) * b;"),
    ("10.9.2", "typedef struct packed { logic [1:0] x, y, z; } t; localparam t M = '{z: 0, default: '1}; t v;
      assign v = t'{a[5:4], a[3:2], 3}; assign p = (v & M) * b;"),
    ("23.10", "typedef struct packed { int down, up; } cuts; module cut #(cuts C = '{0, 0})(input [5:0] x, output [5:0] y); assign y = x >> C.down << C.up; endmodule @@
      localparam N = 2; wire [5:0] y; cut #(.C('{up: N, down: N})) u(a, y); assign p = y * b;"),
    ("11.4.14", "wire [5:0] r = {<<2{a}}, top = {>>{r[1:0], r[3:2]}}; assign p = top * b;"),
    ("11.4.14.2", "wire [5:0] m = {<<4{6'b001111}}, n = {<<{6'b001111}}; assign p = (a & m & n) * b;"),
    ("6.20.3", "module cut #(parameter type T = logic, U = int)(input [5:0] x, output [5:0] y); assign y = x - T'(x) + $bits(U) - 8; endmodule @@
      wire [5:0] y; cut #(.T(logic [1:0]), .U(byte)) u(a, y); assign p = y * b;"),
    ("20.7", "typedef logic [4:1] t [3][2]; assign p = (a >> $size(t, 2) << $bits(logic [1:0]) * $low(t, 3)) * b;"),
    ("26.3", "package one; localparam K = 2; endpackage package two; localparam K = 5; const int M = 63; endpackage @@
      import one::K; import two::*; assign p = (a >> K << K & M) * b;"),
];

fn design(sandbox: &Sandbox, case: &str) {
    let (outside, body) = case.split_once("@@").unwrap_or(("", case));
    let text = format!(
        "{outside}\nmodule unit(input [5:0] a, b, output logic [11:0] p);\n{body}\nendmodule\n"
    );
    sandbox.write("unit.v", text);
    sandbox.write("two.hex", "3 /* the next */ 3f");
    sandbox.write("six.bin", "0 0 11 // the first row\n111111 0 0");
}

#[test]
fn scopes_types_and_first_values_mean_what_the_standard_says() {
    let sandbox = Sandbox::new();
    for case in CONFIRMED.into_iter().chain(BY_THE_STANDARD.map(|(_, case)| case)) {
        design(&sandbox, case);
        println!("{case}");
        sandbox.computes_alone("unit.v", |a, b| (a & 60) * b);
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_confirms_those_cases() {
    let sandbox = Sandbox::new();
    let bench = "module bench; reg [5:0] a, b; wire [11:0] p; integer i, right = 0; unit u(a, b, p);
        initial begin for (i = 1; i <= 4096; i++) begin #1 {a, b} = i; #1 right += p === (a & 60) * b; end
        $display(\"%0d are right\", right); end endmodule";
    sandbox.write("bench.v", bench);
    for case in CONFIRMED {
        design(&sandbox, case);
        assert!(simulate(&sandbox, "-g2012").stdout.contains("4096 are right"), "{case}");
    }
}

#[test]
fn what_would_be_misread_is_refused_by_name_and_line() {
    let sandbox = Sandbox::new();
    for (body, cause) in [
        ("int i; always_comb begin i = 3; p = (a >> --i) * b; end", "'--' within an expression"),
        ("int i; always_comb begin i = 1; p = (i++ + a) * b; end", "'++' within an expression"),
        ("int t [2] = '{1, 2}; assign p = a inside {t} ? 0 : a * b;", "an array after 'inside'"),
        ("localparam int T [3] = '{1, 2}; assign p = a * b;", "the pattern's parts"),
        ("let twice(x) = 2 * x; assign p = a * b;", "'let' is not supported"),
        ("reg [5:0] m = 63; initial m = b; assign p = (a & m) * b;", "depends on an x"),
    ] {
        design(&sandbox, body);
        sandbox.fails("eval --mult unit.v 1 1", 1, &["unit.v: line 3: ", cause]);
    }
}
