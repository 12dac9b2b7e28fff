//! What surrounds a product of significands: special values, rounding and the ends of the range.

use super::Float;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shell {
    pub(crate) float: Float,
    /// Whether results are rounded to the nearest, with ties to even, and not truncated.
    pub(crate) nearest: bool,
    /// Whether subnormal operands and results are kept, and not flushed to zero.
    pub(crate) subnormals: bool,
    /// Whether an overflow gives the largest number.
    pub(crate) saturate: bool,
}

/// The power of two at or below the size of `x`.
#[inline(always)]
pub(crate) fn binade(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & f64::INFINITY.to_bits())
}

impl Shell {
    /// As most approximate designs have it.
    pub(crate) fn plain(float: Float) -> Self {
        Self { nearest: false, subnormals: false, ..Self::ieee(float) }
    }

    #[inline(always)]
    pub(crate) fn ieee(float: Float) -> Self {
        Self { float, nearest: true, subnormals: true, saturate: !float.has_infinity() }
    }

    #[inline(always)]
    pub(crate) fn limits(self) -> Limits {
        let (least, largest) = (self.float.least_normal(), self.float.largest());
        Limits {
            nearest: self.nearest,
            epsilon: self.float.epsilon(),
            lowest_binade: if self.subnormals { least } else { least / 2.0 },
            least: if self.subnormals { 0.0 } else { least },
            largest,
            overflow: if self.saturate { largest } else { f64::INFINITY },
        }
    }
}

/// A [`Shell`] as plain numbers, so that loops over it vectorise.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    nearest: bool,
    epsilon: f64,
    lowest_binade: f64,
    least: f64,
    largest: f64,
    overflow: f64,
}

impl Limits {
    /// `x` in the format. Infinity stands for any overflow that does not saturate.
    #[inline(always)]
    pub(crate) fn round(self, x: f64) -> f64 {
        let Self { nearest, epsilon, lowest_binade, largest, overflow, .. } = self;
        let size = x.abs();
        let step = epsilon * binade(if size > lowest_binade { size } else { lowest_binade });
        // A power of two is inverted by negating its exponent, which is faster than dividing.
        let steps = size * f64::from_bits((2 * 1f64.to_bits()).wrapping_sub(step.to_bits()));
        let kept =
            self.flushed(step * if nearest { steps.round_ties_even() } else { steps.floor() });
        let kept = if kept > largest { overflow } else { kept };
        (if size < f64::INFINITY { kept } else { size }).copysign(x)
    }

    #[inline(always)]
    pub(crate) fn flushed(self, x: f64) -> f64 {
        (if x.abs() < self.least { 0.0 } else { x }).copysign(x)
    }

    /// The product of `a` and `b`, given the `size` that a core makes it if both are ordinary.
    #[inline(always)]
    pub(crate) fn product(self, a: f64, b: f64, size: f64) -> f64 {
        let exact = self.flushed(a) * self.flushed(b);
        let is_ordinary = (exact != 0.0) & (exact.abs() < f64::INFINITY);
        self.round(if is_ordinary { size.copysign(exact) } else { exact })
    }
}
