//! A design in a filter that leaves out the taps that are zero.

use std::sync::Arc;

use super::{Behaviour, Design};
use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, Matrix, Totals};

struct Skipping(Arc<dyn Behaviour>);

impl Design {
    /// The same design, but with no product where the coefficient is zero.
    pub(crate) fn without_zero_taps(self) -> Self {
        match self.keeps_zero() {
            true => self,
            false => Self::from_model(self.name().into(), Arc::new(Skipping(self.behaviour))),
        }
    }
}

impl Behaviour for Skipping {
    fn format(&self) -> Format {
        self.0.format()
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        self.0.products(a, b, products);
        products.iter_mut().zip(b).filter(|(_, b)| **b == 0).for_each(|(product, _)| *product = 0);
    }

    /// A filter has only one row.
    fn sums(&self, level: Level, data: &[i64], matrix: Matrix, totals: &mut Totals) {
        let taps = Vec::from_iter(matrix.taps.iter().copied().filter(|tap| tap.coefficient != 0));
        match taps.len() {
            0 => _ = totals.zeros(matrix.outputs),
            terms => self.0.sums(level, data, Matrix { taps: &taps, terms, ..matrix }, totals),
        }
    }
}
