//! The integer arithmetic of LiteRT's reference kernels.
//!
//! Whether scales are divided in single or in double precision is each kernel's own choice.

use super::graph::Mean;
use crate::error::Result;
use crate::workload::network::model::step::Averaging;
use crate::workload::network::operator::check::{ensure, unsupported};
use crate::workload::network::operator::function::{Arithmetic, Function};
use crate::workload::network::operator::quantisation::Quantisation;
use crate::workload::network::operator::rescale::{Q31, Rescale};

type OfCode = Box<dyn Fn(u8) -> u8>;
type OfCodes = Box<dyn Fn(u8, u8) -> u8>;

fn ratio(from: Quantisation, to: Quantisation) -> f64 {
    f64::from(from.scale) / f64::from(to.scale)
}

fn single(factor: f32) -> Result<Q31> {
    Q31::new(factor.into())
}

/// From a channel's sums to steps of the output.
pub(crate) fn rescale(is_dense: bool, [input, weights, output]: [f32; 3]) -> Result<Rescale> {
    let factor = f64::from(input) * f64::from(weights) / f64::from(output);
    let fixed = Q31::new(factor)?;
    Ok(if is_dense { Rescale::Double(factor) } else { Rescale::Twice(fixed) })
}

/// `QUANTIZE`, or if `is_relu` one of the ReLUs, before its limits.
pub(crate) fn requantise(is_relu: bool, [from, to]: [Quantisation; 2]) -> Result<OfCode> {
    let factor = if is_relu { single(from.scale / to.scale) } else { Q31::new(ratio(from, to)) }?;
    Ok(Box::new(move |code| to.offset(factor.twice(from.centred(code)))))
}

/// What `CONCATENATION` does to a part that has another scale.
pub(crate) fn concatenated([from, to]: [Quantisation; 2]) -> OfCode {
    let ratio = from.scale * (1.0 / to.scale);
    let offset = -f32::from(from.zero) * ratio;
    Box::new(move |code| match from == to {
        true => code,
        false => to.offset((f32::from(code) * ratio + offset).round() as i32),
    })
}

pub(crate) fn mean(
    averaging: Averaging,
    count: usize,
    [from, to]: [Quantisation; 2],
) -> Result<Mean> {
    let factor = match averaging {
        // Like the kernel, this takes the input's codes to have the result's scale.
        Averaging::Pool { .. } => return Ok(Mean::OfStored { signed: to.signed }),
        Averaging::Mean => Q31::new(ratio(from, to))?.over(count),
        Averaging::Sum => Q31::new(ratio(from, to))?,
    };
    Ok(Mean::Scaled { zeros: [from.zero, to.zero], rescale: Rescale::Twice(factor) })
}

pub(crate) fn function(function: Function, [from, to]: [Quantisation; 2]) -> Result<OfCode> {
    Ok(match function {
        Function::HardSwish => hard_swish(from, to)?,
        Function::LeakyRelu { slope } => {
            let above = single(from.scale / to.scale)?;
            let below = single(from.scale * slope.abs() / to.scale)?;
            Box::new(move |code| match from.centred(code) {
                x @ 0.. => to.offset(above.twice(x)),
                x => to.offset(below.twice(x).saturating_mul(slope.signum() as i32)),
            })
        }
        _ => Box::new(move |code| {
            to.offset((function.of(from.real(code)) * (1.0 / to.scale)).round() as i32)
        }),
    })
}

/// The input times a ramp from -3 to 3, both in 16-bit fixed point.
fn hard_swish(from: Quantisation, to: Quantisation) -> Result<OfCode> {
    let fine = from.scale / 128.0;
    let (to_output, to_ramp) = (single(fine / to.scale)?, single(fine / (3.0 / 32768.0))?);
    ensure!(to_output.exponent <= 0, "the result's scale is too small for the input's");
    let narrow = |x: i64| x.clamp(i16::MIN.into(), i16::MAX.into());
    let times = move |x, factor: Q31| {
        (x * narrow((i64::from(factor.fraction) + (1 << 15)) >> 16) + (1 << 14)) >> 15
    };
    Ok(Box::new(move |code| {
        let x = i64::from(from.centred(code)) << 7;
        let ramp = match to_ramp.exponent {
            left @ 1.. => narrow(2 * times(narrow(x << (left - 1)), to_ramp)),
            left => shifted_right(times(x, to_ramp), -left),
        };
        let product = ((ramp + (1 << 15)) >> 1) * times(x, to_output) / (1 << 15);
        to.offset(shifted_right(product, -to_output.exponent) as i32)
    }))
}

/// With ties away from zero.
fn shifted_right(x: i64, bits: i32) -> i64 {
    x.signum() * ((x.abs() + (1 << bits >> 1)) >> bits)
}

pub(crate) fn arithmetic(kind: Arithmetic, [a, b, to]: [Quantisation; 3]) -> Result<OfCodes> {
    Ok(match kind {
        Arithmetic::Add | Arithmetic::Sub => {
            const HEADROOM: i32 = 20;
            let common = 2.0 * f64::from(a.scale.max(b.scale));
            let (of_a, of_b) =
                (Q31::new(f64::from(a.scale) / common)?, Q31::new(f64::from(b.scale) / common)?);
            let factor = Q31::new(common / (f64::from(1 << HEADROOM) * f64::from(to.scale)))?;
            let sign = if kind == Arithmetic::Add { 1 } else { -1 };
            Box::new(move |x, y| {
                let (x, y) = (a.centred(x) << HEADROOM, b.centred(y) << HEADROOM);
                to.offset(factor.twice(of_a.twice(x) + sign * of_b.twice(y)))
            })
        }
        Arithmetic::Mul => {
            let factor = single(a.scale * b.scale / to.scale)?;
            Box::new(move |x, y| to.offset(factor.twice(a.centred(x) * b.centred(y))))
        }
        Arithmetic::Div => {
            let factor = single(a.scale / (b.scale * to.scale))?;
            Box::new(move |x, y| to.offset(quotient(a.centred(x), b.centred(y), factor)))
        }
        Arithmetic::PRelu => {
            let (above, below) =
                (single(a.scale / to.scale)?, single(a.scale * b.scale / to.scale)?);
            Box::new(move |x, y| match a.centred(x) {
                x @ 0.. => to.offset(above.twice(x)),
                x => to.offset(below.twice(x * b.centred(y))),
            })
        }
        Arithmetic::Max => Box::new(u8::max),
        Arithmetic::Min => Box::new(u8::min),
        Arithmetic::Pow => return Err(unsupported("a power of integers")),
    })
}

/// `x / y * factor`, by way of a reciprocal. The kernel refuses to divide by 0; this saturates.
fn quotient(x: i32, y: i32, factor: Q31) -> i32 {
    if x == 0 || y == 0 {
        return x.saturating_mul(i32::MAX);
    }
    let (x, y) = (i64::from(x * y.signum()), y.unsigned_abs());
    let headroom = (x ^ (x >> 63)).leading_zeros() as i32 - 33;
    let unscaled = high(x << headroom, reciprocal(i64::from(y << y.leading_zeros())));
    let shift = y.ilog2() as i32 + headroom - factor.exponent;
    let steps = match high(unscaled, factor.fraction.into()) {
        product if shift < 0 => product << -shift,
        product => shifted_right(product, shift.min(40)),
    };
    steps.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

/// The rounded product of two numbers with 31 fractional bits.
fn high(x: i64, y: i64) -> i64 {
    (x * y + (1 << 30)) >> 31
}

/// `1 / x` for `x` from 1 to 2, both with 31 fractional bits: three steps of Newton and Raphson.
fn reciprocal(x: i64) -> i64 {
    const ONE: i64 = 1 << 29;
    // The usual first guess, 48/17 - 32/17 d.
    let [offset, slope] = [48.0, -32.0].map(|n: f64| (n / 17.0 * ONE as f64).round() as i64);
    let half = x / 2;
    let refine = |guess, _| guess + 4 * high(guess, ONE - high(half, guess));
    (2 * (0..3).fold(offset + high(half, slope), refine)).min(i32::MAX.into())
}
