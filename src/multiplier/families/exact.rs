//! Exact multiplication: the reference for quality and the baseline for cost.

use std::sync::Arc;

use super::parts::{and_array, booth};
use super::prelude::*;
use crate::multiplier::Design;
use crate::multiplier::blueprint::Wired;

pub(in crate::multiplier) const EXACT: Family = Family {
    name: "exact",
    summary: "Exact, two's complement: the reference",
    source: "Dadda, 1965; Brent and Kung, 1982",
    reading: "Its circuit has the same tree and adder as the approximate designs. By default \
              its rows are radix-4 Booth from 8 bits signed and 18 unsigned, which is \
              smaller; on real operands the array often takes less energy.",
    kind: Kind::Exact,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[Parameter {
        key: "rows",
        meaning: "AND terms (Baugh-Wooley if signed), or Booth digits of b or of a",
        values: |_| Values::Overrides(&ROW_NAMES),
    }],
    build: |arguments| Ok(chosen(arguments, true)),
};

pub(in crate::multiplier) const EXACT_U: Family = Family {
    name: "exact-u",
    summary: "Exact, unsigned: the reference",
    build: |arguments| Ok(chosen(arguments, false)),
    ..EXACT
};

const ROW_NAMES: [&str; 4] = ["auto", "array", "booth", "booth-a"];

#[derive(Clone, Copy, PartialEq)]
enum Rows {
    Array,
    Booth,
    /// Booth digits of the data.
    BoothOfA,
}

impl Rows {
    /// In the order of [`ROW_NAMES`], after `auto`.
    const ALL: [Self; 3] = [Self::Array, Self::Booth, Self::BoothOfA];

    /// From these widths up, Booth rows take less area than AND terms.
    fn usual(narrower: usize, signed: bool) -> Self {
        if narrower < if signed { 8 } else { 18 } { Self::Array } else { Self::Booth }
    }
}

/// The exact multiplier of any format, unequal widths included.
pub(in crate::multiplier) fn exact(format: Format) -> Design {
    let name = if format.signed { EXACT.name } else { EXACT_U.name };
    blueprint(format, None).named(name.to_owned()).built_in(format.bits, format.bits_b)
}

/// Each different exact circuit of `format`, with plain `exact` or `exact-u` first. All have the
/// same products. There are none at widths that no spec can name.
pub(crate) fn exact_circuits(format: Format) -> Vec<Design> {
    let family = if format.signed { &EXACT } else { &EXACT_U };
    let usual = Rows::usual(format.bits.min(format.bits_b) as usize, format.signed);
    let others = Rows::ALL.iter().zip(&ROW_NAMES[1..]).filter(|(rows, _)| **rows != usual);
    let design = |rows: &str| {
        let keys = [("bits_b", format.bits_b.to_string()), ("rows", rows.to_owned())];
        family.design(format.bits, &keys.map(|(key, text)| (key.to_owned(), text)).into()).ok()
    };
    [ROW_NAMES[0]].into_iter().chain(others.map(|(_, name)| *name)).filter_map(design).collect()
}

/// The gates of the exact multiplier, so that `*` in a user's Verilog costs the same.
pub(crate) fn exact_product(gates: &mut Builder, a: &[Net], b: &[Net], signed: bool) -> Vec<Net> {
    Exact { signed, rows: None }.wire(gates, a, b)
}

/// Exact products from other hardware.
pub(super) fn made_of(format: Format, hardware: impl Hardware + 'static) -> Result<Blueprint> {
    Ok(Blueprint { hardware: Arc::new(hardware), ..blueprint(format, None) })
}

/// Exact products from gates that a paper specifies one by one, so that none may be shared.
pub(super) fn gate_for_gate(format: Format, structure: impl Structure) -> Result<Blueprint> {
    made_of(format, Wired { format, structure, builder: Builder::literal })
}

fn chosen(arguments: &Arguments, signed: bool) -> Blueprint {
    let rows = arguments.get("rows").checked_sub(1).map(|index| Rows::ALL[index as usize]);
    blueprint(arguments.format(signed), rows)
}

fn blueprint(format: Format, rows: Option<Rows>) -> Blueprint {
    Blueprint::of(format, Exact { signed: format.signed, rows })
}

#[derive(Clone)]
struct Exact {
    signed: bool,
    rows: Option<Rows>,
}

impl ClosedForm for Exact {
    const COMMUTES: bool = true;

    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        a * b
    }
}

impl Structure for Exact {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let ports = match self.rows.unwrap_or(Rows::usual(a.len().min(b.len()), self.signed)) {
            Rows::Array => return and_array::multiply(gates, a, b, self.signed),
            Rows::Booth => [a, b],
            Rows::BoothOfA => [b, a],
        };
        let [x, y] = ports.map(|x| resized(x, x.len() + usize::from(!self.signed), false));
        let array = booth::Array::new(gates, &x, &y);
        resized(&array.heap.sum(gates), a.len() + b.len(), false)
    }
}
