//! The one check of every fast way to a design's sums: it must give those of single products.

use super::Design;
use crate::arith::fixed::Port;
use crate::arith::kernel::{Level, Matrix, Tap, Totals};
use crate::random::Random;

type Plain<'a> = &'a dyn Fn(&[i64], &[i64]) -> Vec<i128>;

/// `plain` gives the products of native operands. Each of `lengths` is a number of outputs.
pub(crate) fn assert_sums_of(design: &Design, plain: Plain, lengths: &[usize]) {
    for &outputs in lengths {
        assert_one_way_round(design, plain, outputs);
        assert_one_way_round(&design.clone().swapped(), &|a, b| plain(b, a), outputs);
    }
}

fn assert_one_way_round(design: &Design, plain: Plain, outputs: usize) {
    let format = design.format();
    let mut random = Random::new(format.bits.into());
    let mut operands = |port: Port, count: usize| {
        let ends = [*port.range().start(), port.max(), 0, -1];
        let drawn = (0..).map(|i| random.within(port.range()) >> (i % 3 * port.bits / 4));
        ends.into_iter().chain(drawn).take(count).collect::<Vec<_>>()
    };
    let (data, coefficients) =
        (operands(format.a(), 64.max(outputs + 12)), operands(format.b(), 64));
    let taps = |count, offset: fn(usize) -> usize| -> Vec<_> {
        (0..count).map(|i| Tap { offset: offset(i), coefficient: coefficients[i] }).collect()
    };
    let expected = |matrix: Matrix| {
        let pairs = |i| matrix.taps.iter().map(move |tap| (tap.offset + i, tap.coefficient));
        let (a, b): (Vec<_>, Vec<_>) =
            (0..matrix.outputs).flat_map(pairs).map(|(at, b)| (data[at], b)).unzip();
        let native =
            |x: &[i64]| Vec::from_iter(x.iter().map(|&x| if format.signed { x } else { x.abs() }));
        let mut sums = vec![0; matrix.result_count()];
        for (at, product) in plain(&native(&a), &native(&b)).into_iter().enumerate() {
            let is_negated = !format.signed && (a[at] < 0) != (b[at] < 0);
            let (output, row) = (at / matrix.taps.len(), at % matrix.taps.len() / matrix.terms);
            sums[row * matrix.outputs + output] += if is_negated { -product } else { product };
        }
        sums
    };
    let check = |matrix: Matrix, sums: &dyn Fn(Level, &mut Totals)| {
        let (expected, terms) = (expected(matrix), matrix.terms);
        for level in Level::available() {
            let mut totals = Totals::Narrow(vec![1; 3]);
            sums(level, &mut totals);
            assert!(totals.into_wide() == expected, "{design:?}, {outputs}x{terms}, {level:?}");
        }
    };

    let (filter, rows) = (taps(13, |i| 12 - i), taps(6, |i| i / 2));
    for (taps, terms) in [(&filter[..], 13), (&rows, 3), (&rows[..1], 1)] {
        let matrix = Matrix::new(taps, terms, outputs);
        check(matrix, &|level, totals| design.sums(level, &data, matrix, totals));
    }
    if let Some(table) = design.matrix_table(&coefficients) {
        let square = taps(64, |i| i % 8 * 8);
        check(Matrix::new(&square, 8, 8), &|level, totals| table.sums(level, &data[..64], totals));
    }
}
