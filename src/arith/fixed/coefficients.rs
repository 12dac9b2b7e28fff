//! Scaling a set of real coefficients to a port.

use super::Port;
use crate::error::{Error, Result};

/// The largest coefficient lies between 2 to minus this power and 2 to this power.
const MOST_EXPONENT: i32 = 64;

/// Coefficients as the multiplier gets them: `nearest(h * 2^shift)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Coefficients {
    pub(crate) values: Vec<i64>,
    pub(crate) shift: i32,
}

impl Coefficients {
    /// Refuses a user's coefficients if no shift can make them fill a port.
    pub(crate) fn check(real: &[f64]) -> Result<()> {
        let most = 2f64.powi(MOST_EXPONENT);
        match largest(real) {
            0.0 => Err(Error::input("every coefficient is zero")),
            largest if (1.0 / most..=most).contains(&largest) => Ok(()),
            largest => Err(Error::input(format!(
                "the largest coefficient, {largest:e}, is outside 2^-{MOST_EXPONENT} to 2^{MOST_EXPONENT}"
            ))),
        }
    }

    /// The largest shift at which every magnitude fits `port`.
    pub(crate) fn filling_shift(real: &[f64], port: Port) -> i32 {
        let largest = largest(real);
        let shift = port.magnitude_bits() as i32 - largest.log2().floor() as i32;
        let fits = |shift: &i32| nearest(largest, *shift) <= port.max();
        (shift - 2..=shift).rfind(fits).unwrap_or(shift - 3)
    }

    pub(crate) fn shifted(real: &[f64], shift: i32) -> Self {
        Self { values: real.iter().map(|&h| nearest(h, shift)).collect(), shift }
    }

    pub(crate) fn filling(real: &[f64], port: Port) -> Self {
        Self::shifted(real, Self::filling_shift(real, port))
    }
}

fn largest(real: &[f64]) -> f64 {
    real.iter().fold(0.0, |most, h| h.abs().max(most))
}

fn nearest(h: f64, shift: i32) -> i64 {
    (h * 2f64.powi(shift)).round() as i64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;

    #[test]
    fn the_largest_magnitude_just_fits_once_rounded() {
        for (real, values, shift) in [
            ([0.5, -0.25], [64, -32], 7),
            ([-1.0, 0.0234375], [-64, 2], 6),
            ([0.996, -0.01171875], [127, -2], 7),
            ([0.997, 0.0], [64, 0], 6),
            ([476.0, -6.0], [119, -2], -2),
        ] {
            let expected = Coefficients { values: values.into(), shift };
            assert_eq!(Coefficients::filling(&real, Format::signed(8).b()), expected);
        }
    }
}
