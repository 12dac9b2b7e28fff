//! A multiplier as a C function of operands of either sign.

use super::verilog::formula;
use crate::arith::fixed::Format;
use crate::circuit::{Circuit, Net};
use crate::error::{Error, Result};
use crate::multiplier::Design;

/// Up to so many operand bits a table is faster than gates, and up to the next it can be had.
const SMALL_TABLE_BITS: u32 = 16;
pub(crate) const MOST_TABLE_BITS: u32 = 24;

/// `int64_t name(int64_t a, int64_t b)`, which needs only `stdint.h`. A float takes bit patterns.
pub(crate) fn function(design: &Design, name: &str) -> Result<String> {
    let format = design.format();
    let (bits, bits_b, table_bits) = (format.bits, format.bits_b, format.product_bits());
    let circuit = design.circuit().filter(|_| table_bits > SMALL_TABLE_BITS);
    let width = circuit.as_ref().map_or(table_bits as usize, |x| x.outputs().len());
    let magnitude = match circuit {
        _ if width > 63 + usize::from(format.signed) => {
            return Err(Error::unsupported(format!("products of {format} do not fit int64_t")));
        }
        _ if design.is_plainly_exact() && design.float().is_none() => {
            return Ok(signature(name) + "  return a * b;\n}\n");
        }
        Some(circuit) => gates(&circuit),
        None => {
            let Some(table) = products_by_pattern(design) else {
                let cause = "it has no circuit, so C needs a table of int32, up to 12x12 bits";
                return Err(Error::unsupported(cause));
            };
            let row = |row: &[i32]| String::from_iter(row.iter().map(|x| format!("{x},")));
            let rows = Vec::from_iter(table.chunks(1 << bits_b).map(row)).join("\n    ");
            format!(
                "  static const int32_t table[] = {{\n    {rows}\n  }};\n  \
                int64_t product = table[x << {bits_b} | y];\n"
            )
        }
    };
    let [x, y] = [("a", bits), ("b", bits_b)].map(|(port, bits)| match format.signed {
        true => format!("{port} & {:#x}u", u32::MAX >> (32 - bits)),
        false => format!("({port} < 0 ? -{port} : {port}) & {:#x}u", u32::MAX >> (32 - bits)),
    });
    let sign = if format.signed { "" } else { "(a < 0) != (b < 0) ? -product : " };
    let operands = format!("  uint32_t x = {x}, y = {y};\n");
    Ok(format!("{}{operands}{magnitude}  return {sign}product;\n}}\n", signature(name)))
}

/// The integers that a program gives `design`. A float scales them, as it does a workload's.
pub(crate) fn integer_ports(design: &Design) -> Format {
    design.float().map_or(design.format(), |_| Format::signed(16))
}

/// As [`function`], on such integers. A float's product is rounded to one.
pub(crate) fn on_integers(design: &Design, name: &str) -> Result<String> {
    let Some(float) = design.float() else { return function(design, name) };
    let port = integer_ports(design).a();
    let unit = float.full_scale() / (port.max() + 1) as f64;
    let pattern = |x: i64| format!("{}u,", float.pattern(float.nearest(x as f64 * unit)));
    let (patterns, least) =
        (String::from_iter(port.range().map(pattern)), port.range().into_inner().0);
    let (m, sign) = (float.fraction_bits() as i32, float.bits() - 1);
    let offset = float.bias() + m + 2 * unit.log2() as i32;
    let body = format!(
        "  static const uint32_t patterns[] = {{{patterns}}};
  int64_t p = {name}_of_patterns(patterns[a - ({least})], patterns[b - ({least})]);
  int exponent = (p & ~(1LL << {sign})) >> {m}, by = exponent + !exponent - ({offset});
  int64_t size = (p & ((1LL << {m}) - 1)) | (int64_t)(exponent > 0) << {m};
  size = by >= 0 ? size << (by < 32 ? by : 32) : by > -32 ? ((size >> (-by - 1)) + 1) >> 1 : 0;
  return p >> {sign} ? -size : size;
}}
"
    );
    Ok(function(design, &format!("{name}_of_patterns"))? + &signature(name) + &body)
}

fn signature(name: &str) -> String {
    format!("#include <stdint.h>\n\nint64_t {name}(int64_t a, int64_t b) {{\n")
}

/// Every product, by the bit patterns of `a` and then of `b`, if a table can hold them.
pub(crate) fn products_by_pattern(design: &Design) -> Option<Vec<i32>> {
    let format = Some(design.format()).filter(|x| x.product_bits() <= MOST_TABLE_BITS)?;
    let b = Vec::from_iter((0..1 << format.bits_b).map(|x| format.b().decode(x)));
    let (mut table, mut row) = (Vec::new(), vec![0; b.len()]);
    for a in (0..1 << format.bits).map(|x| format.a().decode(x)) {
        design.products(&vec![a; b.len()], &b, &mut row);
        for &product in &row {
            table.push(product.try_into().ok()?);
        }
    }
    Some(table)
}

/// A net is 0 or -1, on which C's operators do what Verilog's do on a bit.
fn gates(circuit: &Circuit) -> String {
    let (name, (a, b)) = (|net: Net| format!("n{}", net.index()), circuit.inputs());
    let mut nets = vec![(Net::ZERO, "0".to_owned()), (Net::ONE, "-1".to_owned())];
    for (port, word) in [(a, "x"), (b, "y")] {
        nets.extend(
            port.into_iter().zip(0..).map(|(x, at)| (x, format!("-(int)({word} >> {at} & 1)"))),
        );
    }
    let gates = circuit.gates();
    nets.extend(gates.map(|(net, gate)| (net, formula(gate.cell, gate.pins.map(name).each_ref()))));
    let uses = circuit.fan_outs();
    nets.retain(|(net, _)| uses[net.index()] > 0 || circuit.outputs().contains(net));
    let mut text =
        String::from_iter(nets.iter().map(|(x, y)| format!("  int {} = {y};\n", name(*x))));
    text += "  int64_t product = 0;\n";
    for (bit, &net) in circuit.outputs().iter().enumerate() {
        let is_sign = circuit.format().signed && bit + 1 == circuit.outputs().len();
        let weight = if is_sign {
            format!("~{:#x}LL", (1u64 << bit) - 1)
        } else {
            format!("{:#x}LL", 1u64 << bit)
        };
        text += &format!("  product |= {} & {weight};\n", name(net));
    }
    text
}
