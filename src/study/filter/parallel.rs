//! A transposed filter of shifts and additions, which takes a sample in every cycle.

use std::collections::HashMap;

use super::{Filter, Ports, bits_for, port};
use crate::circuit::{Cell, Net, resized};
use crate::exchange::verilog::{Rtl, constant};
use crate::multiplier::{Design, ShiftAdd, signed_digits};
use crate::workload::Filtering;

/// An unsigned word, with the most that it can hold, and what it holds for a sample of zero.
#[derive(Clone)]
struct Product {
    word: Vec<Net>,
    most: i128,
    at_rest: i128,
}

/// The sample's products with the taps' magnitudes, and with the lower digits that those share.
struct Products {
    sample: Vec<Net>,
    column: u32,
    known: HashMap<i64, Product>,
}

impl Products {
    /// The top digit's term, with the product of the other digits added or subtracted.
    fn of(&mut self, rtl: &mut Rtl, magnitude: i64) -> Product {
        if let Some(known) = self.known.get(&magnitude) {
            return known.clone();
        }
        let Some((top, _)) = signed_digits(magnitude).last() else {
            return Product { word: Vec::new(), most: 0, at_rest: 0 };
        };
        let shifted = [constant(0, top as usize), self.sample.clone()].concat();
        let cut = |value: i128| value << top >> self.column;
        let mut product = Product {
            word: shifted.get(self.column as usize..).unwrap_or_default().into(),
            most: cut((1 << self.sample.len()) - 1),
            at_rest: cut(1 << (self.sample.len() - 1)),
        };
        let rest = magnitude - (1 << top);
        let lower = self.of(rtl, rest.abs());
        if lower.most > 0 {
            // Truncation keeps the lower digits' product below the top one's.
            product.most += if rest > 0 { lower.most } else { 0 };
            product.at_rest += i128::from(rest.signum()) * lower.at_rest;
            let bits = bits_for(product.most as u128) - 1;
            let [x, y] = [&product.word, &lower.word].map(|word| resized(word, bits, false));
            product.word = added(rtl, &format!("times{magnitude}"), &x, &y, rest);
        }
        self.known.insert(magnitude, product.clone());
        product
    }
}

/// `x + y`, or `x - y` if `sign` is negative.
fn added(rtl: &mut Rtl, name: &str, x: &[Net], y: &[Net], sign: i64) -> Vec<Net> {
    if sign < 0 { rtl.difference(name, x, y) } else { rtl.sum(name, x, y, Net::ZERO) }
}

/// The design that stands for this filter in the workload.
pub(super) fn design(arithmetic: ShiftAdd, task: &Filtering) -> Design {
    let name = format!("shift-and-add:column={}", arithmetic.column);
    arithmetic.design(name, &task.operands(arithmetic.format).1.values)
}

pub(super) fn filter(arithmetic: ShiftAdd, task: &Filtering) -> Filter {
    let (ShiftAdd { format, column }, mut rtl) = (arithmetic, Rtl::new());
    let (fit, coefficients) = task.operands(format);
    let (taps, Ports { x, x_valid }) = (&coefficients.values, Ports::new(&mut rtl, task));
    let mut sample = port::twos_complement(&mut rtl, &x, fit);

    rtl.comment("The sample in offset binary, so that no term needs its sign extended.");
    let top = sample.len() - 1;
    sample[top] = rtl.gate("upper_half", Cell::Not, &[sample[top]]);
    let ready = rtl.gate("ready", Cell::Not, &[rtl.reset]);
    let sample = rtl.held("u", &sample, x_valid, None);
    let busy = rtl.held("busy", &[x_valid], Net::ONE, Some(0))[0];

    rtl.comment(&format!("u times each magnitude. Each term has lost its {column} lowest bits."));
    let mut products = Products { sample, column, known: HashMap::new() };
    let products = Vec::from_iter(taps.iter().map(|tap| products.of(&mut rtl, tap.abs())));

    // The sums wrap, and the output does not: each term loses less than one unit.
    let digits: usize = taps.iter().map(|&tap| signed_digits(tap).count()).sum();
    let gain: u128 = taps.iter().map(|tap| u128::from(tap.unsigned_abs())).sum();
    let output_bits = bits_for((gain << (format.bits - 1) >> column) + digits as u128 + 2);

    rtl.comment("The partial sums, from the last tap on. A reset gives them those of silence.");
    let (mut sum, mut range, mut at_rest) = (Vec::new(), [0, 0], 0);
    for (index, (&tap, product)) in taps.iter().zip(&products).enumerate().rev() {
        range[usize::from(tap < 0)] += product.most as u128;
        at_rest += i128::from(tap.signum()) * product.at_rest;
        let bits = bits_for(range[0].max(range[1])).min(output_bits);
        if product.most > 0 {
            let (x, y) = (resized(&sum, bits, true), resized(&product.word, bits, false));
            sum = added(&mut rtl, &format!("tap{index}"), &x, &y, tap);
        }
        if index > 0 && !sum.is_empty() {
            sum = rtl.held(&format!("sum{index}"), &sum, busy, Some(at_rest));
        }
    }

    rtl.comment("One constant cancels the offset, and the mean of the bits that were lost.");
    let correction = constant(arithmetic.constant(taps), output_bits);
    let total = rtl.sum("total", &resized(&sum, output_bits, true), &correction, Net::ZERO);
    let result = rtl.held("result", &total, busy, None);
    let done = rtl.held("done", &[busy], Net::ONE, Some(0));
    Ports::finish(&mut rtl, ready, &result, done[0]);
    Filter {
        form: "Transposed shift-and-add, with no multiplier".into(),
        rtl,
        design: design(arithmetic, task),
        low_columns: column,
        cycles: 1,
        latency: 1,
        line: Vec::new(),
    }
}
