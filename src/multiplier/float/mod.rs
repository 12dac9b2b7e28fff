//! Floating-point designs. Their native operands and products are bit patterns.

mod families;
mod fixed;
mod gates;
mod keys;
mod matrix;
mod shelled;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use self::families::FLOAT_FAMILIES;
pub(crate) use self::keys::{SHELL_KEYS, shell_of};
use self::shelled::Shelled;
use super::{Behaviour, Design};
use crate::arith::float::{Float, Numbers};
use crate::arith::kernel::{Level, dispatch};
use crate::error::{Error, Result};

/// How a design multiplies the values of its format.
#[derive(Clone)]
pub(super) struct Floating {
    float: Float,
    patterns: Arc<dyn Behaviour>,
    /// The same products without the patterns, if the shell is ours.
    shelled: Option<Arc<Shelled>>,
    is_swapped: bool,
}

impl Floating {
    pub(super) fn swapped(self) -> Self {
        Self { is_swapped: !self.is_swapped, ..self }
    }

    /// The products of pairs of the format's numbers. The three slices have one length.
    fn multiply(&self, level: Level, a: &[f64], b: &[f64], products: &mut [f64]) {
        let (a, b) = if self.is_swapped { (b, a) } else { (a, b) };
        if let Some(shelled) = &self.shelled {
            return shelled.multiply(level, a, b, products);
        }
        let [a, b] = [a, b].map(|all| Vec::from_iter(all.iter().map(|&x| self.float.pattern(x))));
        let mut patterns = vec![0; a.len()];
        self.patterns.products(&a, &b, &mut patterns);
        products.iter_mut().zip(patterns).for_each(|(x, own)| *x = self.float.value(own as i64));
    }

    /// Rounds each of `values` times `scale` to the format.
    fn round(&self, level: Level, values: &mut [f64], scale: f64) {
        dispatch!(level, _simd => {
            let (nearest, scale) = (self.float.rounding(), scale);
            for value in values {
                *value = nearest(*value * scale);
            }
        });
    }
}

impl Design {
    /// The name of its floating-point format, such as `bf16`. `None` if it multiplies integers.
    pub fn float_format(&self) -> Option<&'static str> {
        self.float().map(Float::name)
    }

    /// A floating-point design's product of each pair, once that is rounded to its format.
    pub fn mul_floats(&self, a: &[f64], b: &[f64]) -> Result<Vec<f64>> {
        let (floating, level) = (self.floating()?, Level::current());
        if a.len() != b.len() {
            return Err(Error::usage(format!("{} operands meet {}", a.len(), b.len())));
        }
        let (mut operands, mut products) = ([a, b].map(<[_]>::to_vec), vec![0.0; a.len()]);
        operands.iter_mut().for_each(|values| floating.round(level, values, 1.0));
        floating.multiply(level, &operands[0], &operands[1], &mut products);
        // Without an infinity, an overflow is NaN.
        let float = floating.float;
        products.iter_mut().for_each(|x| *x = float.value(float.pattern(*x)));
        self.intact().map(|()| products)
    }

    pub(crate) fn float(&self) -> Option<Float> {
        self.floating.as_ref().map(|floating| floating.float)
    }

    pub(crate) fn numbers(&self) -> Numbers {
        Numbers::new(self.format(), self.float())
    }

    /// The same design, whose ports are now known to carry whole patterns of `float`.
    pub(crate) fn on_patterns(mut self, float: Float) -> Self {
        let patterns = Arc::clone(&self.behaviour);
        self.floating = Some(Floating { float, patterns, shelled: None, is_swapped: false });
        self
    }

    fn floating(&self) -> Result<&Floating> {
        let lacking = || Error::usage("it multiplies integers, not floats").about(self.name());
        self.floating.as_ref().ok_or_else(lacking)
    }
}
