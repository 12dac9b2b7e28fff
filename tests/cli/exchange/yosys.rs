//! Behavioural Verilog and real synthesis.

use super::assert_says;
use crate::common::{OSU018, Sandbox, figure, rank_correlation};

/// Keeps `K` bits from the leading one down, and sets the last of them, as DRUM does.
const CUT: &str = "module cut #(parameter N = 8, K = 4) (input [N-1:0] x, output reg [N-1:0] y);
  integer i;
  always @* begin
    y = x;
    for (i = K; i < N; i = i + 1) if (x[i]) y = (x >> (i - K + 1) | 1) << (i - K + 1);
  end
endmodule
";

const TOP: &str = "module top #(parameter N = 8, K = 4) (input [0:N-1] a, b, output [2*N-1:0] p);
  wire [N-1:0] x, y;
  cut #(N, K) cut_a(a, x), cut_b(b, y);
  assign p = x * y;
endmodule
";

#[test]
fn behavioural_verilog_is_read_with_its_parameters_and_includes() {
    let sandbox = Sandbox::new();
    sandbox.write("whole.v", [TOP, CUT].concat());
    sandbox.same("whole.v drum:k=4");
    sandbox.same("whole.v:param.N=10,param.K=5 drum:k=5");
    assert!(figure(&sandbox.records("cost --mult whole.v")[0], "area") > 0.0);

    let folder = "a \"b\"; tee -o hit; $(touch hit) *";
    sandbox.write(&format!("{folder}/cut.vh"), CUT);
    sandbox.write(&format!("{folder}/-p é.v"), format!("`include \"cut.vh\"\r\n{TOP}"));
    sandbox.same(&format!("'{folder}/-p é.v' drum:k=4"));
    assert!(!sandbox.path("hit").exists() && !sandbox.path(folder).join("hit").exists());
}

#[test]
fn system_verilog_fpga_primitives_and_library_cells_mix() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "m.sv",
        "module m(input logic signed [3:0] a, b, output logic [7:0] o);
           logic [7:0] p;
           always_comb p = a * b;
           LUT2 #(.INIT(4'h8)) low(.I0(a[0]), .I1(b[0]), .O(o[0]));
           HAX1 next(.A(a[1] & b[0]), .B(a[0] & b[1]), .YS(o[1]), .YC());
           assign o[7:2] = p[7:2];
         endmodule",
    );
    sandbox.same("m.sv exact");
}

#[test]
#[ignore = "needs Yosys"]
fn what_yosys_reads_keeps_its_signs_its_files_and_a_simulator_s_priorities() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "times.v",
        "module times(input signed [3:0] x, y, output [7:0] z); assign z = x * y; endmodule",
    );
    sandbox.write(
        "m.sv",
        "module m #(parameter K = 3) (input signed [3:0] a, b, output [7:0] o);
           localparam real HALF = 0.5; struct packed { logic [3:0] x, y; } s;
           always_comb begin s.y = b >>> K <<< K;
             case (1'b1) // synopsys parallel_case
               a[3]: s.x = a & 8; a[2]: s.x = 4; default: s.x = 0; endcase end
           times t(s.x, s.y, o);
         endmodule",
    );
    let kept = |a: i64| if a < 0 { -8 } else { a & 4 };
    let notes = sandbox.computes("m.sv", |a, b| kept(a) * (b & !7));
    assert_says(&notes, &["4x4 signed", "through Yosys", "from times.v"]);
    sandbox.computes("m.sv:param.K=1", |a, b| kept(a) * (b & !1));
    sandbox.fails("eval --mult 'm.sv:param.K 8; tee -o hit=1' 1 1", 1, &["not a plain name"]);
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn icarus_checks_what_yosys_made() {
    let sandbox = Sandbox::new();
    let module = |body: &str| {
        format!(
            "module m #(parameter K = 0)(input clk, input [3:0] a, b, output reg [7:0] p); localparam real R = 2.0;\n{body}\nendmodule"
        )
    };
    sandbox.write("m.v", module("always @(posedge clk) p <= (a >> K << K) * b;"));
    let notes = sandbox.computes("m.v:param.K=1", |a, b| (a & !1) * b);
    assert!(notes.contains("through Yosys") && !notes.contains("no simulation"), "{notes}");
    // Synthesis reads this as `always @*`.
    sandbox.write("m.v", module("always @(a) p = a * b;"));
    sandbox.fails("eval --mult m.v 1 1", 1, &["Yosys and Icarus Verilog", "in simulation"]);
}

#[test]
#[ignore = "needs Yosys"]
fn bad_verilog_is_refused_with_the_cause_through_yosys_too() {
    let sandbox = Sandbox::new();
    for (body, cause) in [
        ("always @* if (a[0]) o = a * b;", "is a latch"),
        ("always @* o = a * b +;", "line 2: Yosys: syntax error"),
        ("wire w; always @* o = a * b + w;", "never driven"),
        ("always @* o = a * b; always @* o = a + b;", "driven twice"),
        ("wire w = ~(w & a[0]); always @* o = w;", "combinational loop"),
        ("wire w; other u(a, w); always @* o = w;", "unknown cell 'other'"),
    ] {
        sandbox.write(
            "m.v",
            format!("module m(input [3:0] a, b, output reg [7:0] o); localparam real R = 0.5;\n{body}\nendmodule"),
        );
        sandbox.fails("eval --mult m.v 1 1", 1, &["m.v: ", cause]);
    }
}

#[test]
#[ignore = "needs Yosys and the osu018 library of qflow-tech-osu018"]
fn the_built_in_area_ranks_the_catalogue_as_synthesis_does() {
    let sandbox = Sandbox::new();
    sandbox.write("my cells; é.lib", std::fs::read(OSU018).unwrap());
    let mut records = sandbox.records("cost --mult all --bits 16 --liberty 'my cells; é.lib'");
    records.retain(|record| record.metrics.get("area").is_some());
    assert!(
        records.len() > 30 && records.iter().all(|record| figure(record, "cell_delay_ns") > 0.0)
    );
    for keys in [["area", "cell_area"], ["area_um2", "cell_area"], ["delay_ns", "cell_delay_ns"]] {
        let [ours, theirs] = keys.map(|key| Vec::from_iter(records.iter().map(|x| figure(x, key))));
        let correlation = rank_correlation([&ours, &theirs]);
        let mut ratios = Vec::from_iter(ours.iter().zip(&theirs).map(|(x, y)| x / y));
        ratios.sort_by(f64::total_cmp);
        let ratios = [0, ratios.len() / 2, ratios.len() - 1].map(|at| ratios[at]);
        println!("{keys:?} of {} designs: Spearman {correlation:.3}, {ratios:.2?}", ours.len());
        assert!(keys[0] == "delay_ns" || correlation >= 0.95, "{keys:?}: {correlation}");
    }

    sandbox.write("bad.lib", "library(none) { cell");
    sandbox.fails("cost --mult roba --bits 4 --liberty bad.lib", 1, &["bad.lib: line 1"]);
}
