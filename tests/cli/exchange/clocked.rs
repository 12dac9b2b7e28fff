//! Registered, pipelined and start/done designs.

use super::assert_says;
use crate::common::{Sandbox, figure};

fn module(controls: &str, body: &str) -> String {
    format!(
        "module m(input [3:0] a, b, output reg [7:0] p, input {controls});\n{body}\nendmodule\n"
    )
}

const SERIAL: &str = "reg [7:0] x; reg [2:0] y; reg [1:0] left;
    always @(posedge clk) if (LOAD) begin x <= a << 1; y <= b[3:1]; p <= 0; left <= 3; end
    else if (left) begin p <= p + y[0] * x; x <= x << 1; y <= y >> 1; left <= left - 1; end";

#[test]
fn clock_reset_enable_and_latency_are_inferred_and_said() {
    let sandbox = Sandbox::new();
    let handshake = "reg [3:0] y; reg [1:0] state; assign done = state == 2;
        always @(posedge clk or negedge rst_n) if (!rst_n) state <= 0; else case (state)
          0: begin p <= 0; y <= b >> 1; state <= go; end
          1: if (y) begin p <= p + 2 * a; y <= y - 1; end else state <= 2;
          default: begin p <= 0; state <= 0; end endcase";
    for (controls, body, phrases) in [
        (
            "clk",
            "always @(posedge clk) p <= a * (b & 14);",
            &["clock 'clk'", "latency 1;", "7 flip-flops"][..],
        ),
        (
            "k, reset, en",
            "reg [3:0] x, y; always @(negedge k, negedge reset) if (!reset) {x, y, p} <= 0; else if (!en) begin x <= a; y <= b & 14; p <= x * y; end",
            &[
                "clock 'k'",
                "reset 'reset', active low",
                "enable 'en', held low",
                "latency 2;",
                "1 cycle(s)",
                "16 flip-flops",
            ],
        ),
        (
            "clk, en",
            "reg open; always @* if (!clk) open = en; wire gated = clk & open; always @(posedge gated) p <= a * (b & 14);",
            &["enable 'en', held high"],
        ),
        (
            "clk, start",
            &SERIAL.replace("LOAD", "start"),
            &["start 'start', high for one cycle", "4 cycle(s)"],
        ),
        ("clk, rst", &SERIAL.replace("LOAD", "rst"), &["start 'rst'"]),
        ("clk, rst_n, go, output done", handshake, &["done when 'done' is 1", "latency 2 to 9"]),
        ("rst", "always @* p = rst ? 0 : a * (b & 14);", &["reset 'rst', active high"]),
    ] {
        sandbox.write("m.v", module(controls, body));
        assert_says(&sandbox.computes_alone("m.v", |a, b| a * (b & 14)), phrases);
    }
}

#[test]
fn a_product_that_depends_on_earlier_operands_or_a_mode_is_refused() {
    let sandbox = Sandbox::new();
    let skewed =
        "reg [3:0] x; always @(posedge clk) if (rst) p <= 0; else begin x <= a; p <= x * b; end";
    for (controls, body, cause) in [
        ("clk, rst", "always @(posedge clk) p <= rst ? 0 : p + a * b;", "earlier operands"),
        (
            "clk, rst, en",
            "always @(posedge clk) if (rst) p <= 0; else if (en) p <= p + a * b;",
            "earlier operands",
        ),
        (
            "clk, rst",
            "always @(posedge clk) if (rst) p <= 0; else if (a) p <= a * b;",
            "earlier operands",
        ),
        ("clk, coarse", "always @(posedge clk) p <= (a & ~coarse) * b;", "tie.coarse=VALUE"),
        ("clk, en", "always @(posedge clk) p <= (en ? a & 14 : a) * b;", "tie.en=VALUE"),
        ("clk, rst", skewed, "latency=2"),
    ] {
        sandbox.write("m.v", module(controls, body));
        sandbox.fails("eval --mult m.v 1 1", 1, &["m.v: ", cause]);
    }
    assert_says(&sandbox.computes_alone("m.v:latency=2", |a, b| a * b), &["2 cycle(s)"]);
    sandbox.fails("eval --mult m.v:clock=ck 1 1", 1, &["no port 'ck'"]);
}

#[test]
fn the_price_counts_the_design_s_own_flip_flops_and_cycles() {
    let sandbox = Sandbox::new();
    let deep = "reg [7:0] x, y; always @(posedge clk) begin x <= a * (b & 14); y <= x; p <= y; end";
    let bodies =
        ["always @(posedge clk) p <= a * (b & 14);", deep, &SERIAL.replace("LOAD", "start")];
    let [short, deep, serial] = bodies.map(|body| {
        sandbox.write("m.v", module("clk, start", body));
        sandbox.records("cost --mult m.v").remove(0)
    });
    assert_eq!(figure(&short, "gates"), figure(&deep, "gates"));
    for key in ["unit_energy_pj", "unit_area_um2"] {
        assert!(figure(&deep, key) > figure(&short, key), "{key}");
    }
    assert!(figure(&serial, "unit_energy_pj") > 2.0 * figure(&short, "unit_energy_pj"));
}
