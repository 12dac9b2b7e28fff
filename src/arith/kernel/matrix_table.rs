//! An 8x8 matrix of coefficients on narrow data, at one speed for every design.
//!
//! A table holds the products of each value with a whole column, so one look-up gives eight.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::{Level, Totals, dispatch};

const VALUES: usize = 2 * MatrixTable::LIMIT as usize;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Products([i32; 8]);

/// For each column, the products of each value by its low bits.
pub(crate) struct MatrixTable(Vec<[Products; VALUES]>);

impl MatrixTable {
    /// The data lie from minus this up to below it.
    pub(crate) const LIMIT: i64 = 256;
    pub(crate) const BYTES: usize = 8 * VALUES * size_of::<Products>();

    /// `products` gives those of all of `values` with the coefficient at a row and column.
    /// There is no table if a sum could overflow.
    pub(crate) fn new<'a>(
        values: &[i64],
        products: &dyn Fn(usize, usize) -> &'a [i128],
    ) -> Option<Self> {
        let mut columns = vec![[Products::default(); VALUES]; 8];
        for (row, column) in (0..64).map(|index| (index / 8, index % 8)) {
            for (&value, &product) in values.iter().zip(products(row, column)) {
                let product = i32::try_from(product).ok().filter(|x| x.checked_mul(8).is_some())?;
                columns[column][value as usize % VALUES].0[row] = product;
            }
        }
        Some(Self(columns))
    }

    /// The sums of each row. `data` has an equal part for each column, a multiple of 8 long.
    pub(crate) fn sums(&self, level: Level, data: &[i64], totals: &mut Totals) {
        let sums = totals.narrow(data.len());
        dispatch!(level, simd => self.add(simd, data, sums));
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, data: &[i64], sums: &mut [i64]) {
        let outputs = data.len() / 8;
        for first in (0..outputs).step_by(8) {
            let mut block = [i32x8::splat(simd, 0); 8];
            for (column, table) in self.0.iter().enumerate() {
                let values = &data[column * outputs + first..][..8];
                for (sum, &value) in block.iter_mut().zip(values) {
                    *sum += i32x8::from_slice(simd, &table[value as usize % VALUES].0);
                }
            }
            // Three perfect shuffles transpose the block.
            for _ in 0..3 {
                let before = block;
                for pair in 0..4 {
                    (block[2 * pair], block[2 * pair + 1]) =
                        before[pair].interleave(before[pair + 4]);
                }
            }
            for (row, narrow) in block.into_iter().enumerate() {
                let sums = &mut sums[row * outputs + first..][..8];
                for (sum, &narrow) in sums.iter_mut().zip(narrow.as_slice()) {
                    *sum = narrow.into();
                }
            }
        }
    }
}
