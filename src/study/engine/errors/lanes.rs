//! Eight tallies of errors at once, one in each lane of a vector.
//!
//! Each lane adds its reals in the order that [`ErrorTally::add`] does, so the bits are the same.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, i64x8};

use super::tally::{ErrorTally, PRED_LIMIT_PERCENT, RELATIVE_EDGES_PERCENT, Worst};
use crate::arith::kernel::{Aligned, Level, WHOLE_BIAS, dispatch};

pub(crate) const LANES: usize = 8;

/// The most pairs in a lane at a time, and the errors below which their sum is exact as a real.
pub(crate) const MOST_PAIRS: usize = 256;
const ERROR_LIMIT: f64 = (1u64 << 44) as f64;

pub(crate) struct ErrorLanes {
    level: Level,
    /// The relative error of each pair, or -1 where the exact product is zero.
    percents: Aligned<f64>,
}

/// In each lane, successive values of `a` with one `b`. Exact products have at most 32 bits.
pub(crate) struct Runs<'a> {
    pub(crate) first_a: i64,
    pub(crate) b: [i64; LANES],
    pub(crate) products: [&'a [i64]; LANES],
}

impl ErrorLanes {
    pub(crate) fn new(level: Level) -> Self {
        Self { level, percents: Aligned::zeros(LANES * MOST_PAIRS) }
    }

    /// Counts the pairs, and gives each lane's summed size of errors. If an error is too large for
    /// that, it counts nothing.
    pub(crate) fn add(&mut self, tallies: &mut [ErrorTally], runs: &Runs) -> Option<[f64; LANES]> {
        dispatch!(self.level, simd => add(simd, tallies, runs, &mut self.percents))
    }
}

#[inline(always)]
fn add<S: Simd>(
    simd: S,
    tallies: &mut [ErrorTally],
    runs: &Runs,
    percents: &mut [f64],
) -> Option<[f64; LANES]> {
    let (length, zero) = (runs.products[0].len(), f64x8::splat(simd, 0.0));
    let (mut reals, mut b, mut rows) = ([[0.0; LANES]; 5], [0.0; LANES], runs.products);
    for lane in 0..LANES {
        (b[lane], rows[lane]) = (runs.b[lane] as f64, &rows[lane][..length]);
        for (reals, &sum) in reals.iter_mut().zip(&tallies[lane].reals) {
            reals[lane] = sum;
        }
    }
    let mut sums = [zero; 5];
    for (sum, reals) in sums.iter_mut().zip(&reals) {
        *sum = f64x8::from_slice(simd, reals);
    }

    let percents = &mut percents.as_chunks_mut::<LANES>().0[..length];
    let b = f64x8::from_slice(simd, &b);
    let mut exact = b * runs.first_a as f64;
    let (mut errors, mut sizes, mut largest, mut right) = (zero, zero, zero, i64x8::splat(simd, 0));
    let (mut least_percent, mut most_percent) = (zero + f64::MAX, zero);
    for at in 0..length {
        let mut products = [0; LANES];
        for lane in 0..LANES {
            products[lane] = rows[lane][at];
        }
        let error = real(simd, i64x8::from_slice(simd, &products)) - exact;
        let (size, is_zero) = (error.abs(), exact.simd_eq(0.0));
        let percent = is_zero.select(zero, size * 100.0 / exact.abs());
        let signed = percent.copysign(exact * error);
        let terms = [size * size, exact * exact, percent, signed, percent * percent];
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += term;
        }
        (errors, sizes, largest) = (errors + error, sizes + size, largest.max(size));
        right -= size.simd_eq(0.0).to_vector();
        let percent = is_zero.select(zero - 1.0, percent);
        (least_percent, most_percent) = (least_percent.min(percent), most_percent.max(percent));
        percent.store_slice(&mut percents[at]);
        exact += b;
    }
    if largest.reduce_max() >= ERROR_LIMIT {
        return None;
    }

    let range = [least_percent.reduce_min(), most_percent.reduce_max()];
    let beyond_limit = at_least(simd, PRED_LIMIT_PERCENT.next_up(), percents, range);
    let mut from_bin = at_least(simd, 0.0, percents, range);
    for (bin, edge) in
        [f64::MIN_POSITIVE].iter().chain(&RELATIVE_EDGES_PERCENT).chain(&[f64::MAX]).enumerate()
    {
        let from_next = at_least(simd, *edge, percents, range);
        for (tally, &count) in tallies.iter_mut().zip((from_bin - from_next).as_slice()) {
            tally.relative_counts[bin] += count as u64;
        }
        from_bin = from_next;
    }
    for (lane, tally) in tallies.iter_mut().enumerate() {
        if u128::from(largest[lane] as u64) > tally.worst.size {
            tally.worst = worst(runs.first_a, runs.b[lane], rows[lane], largest[lane] as u64);
        }
        tally.pairs += length as u64;
        tally.wrong += length as u64 - right[lane] as u64;
        tally.sum += i128::from(errors[lane] as i64);
        tally.absolute_sum += u128::from(sizes[lane] as u64);
        tally.beyond_limit += beyond_limit[lane] as u64;
        tally.largest_relative = tally.largest_relative.max(most_percent[lane]);
        for (real, sum) in tally.reals.iter_mut().zip(&sums) {
            *real = sum[lane];
        }
    }
    Some(sizes.to_array())
}

/// As [`crate::arith::kernel::exact_real`].
#[inline(always)]
fn real<S: Simd>(simd: S, whole: i64x8<S>) -> f64x8<S> {
    let bias = f64x8::splat(simd, WHOLE_BIAS);
    (whole + bias.bitcast::<i64x8<S>>()).bitcast::<f64x8<S>>() - bias
}

/// For each lane, how many of `percents` reach `edge`. All of them lie from `least` to `most`.
#[inline(always)]
fn at_least<S: Simd>(
    simd: S,
    edge: f64,
    percents: &[[f64; LANES]],
    [least, most]: [f64; 2],
) -> i64x8<S> {
    let mut counts = i64x8::splat(simd, if edge <= least { percents.len() as i64 } else { 0 });
    if least < edge && edge <= most {
        for percents in percents {
            counts -= f64x8::from_slice(simd, percents).simd_ge(edge).to_vector();
        }
    }
    counts
}

/// The first pair of a run whose error has this `size`.
fn worst(first_a: i64, b: i64, products: &[i64], size: u64) -> Worst {
    let mut pairs = (first_a..).zip(products);
    let (a, &product) =
        pairs.find(|&(a, product)| product.abs_diff(a * b) == size).expect("it is a run's size");
    Worst { size: size.into(), a, b, product: product.into() }
}

#[cfg(test)]
mod tests {
    use std::array;

    use super::*;
    use crate::random::Random;

    #[test]
    fn lanes_give_the_bits_of_one_pair_at_a_time_at_every_level() {
        let (mut random, b) = (Random::new(1), [-32768, -50, -1, 0, 1, 100, 12345, 65535]);
        for level in Level::available() {
            let (mut lanes, mut tallies) = (ErrorLanes::new(level), vec![ErrorTally::default(); 8]);
            let mut expected = tallies.clone();
            for (first_a, length, most_error) in
                [(-100, MOST_PAIRS, 2), (50, 1, 0), (65000, 77, 1 << 31), (9000, 9, 1 << 8)]
            {
                let products: [Vec<_>; LANES] = b.map(|b| {
                    let product = |a| a * b + random.within(-most_error..=most_error);
                    (first_a..).take(length).map(product).collect()
                });
                let sizes = array::from_fn(|lane| {
                    let pairs = (first_a..).zip(&products[lane]);
                    pairs.map(|(a, &product)| expected[lane].add(a, b[lane], product.into())).sum()
                });
                let runs = Runs { first_a, b, products: products.each_ref().map(Vec::as_slice) };
                assert_eq!(lanes.add(&mut tallies, &runs), Some(sizes));
            }
            let too_large = Runs { first_a: 0, b, products: [&[1 << 44]; LANES] };
            assert_eq!(lanes.add(&mut tallies, &too_large), None);
            assert_eq!(format!("{tallies:?}"), format!("{expected:?}"), "{level:?}");
        }
    }
}
