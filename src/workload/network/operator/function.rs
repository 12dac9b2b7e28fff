//! What elementwise operators do to real numbers.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

/// A function of one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Function {
    Tanh,
    Sigmoid,
    HardSigmoid { slope: f32, offset: f32 },
    HardSwish,
    LeakyRelu { slope: f32 },
    Elu { depth: f32 },
    Gelu { by_tanh: bool },
    Erf,
    Softplus,
    Exp,
    Sqrt,
    Abs,
    Neg,
}

impl Function {
    /// Curves are computed in double precision, so that no machine's library moves the result.
    pub(crate) fn of(self, x: f32) -> f32 {
        let wide = f64::from(x);
        match self {
            Self::Tanh => wide.tanh() as f32,
            Self::Sigmoid => (1.0 / (1.0 + (-wide).exp())) as f32,
            Self::HardSigmoid { slope, offset } => (slope * x + offset).clamp(0.0, 1.0),
            Self::HardSwish => x * Self::HardSigmoid { slope: 1.0 / 6.0, offset: 0.5 }.of(x),
            Self::LeakyRelu { slope } if x < 0.0 => slope * x,
            Self::Elu { depth } if x < 0.0 => depth * wide.exp_m1() as f32,
            Self::LeakyRelu { .. } | Self::Elu { .. } => x,
            Self::Gelu { by_tanh: false } => {
                (0.5 * wide * (1.0 + erf(wide * FRAC_1_SQRT_2))) as f32
            }
            Self::Gelu { by_tanh: true } => {
                // Hendrycks and Gimpel, 2016.
                let inner = FRAC_2_SQRT_PI * FRAC_1_SQRT_2 * (wide + 0.044715 * wide.powi(3));
                (0.5 * wide * (1.0 + inner.tanh())) as f32
            }
            Self::Erf => erf(wide) as f32,
            Self::Softplus => (wide.max(0.0) + (-wide.abs()).exp().ln_1p()) as f32,
            Self::Exp => wide.exp() as f32,
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Neg => -x,
        }
    }
}

/// From a series whose terms all have one sign, so that nothing cancels.
fn erf(x: f64) -> f64 {
    if x.abs() > 6.0 {
        return x.signum();
    }
    let (mut term, mut sum, mut odd) = (x, x, 1.0);
    while term.abs() > 1e-16 * sum.abs() {
        odd += 2.0;
        term *= 2.0 * x * x / odd;
        sum += term;
    }
    FRAC_2_SQRT_PI * (-x * x).exp() * sum
}

/// A function of two values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Max,
    Min,
    Pow,
    /// The second value is the slope below zero.
    PRelu,
}

impl Arithmetic {
    pub(crate) fn of(self, a: f32, b: f32) -> f32 {
        self.of_each([a], [b])[0]
    }

    #[inline(always)]
    pub(crate) fn of_each<const N: usize>(self, mut a: [f32; N], b: [f32; N]) -> [f32; N] {
        let pairs = a.iter_mut().zip(b);
        match self {
            Self::Add => pairs.for_each(|(a, b)| *a += b),
            Self::Sub => pairs.for_each(|(a, b)| *a -= b),
            Self::Mul => pairs.for_each(|(a, b)| *a *= b),
            Self::Div => pairs.for_each(|(a, b)| *a /= b),
            Self::Max => pairs.for_each(|(a, b)| *a = a.max(b)),
            Self::Min => pairs.for_each(|(a, b)| *a = a.min(b)),
            Self::Pow => pairs.for_each(|(a, b)| *a = f64::from(*a).powf(b.into()) as f32),
            Self::PRelu => pairs.for_each(|(a, b)| *a *= if *a < 0.0 { b } else { 1.0 }),
        }
        a
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn erf_is_that_of_pythons_library() {
        for (x, expected) in
            [(0.0, 0.0), (0.5, 0.5204998778130465), (-2.0, -0.9953222650189527), (5.9, 1.0)]
        {
            assert!((erf(x) - expected).abs() < 1e-14, "{x}");
        }
    }
}
