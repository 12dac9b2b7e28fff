//! The accumulator of a floating-point unit. It sums in fp32 whatever the format, since a narrower
//! sum would lose what the workloads keep.

use crate::arith::float::{Float, Shell};
use crate::circuit::{Module, Net, Part};
use crate::multiplier::{Design, Stream};

pub(super) const SUM: Float = Float::Fp32;

/// The sum of `product` and the accumulator, or of zero if `start` is set.
pub(super) fn total(
    module: &mut Module,
    float: Float,
    start: Net,
    [sum, product]: [&[Net]; 2],
) -> Vec<Net> {
    let inputs = [&[start], sum, product].concat();
    module.wire(Part::FloatAdder, "total", inputs, |gates, inputs| {
        let (start, (sum, product)) = (inputs[0], inputs[1..].split_at(sum.len()));
        let kept = Vec::from_iter(sum.iter().map(|&bit| gates.and_not(bit, start)));
        let addend = gates.widened(float, product);
        gates.add_fp32(&kept, &addend)
    })
}

/// The accumulator's pattern after each product of `patterns`, from the design's behaviour.
pub(crate) fn float_sums(design: &Design, float: Float, patterns: &Stream) -> Vec<i128> {
    let flushed = |x: f64| Shell::plain(SUM).limits().flushed(x) as f32;
    let add = |sum: &mut f32, (at, product): (usize, i128)| {
        let kept = if patterns.starts_sum(at) { 0.0 } else { *sum };
        *sum = flushed((kept + flushed(float.value(product as i64))).into());
        Some(SUM.pattern((*sum).into()).into())
    };
    design.products_of(patterns).into_iter().enumerate().scan(0.0, add).collect()
}
