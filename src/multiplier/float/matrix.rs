//! The matrix product of a floating-point design, on real operands.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::Floating;
use super::shelled::Core;
use crate::arith::float::{Adder, Shell};
use crate::arith::kernel::{Level, dispatch};
use crate::error::{Error, Result};
use crate::multiplier::Design;

const ROWS: usize = Adder::ROWS;
const COLUMNS: usize = Adder::COLUMNS;
/// The rows that share one preparation of the columns.
const BAND: usize = 32 * ROWS;

/// Some rows of `a` or columns of `b`, term by term.
struct Panel<F> {
    /// Rounded to the format. An adder seldom needs them.
    values: LazyLock<Vec<f64>, F>,
    /// What an adder sums, and the range of the values' sizes.
    terms: Vec<f64>,
    sizes: [f64; 2],
}

impl Floating {
    fn adder(&self) -> Option<(Adder, Shell)> {
        let shelled = self.shelled.as_ref()?;
        let Core::Adder(adder) = shelled.core else { return None };
        Some((adder, shelled.shell))
    }

    /// Of `N` of the `count` lines. The last stands in for those that the panel lacks.
    fn panel<const N: usize, I: Iterator<Item = f64>>(
        &self,
        level: Level,
        [first, count, terms]: [usize; 3],
        line: &impl Fn(usize) -> I,
    ) -> Panel<impl Fn() -> Vec<f64>> {
        let values = move || {
            let mut values = vec![0.0; terms * N];
            for lane in 0..N {
                let own = line((first + lane).min(count - 1));
                own.enumerate().for_each(|(term, value)| values[term * N + lane] = value);
            }
            self.round(level, &mut values, 1.0);
            values
        };
        let (mut terms, mut sizes) = (Vec::new(), [0.0; 2]);
        if let Some((adder, shell)) = self.adder() {
            terms = values();
            sizes = dispatch!(level, _simd => adder.terms(shell, &mut terms, N == COLUMNS));
        }
        Panel { values: LazyLock::new(values), terms, sizes }
    }

    fn tile(
        &self,
        level: Level,
        a: &Panel<impl Fn() -> Vec<f64>>,
        b: &Panel<impl Fn() -> Vec<f64>>,
    ) -> [[f64; COLUMNS]; ROWS] {
        if self.adder().is_some_and(|(_, shell)| Adder::is_enough(shell, a.sizes, b.sizes)) {
            return Adder::sums(level, &a.terms, &b.terms);
        }
        let [mut repeated, mut products] = [(); 2].map(|()| vec![0.0; b.values.len()]);
        std::array::from_fn(|row| {
            let terms = repeated.as_chunks_mut().0.iter_mut().zip(a.values.chunks(ROWS));
            terms.for_each(|(repeated, a)| *repeated = [a[row]; COLUMNS]);
            self.multiply(level, &repeated, &b.values, &mut products);
            let mut sums = [0.0; COLUMNS];
            for products in products.as_chunks::<COLUMNS>().0 {
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
            }
            sums
        })
    }
}

impl Design {
    /// A floating-point design's product of `a`, which is `m` by `k`, with `b`, which is `k` by `n`.
    ///
    /// All three lie row by row. Operands are rounded to the format, and sums are in double precision.
    pub fn matmul_floats(&self, a: &[f64], b: &[f64], [m, k, n]: [usize; 3]) -> Result<Vec<f64>> {
        let (mut sums, count) = (Vec::new(), m.saturating_mul(n));
        if m.checked_mul(k) != Some(a.len()) || k.checked_mul(n) != Some(b.len()) {
            let counts = format!("{} and {} operands", a.len(), b.len());
            return Err(Error::usage(format!("{counts} are not matrices of {m}x{k} and {k}x{n}")));
        } else if sums.try_reserve_exact(count).is_err() {
            return Err(Error::input(format!("a product of {m}x{n} does not fit in memory")));
        }
        sums.resize(count, 0.0);
        let row = |row: usize| a[row * k..][..k].iter().copied();
        let column = |column: usize| b[column..].iter().step_by(n).copied();
        self.float_sums(Level::current(), [k, n], (row, column), |_, sum| sum, &mut sums)?;
        Ok(sums)
    }

    /// Fills `outputs`, row by row, with what `output` makes of each sum at its row and column.
    pub(crate) fn float_sums<T: Send, I: Iterator<Item = f64>, J: Iterator<Item = f64>>(
        &self,
        level: Level,
        [terms, columns]: [usize; 2],
        (row, column): (impl Fn(usize) -> I + Sync, impl Fn(usize) -> J + Sync),
        output: impl Fn([usize; 2], f64) -> T + Sync,
        outputs: &mut [T],
    ) -> Result<()> {
        let floating = self.floating()?;
        if terms == 0 || outputs.is_empty() {
            return Ok(());
        }
        let rows = outputs.len() / columns;
        let left = |first| floating.panel::<ROWS, _>(level, [first, rows, terms], &row);
        outputs.par_chunks_mut(BAND * columns).enumerate().for_each(|(band, outputs)| {
            let rows = band * BAND..band * BAND + outputs.len() / columns;
            let lefts = Vec::from_iter(rows.clone().step_by(ROWS).map(left));
            let strip = |first| {
                let right = floating.panel::<COLUMNS, _>(level, [first, columns, terms], &column);
                Vec::from_iter(lefts.iter().map(|left| floating.tile(level, left, &right)))
            };
            let strips: Vec<_> = (0..columns).into_par_iter().step_by(COLUMNS).map(strip).collect();
            for (row, outputs) in rows.zip(outputs.chunks_mut(columns)) {
                for (at, (outputs, strip)) in outputs.chunks_mut(COLUMNS).zip(&strips).enumerate() {
                    let sums = strip.as_flattened()[row % BAND];
                    for (lane, (place, sum)) in outputs.iter_mut().zip(sums).enumerate() {
                        *place = output([row, at * COLUMNS + lane], sum);
                    }
                }
            }
        });
        self.intact()
    }
}
