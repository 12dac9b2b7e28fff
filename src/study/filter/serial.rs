//! A filter that takes its taps in turn through one multiplier, and skips those that are zero.

use super::{Filter, Ports, bits_for, port};
use crate::circuit::{Cell, Circuit, Net, resized};
use crate::exchange::verilog::{Rtl, constant};
use crate::multiplier::Design;
use crate::workload::Filtering;

/// `multiplier` is the circuit of `design`. The taps are not all zero.
pub(super) fn filter(design: &Design, multiplier: &Circuit, task: &Filtering) -> Filter {
    let (format, mut rtl) = (design.format(), Rtl::new());
    let (fit, coefficients) = task.operands(format);
    let Ports { x, x_valid } = Ports::new(&mut rtl, task);
    let sample = match format.signed {
        true => port::twos_complement(&mut rtl, &x, fit),
        false => port::sign_and_magnitude(&mut rtl, &x, fit),
    };
    let used = Vec::from_iter(coefficients.values.iter().copied().enumerate().filter(|x| x.1 != 0));

    rtl.comment("One step for each tap that is not zero. The last step can take the next sample.");
    let step_bits = used.len().next_power_of_two().ilog2().max(1) as usize;
    let (step, busy) = (rtl.register("step", step_bits), rtl.register("busy", 1)[0]);
    let is_step = |at: usize| constant(at as i128, step_bits);
    let first = rtl.equals("first", &step, &is_step(0));
    let last = rtl.equals("last", &step, &is_step(used.len() - 1));
    let goes_on = rtl.gate("goes_on", Cell::AndNot, &[busy, last]);
    let ready = rtl.gate("ready", Cell::Nor, &[goes_on, rtl.reset]);
    let take = rtl.gate("take", Cell::And, &[x_valid, ready]);
    let stepped = rtl.sum("stepped", &step, &is_step(0), Net::ONE);
    let next_step = rtl.bitwise("next_step", Cell::And, &[&stepped, &[goes_on]]);
    let next_busy = rtl.gate("next_busy", Cell::Or, &[take, goes_on]);
    rtl.drive(&step, &next_step, Net::ONE, Some(0));
    rtl.drive(&[busy], &[next_busy], Net::ONE, Some(0));

    let form = if format.signed { "" } else { ", as sign and magnitude" };
    rtl.comment(&format!("The delay line, from the newest sample on{form}."));
    let mut line = vec![sample];
    for tap in 0..=used[used.len() - 1].0 {
        line.push(rtl.held(&format!("x{tap}"), &line[tap], take, Some(0)));
    }
    line.remove(0);

    rtl.comment("The coefficient and the sample of each step.");
    let (bits, bits_b) = (format.bits as usize, format.bits_b as usize);
    let option = |&(tap, value): &(usize, i64)| {
        let sign = (!format.signed).then_some(Net::constant(value < 0));
        let word = constant(if format.signed { value } else { value.abs() }.into(), bits_b);
        ([line[tap].clone(), word, Vec::from_iter(sign)].concat(), format!("tap {tap} is {value}"))
    };
    let operands = rtl.select("operands", &step, &Vec::from_iter(used.iter().map(option)));
    let (data, coefficient) = operands.split_at(line[0].len());
    let a = rtl.held("a", &data[..bits], Net::ONE, None);
    let b = rtl.held("b", &coefficient[..bits_b], Net::ONE, None);
    let negative = (!format.signed).then(|| {
        let differ = rtl.gate("signs_differ", Cell::Xor, &[data[bits], coefficient[bits_b]]);
        rtl.held("negative", &[differ], Net::ONE, None)[0]
    });
    let start = rtl.held("start", &[first], Net::ONE, None);

    rtl.comment(&format!("The multiplier, {format}."));
    let multiplier = multiplier.tidied();
    let sum_bits = bits_for(largest_sum(design, &used));
    let zeros = multiplier.outputs().iter().take_while(|&&net| net == Net::ZERO).count();
    let zero_columns = zeros.min(sum_bits - 2);
    let product = rtl.multiplier("product", multiplier, [a, b].concat());

    rtl.comment("The accumulator, without the product's low bits that are always zero.");
    let mut addend = resized(&product, sum_bits, format.signed).split_off(zero_columns);
    if let Some(negative) = negative {
        addend = rtl.bitwise("addend", Cell::Xor, &[&addend, &[negative]]);
    }
    let sum = rtl.register("sum", addend.len());
    let kept = rtl.bitwise("kept", Cell::AndNot, &[&sum, &start]);
    let total = rtl.sum("total", &kept, &addend, negative.unwrap_or(Net::ZERO));
    rtl.drive(&sum, &total, Net::ONE, None);
    let ends = rtl.gate("ends", Cell::And, &[busy, last]);
    let ending = rtl.held("ending", &[ends], Net::ONE, Some(0));
    let done = rtl.held("done", &ending, Net::ONE, Some(0));
    Ports::finish(&mut rtl, ready, &sum, done[0]);
    Filter {
        form: format!("One multiply-accumulate unit around {}", design.name()),
        rtl,
        design: design.clone(),
        low_columns: zero_columns as u32,
        cycles: used.len(),
        latency: used.len() + 1,
        line,
    }
}

/// No sum is larger in size, whatever the data. Of a wide port, every value cannot be tried.
fn largest_sum(design: &Design, taps: &[(usize, i64)]) -> u128 {
    let port = design.format().a();
    let step = 1 << port.bits.saturating_sub(16);
    let data = Vec::from_iter(port.native_range().step_by(step | 1).chain(port.corners()));
    let largest = |&(_, tap): &(usize, i64)| {
        design.row(&data, tap).into_iter().map(i128::unsigned_abs).max().unwrap_or(0)
    };
    taps.iter().map(largest).sum::<u128>() << u32::from(step > 1)
}
