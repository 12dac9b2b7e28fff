//! The five formats, and their bit patterns.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Shell;
use crate::arith::fixed::{Format, low_mask};
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Float {
    E5m2,
    /// It has no infinity, and only all ones is NaN (Micikevicius et al., 2022).
    E4m3,
    Bf16,
    Fp16,
    Fp32,
}

/// What a multiplier's ports carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Numbers {
    Integer(Format),
    Float(Float),
}

impl Float {
    /// By rising precision.
    pub(crate) const ALL: [Self; 5] = [Self::E5m2, Self::E4m3, Self::Bf16, Self::Fp16, Self::Fp32];

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|float| float.name().eq_ignore_ascii_case(text));
        known.ok_or_else(|| Error::unknown("format", text, Self::ALL.map(Self::name)))
    }

    pub(crate) fn name(self) -> &'static str {
        ["e5m2", "e4m3", "bf16", "fp16", "fp32"][self as usize]
    }

    #[inline(always)]
    pub(crate) fn exponent_bits(self) -> u32 {
        [5, 4, 8, 5, 8][self as usize]
    }

    #[inline(always)]
    pub(crate) fn fraction_bits(self) -> u32 {
        [2, 3, 7, 10, 23][self as usize]
    }

    pub(crate) fn bits(self) -> u32 {
        1 + self.exponent_bits() + self.fraction_bits()
    }

    /// Ports that carry whole patterns.
    pub(crate) fn patterns(self) -> Format {
        Format::unsigned(self.bits())
    }

    #[inline(always)]
    pub(crate) fn bias(self) -> i32 {
        (1 << (self.exponent_bits() - 1)) - 1
    }

    #[inline(always)]
    pub(crate) fn has_infinity(self) -> bool {
        self != Self::E4m3
    }

    #[inline(always)]
    pub(crate) fn least_normal(self) -> f64 {
        power_of_two(1 - self.bias())
    }

    /// The step from 1 to the next number.
    #[inline(always)]
    pub(crate) fn epsilon(self) -> f64 {
        power_of_two(-(self.fraction_bits() as i32))
    }

    #[inline(always)]
    pub(crate) fn largest(self) -> f64 {
        if self.has_infinity() { (2.0 - self.epsilon()) * power_of_two(self.bias()) } else { 448.0 }
    }

    /// The pattern after that of the largest number: infinity, or else NaN.
    pub(crate) fn beyond(self) -> i64 {
        let all = low_mask(self.bits() - 1);
        if self.has_infinity() { all ^ low_mask(self.fraction_bits()) } else { all }
    }

    /// The size that operands are scaled to. A product has their format too, and must not overflow.
    pub(crate) fn full_scale(self) -> f64 {
        if self == Self::E4m3 { 16.0 } else { 128.0 }
    }

    /// The nearest number of the format, with ties to even.
    pub(crate) fn nearest(self, x: f64) -> f64 {
        self.rounding()(x)
    }

    /// [`Self::nearest`], for a loop.
    #[inline(always)]
    pub(crate) fn rounding(self) -> impl Fn(f64) -> f64 {
        let limits = Shell::ieee(self).limits();
        let infinity = if self.has_infinity() { f64::INFINITY } else { f64::NAN };
        #[inline(always)]
        move |x| limits.round(if x.abs() == f64::INFINITY { infinity * x } else { x })
    }

    /// The number that the low bits of `pattern` stand for.
    #[inline]
    pub(crate) fn value(self, pattern: i64) -> f64 {
        let (m, magnitude) = (self.fraction_bits(), pattern & low_mask(self.bits() - 1));
        let size = if magnitude >> m == 0 {
            magnitude as f64 * self.least_normal() * self.epsilon()
        } else if magnitude < self.beyond() {
            f64::from_bits(((magnitude + self.rebias()) << (52 - m)) as u64)
        } else if magnitude == self.beyond() && self.has_infinity() {
            f64::INFINITY
        } else {
            f64::NAN
        };
        if pattern >> (self.bits() - 1) & 1 == 1 { -size } else { size }
    }

    /// The pattern of a number that the format has.
    #[inline]
    pub(crate) fn pattern(self, x: f64) -> i64 {
        let magnitude = match x.abs() {
            size if size.is_nan() => return low_mask(self.bits() - 1),
            size if size < self.least_normal() => {
                (size / (self.least_normal() * self.epsilon())) as i64
            }
            f64::INFINITY => self.beyond(),
            size => (size.to_bits() >> (52 - self.fraction_bits())) as i64 - self.rebias(),
        };
        magnitude | i64::from(x.is_sign_negative()) << (self.bits() - 1)
    }

    /// What makes a normal pattern's exponent that of an `f64`.
    fn rebias(self) -> i64 {
        i64::from(1023 - self.bias()) << self.fraction_bits()
    }
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

impl Numbers {
    pub(crate) fn new(format: Format, float: Option<Float>) -> Self {
        float.map_or(Self::Integer(format), Self::Float)
    }

    /// As `8x6` or `bf16`.
    pub(crate) fn widths(self) -> String {
        match self {
            Self::Integer(format) => format!("{}x{}", format.bits, format.bits_b),
            Self::Float(float) => float.name().into(),
        }
    }

    /// As `8 bits` or `bf16`.
    pub(crate) fn width(self) -> String {
        match self {
            Self::Integer(format) => format!("{} bits", format.bits),
            Self::Float(float) => float.name().into(),
        }
    }
}

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for Numbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(format) => format.fmt(f),
            Self::Float(float) => float.fmt(f),
        }
    }
}
