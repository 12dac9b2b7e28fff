//! A truncated multiplier in balanced ternary, whose digits (trits) are -1, 0 and 1.
//!
//! Cutting trits off a number rounds it to the nearest, so the error needs no correction.

use std::sync::Arc;

use super::prelude::*;
use crate::multiplier::behaviour::Formula;

pub(super) const TERNARY: Family = Family {
    name: "ternary",
    summary: "Truncated balanced-ternary array",
    source: "Parhami, 2015",
    reading: "The paper has no binary interface. We recode the operands exactly, and by default \
              cut all but one of an operand's trits from the product. There is no circuit.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: None,
    parameters: &[
        Parameter {
            key: "w",
            meaning: "low trits missing from the result",
            values: |&Arguments { bits, .. }| Range::new(0, trits(bits)).default(trits(bits) - 1),
        },
        Parameter {
            key: "k",
            meaning: "columns built below the result",
            values: |arguments| Range::new(0, arguments.get("w")).default(0),
        },
    ],
    build: |arguments| {
        let (w, k) = (arguments.get("w"), arguments.get("k"));
        let form = Ternary { unbuilt: w - k, extra: k, lsb: 3i64.pow(w) };
        let hardware = Arc::new(TritArray { trits: trits(arguments.bits), unbuilt: w - k });
        let format = Format::signed(arguments.bits);
        Ok(Blueprint { behaviour: Arc::new(Formula::<_, true> { format, form }), hardware })
    },
};

/// The trits that hold any two's complement number of `bits` bits.
fn trits(bits: u32) -> u32 {
    (1u64 << bits).ilog(3) + 1
}

struct Ternary {
    unbuilt: u32,
    extra: u32,
    lsb: i64,
}

/// A third as a multiplier and a shift, with which an operand's product still fits the word.
#[inline(always)]
fn reciprocal<W: Word>() -> (i64, u32) {
    let bits = if W::BITS == 32 { 17 } else { 33 };
    ((1 << bits) / 3 + 1, bits)
}

/// An operand without its last trit.
#[inline(always)]
fn third<W: Word>(x: W) -> W {
    let (multiplier, bits) = reciprocal::<W>();
    (x * multiplier).rounded_shift(bits)
}

/// Ones in every trit of an operand's third, less `cut` trits. With these added, plain division
/// cuts off a trit.
#[inline(always)]
fn all_ones<W: Word>(cut: u32) -> i64 {
    3i64.pow(if W::BITS == 32 { 10 } else { 20 } - cut) / 2
}

/// As [`third`] for a number as long as a product, by the series 1/4 + 1/16 + ...
#[inline(always)]
fn long_third<W: Word>(x: W) -> W {
    let mut nearly = x >> 2;
    for doubling in 1..W::BITS.ilog2() {
        nearly = nearly + (nearly >> (1 << doubling));
    }
    nearly + third(x - nearly * 3)
}

impl StagedForm for Ternary {
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        third(a) + all_ones::<W>(0)
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        // The shortened rows, longest first, take the trits of b from the top of that range down.
        let (mut whole, mut nonzero, mut negative) = (b, 0u32, 0u32);
        let mut ones_added = 0;
        for place in (0..self.unbuilt).rev() {
            let trit = whole - 3 * third(whole);
            nonzero |= u32::from(trit != 0) << place;
            negative |= u32::from(trit < 0) << place;
            ones_added += trit * all_ones::<W>(place);
            whole = third(whole);
        }
        let (multiplier, bits) = reciprocal::<W>();
        #[inline(always)]
        move |a, mut row| {
            let mut sum = a * whole - ones_added;
            for place in 0..u32::BITS - nonzero.leading_zeros() {
                if negative >> place & 1 == 1 {
                    sum = sum - row;
                } else if nonzero >> place & 1 == 1 {
                    sum = sum + row;
                }
                row = (row * multiplier) >> bits;
            }
            for _ in 0..self.extra {
                sum = long_third(sum);
            }
            sum * self.lsb
        }
    }
}

struct TritArray {
    trits: u32,
    unbuilt: u32,
}

impl Hardware for TritArray {
    fn circuit(&self) -> Option<Circuit> {
        None
    }

    fn own_figures(&self, _: &Stream) -> Metrics {
        let built = self.trits.pow(2) - self.unbuilt * (self.unbuilt + 1) / 2;
        let mut figures = Metrics::default();
        figures.set_count(crate::results::metric::TRIT_PRODUCTS, built.into());
        figures
    }

    fn incomparable(&self) -> Option<&'static str> {
        Some("it is built of ternary cells, so it reports the trit products built")
    }
}
