//! The arithmetic of ONNX Runtime's own integer operators, on x86-64 with AVX2.
//!
//! They round ties unlike the real sum or product, as they work on the stored integers.

use crate::workload::network::operator::function::Arithmetic;
use crate::workload::network::operator::quantisation::Quantisation;

#[inline(always)]
fn offset(codes: Quantisation) -> f32 {
    128.0 * f32::from(codes.signed)
}

#[inline(always)]
fn stored(codes: Quantisation, code: u8) -> f32 {
    f32::from(code) - offset(codes)
}

/// The code that is `steps` from zero. The zero point is added before the rounding.
#[inline(always)]
pub(crate) fn code(steps: f32, to: Quantisation) -> u8 {
    ((steps + stored(to, to.zero)).round_ties_even() + offset(to)) as u8
}

/// The code for each pair of codes, whose tensors have `shapes`.
pub(crate) fn arithmetic(
    kind: Arithmetic,
    [a, b, to]: [Quantisation; 3],
    shapes: [&[usize]; 2],
) -> Box<dyn Fn(u8, u8) -> u8> {
    if kind == Arithmetic::Mul {
        let ratio = a.scale * b.scale / to.scale;
        return Box::new(move |x, y| code((a.centred(x) * b.centred(y)) as f32 * ratio, to));
    }
    let sum = move |(a, x): (Quantisation, u8), (b, y): (Quantisation, u8)| {
        let (ratio_a, ratio_b) = (a.scale / to.scale, b.scale / to.scale);
        let constant =
            stored(to, to.zero) - ratio_a.mul_add(stored(a, a.zero), ratio_b * stored(b, b.zero));
        let sum = stored(a, x).mul_add(ratio_a, stored(b, y).mul_add(ratio_b, constant));
        (sum.round_ties_even() + offset(to)) as u8
    };
    match is_repeated(shapes) {
        true => Box::new(move |x, y| sum((b, y), (a, x))),
        false => Box::new(move |x, y| sum((a, x), (b, y))),
    }
}

/// Whether the innermost loop repeats one value of the first tensor, which then comes second.
fn is_repeated([a, b]: [&[usize]; 2]) -> bool {
    let mut extents = a.iter().rev().zip(b.iter().rev());
    let innermost = extents.find(|(x, y)| **x > 1 || **y > 1).map(|(x, _)| x);
    innermost.or(a.last()).is_none_or(|&extent| extent == 1)
}
