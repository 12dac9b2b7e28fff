//! The arithmetic of a filter that has no multiplier: each tap adds and subtracts shifted data.

use std::sync::Arc;

use super::behaviour::{Formula, SumCorrection};
use super::{Behaviour, Design};
use crate::arith::fixed::{Format, low_mask};
use crate::arith::kernel::{Level, Matrix, StagedForm, Totals, Word};

/// The data are taken in offset binary, which needs no sign extension, and each term loses its bits
/// below `column`.
#[derive(Clone, Copy)]
pub(crate) struct ShiftAdd {
    /// It is signed.
    pub(crate) format: Format,
    pub(crate) column: u32,
}

/// The place of each of the canonical signed digits of `value`, from the lowest, and whether it is
/// negative.
#[inline(always)]
pub(crate) fn signed_digits(value: i64) -> impl Iterator<Item = (u32, bool)> {
    let (half, more) = (value >> 1, value + (value >> 1));
    let places = std::iter::successors(Some(half ^ more), |rest| Some(rest & rest.wrapping_sub(1)));
    let places = places.take_while(|&rest| rest != 0).map(i64::trailing_zeros);
    places.map(move |place| (place, half >> place & 1 == 1))
}

impl ShiftAdd {
    /// What offset binary adds to the data.
    pub(crate) fn offset(self) -> i64 {
        1 << (self.format.bits - 1)
    }

    /// What a filter adds to the sum of its terms, in units of the column. It cancels the offset,
    /// and the mean of the bits that are lost.
    pub(crate) fn constant(self, coefficients: &[i64]) -> i128 {
        let twice_lost = |(place, is_negative): (u32, bool)| {
            let most = low_mask(self.column.saturating_sub(place).min(self.format.bits));
            i128::from(if is_negative { -most } else { most }) << place
        };
        let lost: i128 = coefficients.iter().flat_map(|&x| signed_digits(x)).map(twice_lost).sum();
        (lost - 2 * self.offsets(coefficients) + (1 << self.column)) >> (self.column + 1)
    }

    fn offsets(self, coefficients: &[i64]) -> i128 {
        coefficients.iter().map(|&x| i128::from(x) * i128::from(self.offset())).sum()
    }

    /// The design whose filter with these coefficients has this arithmetic.
    pub(crate) fn design(self, name: String, coefficients: &[i64]) -> Design {
        let terms = Arc::new(Formula::<_, true> { format: self.format, form: self });
        let constant = (self.constant(coefficients) << self.column) + self.offsets(coefficients);
        Design::from_model(name, Arc::new(Corrected { terms, constant }))
    }
}

impl StagedForm for ShiftAdd {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (offset, kept) = (self.offset(), !low_mask(self.column));
        #[inline(always)]
        move |a, _| {
            let mut sum = a.constant(-offset * b);
            for (place, is_negative) in signed_digits(b) {
                let term = ((a + offset) << place) & kept;
                sum = if is_negative { sum - term } else { sum + term };
            }
            sum
        }
    }
}

struct Corrected {
    terms: Arc<dyn Behaviour>,
    constant: i128,
}

impl Behaviour for Corrected {
    fn format(&self) -> Format {
        self.terms.format()
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        self.terms.products(a, b, products);
    }

    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        self.terms.sums(level, data, matrix, totals);
    }

    fn sum_correction(&self, _taps: usize) -> Option<SumCorrection> {
        let (bare, constant) = (Arc::clone(&self.terms), self.constant);
        Some(SumCorrection { bare, constant, cleared_bits: 0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signed_digits_sum_to_their_value_and_have_no_neighbours() {
        for value in -600..600 {
            let digits = Vec::from_iter(signed_digits(value));
            let sum: i64 =
                digits.iter().map(|&(x, is_less)| (1 - 2 * i64::from(is_less)) << x).sum();
            assert_eq!(sum, value);
            assert!(digits.windows(2).all(|pair| pair[1].0 > pair[0].0 + 1), "{value}");
        }
    }
}
