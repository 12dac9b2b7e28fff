//! Whether and where two multipliers differ.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::fixed::Port;
use crate::multiplier::{Design, Stream};
use crate::random::Random;

/// All pairs are tried by default up to the first number of them, and on request up to the next.
const ALL_PAIRS_BY_DEFAULT: u128 = 1 << 24;
const ALL_PAIRS_ON_REQUEST: u128 = 1 << 32;

/// A sample is the corners and small operands, and this many batches of uniform pairs.
const SAMPLE_BATCHES: u64 = 256;
const BATCH: u64 = 1 << 14;

pub(crate) struct Plan {
    pub(crate) exhaustive: bool,
    pub(crate) seed: u64,
    pub(crate) most_examples: usize,
}

/// Operands, and what each multiplier makes of them.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub(crate) a: i64,
    pub(crate) b: i64,
    pub(crate) products: [i128; 2],
}

#[derive(Default)]
pub(crate) struct Comparison {
    pub(crate) is_exhaustive: bool,
    pub(crate) pairs: u64,
    pub(crate) differing: u64,
    /// The first few, in the order tried.
    pub(crate) examples: Vec<Difference>,
    pub(crate) largest: Option<Difference>,
}

impl Difference {
    pub(crate) fn size(self) -> u128 {
        self.products[0].abs_diff(self.products[1])
    }
}

impl Comparison {
    /// Compares on the operands that both take, which are all of them if the formats are the same.
    pub(crate) fn of(designs: [&Design; 2], plan: &Plan) -> Result<Self> {
        let [x, y] = designs.map(Design::format);
        let (a, b) = (shared(x.a(), y.a()), shared(x.b(), y.b()));
        let count = |range: &RangeInclusive<i64>| range.end().abs_diff(*range.start()) + 1;
        let (all, columns) = (u128::from(count(&a)) * u128::from(count(&b)), count(&b));
        if plan.exhaustive && all > ALL_PAIRS_ON_REQUEST {
            return Err(Error::unsupported(format!(
                "all pairs can be tried up to 16x16 bits, not at {x}"
            )));
        }
        let is_exhaustive = plan.exhaustive || all <= ALL_PAIRS_BY_DEFAULT;
        let batch = |index: u64| -> Stream {
            if is_exhaustive {
                let pair = |at: u64| {
                    (a.start() + (at / columns) as i64, b.start() + (at % columns) as i64)
                };
                (index * BATCH..(all as u64).min((index + 1) * BATCH)).map(pair).collect()
            } else if index == 0 {
                Stream::probe(x, 1 << 17)
                    .pairs()
                    .filter(|(x, y)| a.contains(x) && b.contains(y))
                    .collect()
            } else {
                let mut random =
                    Random::new(plan.seed.wrapping_mul(SAMPLE_BATCHES).wrapping_add(index));
                (0..BATCH).map(|_| (random.within(a.clone()), random.within(b.clone()))).collect()
            }
        };
        let batches = if is_exhaustive { (all as u64).div_ceil(BATCH) } else { 1 + SAMPLE_BATCHES };
        let parts =
            (0..batches).into_par_iter().map(|index| Self::on(designs, &batch(index), plan));
        Ok(Self { is_exhaustive, ..parts.reduce(Self::default, |x, y| x.followed_by(y, plan)) })
    }

    fn on(designs: [&Design; 2], stream: &Stream, plan: &Plan) -> Self {
        let [first, second] = designs.map(|design| design.products_of(stream));
        let mut comparison = Self { pairs: stream.len() as u64, ..Self::default() };
        for (((a, b), x), y) in stream.pairs().zip(first).zip(second).filter(|((_, x), y)| x != y) {
            let difference = Difference { a, b, products: [x, y] };
            comparison.differing += 1;
            comparison
                .examples
                .extend((comparison.examples.len() < plan.most_examples).then_some(difference));
            comparison.consider(difference);
        }
        comparison
    }

    fn followed_by(mut self, later: Self, plan: &Plan) -> Self {
        self.pairs += later.pairs;
        self.differing += later.differing;
        self.examples.extend(later.examples);
        self.examples.truncate(plan.most_examples);
        later.largest.into_iter().for_each(|difference| self.consider(difference));
        self
    }

    fn consider(&mut self, difference: Difference) {
        if self.largest.is_none_or(|largest| difference.size() > largest.size()) {
            self.largest = Some(difference);
        }
    }
}

fn shared(x: Port, y: Port) -> RangeInclusive<i64> {
    let ((x_least, x_most), (y_least, y_most)) =
        (x.native_range().into_inner(), y.native_range().into_inner());
    x_least.max(y_least)..=x_most.min(y_most)
}
