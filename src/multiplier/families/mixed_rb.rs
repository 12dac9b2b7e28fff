//! An exact Booth multiplier whose rows are sign and magnitude, summed in redundant binary.
//!
//! Negating a row then flips one wire, not every bit. The magnitude of a negative `a` is its
//! inverse plus one; that one times `b` is a row of its own.

use super::booth4::row_figures;
use super::exact::gate_for_gate;
use super::parts::{booth, rows};
use super::prelude::*;
use crate::circuit::Cell;

pub(super) const MIXED_RB: Family = Family {
    name: "mixed-rb",
    summary: "Exact: sign-magnitude Booth rows in a redundant-binary tree",
    source: "Zheng and Albicki, 1995",
    reading: "The paper does not describe its adder cell. Ours follows Takagi's rule in seven \
              gates, so whole-circuit figures describe this reconstruction only. Its tree costs \
              more than its rows save. Compare it with `booth4`.",
    kind: Kind::Exact,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[],
    build: |arguments| gate_for_gate(Format::signed(arguments.bits), MixedRb),
};

struct MixedRb;

/// -1, 0 or 1. Zero may have either sign.
#[derive(Clone, Copy)]
struct Digit {
    sign: Net,
    magnitude: Net,
}

/// As many digits as the product has bits, of which those below `start` are zero.
#[derive(Clone)]
struct Number {
    start: usize,
    digits: Vec<Digit>,
}

impl Number {
    fn zero(start: usize, width: usize) -> Self {
        Self { start, digits: vec![Digit { sign: Net::ZERO, magnitude: Net::ZERO }; width] }
    }

    fn set(&mut self, from: usize, sign: Net, magnitudes: &[Net]) {
        for (digit, &magnitude) in self.digits[from..].iter_mut().zip(magnitudes) {
            *digit = Digit { sign, magnitude };
        }
    }

    /// The sum, in which no carry travels further than one place.
    fn plus(&self, gates: &mut Builder, later: &Self) -> Self {
        let mut sum = self.clone();
        let (mut none_negative, mut transfer) = (Net::ONE, Net::ZERO);
        for (digit, &y) in sum.digits.iter_mut().zip(&later.digits).skip(later.start) {
            let x = *digit;
            let odd = gates.xor(x.magnitude, y.magnitude);
            let sign = gates.xnor(odd, none_negative);
            *digit = Digit { sign, magnitude: gates.xor(sign, transfer) };
            let not_both_negative = gates.nand(x.sign, y.sign);
            let if_even = match y.magnitude {
                Net::ZERO => Net::ZERO,
                _ => gates.and(x.magnitude, not_both_negative),
            };
            transfer = gates.mux(odd, none_negative, if_even);
            none_negative = gates.gate(Cell::Aoi22, &[x.sign, x.magnitude, y.sign, y.magnitude]);
        }
        sum
    }
}

/// The correction row, then a row for each Booth digit.
fn generate(gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Number> {
    let (n, a_is_negative) = (a.len(), a[a.len() - 1]);
    let magnitude = gates.invert_if(a_is_negative, &a[..n - 1]);
    let mut all = vec![Number::zero(0, 2 * n)];
    for (j, digit) in booth::recode(gates, b).into_iter().enumerate() {
        let sign = gates.xor(digit.negative, a_is_negative);
        all[0].set(2 * j, sign, &digit.select(gates, &[a_is_negative]));
        all.push(Number::zero(2 * j, 2 * n));
        all[j + 1].set(2 * j, sign, &digit.select(gates, &magnitude));
    }
    all
}

impl Structure for MixedRb {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let all = generate(gates, a, b);
        let sum = rows::sum_of_neighbours(all, |x, y| x.plus(gates, y));
        let split = |&Digit { sign, magnitude }| {
            (gates.and_not(magnitude, sign), gates.nand(magnitude, sign))
        };
        let (positive, negative_inverted): (Vec<_>, Vec<_>) = sum.digits.iter().map(split).unzip();
        gates.add_kogge_stone(&positive, &negative_inverted, Net::ONE)
    }

    fn own_figures(&self, format: Format, stream: &Stream) -> Metrics {
        let toggles = rows::toggles_of(format, stream, |gates, a, b| {
            let digits = generate(gates, a, b).into_iter().flat_map(|row| row.digits);
            digits.flat_map(|digit| [digit.sign, digit.magnitude]).collect()
        });
        row_figures(format, stream, 1.0 / f64::from(format.bits), toggles)
    }
}
