//! The textbook exact multipliers that the low-power papers compare with.

use super::exact::gate_for_gate;
use super::parts::rows::{self, Reduction, Row};
use super::prelude::*;

pub(super) const ARRAY: Family = Family {
    name: "array",
    summary: "Exact: a carry-save array",
    source: "Baseline in Ito et al., 2003",
    reading: "Its adder cells and its Kogge-Stone adder are our choice, as in `decomp`.",
    kind: Kind::Exact,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[Parameter {
        key: "topo",
        meaning: "one chain, or one each for the even and the odd rows",
        values: |_| Values::Names(&["chain", "double"]),
    }],
    build: |arguments| {
        blueprint(arguments, [rows::chain, two_chains][arguments.get("topo") as usize])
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
        blueprint(arguments, [rows::tree_3_to_2, rows::tree_4_to_2][arguments.get("cell") as usize])
    },
    ..ARRAY
};

fn blueprint(arguments: &Arguments, reduce: Reduction) -> Result<Blueprint> {
    gate_for_gate(arguments.format(false), AndRows(reduce))
}

fn two_chains(gates: &mut Builder, all: Vec<Row>) -> Vec<Row> {
    let halves =
        [0, 1].map(|first| rows::chain(gates, all[first..].iter().step_by(2).cloned().collect()));
    rows::compress(gates, &halves.concat())
}

struct AndRows(Reduction);

impl Structure for AndRows {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let row = |(j, &bit)| rows::placed(&gates.keep_if(bit, a), j, a.len() + b.len());
        let all = b.iter().enumerate().map(row).collect();
        rows::sum(gates, all, self.0)
    }
}
