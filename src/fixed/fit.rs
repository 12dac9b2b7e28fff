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

    /// Fits `values` into `fitted`, and counts those that saturate.
    #[inline(always)]
    pub(crate) fn all<T: Copy + Into<i128>>(self, values: &[T], fitted: &mut [i64]) -> usize {
        let (left, right) = (self.by.max(0), (-self.by).max(0));
        // The bits of all lower and all upper halves that are not copies of the sign.
        let (mut lower, mut upper) = (0, 0);
        for (word, &value) in fitted.iter_mut().zip(values) {
            *word = value.into() as i64;
            lower |= *word ^ *word >> 63;
            upper |= (value.into() >> 64) as i64 ^ *word >> 63;
        }
        let mut saturated = 0;
        if left < 62 && right < 62 && upper == 0 && lower >> (61 - left) == 0 {
            let (half, (least, most)) = (1 << right >> 1, self.port.range().into_inner());
            for word in fitted {
                let shifted = ((*word << left) + half) >> right;
                *word = shifted.max(least).min(most);
                saturated += usize::from(*word != shifted);
            }
        } else {
            for (word, &value) in fitted.iter_mut().zip(values) {
                *word = self.one(value.into());
                saturated += usize::from(i128::from(*word) != shift(value.into(), self.by));
            }
        }
        saturated
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixed::Format;

    #[test]
    fn values_round_half_up_and_saturate_whatever_their_size() {
        let fit = Fit { port: Format::signed(4).a(), by: -2 };
        let mut fitted = [0; 4];
        assert_eq!(fit.all(&[6, -6, 30, -34], &mut fitted), 1);
        assert_eq!(fitted, [2, -1, 7, -8]);
        assert_eq!(fit.all(&[6, -6, i128::from(i64::MAX), -1 << 70], &mut fitted), 2);
        assert_eq!(fitted, [2, -1, 7, -8]);
    }
}
