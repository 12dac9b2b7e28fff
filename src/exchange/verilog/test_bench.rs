//! A self-checking test bench, whose expected products come from the model and not from its gates.

use crate::exchange::netlist::written::{comment, product_nets};
use crate::multiplier::{Design, Stream};

pub(super) const TIME_SCALE: &str = "`timescale 1ns / 1ps";

/// Checks a module with ports `A`, `B` and `O` on `pairs`. `module` must be an identifier.
/// Given a `period_ns` for each pair, it dumps every net too.
pub(in crate::exchange) fn test_bench(
    design: &Design,
    module: &str,
    title: &str,
    pairs: &Stream,
    period_ns: Option<f64>,
) -> String {
    let format = design.format();
    let products = design.products_of(pairs);
    let bits_of =
        |x: &i128| 128 - (x ^ x >> 127).leading_zeros() + u32::from(format.signed || *x < 0);
    let needed = products.iter().map(bits_of).fold(format.product_bits(), u32::max);
    let bits = design.circuit().map_or(needed, |circuit| product_nets(&circuit).len() as u32);
    let signed = if format.signed { "signed " } else { "" };
    let [a, b, o] =
        [format.bits, format.bits_b, bits].map(|bits| format!("{signed}[{}:0]", bits - 1));
    let count = pairs.len();
    let mut text = comment("//", title);
    let (wait, dump) = period_ns.map_or((1000.0, String::new()), |period| (period, dump(module)));
    text.extend(period_ns.map(|_| format!("{TIME_SCALE}\n")));
    text += &format!(
        r#"// Checks module {module} on {count} pairs, and prints PASS or FAIL.
module {module}_tb;
  reg {a} A;
  reg {b} B;
  wire {o} O;
  integer failures = 0;

  {module} unit (.A(A), .B(B), .O(O));

  task check(input {a} a, input {b} b, input {o} expected);
    begin
      A = a;
      B = b;
      #{wait};
      if (O !== expected) begin
        failures = failures + 1;
        if (failures <= 10) $display("%0d x %0d gives %0d, not %0d", A, B, O, expected);
      end
    end
  endtask

  initial begin
{dump}"#
    );
    for ((a, b), product) in pairs.pairs().zip(products) {
        let (a, b) = (literal(a.into(), format.bits), literal(b.into(), format.bits_b));
        text += &format!("    check({a}, {b}, {});\n", literal(product, bits));
    }
    text + &ending(count, "products")
}

pub(crate) fn literal(value: i128, bits: u32) -> String {
    format!("{bits}'h{:x}", value & ((1 << bits) - 1))
}

/// The statements that write the nets of the instance `unit` to a VCD file.
pub(super) fn dump(module: &str) -> String {
    format!("    $dumpfile(\"{module}.vcd\");\n    $dumpvars(0, unit);\n")
}

/// The verdict on `count` of `what`.
pub(crate) fn ending(count: usize, what: &str) -> String {
    format!(
        r#"    if (failures != 0) $fatal(1, "FAIL: %0d of {count} {what} differ", failures);
    $display("PASS: all {count} {what} match");
    $finish;
  end
endmodule
"#
    )
}
