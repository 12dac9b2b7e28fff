//! Cost in an FPGA.

use crate::common::{Sandbox, figure};

/// From Prabakaran et al. (2020): Vivado's LUTs for an unsigned `A*B` of each width.
const VIVADO: [(u32, f64); 8] =
    [(5, 22.0), (6, 35.0), (7, 48.0), (8, 71.0), (9, 80.0), (10, 115.0), (12, 161.0), (16, 292.0)];

#[test]
fn a_product_takes_what_vivado_needs_however_it_is_written() {
    let sandbox = Sandbox::new();
    for (bits, vivado) in VIVADO {
        let (top, ports) = (16 - bits, "input [15:0] A, B, output [31:0] O");
        let [a, b] = ["A", "B"].map(|x| format!("{x}[15:{top}]"));
        let body = format!("wire [31:0] p = {b} * {a}; assign O = p << {};", 2 * top);
        sandbox.write("cut.v", format!("module m({ports}); {body} endmodule"));
        let body = format!("wire [15:0] a = {a} << {top}, b = {b} << {top}; assign O = a * b;");
        sandbox.write("masked.v", format!("module m({ports}); {body} endmodule"));
        sandbox.stdout(&format!("export -m exact-u -b {bits} --out exported{bits}.v"));
        let designs = format!("-m exact-u:bits={bits} -m cut.v -m masked.v -m exported{bits}.v");
        for record in sandbox.records(&format!("cost {designs}")) {
            let ratio = figure(&record, "luts") / vivado;
            assert!((0.8..=1.2).contains(&ratio), "{} of {bits}: {ratio}", record.multiplier);
        }
    }
}

#[test]
fn other_exact_gates_are_mapped_as_they_stand_and_the_unit_adds_a_lut_a_bit() {
    let records = Sandbox::new().records("cost -m exact-u -m wallace -b 12 -w fir --input chirp");
    assert_eq!(figure(&records[0], "luts_ratio"), 1.0);
    assert!(figure(&records[1], "luts_ratio") > 1.15);
    for record in &records {
        let adder = figure(record, "unit_luts") - figure(record, "luts");
        assert_eq!(Some(adder), record.settings["accumulator_bits"].as_f64());
        assert!(figure(record, "luts4") > 1.5 * figure(record, "luts"));
    }
}

/// An exact multiplier of 4 by 2 bits: five tables, of which one is idle, and a carry chain.
const PRIMITIVES: &str = "module m(input clk, input [3:0] A, input [1:0] B, output [5:0] O);
    wire [4:0] a = A;  wire [3:0] s, d, c;  wire [5:0] p;  wire idle;
    for (genvar i = 0; i < 4; i = i + 1)
      LUT6_2 #(64'h78887888_88888888) t(d[i], s[i], a[i], B[1], a[i + 1], B[0], 1'b0, 1'b1);
    LUT2 #(4'h8) unused(idle, A[1], B[0]);
    CARRY4 chain(.CO(c), .O(p[4:1]), .CI(1'b0), .CYINIT(1'b0), .DI(d), .S(s));
    assign p[5] = c[3];";

#[test]
fn primitives_are_counted_as_written_and_only_the_rest_is_mapped() {
    let sandbox = Sandbox::new();
    let wire = "LUT2 #(4'h8) low(p[0], A[0], B[0]);";
    for (rest, expected) in [
        (format!("{wire} assign O = p;"), [5.0, 1.0]),
        ("assign p[0] = A[0] & B[0], O = p;".into(), [5.0, 1.0]),
        (format!("{wire} assign O[4:0] = p[4:0]; LUT1 #(2'h2) late(O[5], p[5]);"), [6.0, 2.0]),
        (format!("{wire} assign O = {{p[5:1], p[0] | p[5]}};"), [6.0, 2.0]),
        (format!("{wire} reg [5:0] q; always @(posedge clk) q <= p; assign O = q;"), [5.0, 1.0]),
    ] {
        sandbox.write("m.v", format!("{PRIMITIVES} {rest} endmodule"));
        for record in sandbox.records("cost -m m.v -m m.v:swap=1") {
            assert_eq!(["luts", "lut_levels"].map(|key| figure(&record, key)), expected, "{rest}");
        }
    }
}

#[test]
fn a_search_can_rank_and_bound_by_luts() {
    let search = "design sharpen --input text --require psnr_db>=35 --effort 0.01 --rank luts";
    let records = Sandbox::new().records(&format!("{search} --require lut_levels<=20"));
    let least = |is_exact: bool| {
        let own = records.iter().filter(|record| record.exact == is_exact);
        let own = own.filter(|record| record.metrics.get("ideal_psnr_db") >= Some(35.0));
        own.map(|record| figure(record, "luts")).fold(f64::INFINITY, f64::min)
    };
    assert!(least(true).is_finite() && least(false) < least(true));
}
