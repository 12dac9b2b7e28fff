//! Operand pairs in the order in which one multiplier sees them.

use crate::fixed::{Format, Port};
use crate::random::Random;

#[derive(Clone, Debug, Default)]
pub(crate) struct Stream {
    pub(crate) a: Vec<i64>,
    pub(crate) b: Vec<i64>,
    /// One entry for each constant multiplier that a parallel datapath would build.
    pub(crate) constants: Vec<i64>,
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
        Self { a, b, constants: Vec::new() }
    }
}
