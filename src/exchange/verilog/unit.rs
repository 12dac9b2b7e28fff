//! The multiply-accumulate unit as Verilog, and a test bench that checks its sums.

use super::test_bench::{TIME_SCALE, dump, ending, literal};
use super::write::write;
use crate::circuit::Circuit;
use crate::cost::cells::UnitShape;
use crate::exchange::netlist::written::{comment, product_nets};
use crate::multiplier::{Design, Stream};

/// The unit that pricing assumes for a workload's signed operands.
pub(crate) struct Unit<'a> {
    design: &'a Design,
    circuit: Circuit,
    shape: UnitShape,
    /// An identifier.
    module: String,
    title: String,
}

impl<'a> Unit<'a> {
    pub(in crate::exchange) fn new(
        design: &'a Design,
        circuit: Circuit,
        stream: &Stream,
        module: String,
        title: String,
    ) -> Self {
        let shape = UnitShape::new(&circuit.tidied(), stream);
        let mut unit = Self { design, circuit, shape, module, title };
        // Products that are much too large can outgrow an accumulator that suits exact ones.
        let sign_bit = usize::from(unit.is_signed());
        let needed = running_sums(design, stream, shape)
            .into_iter()
            .map(|x| 128 - (x ^ x >> 127).leading_zeros() as usize + sign_bit);
        unit.shape.accumulator_bits = needed.fold(shape.accumulator_bits, usize::max);
        unit
    }

    pub(crate) fn description(&self) -> String {
        let ports = Vec::from_iter(self.inputs().into_iter().map(|(name, _)| name)).join(", ");
        let (format, bits) = (self.circuit.format(), self.shape.accumulator_bits);
        format!(
            "{format}, module {} with ports clk, start, {ports} and SUM of {bits} bits",
            self.module
        )
    }

    pub(crate) fn verilog(&self) -> String {
        let (module, UnitShape { zero_columns, accumulator_bits: bits, .. }) =
            (&self.module, self.shape);
        let format = self.circuit.format();
        let ports = self.for_inputs(|name, kind| format!("  input {kind}{name},\n"));
        let registers = self.for_inputs(|name, kind| format!("  reg {kind}{name}_held;\n"));
        let loads = self.for_inputs(|name, _| format!("    {name}_held <= {name};\n"));
        let signs = self.inputs().into_iter().skip(2).map(|(name, _)| format!("{name}_held"));
        let negative = signs.reduce(|x, y| format!("{x} ^ {y}")).unwrap_or("1'b0".into());
        let product = vector(product_nets(&self.circuit).len(), format.signed);
        let (extended, top) = (vector(zero_columns + bits, format.signed), zero_columns + bits - 1);
        let (addend, sum) = (vector(bits, false), vector(bits, self.is_signed()));
        comment("//", &self.title)
            + &format!(
                "// A multiply-accumulate unit. One rising edge of clk takes the operands, and the next adds their
// product to SUM, or to zero if start is high. SUM leaves out the product's {zero_columns} lowest bits, which are zero.
module {module} (
  input clk,
  input start,
{ports}  output reg {sum}SUM
);
{registers}  wire {product}product;
  {module}_multiplier multiplier (.A(A_held), .B(B_held), .O(product));

  wire {extended}extended = product;
  wire negative = {negative};
  wire {addend}addend = extended[{top}:{zero_columns}] ^ {{{bits}{{negative}}}};
  wire {addend}kept = start ? {bits}'d0 : SUM;

  always @(posedge clk) begin
{loads}    SUM <= kept + addend + negative;
  end
endmodule

"
            )
            + &write(&self.circuit, &format!("{module}_multiplier"), "The multiplier")
    }

    /// Drives the unit with `stream`, which is its own or a part of that, and dumps every net.
    pub(crate) fn test_bench(&self, stream: &Stream, period_ns: f64) -> String {
        let (module, bits, count) = (&self.module, self.shape.accumulator_bits, stream.len());
        let (sum, half_period) = (vector(bits, self.is_signed()), period_ns / 2.0);
        let registers = self.for_inputs(|name, kind| format!("  reg {kind}{name};\n"));
        let wires = self.for_inputs(|name, _| format!(".{name}({name}), "));
        let arguments = self.for_inputs(|name, kind| format!("input {kind}next_{name}, "));
        let loads = self.for_inputs(|name, _| format!("      {name} = next_{name};\n"));
        let mut text = comment("//", &self.title);
        text += &format!(
            r#"// Checks unit {module} on {count} products, prints PASS or FAIL, and writes {module}.vcd.
{TIME_SCALE}
module {module}_tb;
  reg clk = 0, start = 1;
{registers}  wire {sum}SUM;
  integer cycles = 0, failures = 0;

  {module} unit (.clk(clk), .start(start), {wires}.SUM(SUM));

  // Gives the unit the next operands, and checks the sum that ends with the ones before.
  task cycle({arguments}input is_first, input {sum}expected);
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
        let format = self.circuit.format();
        let native = |x: i64| if format.signed { x } else { x.abs() }.into();
        let steps = stream.pairs().chain([(0, 0)]).zip((0..).map(|at| stream.starts_sum(at)));
        let sums = [0].into_iter().chain(running_sums(self.design, stream, self.shape));
        for (((a, b), is_first), sum) in steps.zip(sums) {
            let signs = [a, b].into_iter().zip(self.shape.signs).filter(|sign| sign.1);
            let flags = signs.map(|(x, _)| x < 0).chain([is_first]);
            let flags: String = flags.map(|flag| format!("{}, ", u8::from(flag))).collect();
            let (a, b) = (literal(native(a), format.bits), literal(native(b), format.bits_b));
            text += &format!("    cycle({a}, {b}, {flags}{});\n", literal(sum, bits as u32));
        }
        text + &ending(count, "sums")
    }

    fn is_signed(&self) -> bool {
        self.circuit.format().signed || self.shape.signs.contains(&true)
    }

    /// The name and type of each input that is held in a register.
    fn inputs(&self) -> Vec<(&'static str, String)> {
        let format = self.circuit.format();
        let ports = [("A", format.bits), ("B", format.bits_b)];
        let signs = ["A_negative", "B_negative"].into_iter().zip(self.shape.signs);
        (ports.into_iter().map(|(name, bits)| (name, vector(bits as usize, format.signed))))
            .chain(signs.filter(|sign| sign.1).map(|(name, _)| (name, String::new())))
            .collect()
    }

    fn for_inputs(&self, text: impl Fn(&str, &str) -> String) -> String {
        self.inputs().iter().map(|(name, kind)| text(name, kind)).collect()
    }
}

/// The accumulator's value after each product, from the design's behaviour and not from its gates.
fn running_sums(design: &Design, stream: &Stream, shape: UnitShape) -> Vec<i128> {
    let products = design.products_of(&stream.clone().native(design.format()));
    let steps = products.into_iter().zip(stream.pairs()).zip((0..).map(|at| stream.starts_sum(at)));
    let add = |sum: &mut i128, ((product, (a, b)), is_start): ((i128, (i64, i64)), bool)| {
        let is_negated = !design.format().signed && (a < 0) != (b < 0);
        *sum = if is_start { 0 } else { *sum } + if is_negated { -product } else { product };
        Some(*sum >> shape.zero_columns)
    };
    steps.scan(0, add).collect()
}

fn vector(bits: usize, is_signed: bool) -> String {
    format!("{}[{}:0] ", if is_signed { "signed " } else { "" }, bits - 1)
}
