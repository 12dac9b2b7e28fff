//! A multiplier alone, on uniform operands.

use crate::multiplier::{Design, Stream};
use crate::random::DEFAULT_SEED;

/// A block of data, and coefficients to multiply it by one at a time.
pub struct Products<'a> {
    design: &'a Design,
    operands: Stream,
}

impl<'a> Products<'a> {
    const DATA: usize = 4096;
    const COEFFICIENTS: usize = 16;

    /// The products in one run.
    pub const COUNT: u64 = (Self::DATA * Self::COEFFICIENTS) as u64;

    /// Draws the operands.
    pub fn new(design: &'a Design) -> Self {
        Self { design, operands: Stream::uniform(design.format(), Self::DATA, DEFAULT_SEED) }
    }

    /// Computes and stores every product.
    pub fn run(&self) {
        for &coefficient in &self.operands.b[..Self::COEFFICIENTS] {
            std::hint::black_box(self.design.row(&self.operands.a, coefficient));
        }
    }
}
