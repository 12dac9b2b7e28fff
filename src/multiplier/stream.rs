//! Operand pairs in the order in which one multiplier sees them.

use crate::arith::fixed::{Format, Port};
use crate::random::Random;

/// Operands that come from no workload are taken to form sums of so many products.
const USUAL_SUM: usize = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Stream {
    pub(crate) a: Vec<i64>,
    pub(crate) b: Vec<i64>,
    /// One entry for each constant multiplier that a parallel datapath would build.
    pub(crate) constants: Vec<i64>,
    /// In a workload, whether each product is the first of its sum.
    pub(crate) starts: Vec<bool>,
    /// In a workload, the largest total magnitude of one sum's coefficients.
    pub(crate) gain: Option<u64>,
    /// Where stages differ, how much each product's squared error counts in the output.
    pub(crate) influences: Vec<f64>,
}

impl Stream {
    pub(crate) fn push(&mut self, a: i64, b: i64) {
        self.a.push(a);
        self.b.push(b);
    }

    pub(crate) fn len(&self) -> usize {
        self.a.len()
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (i64, i64)> {
        self.a.iter().copied().zip(self.b.iter().copied())
    }

    /// Adds the products of `other`, whose first starts a sum. Constants are left as they are.
    pub(crate) fn append(&mut self, other: &Self, products: impl Iterator<Item = usize>) {
        for (count, at) in products.enumerate() {
            self.push(other.a[at], other.b[at]);
            self.starts.push(count == 0 || other.starts_sum(at));
            self.influences.extend(other.influences.get(at));
        }
        self.gain = self.gain.max(other.gain);
    }

    /// The same products in sums of `length`, whose coefficients lie sum by sum in `coefficients`.
    pub(crate) fn in_sums(self, length: usize, coefficients: &[i64]) -> Self {
        let total = |sum: &[i64]| sum.iter().map(|x| x.unsigned_abs()).sum();
        let mut starts = vec![false; self.len()];
        starts.iter_mut().step_by(length).for_each(|start| *start = true);
        Self { starts, gain: coefficients.chunks(length).map(total).max().or(self.gain), ..self }
    }

    pub(crate) fn influence(&self, product: usize) -> f64 {
        self.influences.get(product).copied().unwrap_or(1.0)
    }

    pub(crate) fn starts_sum(&self, product: usize) -> bool {
        self.starts.get(product).copied().unwrap_or(product.is_multiple_of(USUAL_SUM))
    }

    /// No sum is more than this many times the largest operand of port `a`.
    pub(crate) fn gain(&self, format: Format) -> u64 {
        let largest = format.b().range().start().unsigned_abs();
        self.gain.unwrap_or(USUAL_SUM as u64 * largest)
    }

    /// At most `most` products, in runs that are spread evenly and so keep the order of operands.
    pub(crate) fn thinned(self, most: usize) -> Self {
        const RUN: usize = 64;
        if most >= self.len() {
            return self;
        }
        let (runs, mut thinned) = (most.div_ceil(RUN), Self::default());
        for run in 0..runs {
            let skipped = (self.len() - most) * (2 * run + 1) / (2 * runs);
            thinned.append(&self, run * RUN + skipped..most.min((run + 1) * RUN) + skipped);
        }
        Self { constants: self.constants, ..thinned }
    }

    /// Independent native operands, each drawn by `draw`.
    pub(crate) fn drawn(format: Format, pairs: usize, mut draw: impl FnMut(Port) -> i64) -> Self {
        (0..pairs).map(|_| (draw(format.a()), draw(format.b()))).collect()
    }

    pub(crate) fn uniform(format: Format, pairs: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        Self::drawn(format, pairs, |port| random.within(port.native_range()))
    }

    /// Every pair of native operands, with `b` changing fastest.
    pub(crate) fn exhaustive(format: Format) -> Self {
        let row = |a| format.b().native_range().map(move |b| (a, b));
        format.a().native_range().flat_map(row).collect()
    }

    /// Every pair if there are at most 2^16; else the corners and `samples` seeded pairs, of which
    /// half are small, since uniform operands almost never are.
    pub(crate) fn probe(format: Format, samples: usize) -> Self {
        if format.product_bits() <= 16 {
            return Self::exhaustive(format);
        }
        let mut random = Random::new(0);
        let mut stream = Self::drawn(format, samples, |port| {
            random.within(port.native_range())
                >> (random.within(0..=1) * random.below(port.bits.into()) as i64)
        });
        let corners = format.b().corners();
        for a in format.a().corners() {
            corners.iter().for_each(|&b| stream.push(a, b));
        }
        stream
    }

    /// A workload's operands as the hardware gets them: magnitudes, if it is unsigned.
    pub(crate) fn native(mut self, format: Format) -> Self {
        if !format.signed {
            let values = self.a.iter_mut().chain(&mut self.b).chain(&mut self.constants);
            values.for_each(|value| *value = value.abs());
        }
        self
    }
}

impl FromIterator<(i64, i64)> for Stream {
    fn from_iter<I: IntoIterator<Item = (i64, i64)>>(pairs: I) -> Self {
        let (a, b) = pairs.into_iter().unzip();
        Self { a, b, ..Self::default() }
    }
}
