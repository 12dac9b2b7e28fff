//! Rounded division of a mask's sums, exact at any width and without dividing.

use crate::metric::sqnr::Signal;

/// Quotients beyond these give a pixel of 0 or 255 whether they are used as they are or are
/// subtracted from twice the pixel.
const LEAST: i32 = -255;
const MOST: i32 = 510;

/// Double precision adds whole numbers exactly while their sums stay below this.
pub(super) const EXACT_IN_F64: i128 = 1 << 53;

/// Adding this leaves the nearest whole number in the low bits, which is quicker than a cast.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// A type that holds sums of products exactly.
pub(super) trait Sum: Copy + Default + PartialOrd + std::ops::AddAssign {
    fn saturating_from(wide: i128) -> Self;

    /// Near enough for an estimate.
    fn real(self) -> f64;

    fn append(sums: &[Self], signal: &mut Signal);
}

impl Sum for f64 {
    fn saturating_from(wide: i128) -> Self {
        wide.clamp(-EXACT_IN_F64, EXACT_IN_F64) as i64 as Self
    }

    #[inline(always)]
    fn real(self) -> f64 {
        self
    }

    fn append(sums: &[Self], signal: &mut Signal) {
        signal.values.extend_from_slice(sums);
    }
}

impl Sum for i128 {
    fn saturating_from(wide: i128) -> Self {
        wide
    }

    #[inline(always)]
    fn real(self) -> f64 {
        let high = || (self >> 32) as i64 as f64 * (1u64 << 32) as f64;
        i64::try_from(self).map_or_else(|_| high(), |narrow| narrow as f64)
    }

    fn append(sums: &[Self], signal: &mut Signal) {
        signal.extend(sums, 1.0);
    }
}

/// Gives `floor(sum / (divisor * 2^shift) + 1/2)`.
pub(super) struct Divider<T> {
    reciprocal: f64,
    /// For each quotient from the least up, the least sum that gives the next one.
    thresholds: Box<[T; 1024]>,
}

impl<T: Sum> Divider<T> {
    pub(super) fn new(divisor: f64, shift: i32) -> Self {
        // The divisor is `mantissa * 2^exponent`, exactly.
        let bits = divisor.to_bits();
        let mantissa = i128::from(bits & ((1 << 52) - 1) | 1 << 52);
        let exponent = (bits >> 52) as i32 - 1075;
        let threshold = |index: usize| {
            let halves = (2 * (index as i128 + i128::from(LEAST)) + 1) * mantissa;
            T::saturating_from(match exponent + shift - 1 {
                by @ 0.. => halves.saturating_mul(1 << by.min(126)),
                by => -(-halves >> (-by).min(127)),
            })
        };
        let reciprocal = 0.5f64.powi(shift) / divisor;
        Self { reciprocal, thresholds: Box::new(std::array::from_fn(threshold)) }
    }

    /// The quotient, held to the range that can matter.
    #[inline(always)]
    pub(super) fn quotient(&self, sum: T) -> i32 {
        // The estimate is the quotient rounded down. It may err next to a whole quotient, but
        // that is far from any threshold.
        let place = sum.real() * self.reciprocal - (f64::from(LEAST) + 0.5);
        let index = (place.clamp(0.0, f64::from(MOST - LEAST)) + ROUNDER).to_bits() as usize % 1024;
        index as i32 + LEAST + i32::from(sum >= self.thresholds[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_one_below_a_tie_rounds_down_at_any_width() {
        for (divisor, shift) in [(60, 0), (273, 1), (256, 30), (273, 70)] {
            let divider = Divider::<i128>::new(f64::from(divisor), shift);
            for quotient in LEAST + 1..=MOST {
                let tie = (i128::from((2 * quotient - 1) * divisor) << shift) / 2;
                assert_eq!(
                    [tie - 1, tie].map(|sum| divider.quotient(sum)),
                    [quotient - 1, quotient]
                );
            }
        }
        let by_three_quarters = Divider::<f64>::new(3.0, -2);
        assert_eq!(
            [-999.0, 0.0, 1.0, 2.0, 3.0].map(|sum| by_three_quarters.quotient(sum)),
            [LEAST, 0, 1, 3, 4]
        );
    }
}
