//! What the codes of a tensor stand for.

use super::ensure;
use crate::error::Result;

/// Code `c` stands for `scale * (c - zero)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantisation {
    pub(crate) scale: f32,
    pub(crate) zero: u8,
    /// Whether the model stores the codes as int8, 128 lower.
    pub(crate) signed: bool,
}

/// How a format rounds a real number that lies midway between two codes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Ties {
    /// As ONNX does.
    ToEven,
    /// As TFLite does.
    AwayFromZero,
}

impl Quantisation {
    /// `zero_point` is as the model stores it.
    pub(super) fn new(scale: f32, zero_point: i64, signed: bool) -> Result<Self> {
        ensure!(scale.is_finite() && scale > 0.0, "the scale {scale} is not a positive number");
        Ok(Self { scale, zero: code(zero_point, signed)?, signed })
    }

    pub(crate) fn centred(self, code: u8) -> i32 {
        i32::from(code) - i32::from(self.zero)
    }

    pub(crate) fn real(self, code: u8) -> f32 {
        self.centred(code) as f32 * self.scale
    }

    /// The nearest code, which may be out of range.
    pub(crate) fn unclamped(self, real: f32, ties: Ties) -> f32 {
        let steps = real / self.scale;
        let steps = match ties {
            Ties::ToEven => steps.round_ties_even(),
            Ties::AwayFromZero => steps.round(),
        };
        steps + f32::from(self.zero)
    }

    pub(super) fn code(self, real: f32, ties: Ties) -> u8 {
        self.unclamped(real, ties) as u8
    }

    /// The code that is `steps` from zero, saturated.
    pub(super) fn offset(self, steps: i32) -> u8 {
        steps.saturating_add(self.zero.into()).clamp(0, 255) as u8
    }
}

/// The code of a value that a model stores as int8 or uint8.
pub(super) fn code(stored: i64, signed: bool) -> Result<u8> {
    let (code, name) =
        if signed { (stored.saturating_add(128), "int8") } else { (stored, "uint8") };
    ensure!((0..=255).contains(&code), "{stored} is outside the range of {name}");
    Ok(code as u8)
}
