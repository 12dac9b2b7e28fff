//! The product of two matrices of integers, at any width.

use super::{Design, Stream};
use crate::arith::kernel::{Level, Matrix, Tap, Totals};
use crate::error::{Error, Result};

/// The kernels' lanes take rows of `a`. With fewer, products are faster one by one.
const FEWEST_ROWS: usize = 6;

/// The rows, terms and columns of one call to a kernel, whose operands should stay in cache.
const BLOCK: [usize; 3] = [128, 256, 64];

impl Design {
    /// The sums of products of `a`, which is `m` by `k`, with `b`, which is `k` by `n`.
    ///
    /// All three lie row by row, and `a` goes to port `a`. Operands may have either sign, as in a
    /// workload: an unsigned design gets their magnitudes, and its product is negated when exactly
    /// one is negative. It is an error if an operand does not fit its port.
    ///
    /// ```
    /// let mitchell = dspbench::Design::parse("mitchell", 8)?;
    /// assert_eq!(mitchell.matmul(&[3, -4], &[3, 5], [1, 2, 1])?, [8 - 20]);
    /// # Ok::<(), dspbench::Error>(())
    /// ```
    pub fn matmul(&self, a: &[i64], b: &[i64], [m, k, n]: [usize; 3]) -> Result<Vec<i128>> {
        if self.float().is_some() {
            return Err(Error::usage("it multiplies floats; use matmul_floats").about(self.name()));
        } else if m.checked_mul(k) != Some(a.len()) || k.checked_mul(n) != Some(b.len()) {
            let counts = format!("{} and {} operands", a.len(), b.len());
            return Err(Error::usage(format!("{counts} are not matrices of {m}x{k} and {k}x{n}")));
        }
        self.check_operands([a, b], |port| port.range())?;
        let mut sums = Vec::new();
        if sums.try_reserve_exact(m.saturating_mul(n)).is_err() {
            return Err(Error::input(format!("a product of {m}x{n} does not fit in memory")));
        }
        sums.resize(m * n, 0);
        if a.is_empty() || b.is_empty() {
            return Ok(sums);
        }
        for (a, sums) in a.chunks(BLOCK[0] * k).zip(sums.chunks_mut(BLOCK[0] * n)) {
            if a.len() < FEWEST_ROWS * k {
                a.chunks(k).zip(sums.chunks_mut(n)).for_each(|(a, sums)| self.add_row(a, b, sums));
            } else {
                self.add_rows(a, b, [a.len() / k, k, n], sums);
            }
        }
        self.intact().map(|()| sums)
    }

    fn add_row(&self, a: &[i64], b: &[i64], sums: &mut [i128]) {
        let (signed, n) = (self.format().signed, sums.len());
        let native = |x: i64| if signed { x } else { x.abs() };
        let terms = (BLOCK[0] * BLOCK[2]).div_ceil(n);
        for (a, b) in a.chunks(terms).zip(b.chunks(terms * n)) {
            let mut pairs = Stream {
                a: Vec::with_capacity(b.len()),
                b: b.iter().map(|&b| native(b)).collect(),
                ..Stream::default()
            };
            a.iter().for_each(|&a| pairs.a.extend(std::iter::repeat_n(native(a), n)));
            let products = self.products_of(&pairs);
            for ((&a, b), products) in a.iter().zip(b.chunks(n)).zip(products.chunks(n)) {
                for ((sum, &b), &product) in sums.iter_mut().zip(b).zip(products) {
                    *sum += if !signed && (a ^ b) < 0 { -product } else { product };
                }
            }
        }
    }

    fn add_rows(&self, a: &[i64], b: &[i64], [m, k, n]: [usize; 3], sums: &mut [i128]) {
        let blocks =
            |count: usize, size| (0..count).step_by(size).map(move |x| x..count.min(x + size));
        let (mut data, mut taps, mut totals) = (Vec::new(), Vec::new(), Totals::default());
        for terms in blocks(k, BLOCK[1]) {
            data.clear();
            terms.clone().for_each(|term| data.extend(a[term..].iter().step_by(k)));
            for columns in blocks(n, BLOCK[2]) {
                taps.clear();
                for column in columns.clone() {
                    let own = b[terms.start * n + column..].iter().step_by(n).take(terms.len());
                    taps.extend(
                        own.enumerate().map(|(at, &x)| Tap { offset: at * m, coefficient: x }),
                    );
                }
                self.sums(Level::current(), &data, Matrix::new(&taps, terms.len(), m), &mut totals);
                for (column, parts) in columns.zip(totals.widened().chunks(m)) {
                    sums[column..]
                        .iter_mut()
                        .step_by(n)
                        .zip(parts)
                        .for_each(|(x, part)| *x += part);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_matrix_product_is_the_sums_of_single_products() {
        let mut random = Random::new(1);
        let designs =
            [("mitchell", 8), ("exact", 32), ("exact-u", 32), ("etm:swap=1", 12), ("roba", 16)];
        for (spec, bits) in designs {
            let design = Design::parse(spec, bits).unwrap();
            let format = design.format();
            let product = |a: i64, b: i64| match format.signed {
                true => design.mul(a, b).unwrap(),
                false => design.mul(a.abs(), b.abs()).unwrap() * if (a ^ b) < 0 { -1 } else { 1 },
            };
            for [m, k, n] in
                [[1, 1, 1], [2, 130, 70], [131, 3, 66], [7, 260, 2], [3, 0, 2], [0, 2, 2]]
            {
                let a = Vec::from_iter((0..m * k).map(|_| random.within(format.a().range())));
                let b = Vec::from_iter((0..k * n).map(|_| random.within(format.b().range())));
                let sum = |at| (0..k).map(|i| product(a[at / n * k + i], b[i * n + at % n])).sum();
                let expected: Vec<i128> = (0..m * n).map(sum).collect();
                assert_eq!(
                    design.matmul(&a, &b, [m, k, n]).unwrap(),
                    expected,
                    "{spec} {m}x{k}x{n}"
                );
            }
        }
    }

    #[test]
    fn matrices_must_fit_their_sizes_and_the_ports() {
        let design = Design::parse("exact-u", 8).unwrap();
        let error = |a, b, sizes| design.matmul(a, b, sizes).unwrap_err().to_string();
        assert!(error(&[1], &[-256], [1, 1, 1]).contains("b = -256 is outside -255..255"));
        assert!(error(&[1, 2], &[1], [1, 2, 1]).contains("not matrices of 1x2 and 2x1"));
        assert!(error(&[], &[], [usize::MAX, 0, 2]).contains("does not fit in memory"));
    }
}
