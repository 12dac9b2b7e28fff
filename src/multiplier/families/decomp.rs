//! Operand decomposition: an exact product from terms that are seldom 1, so that fewer switch.
//!
//! Each position of the operands sets one of four words: `neither`, `both`, `only_a`, `only_b`.
//!
//! ```text
//! a b  =  only_a only_b + (2^n - 1 - neither) both
//! ```
//!
//! Two terms that mirror each other cannot both be 1, so they share a cell.

use super::exact::gate_for_gate;
use super::parts::rows::{self, Reduction};
use super::prelude::*;

pub(super) const DECOMP: Family = Family {
    name: "decomp",
    summary: "Exact: operands decomposed to switch less",
    source: "Ito et al., 2003",
    reading: "The (4:2) cell, the row order and the final adder are ours. Compare it with \
              `array:topo=double` and `wallace:cell=4to2`. Leading zeros in both operands make \
              it switch more, so it loses on most signals.",
    kind: Kind::Exact,
    widths: Range::EVEN_WIDTH,
    widths_b: None,
    parameters: &[Parameter {
        key: "topo",
        meaning: "a (4:2) tree or a chain in each half",
        values: |_| Values::Names(&["tree", "array"]),
    }],
    build: |arguments| {
        let reduce = [rows::tree_4_to_2, rows::chain][arguments.get("topo") as usize];
        gate_for_gate(Format::unsigned(arguments.bits), Decomposed(reduce))
    },
};

struct Decomposed(Reduction);

/// The columns of the terms to add, and of those to subtract.
fn terms(gates: &mut Builder, a: &[Net], b: &[Net]) -> [Vec<Vec<Net>>; 2] {
    let n = a.len();
    let mut bitwise = |gate: fn(&mut Builder, Net, Net) -> Net, x: &[Net], y: &[Net]| {
        x.iter().zip(y).map(|(&x, &y)| gate(gates, x, y)).collect::<Vec<_>>()
    };
    let (neither, both) = (bitwise(Builder::nor, a, b), bitwise(Builder::and, a, b));
    let (only_a, only_b) = (bitwise(Builder::and_not, a, b), bitwise(Builder::and_not, b, a));

    let [mut added, mut subtracted] = [(); 2].map(|()| vec![Vec::new(); 2 * n]);
    // The lowest digit of `neither + 1` is 1 or 2, so its row is `both`, perhaps moved up.
    subtracted[0].push(both[0]);
    for i in 1..n {
        let moved = gates.mux(neither[0], both[i - 1], both[i]);
        subtracted[i].push(gates.ao21(neither[i], both[0], moved));
    }
    subtracted[n].push(gates.and(neither[0], both[n - 1]));
    for j in 0..n {
        added[n + j].push(both[j]);
        for i in j + 1..n {
            added[i + j].push(gates.ao22(only_b[i], only_a[j], only_a[i], only_b[j]));
            if j > 0 {
                subtracted[i + j].push(gates.ao22(neither[i], both[j], both[i], neither[j]));
            }
        }
    }
    [added, subtracted]
}

impl Structure for Decomposed {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let [added, subtracted] = terms(gates, a, b).map(|columns| {
            let shortest_first = rows::from_columns(&columns).into_iter().rev();
            self.0(gates, shortest_first.collect())
        });
        let inverted = subtracted.iter().map(|row| gates.invert_if(Net::ONE, row));
        let all: Vec<_> = added.into_iter().chain(inverted).collect();
        let mut last = rows::compress(gates, &all);
        // Each of the two inverted words lacks a one.
        last[1][0] = Net::ONE;
        gates.add_kogge_stone(&last[0], &last[1], Net::ONE)
    }
}
