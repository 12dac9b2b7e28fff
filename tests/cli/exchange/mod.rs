//! Multipliers in files, `diff` and `export`.

mod behavioural;
mod c;
mod cases;
mod cells;
mod clocked;
mod diff;
mod dumps;
mod files;
mod functions;
mod icarus;
mod limits;
mod projects;
mod scripts;
mod system_verilog;
mod tables;
mod vhdl;
mod yosys;

use crate::common::{Output, Sandbox};

/// A module `m` on ports `A` and `B` of the given widths, with `O` set to `product`.
fn verilog(bits: u32, bits_b: u32, product: &str) -> String {
    let (a, b, o) = (bits - 1, bits_b - 1, bits + bits_b - 1);
    format!(
        "module m(input [{a}:0] A, input [{b}:0] B, output [{o}:0] O);\n  assign O = {product};\nendmodule\n"
    )
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    assert!(phrases.iter().all(|phrase| text.contains(phrase)), "{phrases:?} in {text}");
}

impl Sandbox {
    /// Checks every product of a design, and gives its notes. Only the tools on `path` are at hand.
    #[track_caller]
    fn computes_with(&self, path: &str, spec: &str, product: impl Fn(i64, i64) -> i64) -> String {
        let mut command =
            self.command(&format!("export --mult '{spec}' --out .products.txt --list"));
        let Output { code, stderr, .. } = Output::of(command.env("PATH", path));
        assert_eq!(code, Some(0), "{spec}: {stderr}");
        for line in self.read(".products.txt").lines() {
            let [a, b, found] = line.split(' ').flat_map(str::parse).collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            assert_eq!(found, product(a, b), "{spec} on {a} and {b}: {stderr}");
        }
        stderr
    }

    /// As [`Self::computes_with`], with no other tool.
    #[track_caller]
    fn computes_alone(&self, spec: &str, product: impl Fn(i64, i64) -> i64) -> String {
        self.computes_with("", spec, product)
    }

    #[track_caller]
    fn computes(&self, spec: &str, product: impl Fn(i64, i64) -> i64) -> String {
        self.computes_with(&std::env::var("PATH").unwrap(), spec, product)
    }

    /// Checks that two multipliers have one format and the same products.
    #[track_caller]
    fn same(&self, specs: &str) {
        let output = self.run(&format!("diff {specs}"));
        assert_eq!(output.code, Some(0), "{specs}: {}{}", output.stdout, output.stderr);
    }
}
