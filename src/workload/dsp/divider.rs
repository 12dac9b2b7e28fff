//! Rounded division of a mask's sums, exact at any width and without dividing.

use crate::arith::kernel::WHOLE_BIAS;

/// Quotients beyond these give a pixel of 0 or 255 whether they are used as they are or are
/// subtracted from twice the pixel.
const LEAST: i32 = -255;
const MOST: i32 = 510;

/// Lifts a tie that double precision just misses. [`Divider::quick`] checks that it does no more.
const NUDGE: f64 = 0.5 + 1.0 / (1u64 << 41) as f64;

/// Gives `floor(sum / (divisor * 2^shift) + 1/2)`, held to the range that can matter.
pub(super) struct Divider {
    reciprocal: f64,
    /// For each quotient from the least up, the least sum that gives the next one.
    thresholds: Vec<i128>,
}

/// A [`Divider`] of sums that are exact as reals, in a form that vectorises.
#[derive(Clone, Copy)]
pub(super) struct QuickDivider {
    reciprocal: f64,
}

impl Divider {
    pub(super) fn new(divisor: f64, shift: i32) -> Self {
        // The divisor is `mantissa * 2^exponent`, exactly.
        let bits = divisor.to_bits();
        let mantissa = i128::from(bits & ((1 << 52) - 1) | 1 << 52);
        let exponent = (bits >> 52) as i32 - 1075;
        let threshold = |quotient: i32| {
            let halves = i128::from(2 * quotient + 1) * mantissa;
            match exponent + shift - 1 {
                by @ 0.. => halves.saturating_mul(1 << by.min(126)),
                by => -(-halves >> (-by).min(127)),
            }
        };
        let thresholds = (LEAST..MOST).map(threshold).collect();
        Self { reciprocal: 0.5f64.powi(shift) / divisor, thresholds }
    }

    pub(super) fn quotient(&self, sum: i128) -> i32 {
        // The estimate is the quotient rounded down. It may err next to a whole quotient, but
        // that is far from any threshold.
        let high = || (sum >> 32) as i64 as f64 * (1u64 << 32) as f64;
        let real = i64::try_from(sum).map_or_else(|_| high(), |narrow| narrow as f64);
        let index =
            ((real * self.reciprocal - f64::from(LEAST)) as usize).min(self.thresholds.len() - 1);
        index as i32 + LEAST + i32::from(sum >= self.thresholds[index])
    }

    /// The quick form, if it is right for all sums up to `largest` in size. Both forms only ever
    /// rise, so they agree everywhere if they do on both sides of each step.
    pub(super) fn quick(&self, largest: i128) -> Option<QuickDivider> {
        let quick = QuickDivider { reciprocal: self.reciprocal };
        let sides = self.thresholds.iter().flat_map(|&sum| [sum.saturating_sub(1), sum]);
        let agrees = |sum: i128| quick.quotient(sum as i64 as f64) == self.quotient(sum);
        (largest < 1 << 53 && sides.map(|sum| sum.clamp(-largest, largest)).all(agrees))
            .then_some(quick)
    }
}

impl QuickDivider {
    #[inline(always)]
    pub(super) fn quotient(self, sum: f64) -> i32 {
        floor_within(sum * self.reciprocal + NUDGE, LEAST, MOST)
    }
}

/// `x` rounded down and held to a range. Unlike a cast, this vectorises.
#[inline(always)]
pub(super) fn floor_within(x: f64, least: i32, most: i32) -> i32 {
    let x = if x > least.into() { x } else { least.into() };
    let x = if x < most.into() { x } else { most.into() };
    let nearest = x + WHOLE_BIAS;
    (nearest - if nearest - WHOLE_BIAS > x { 1.0 } else { 0.0 }).to_bits() as i32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_one_below_a_tie_rounds_down_at_any_width() {
        for (divisor, shift) in [(60, 0), (273, 1), (256, 30), (273, 70)] {
            let divider = Divider::new(f64::from(divisor), shift);
            for quotient in LEAST + 1..=MOST {
                let tie = (i128::from((2 * quotient - 1) * divisor) << shift) / 2;
                assert_eq!(
                    [tie - 1, tie].map(|sum| divider.quotient(sum)),
                    [quotient - 1, quotient]
                );
            }
        }
        let by_three_quarters = Divider::new(3.0, -2);
        assert_eq!(
            [-999, 0, 1, 2, 3].map(|sum| by_three_quarters.quotient(sum)),
            [LEAST, 0, 1, 3, 4]
        );
    }

    #[test]
    fn the_quick_form_is_given_only_where_it_is_right() {
        for divisor in [1i32, 60, 273] {
            let quick = Divider::new(divisor.into(), 0).quick(1 << 20).unwrap();
            for sum in -256 * divisor..512 * divisor {
                let expected = (2 * sum + divisor).div_euclid(2 * divisor).clamp(LEAST, MOST);
                assert_eq!(quick.quotient(sum.into()), expected);
            }
        }
        // One below a tie is then closer to it than the nudge.
        assert!(Divider::new(60.0, 40).quick(1 << 52).is_none());
    }
}
