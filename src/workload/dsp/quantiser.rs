//! JPEG's quantisation of an 8x8 block's frequencies.

use crate::error::{Error, Result};

/// Table K.1 of ITU-T T.81, for luminance. A row has one vertical frequency.
const STEPS_AT_50: [[u32; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];

/// Values that are exactly halfway are common, and double precision misses them by far less.
pub(super) const TIE_TOLERANCE: f64 = 1e-9;

pub(super) struct Quantiser {
    pub(super) quality: u32,
    /// Row by row.
    pub(super) steps: Vec<u32>,
}

impl Quantiser {
    /// With the steps of libjpeg's baseline.
    pub(super) fn new(quality: u32) -> Result<Self> {
        let percent = match quality {
            1..50 => 5000 / quality,
            50..=100 => 200 - 2 * quality,
            _ => return Err(Error::usage(format!("the quality must be 1 to 100, not {quality}"))),
        };
        let step = |step: &u32| ((step * percent + 50) / 100).clamp(1, 255);
        Ok(Self { quality, steps: STEPS_AT_50.as_flattened().iter().map(step).collect() })
    }

    /// Replaces sums that have `fraction_bits` by the nearest multiples of a step, in whole units.
    pub(super) fn quantise(&self, frequency: usize, sums: &mut [i128], fraction_bits: i32) {
        let step = self.steps[frequency];
        for sum in sums {
            let halves = crate::arith::fixed::shift(sum.abs(), (1 - fraction_bits).max(0))
                >> (fraction_bits - 1).max(0);
            // Wide division is slow, and only a design that is wildly wrong needs it.
            let steps = match u32::try_from(halves + i128::from(step)) {
                Ok(narrow) => (narrow / (2 * step)).into(),
                Err(_) => (halves + i128::from(step)) / i128::from(2 * step),
            };
            *sum = sum.signum() * steps * i128::from(step);
        }
    }

    pub(super) fn quantise_real(&self, frequency: usize, values: &mut [f64]) {
        let step = f64::from(self.steps[frequency]);
        for value in values {
            let steps = (value.abs() / step + 0.5 + TIE_TOLERANCE) as i32;
            *value = (f64::from(steps) * step).copysign(*value);
        }
    }
}
