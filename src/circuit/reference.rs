//! Plain simulation, which tests hold the fast kernels to: a word is one net for 64 operand pairs.

use super::{Builder, Cell, Circuit, Net};
use crate::arith::fixed::{Format, Port};
use crate::random::Random;

const PAIRS_PER_WORD: usize = 64;

impl Circuit {
    /// The settled value of every net, for up to 64 pairs of native operands.
    pub(super) fn plain_nets(&self, a: &[i64], b: &[i64]) -> Vec<u64> {
        let mut nets = Vec::with_capacity(self.net_count());
        nets.extend([0, u64::MAX]);
        for (values, bits) in [(a, self.format.bits), (b, self.format.bits_b)] {
            let slice =
                |bit| values.iter().rev().fold(0, |word, x| word << 1 | (x >> bit & 1) as u64);
            nets.extend((0..bits).map(slice));
        }
        for gate in &self.gates {
            nets.push(gate.cell.apply(gate.pins.map(|pin| nets[pin.index()])));
        }
        nets
    }

    /// The products of native operands, the slow and obvious way.
    pub(crate) fn evaluate(&self, a: &[i64], b: &[i64]) -> Vec<i128> {
        let unused = 128 - self.outputs.len();
        let mut products = Vec::new();
        for (a, b) in a.chunks(PAIRS_PER_WORD).zip(b.chunks(PAIRS_PER_WORD)) {
            let nets = self.plain_nets(a, b);
            products.extend((0..a.len()).map(|pair| {
                let bit = |net: &Net| i128::from(nets[net.index()] >> pair & 1);
                let pattern = self.outputs.iter().rev().fold(0, |word, net| word << 1 | bit(net));
                if self.format.signed { pattern << unused >> unused } else { pattern }
            }));
        }
        products
    }
}

/// Cells and full adders wired at random, with `outputs` of their nets as the product.
pub(crate) fn tangle(format: Format, outputs: usize, random: &mut Random) -> Circuit {
    Builder::literal(format).build(|gates, a, b| {
        let mut nets = [a, b].concat();
        for cell in Cell::ALL.repeat(8) {
            let pins = [(); 4].map(|()| nets[random.below(nets.len() as u64) as usize]);
            let gate = gates.gate(cell, &pins[..cell.arity()]);
            let (sum, carry) = gates.full_adder(gate, pins[3], pins[2]);
            nets.extend([gate, sum, carry]);
        }
        nets.split_off(nets.len() - outputs)
    })
}

/// Native operands for each port, drawn uniformly.
pub(super) fn operands(format: Format, pairs: usize, random: &mut Random) -> [Vec<i64>; 2] {
    let column = |port: Port| (0..pairs).map(|_| random.within(port.native_range())).collect();
    [format.a(), format.b()].map(column)
}
