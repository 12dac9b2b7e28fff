//! Fitting data to a port.

use super::{Port, shift};

/// `sat(shift(x, by))`, in a form that vectorises.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    pub(crate) port: Port,
    pub(crate) by: i32,
}

impl Fit {
    /// One value.
    #[inline]
    pub(crate) fn one(self, x: i128) -> i64 {
        self.port.saturate(shift(x, self.by))
    }

    /// Fits `values`, which have at most 62 bits, into `fitted`, and counts those that saturate.
    #[inline(always)]
    pub(crate) fn narrow(self, values: &[i64], fitted: &mut [i64]) -> usize {
        let (least, most) = self.port.range().into_inner();
        let mut saturated = 0;
        let mut saturate = |word: &mut i64, shifted: i64| {
            *word = shifted.max(least).min(most);
            saturated += usize::from(*word != shifted);
        };
        let words = fitted.iter_mut().zip(values);
        if self.by < 0 {
            let right = (-self.by).min(63);
            words.for_each(|(word, value)| saturate(word, (value + (1 << (right - 1))) >> right));
        } else {
            // No port holds 2^41, so larger shifts and values saturate alike.
            let left = self.by.min(41);
            let bound = 1 << (42 - left);
            words.for_each(|(word, &value)| saturate(word, value.max(-bound).min(bound) << left));
        }
        saturated
    }

    /// As [`Self::narrow`], for values of any size.
    pub(crate) fn wide(self, values: &[i128], fitted: &mut [i64]) -> usize {
        let mut saturated = 0;
        for (word, &value) in fitted.iter_mut().zip(values) {
            let shifted = shift(value, self.by);
            *word = self.port.saturate(shifted);
            saturated += usize::from(i128::from(*word) != shifted);
        }
        saturated
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;

    #[test]
    fn values_round_half_up_and_saturate_whatever_their_size() {
        let fit = Fit { port: Format::signed(4).a(), by: -2 };
        let mut fitted = [0; 4];
        assert_eq!(fit.narrow(&[6, -6, 30, -34], &mut fitted), 1);
        assert_eq!(fitted, [2, -1, 7, -8]);
        assert_eq!(fit.wide(&[6, -6, i128::from(i64::MAX), -1 << 70], &mut fitted), 2);
        assert_eq!(fitted, [2, -1, 7, -8]);
    }

    #[test]
    fn narrow_values_fit_as_wide_ones_do_at_any_shift() {
        let values = [0, 1, -1, 3, -3, 1 << 31, -1 << 31, (1 << 61) - 1, -1 << 61];
        for format in [Format::signed(2), Format::signed(40), Format::unsigned(32)] {
            for fit in (-70..=64).map(|by| Fit { port: format.a(), by }) {
                let (mut narrow, mut wide) = ([0; 9], [0; 9]);
                let counts = [
                    fit.narrow(&values, &mut narrow),
                    fit.wide(&values.map(i128::from), &mut wide),
                ];
                assert_eq!((narrow, counts[0]), (wide, counts[1]), "{fit:?}");
            }
        }
    }
}
