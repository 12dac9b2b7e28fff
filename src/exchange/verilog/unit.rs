//! The multiply-accumulate unit as Verilog, and a test bench that checks its sums.

use super::test_bench::{TIME_SCALE, dump, ending, literal};
use super::write::{declaration, write_module};
use crate::circuit::{Bus, Circuit, Module};
use crate::cost::{Mac, float_sums};
use crate::exchange::netlist::written::comment;
use crate::multiplier::{Design, Stream};

/// The unit that is priced for a workload's signed operands.
pub(crate) struct Unit<'a> {
    design: &'a Design,
    mac: Mac,
    module: Module,
    /// An identifier.
    name: String,
    title: String,
}

impl<'a> Unit<'a> {
    pub(in crate::exchange) fn new(
        design: &'a Design,
        circuit: Circuit,
        stream: &Stream,
        name: String,
        title: String,
    ) -> Self {
        let mac = Mac::of(design, circuit, stream);
        Self { design, module: mac.module(), mac, name, title }
    }

    pub(crate) fn description(&self) -> String {
        let ports = Vec::from_iter(self.module.inputs.iter().map(|bus| &*bus.name)).join(", ");
        let (format, bits) = (self.design.numbers(), self.mac.accumulator_bits);
        format!("{format}, module {} with ports clk, {ports} and SUM of {bits} bits", self.name)
    }

    pub(crate) fn verilog(&self) -> String {
        let sum = match self.design.float() {
            Some(_) => "is in fp32, rounded to the nearest, with subnormals flushed".into(),
            None => format!(
                "leaves out the product's {} lowest bits, which are zero",
                self.mac.zero_columns
            ),
        };
        format!(
            "{}// A multiply-accumulate unit. One rising edge of clk takes the operands, and the next adds their
// product to SUM, or to zero if start is high. SUM {sum}.
{}",
            comment("//", &self.title),
            write_module(&self.module, &self.name)
        )
    }

    /// Drives the unit with `stream`, which is its own or a part of that, and dumps every net.
    pub(crate) fn test_bench(&self, stream: &Stream, period_ns: f64) -> String {
        let (module, bits, count) = (&self.name, self.mac.accumulator_bits, stream.len());
        let (sum, half_period) = (&self.module.outputs[0], period_ns / 2.0);
        let named = |bus: &Bus, name: String| declaration(&Bus { name, ..bus.clone() });
        let (sum, expected) = (declaration(sum), named(sum, "expected".into()));
        let operands = |text: &dyn Fn(&Bus) -> String| {
            String::from_iter(self.module.inputs[1..].iter().map(text))
        };
        let registers = operands(&|bus| format!("  reg {};\n", declaration(bus)));
        let wires = operands(&|bus| format!(".{0}({0}), ", bus.name));
        let arguments =
            operands(&|bus| format!("input {}, ", named(bus, format!("next_{}", bus.name))));
        let loads = operands(&|bus| format!("      {0} = next_{0};\n", bus.name));
        let mut text = comment("//", &self.title);
        text += &format!(
            r#"// Checks unit {module} on {count} products, prints PASS or FAIL, and writes {module}.vcd.
{TIME_SCALE}
module {module}_tb;
  reg clk = 0, start = 1;
{registers}  wire {sum};
  integer cycles = 0, failures = 0;

  {module} unit (.clk(clk), .start(start), {wires}.SUM(SUM));

  // Gives the unit the next operands, and checks the sum that ends with the ones before.
  task cycle({arguments}input is_first, input {expected});
    begin
{loads}      #{half_period} clk = 1;
      start <= is_first;
      #{half_period} clk = 0;
      if (cycles > 0 && SUM !== expected) begin
        failures = failures + 1;
        if (failures <= 10) $display("product %0d gives the sum %0d, not %0d", cycles, SUM, expected);
      end
      cycles = cycles + 1;
    end
  endtask

  initial begin
{}"#,
            dump(module)
        );
        let format = self.design.format();
        let patterns = self.design.float().map(|_| self.design.native(stream));
        let stream = patterns.as_ref().unwrap_or(stream);
        let native = |x: i64| if format.signed { x } else { x.abs() }.into();
        let steps = stream.pairs().chain([(0, 0)]).zip((0..).map(|at| stream.starts_sum(at)));
        let sums = [0].into_iter().chain(running_sums(self.design, stream, &self.mac));
        for (((a, b), is_first), sum) in steps.zip(sums) {
            let signs = [a, b].into_iter().zip(self.mac.signs).filter(|sign| sign.1);
            let flags = signs.map(|(x, _)| x < 0).chain([is_first]);
            let flags: String = flags.map(|flag| format!("{}, ", u8::from(flag))).collect();
            let (a, b) = (literal(native(a), format.bits), literal(native(b), format.bits_b));
            text += &format!("    cycle({a}, {b}, {flags}{});\n", literal(sum, bits as u32));
        }
        text + &ending(count, "sums")
    }
}

/// The accumulator's value after each product, from the design's behaviour and not from its gates.
fn running_sums(design: &Design, stream: &Stream, mac: &Mac) -> Vec<i128> {
    if let Some(float) = design.float() {
        return float_sums(design, float, stream);
    }
    let products = design.products_of(&stream.clone().native(design.format()));
    let steps = products.into_iter().zip(stream.pairs()).zip((0..).map(|at| stream.starts_sum(at)));
    let add = |sum: &mut i128, ((product, (a, b)), is_start): ((i128, (i64, i64)), bool)| {
        let is_negated = !design.format().signed && (a < 0) != (b < 0);
        *sum = if is_start { 0 } else { *sum } + if is_negated { -product } else { product };
        Some(*sum >> mac.zero_columns)
    };
    steps.scan(0, add).collect()
}
