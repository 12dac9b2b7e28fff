//! One 16x16 netlist, both bit-sliced and as compiled C.

use std::path::Path;

use crate::arith::fixed::Format;
use crate::arith::kernel::Tap;
use crate::error::{Error, Result};
use crate::exchange::Export;
use crate::multiplier::{Design, Stream};

/// Operands, and room for their products.
pub struct Pairs {
    stream: Stream,
    products: Vec<i128>,
}

/// The exact unsigned multiplier, read back from its Verilog and from the same gates in C.
pub fn designs(folder: &Path) -> Result<[Design; 2]> {
    let design = &Design::exact(Format::unsigned(16));
    let verilog =
        Export { design, path: Path::new("unit.v"), index: None, as_list: false }.content()?;
    let load = |name: &str, content: &[u8]| {
        let path = folder.join(name);
        std::fs::write(&path, content).map_err(|cause| Error::in_file(&path, cause))?;
        Design::parse(&path.to_string_lossy(), 16)
    };
    Ok([
        load("unit.v", &verilog)?,
        load("unit.c", in_c(&String::from_utf8_lossy(&verilog)).as_bytes())?,
    ])
}

/// A statement for each gate, on bit 0 of a word, which is how EvoApproxLib's models are written.
fn in_c(verilog: &str) -> String {
    let mut c = "__attribute__((noinline)) uint32_t unit(uint16_t a, uint16_t b) {\n  uint32_t product = 0;\n".to_owned();
    for line in verilog.lines().map(str::trim) {
        let line = line.replace("A[", "(a >> ").replace("B[", "(b >> ").replace(']', ")");
        if let Some(gate) = line.strip_prefix("wire ") {
            c += &format!("  uint32_t {gate}\n");
        } else if let Some((bit, net)) =
            line.strip_prefix("assign O[").and_then(|rest| rest.split_once(") = "))
        {
            c += &format!("  product |= ({} & 1) << {bit};\n", net.trim_end_matches(';'));
        }
    }
    c + "  return product;\n}\n"
}

impl Pairs {
    /// Uniform 16-bit operands.
    pub fn new(count: usize) -> Self {
        Self { stream: Stream::uniform(Format::unsigned(16), count, 1), products: vec![0; count] }
    }

    /// The product of each pair.
    pub fn products(&mut self, design: &Design) -> &[i128] {
        design.products(&self.stream.a, &self.stream.b, &mut self.products);
        &self.products
    }

    /// A filter of `taps` taps along the first operands, with the second as its coefficients.
    pub fn filter(&mut self, design: &Design, taps: usize) -> &[i128] {
        let taps: Vec<_> =
            (0..taps).map(|offset| Tap { offset, coefficient: self.stream.b[offset] }).collect();
        let sums = &mut self.products[taps.len() - 1..];
        design.filter_sums(&self.stream.a, &taps, sums);
        sums
    }
}
