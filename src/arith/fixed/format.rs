//! The operand format of a multiplier.

use std::fmt;
use std::ops::RangeInclusive;

use crate::error::{Error, Result};

/// The widths and signedness of a multiplier's two ports.
///
/// Port `a` takes the data and port `b` the coefficient or weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Format {
    /// The width of port `a`.
    pub bits: u32,
    /// The width of port `b`.
    pub bits_b: u32,
    /// Whether both ports and the product are two's complement.
    pub signed: bool,
}

impl Format {
    /// The port widths that the datapaths can fill.
    pub(crate) const WIDTHS: RangeInclusive<u32> = 2..=32;

    /// Two two's complement ports of `bits` bits.
    pub const fn signed(bits: u32) -> Self {
        Self { bits, bits_b: bits, signed: true }
    }

    /// Two unsigned ports of `bits` bits.
    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, bits_b: bits, signed: false }
    }

    /// The same format with another width for port `b`.
    pub const fn with_bits_b(self, bits_b: u32) -> Self {
        Self { bits_b, ..self }
    }

    pub(crate) fn a(self) -> Port {
        Port { bits: self.bits, signed: self.signed }
    }

    pub(crate) fn b(self) -> Port {
        Port { bits: self.bits_b, signed: self.signed }
    }

    /// The width of an exact product.
    pub(crate) fn product_bits(self) -> u32 {
        self.bits + self.bits_b
    }

    pub(crate) fn swapped(self) -> Self {
        Self { bits: self.bits_b, bits_b: self.bits, ..self }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        if Self::WIDTHS.contains(&self.bits) && Self::WIDTHS.contains(&self.bits_b) {
            return Ok(self);
        }
        let (least, most) = Self::WIDTHS.into_inner();
        Err(Error::unsupported(format!("ports must have {least} to {most} bits, not {self}")))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signedness = if self.signed { "signed" } else { "unsigned" };
        write!(f, "{}x{} {signedness}", self.bits, self.bits_b)
    }
}

/// One operand of a multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Port {
    pub(crate) bits: u32,
    pub(crate) signed: bool,
}

impl Port {
    #[inline]
    pub(crate) fn magnitude_bits(self) -> u32 {
        self.bits - u32::from(self.signed)
    }

    #[inline]
    pub(crate) fn max(self) -> i64 {
        (1 << self.magnitude_bits()) - 1
    }

    /// The values that the hardware itself takes.
    pub(crate) fn native_range(self) -> RangeInclusive<i64> {
        let least = if self.signed { -self.max() - 1 } else { 0 };
        least..=self.max()
    }

    /// The values that a workload may pass: an unsigned port gets their magnitudes.
    #[inline]
    pub(crate) fn range(self) -> RangeInclusive<i64> {
        -self.max() - i64::from(self.signed)..=self.max()
    }

    #[inline]
    pub(crate) fn saturate(self, x: i128) -> i64 {
        let (least, most) = self.range().into_inner();
        x.clamp(least.into(), most.into()) as i64
    }

    /// The native value whose bit pattern is the low bits of `pattern`.
    #[inline]
    pub(crate) fn decode(self, pattern: i64) -> i64 {
        let unused = 64 - self.bits;
        if self.signed { (pattern << unused) >> unused } else { pattern & self.max() }
    }

    /// The extremes, the values around zero, single bits and alternating patterns.
    pub(crate) fn corners(self) -> Vec<i64> {
        let powers = (0..self.bits).flat_map(|bit| [1 << bit, (1 << bit) - 1, 3 << bit, -1 << bit]);
        let patterns = [0x5555_5555, 0xAAAA_AAAA, 0x6666_6666, 0x9999_9999, 0xDB6D_B6DB];
        let mut corners: Vec<_> = powers.chain(patterns).map(|x| self.decode(x)).collect();
        corners.sort_unstable();
        corners.dedup();
        corners
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unsigned_port_saturates_symmetrically() {
        assert_eq!([-999, 999].map(|x| Format::signed(8).a().saturate(x)), [-128, 127]);
        assert_eq!([-999, 999].map(|x| Format::unsigned(8).a().saturate(x)), [-255, 255]);
    }
}
