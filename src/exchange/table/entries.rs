//! A table as a file has it, and as it is once understood.

use crate::arith::fixed::{Format, low_mask};
use crate::exchange::fault::{Fault, Outcome};
use crate::multiplier::Behaviour;

/// The most operand bits in all: 12x12.
pub(super) const MOST_INDEX_BITS: u32 = 24;

/// A table as a file has it.
pub(super) struct Entries {
    /// Row by row.
    pub(super) values: Vec<i64>,
    /// Rows and columns, if the file gives them.
    pub(super) shape: Option<(usize, usize)>,
    /// Whether the file lists negative operands, and so leaves nothing to infer.
    pub(super) is_plainly_signed: bool,
}

impl Entries {
    pub(super) fn transposed(self) -> Self {
        let Some((rows, columns)) = self.shape else { return self };
        let values = (0..self.values.len()).map(|at| self.values[at % rows * columns + at / rows]);
        Self { values: values.collect(), shape: Some((columns, rows)), ..self }
    }
}

/// Products by the bit patterns of `a` and `b`, with `b` changing fastest.
pub(in crate::exchange) struct LookUp {
    format: Format,
    products: Vec<i32>,
}

impl LookUp {
    /// From every `(a, b, product)`.
    pub(super) fn new(
        format: Format,
        all: impl Iterator<Item = (i64, i64, i128)>,
    ) -> Outcome<Self> {
        let Format { bits, bits_b, .. } = format;
        let mut products = vec![0; 1 << (bits + bits_b)];
        for (a, b, product) in all {
            let too_large = |_| {
                Fault::new(format!(
                    "{a} x {b} gives {product}, which is too large for a table's 32 bits"
                ))
            };
            products[((a & low_mask(bits)) << bits_b | b & low_mask(bits_b)) as usize] =
                product.try_into().map_err(too_large)?;
        }
        Ok(Self { format, products })
    }
}

/// Refuses more entries than a table may have, before they take more memory.
pub(super) fn check_count(entries: usize) -> Outcome<()> {
    match entries <= 1 << MOST_INDEX_BITS {
        true => Ok(()),
        false => Err(Fault::new(format!(
            "the table is over the limit of {} entries (12x12 bits)",
            1 << MOST_INDEX_BITS
        ))),
    }
}

impl Behaviour for LookUp {
    fn format(&self) -> Format {
        self.format
    }

    fn products(&self, a: &[i64], b: &[i64], products: &mut [i128]) {
        let Format { bits, bits_b, .. } = self.format;
        for ((product, a), b) in products.iter_mut().zip(a).zip(b) {
            *product = self.products
                [((a & low_mask(bits)) << bits_b | b & low_mask(bits_b)) as usize]
                .into();
        }
    }
}
