//! Port widths and signedness, rounding, saturation, and fitting values to a port.

mod coefficients;
mod fit;
mod format;
mod scale;

pub(crate) use coefficients::Coefficients;
pub(crate) use fit::Fit;
pub use format::Format;
pub(crate) use format::Port;
pub use scale::Scale;

/// `x * 2^by`, rounded half up when `by` is negative.
#[inline(always)]
pub(crate) fn shift(x: i128, by: i32) -> i128 {
    match by {
        0.. => x << by,
        -126..0 => (x + (1 << (-by - 1))) >> -by,
        _ => 0,
    }
}

/// A word whose lowest `bits` bits are set.
#[inline(always)]
pub(crate) fn low_mask(bits: u32) -> i64 {
    ((1u64 << bits) - 1) as i64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_right_shift_rounds_ties_up() {
        assert_eq!([5, 6, -5, -6, -7].map(|x| shift(x, -2)), [1, 2, -1, -1, -2]);
        assert_eq!(shift(-3, 4), -48);
        assert_eq!(shift(-3, -500), 0);
    }
}
