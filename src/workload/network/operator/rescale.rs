//! From 32-bit sums to steps of the output, rounded as each format's own kernels round.

use super::check::ensure;
use crate::error::Result;

/// A positive real factor.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rescale {
    /// ONNX: a product in single precision, with ties to even.
    Float(f32),
    /// TFLite's dense layers: a product in double precision, with ties away from zero.
    Double(f64),
    /// TFLite's other operators: a doubling high product, then a shift, each rounded.
    Twice(Q31),
}

/// `fraction * 2^(exponent - 31)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Q31 {
    pub(crate) fraction: i32,
    pub(crate) exponent: i32,
}

impl Q31 {
    pub(crate) fn new(factor: f64) -> Result<Self> {
        ensure!((0.0..1e9).contains(&factor), "the scales give an unusable factor of {factor}");
        let mut exponent = (factor.to_bits() >> 52 & 0x7ff) as i32 - 1022;
        if exponent < -31 {
            return Ok(Self { fraction: 0, exponent: 0 });
        }
        let mut fraction = (factor * 2f64.powi(31 - exponent)).round() as i64;
        if fraction == 1 << 31 {
            (fraction, exponent) = (fraction / 2, exponent + 1);
        }
        Ok(Self { fraction: fraction as i32, exponent })
    }

    /// The factor for a mean of `count` values, truncated as TFLite's `MEAN` does it.
    pub(crate) fn over(self, count: usize) -> Self {
        let shift = (count.ilog2() as i32).min(31 + self.exponent);
        let fraction = (i64::from(self.fraction) << shift) / count as i64;
        Self { fraction: fraction as i32, exponent: self.exponent - shift }
    }

    #[inline(always)]
    pub(crate) fn twice(self, sum: i32) -> i32 {
        let (left, right) = (self.exponent.max(0), (-self.exponent).max(0));
        let shifted = sum.max(i32::MIN >> left).min(i32::MAX >> left) << left;
        let high = ((i64::from(shifted) * i64::from(self.fraction) + (1 << 30)) >> 31) as i32;
        let mask = ((1u32 << right) - 1) as i32;
        (high >> right) + i32::from(high & mask > (mask >> 1) + i32::from(high < 0))
    }
}

impl Rescale {
    pub(crate) fn float(factor: f32) -> Result<Self> {
        ensure!(factor.is_finite(), "the scales give an unusable factor of {factor}");
        Ok(Self::Float(factor))
    }

    /// The codes for `sums`, with `zero` added and held within `least..=most`.
    #[inline(always)]
    pub(crate) fn apply<const N: usize>(
        self,
        sums: &[i32; N],
        zero: u8,
        [least, most]: [u8; 2],
        codes: &mut [u8; N],
    ) {
        let (zero, least, most) = (i32::from(zero), i32::from(least), i32::from(most));
        let code = |steps: i32| (steps.max(least - zero).min(most - zero) + zero) as u8;
        let pairs = codes.iter_mut().zip(sums);
        match self {
            Self::Float(factor) => {
                let limits = [(least - zero) as f32, (most - zero) as f32];
                pairs.for_each(|(to, &x)| {
                    *to = rounded(x as f32 * factor, limits).wrapping_add(zero as u8)
                })
            }
            Self::Double(factor) => {
                pairs.for_each(|(to, &x)| *to = code((f64::from(x) * factor).round() as i32))
            }
            Self::Twice(factor) => pairs.for_each(|(to, &x)| *to = code(factor.twice(x))),
        }
    }
}

/// The low byte of the nearest integer within two small whole limits, with ties to even.
#[inline(always)]
pub(crate) fn rounded(x: f32, [least, most]: [f32; 2]) -> u8 {
    // Near this number, single precision has steps of exactly 1. Unlike a cast, it vectorises.
    const WHOLE: f32 = (3 << 22) as f32;
    // Unlike `max` and `min`, which look out for NaN, these are one instruction each.
    let x = if x > least { x } else { least };
    (if x < most { x } else { most } + WHOLE).to_bits() as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps<const N: usize>(rescale: Rescale, sums: [i32; N]) -> [i32; N] {
        let mut codes = [0; N];
        rescale.apply(&sums, 128, [0, 255], &mut codes);
        codes.map(|code| i32::from(code) - 128)
    }

    #[test]
    fn each_format_rounds_in_its_own_way() {
        let (sums, quarter) = ([1, 2, 6, 10, -2, -6], Q31::new(0.25).unwrap());
        assert_eq!(steps(Rescale::Float(0.25), sums), [0, 0, 2, 2, 0, -2]);
        assert_eq!(steps(Rescale::Double(0.25), sums), [0, 1, 2, 3, -1, -2]);
        // 1/4 is first rounded to 1/2, and that to 1.
        assert_eq!(steps(Rescale::Twice(quarter), sums), [1, 1, 2, 3, -1, -2]);
    }

    #[test]
    fn extreme_sums_and_factors_saturate() {
        let sums = [i32::MIN, 0, i32::MAX];
        let (huge, tiny) = (Q31::new(9e8).unwrap(), Q31::new(1e-30).unwrap());
        for rescale in [Rescale::Float(3e38), Rescale::Double(9e8), Rescale::Twice(huge)] {
            assert_eq!(steps(rescale, sums), [-128, 0, 127]);
        }
        assert_eq!(steps(Rescale::Twice(tiny), sums), [0; 3]);
    }
}
