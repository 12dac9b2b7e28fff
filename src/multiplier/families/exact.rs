//! Exact multiplication: the reference for quality and the baseline for cost.

use std::sync::Arc;

use super::parts::{and_array, booth};
use super::prelude::*;
use crate::multiplier::Design;
use crate::multiplier::unit::Wired;

pub(super) const EXACT: Family = Family {
    name: "exact",
    summary: "Exact, two's complement: the reference",
    source: "Dadda, 1965; Brent and Kung, 1982",
    reading: "Its circuit has the same tree and adder as the approximate designs. Its rows are \
              radix-4 Booth from 8 bits signed and 18 unsigned, where that is cheaper.",
    widths: Range::ANY_WIDTH,
    parameters: &[],
    build: |arguments| Ok(unit(Format::signed(arguments.bits))),
};

pub(super) const EXACT_U: Family = Family {
    name: "exact-u",
    summary: "Exact, unsigned: the reference",
    build: |arguments| Ok(unit(Format::unsigned(arguments.bits))),
    ..EXACT
};

/// The exact multiplier of any format, unequal widths included.
pub(in crate::multiplier) fn exact(format: Format) -> Design {
    let Unit { model, hardware } = unit(format);
    let name = if format.signed { EXACT.name } else { EXACT_U.name };
    let mut design = Design::from_model(name.to_owned(), model);
    design.hardware = Some(hardware);
    design
}

/// The gates of the exact multiplier, so that `*` in a user's Verilog costs the same.
pub(crate) fn exact_product(gates: &mut Builder, a: &[Net], b: &[Net], signed: bool) -> Vec<Net> {
    Exact { signed }.wire(gates, a, b)
}

/// Exact products from other hardware.
pub(super) fn made_of(format: Format, hardware: impl Hardware + 'static) -> Result<Unit> {
    Ok(Unit { hardware: Arc::new(hardware), ..unit(format) })
}

/// Exact products from gates that a paper specifies one by one, so that none may be shared.
pub(super) fn gate_for_gate(format: Format, structure: impl Structure) -> Result<Unit> {
    made_of(format, Wired { format, structure, builder: Builder::literal })
}

fn unit(format: Format) -> Unit {
    Unit::of(format, Exact { signed: format.signed })
}

#[derive(Clone)]
struct Exact {
    signed: bool,
}

impl ClosedForm for Exact {
    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        a * b
    }
}

impl Structure for Exact {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        // From these widths up, Booth rows take less area than AND terms and switch no more.
        let booth_from = if self.signed { 8 } else { 18 };
        if a.len().min(b.len()) < booth_from {
            return and_array::multiply(gates, a, b, self.signed);
        }
        let [x, y] = [a, b].map(|x| resized(x, x.len() + usize::from(!self.signed), false));
        let array = booth::Array::new(gates, &x, &y);
        resized(&array.heap.sum(gates), a.len() + b.len(), false)
    }
}
