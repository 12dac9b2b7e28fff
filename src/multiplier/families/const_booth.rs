//! An exact multiplier by a constant: Booth digits of the data address tables of its multiples.
//!
//! It is `a` that is recoded, so the number of adders is the same for every constant.

use super::exact::gate_for_gate;
use super::parts::{booth, booth8, rows};
use super::prelude::*;

pub(super) const CONST_BOOTH: Family = Family {
    name: "const-booth",
    summary: "Exact: by a constant, from tables of its multiples",
    source: "Bureneva and Mironov, 2023",
    reading: "We add a row where unsigned data need one. Adder bits are our own measure, and \
              adders overstate the saving in logic elements about twofold. An exported circuit \
              computes the tables' words from port B.",
    kind: Kind::Exact,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[
        Parameter {
            key: "group",
            meaning: "bits of the data in each digit",
            values: |_| Range::new(2, 3).default(3),
        },
        Parameter {
            key: "signed",
            meaning: "two's complement data",
            values: |_| Values::Flag(true),
        },
    ],
    build: |arguments| {
        let (signed, group) = (arguments.is_set("signed"), arguments.get("group"));
        let format = Format { signed, ..Format::signed(arguments.bits) };
        gate_for_gate(format, Tables { group, signed })
    },
};

struct Tables {
    group: u32,
    signed: bool,
}

impl Structure for Tables {
    const INCOMPARABLE: Option<&'static str> =
        Some("each constant has its own multiplier, so it reports adders");

    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let width = 2 * a.len();
        let [a, b] = [a, b].map(|x| resized(x, x.len() + usize::from(!self.signed), false));
        let multiples = if self.group == 2 {
            let digits = booth::recode(gates, &a);
            digits.iter().map(|digit| (digit.row(gates, &b), digit.negative)).collect()
        } else {
            let long = resized(&b, b.len() + 2, true);
            let triple =
                gates.add(&long, &rows::placed(&long, 1, long.len()), Net::ZERO, long.len());
            booth8::rows(gates, &b, &triple, &a)
        };
        let words = multiples.iter().enumerate().map(|(i, (row, negative))| {
            let word = gates.add(&resized(row, width, true), &[], *negative, width);
            rows::placed(&word, self.group as usize * i, width)
        });
        rows::sum_of_neighbours(words.collect(), |x, y| gates.add(x, y, Net::ZERO, width))
    }

    /// Totals over the workload's constants; for other streams, the mean for one constant.
    fn own_figures(&self, format: Format, stream: &Stream) -> Metrics {
        let row_count = (format.bits + u32::from(!self.signed)).div_ceil(self.group);
        // An adder spans the constant and the rows of its upper operand; lower bits bypass it.
        let mut row_bits = 0;
        rows::sum_of_neighbours(vec![1; row_count as usize], |lower, upper| {
            row_bits += self.group * upper;
            lower + upper
        });
        let count = stream.constants.len().max(1) as u64;
        let constants = if stream.constants.is_empty() { &stream.b } else { &stream.constants };
        let lengths: u64 = constants.iter().map(|x| u64::from(64 - x.abs().leading_zeros())).sum();
        let lengths = (lengths * count) as f64 / constants.len() as f64;
        let adders = u64::from(row_count - 1);
        let mut figures = Metrics::default();
        figures.set_count(crate::results::metric::CONSTANTS, count);
        figures.set_count(crate::results::metric::ADDERS, count * adders);
        figures.set(
            crate::results::metric::ADDER_BITS,
            adders as f64 * lengths + (count * u64::from(row_bits)) as f64,
        );
        figures
    }
}
