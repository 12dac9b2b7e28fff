//! Filters whose coefficients go to port `a` of a closed form, and whose data go to port `b`.
//!
//! A closed form is a vector in `a` alone. So each sample meets all coefficients at once, and the
//! products are added to the outputs that it reaches, as in a filter of the transposed form.

use super::closed_form::{Kernel, MOST_LANES, Planes};
use super::word::Lane;
use super::{Level, Matrix, Tap, Totals, dispatch};

/// With fewer taps, most lanes would be idle.
const LEAST_TAPS: usize = 4;

/// The products of one call, few enough to stay in the first cache.
const PRODUCTS: usize = 2048;

/// Whether `matrix` is one filter, with its taps on successive samples from the newest back.
pub(crate) fn is_filter(matrix: Matrix) -> bool {
    matrix.terms == matrix.taps.len()
        && matrix.terms >= LEAST_TAPS
        && matrix.taps.iter().map(|tap| tap.offset).eq((0..matrix.terms).rev())
}

pub(super) fn filter<L: Lane>(
    level: Level,
    kernel: Kernel<L>,
    signed: bool,
    data: &[i64],
    Matrix { taps, terms, outputs, .. }: Matrix,
    totals: &mut Totals,
) {
    let coefficients: Vec<_> = taps.iter().map(|tap| tap.coefficient).collect();
    let (samples, width) = (outputs + terms - 1, terms.next_multiple_of(MOST_LANES));
    let at_once = PRODUCTS.div_ceil(width);
    let mut planes = Planes::new(level, kernel, signed, &coefficients, at_once * width);
    let in_use: Vec<_> = (0..width).map(|lane| L::low_bits(-i64::from(lane < terms))).collect();
    let mut halves = [(); 2].map(|()| vec![L::default(); samples + width]);

    // The samples of one call lie far apart, since a load is slow if it overlaps a recent store.
    let (stride, mut rows) = (samples.div_ceil(at_once), Vec::new());
    for first in 0..stride {
        let places = (first..samples).step_by(stride);
        rows.clear();
        rows.extend(places.clone().map(|at| Tap { offset: 0, coefficient: data[at] }));
        let products = planes.add(Matrix::new(&rows, 1, terms));
        dispatch!(level, _simd => for (products, sums) in products.into_iter().zip(&mut halves) {
            for (products, at) in products.chunks(width).zip(places.clone()) {
                let blocks = sums[at..].as_chunks_mut::<16>().0.iter_mut();
                let terms = products.as_chunks::<16>().0.iter().zip(in_use.as_chunks::<16>().0);
                for (sums, (products, in_use)) in blocks.zip(terms).take(taps.len().div_ceil(16)) {
                    let mut block = *sums;
                    for lane in 0..16 {
                        block[lane] = block[lane].plus(products[lane] & in_use[lane]);
                    }
                    *sums = block;
                }
            }
        });
    }
    let [wrapped, upper] = halves.each_ref().map(|sums| &sums[terms - 1..]);
    L::join(level, [wrapped, upper], (1, outputs, outputs.max(1)), totals);
}
