//! What the codes of a tensor stand for.

use super::check::ensure;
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
    pub(crate) fn new(scale: f32, zero_point: i64, signed: bool) -> Result<Self> {
        ensure!(scale.is_finite() && scale > 0.0, "the scale {scale} is not a positive number");
        Ok(Self { scale, zero: code(zero_point, signed)?, signed })
    }

    /// Codes that stand for the integers that a model stores.
    pub(crate) fn of_integers(signed: bool) -> Self {
        Self { scale: 1.0, zero: 128 * u8::from(signed), signed }
    }

    /// The int8 codes that span a range and zero, as both formats' own quantisers choose them.
    pub(crate) fn spanning([least, most]: [f32; 2]) -> Result<Self> {
        let (least, most) = (least.min(0.0), most.max(0.0));
        ensure!((most - least).is_finite(), "its values run from {least} to {most}");
        let scale = Some((most - least) / 255.0).filter(|x| x.is_normal()).unwrap_or(1.0);
        Ok(Self { scale, zero: (-least / scale).round() as u8, signed: true })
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

    pub(crate) fn code(self, real: f32, ties: Ties) -> u8 {
        self.unclamped(real, ties) as u8
    }

    /// Whether some code stands for exactly `real`.
    pub(crate) fn holds(self, real: f32) -> bool {
        self.real(self.code(real, Ties::ToEven)) == real
    }

    /// The code that is `steps` from zero, saturated.
    pub(crate) fn offset(self, steps: i32) -> u8 {
        steps.saturating_add(self.zero.into()).clamp(0, 255) as u8
    }
}

/// The code of a value that a model stores as int8 or uint8.
pub(crate) fn code(stored: i64, signed: bool) -> Result<u8> {
    let (code, name) =
        if signed { (stored.saturating_add(128), "int8") } else { (stored, "uint8") };
    ensure!((0..=255).contains(&code), "{stored} is outside the range of {name}");
    Ok(code as u8)
}
