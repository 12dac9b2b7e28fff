//! The textbook exact radix-4 Booth multiplier with a Wallace tree.

use super::exact::gate_for_gate;
use super::parts::booth::{self, Digits};
use super::parts::rows::{self, Row};
use super::prelude::*;

pub(super) const BOOTH4: Family = Family {
    name: "booth4",
    summary: "Exact: radix-4 Booth and a Wallace tree",
    source: "Baseline in Zheng and Albicki, 1995",
    reading: "Its encoder, adder cells and Kogge-Stone adder are our choice, as in `mixed-rb`.",
    kind: Kind::Exact,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[],
    build: |arguments| gate_for_gate(Format::signed(arguments.bits), Booth4),
};

struct Booth4;

/// The rows, after one that holds their negation bits and the constant for their signs.
fn generate(gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Row> {
    let n = a.len();
    let digits = booth::recode(gates, b);
    let constant: i128 = (0..digits.len()).map(|j| -1 << (n + 2 * j)).sum();
    let mut all = vec![(0..2 * n).map(|i| Net::constant(constant >> i & 1 == 1)).collect::<Row>()];
    for (j, digit) in digits.into_iter().enumerate() {
        all[0][2 * j] = digit.negative;
        let multiple = digit.select(gates, &resized(a, n + 1, true));
        let mut row = gates.invert_if(digit.negative, &multiple[..n]);
        row.push(gates.xnor(multiple[n], digit.negative));
        all.push(rows::placed(&row, 2 * j, 2 * n));
    }
    all
}

/// Zheng and Albicki's expected switching activity, if a negation inverts `share` of a row.
pub(super) fn row_figures(format: Format, stream: &Stream, share: f64, toggles: f64) -> Metrics {
    let negative: i64 = stream.b.iter().map(|&b| Digits::of(b).negative_count()).sum();
    let digits = stream.len() as f64 * f64::from(format.bits_b.div_ceil(2));
    let mut figures = Metrics::default();
    figures.set(crate::results::metric::ESA, share * negative as f64 / digits);
    figures.set(crate::results::metric::GENERATOR_TOGGLES, toggles);
    figures
}

impl Structure for Booth4 {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let all = generate(gates, a, b);
        rows::sum(gates, all, rows::tree_3_to_2)
    }

    fn own_figures(&self, format: Format, stream: &Stream) -> Metrics {
        let toggles =
            rows::toggles_of(format, stream, |gates, a, b| generate(gates, a, b).concat());
        row_figures(format, stream, 1.0, toggles)
    }
}
