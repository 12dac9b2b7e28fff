//! A whole filter's Verilog with its header, and a bench that checks it on the user's signal.

use super::Filter;
use crate::arith::kernel::Tap;
use crate::exchange::verilog::{ending, literal};
use crate::workload::Filtering;

/// A bench has this many samples, if they take no more than so many cycles.
const BENCH_SAMPLES: usize = 4096;
const BENCH_CYCLES: usize = 1 << 17;

impl Filter {
    /// The lines of its header that say how to use it.
    pub(super) fn manual(&self, task: &Filtering) -> Vec<String> {
        let (fit, coefficients) = task.operands(self.design.format());
        let (cycles, latency, shift) = (self.cycles, self.latency, coefficients.shift);
        let taps = Vec::from_iter(coefficients.values.iter().map(i64::to_string)).join(", ");
        let cycles_of =
            |count: usize| format!("{count} cycle{}", if count == 1 { "" } else { "s" });
        let mut lines = vec![
            format!("Form: {}", self.form),
            format!("Taps: {taps}"),
            format!("  These are the real taps times 2^({shift}), from the newest sample's on."),
            format!(
                "Input: x is a sample of {} bits in two's complement, as the input stores it{}.",
                task.stored_bits,
                task.unit.map(|unit| format!(", in steps of {unit:e}")).unwrap_or_default()
            ),
            format!("  It saturates beyond +-2^{}.", fit.port.magnitude_bits() as i32 - fit.by),
            "  A rising edge of clk takes it if x_valid and x_ready are high.".into(),
            match cycles {
                1 => "  It can take a sample in every cycle.".into(),
                _ => format!("  It takes a sample in every {cycles} cycles at most."),
            },
            format!("Latency: {}, from the edge that takes x to the one after which y_valid is high.", cycles_of(latency)),
            format!(
                "Scale: y * 2^({}) is the sum of the real taps times x. y cannot overflow.",
                self.low_columns as i32 - fit.by - shift
            ),
            "Reset: rst is synchronous and active high. It fills the filter with zeros, and holds x_ready low.".into(),
        ];
        let options = textwrap::Options::new(110).subsequent_indent("  ");
        let wrapped =
            Vec::from_iter(textwrap::wrap(&lines[1], options).into_iter().map(String::from));
        lines.splice(1..2, wrapped);
        lines
    }

    /// What `y` is for each of `samples`, from rest. It comes from the model, and not from the gates.
    pub(super) fn outputs(&self, task: &Filtering, samples: &[i64]) -> Vec<i128> {
        let (fit, coefficients) = task.operands(self.design.format());
        let tap = |(offset, &coefficient)| Tap { offset, coefficient };
        let taps = Vec::from_iter(coefficients.values.iter().rev().enumerate().map(tap).rev());
        let mut data = vec![0; taps.len() - 1];
        data.extend(samples.iter().map(|&sample| fit.one(sample.into())));
        let mut sums = vec![0; samples.len()];
        self.design.filter_sums(&data, &taps, &mut sums);
        sums.iter().map(|sum| sum >> self.low_columns).collect()
    }

    pub(super) fn bench(&self, task: &Filtering) -> String {
        let most = (BENCH_CYCLES / self.cycles).min(BENCH_SAMPLES).max(task.taps.len() + 16);
        let samples = task.loudest(most);
        let (x_bits, y_bits) = (task.stored_bits, self.output_bits() as u32);
        let (count, latency, [x_top, y_top]) =
            (samples.len(), self.latency, [x_bits - 1, y_bits - 1]);
        let (last, patience) = (count - 1, (count + 2) * (self.cycles + 2) + latency);
        let mut text = format!(
            r#"// Checks module fir on the loudest {count} samples of the input, and prints PASS or FAIL.
`timescale 1ns / 1ps
module fir_tb;
  reg clk = 0, rst = 1;
  reg signed [{x_top}:0] samples [0:{last}];
  reg signed [{y_top}:0] expected [0:{last}];
  integer taken_at [0:{last}];
  integer cycle = 0, given = 0, checked = 0, failures = 0;

  // Now and then the filter has to wait for a sample.
  wire x_valid = given < {count} && cycle % 61 < 58;
  wire signed [{x_top}:0] x = x_valid ? samples[given] : {x_bits}'sd0;
  wire x_ready, y_valid;
  wire signed [{y_top}:0] y;

  fir unit (.clk(clk), .rst(rst), .x(x), .x_valid(x_valid), .x_ready(x_ready), .y(y), .y_valid(y_valid));

  always #50 clk = !clk;
  always @(posedge clk) begin
    cycle <= cycle + 1;
    rst <= 0;
    if (x_valid && x_ready) begin
      taken_at[given] <= cycle;
      given <= given + 1;
    end
    if (!rst && y_valid !== 0) begin
      if (y !== expected[checked] || cycle !== taken_at[checked] + 1 + {latency}) begin
        failures = failures + 1;
        if (failures <= 10) $display("output %0d is %0d in cycle %0d; expected %0d", checked, y, cycle, expected[checked]);
      end
      checked <= checked + 1;
    end
  end

  initial begin
"#
        );
        for (at, (&x, y)) in samples.iter().zip(self.outputs(task, samples)).enumerate() {
            let (x, y) = (literal(x.into(), x_bits), literal(y, y_bits));
            text += &format!("    samples[{at}] = {x}; expected[{at}] = {y};\n");
        }
        text += &format!("    wait (checked == {count} || cycle == {patience});\n");
        text += &format!("    failures = failures + {count} - checked;\n");
        text + &ending(count, "outputs")
    }
}
