//! The textbook exact multipliers that the low-power papers compare with.

use super::exact::gate_for_gate;
use super::parts::rows::{self, Reduction, Row};
use super::prelude::*;

pub(super) const ARRAY: Family = Family {
    name: "array",
    summary: "Exact: a carry-save array",
    source: "Baseline in Ito et al., 2003",
    reading: "Its adder cells and its Kogge-Stone adder are our choice, as in `decomp`.",
    widths: Range::ANY_WIDTH,
    parameters: &[Parameter {
        key: "topo",
        meaning: "one chain, or one each for the even and the odd rows",
        values: |_| Values::Names(&["chain", "double"]),
    }],
    build: |arguments| {
        unit(arguments.bits, [rows::chain, two_chains][arguments.get("topo") as usize])
    },
};

pub(super) const WALLACE: Family = Family {
    name: "wallace",
    summary: "Exact: a Wallace tree",
    source: "Wallace, 1964",
    parameters: &[Parameter {
        key: "cell",
        meaning: "full adders, or (4:2) cells",
        values: |_| Values::Names(&["3to2", "4to2"]),
    }],
    build: |arguments| {
        unit(arguments.bits, [rows::tree_3_to_2, rows::tree_4_to_2][arguments.get("cell") as usize])
    },
    ..ARRAY
};

fn unit(bits: u32, reduce: Reduction) -> Result<Unit> {
    gate_for_gate(Format::unsigned(bits), AndRows(reduce))
}

fn two_chains(gates: &mut Builder, all: Vec<Row>) -> Vec<Row> {
    let halves =
        [0, 1].map(|first| rows::chain(gates, all[first..].iter().step_by(2).cloned().collect()));
    rows::compress(gates, &halves.concat())
}

struct AndRows(Reduction);

impl Structure for AndRows {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let row = |(j, &bit)| rows::placed(&gates.keep_if(bit, a), j, 2 * a.len());
        let all = b.iter().enumerate().map(row).collect();
        rows::sum(gates, all, self.0)
    }
}
