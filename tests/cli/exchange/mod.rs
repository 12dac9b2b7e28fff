//! Multipliers in files, `diff` and `export`.

mod c;
mod diff;
mod files;
mod icarus;
mod limits;
mod tables;
mod yosys;

use crate::common::Sandbox;

/// A module `m` on ports `A` and `B` of the given widths, with `O` set to `product`.
fn verilog(bits: u32, bits_b: u32, product: &str) -> String {
    let (a, b, o) = (bits - 1, bits_b - 1, bits + bits_b - 1);
    format!(
        "module m(input [{a}:0] A, input [{b}:0] B, output [{o}:0] O);\n  assign O = {product};\nendmodule\n"
    )
}

impl Sandbox {
    /// Checks that two multipliers have one format and the same products.
    #[track_caller]
    fn same(&self, specs: &str) {
        let output = self.run(&format!("diff {specs}"));
        assert_eq!(output.code, Some(0), "{specs}: {}{}", output.stdout, output.stderr);
    }
}
