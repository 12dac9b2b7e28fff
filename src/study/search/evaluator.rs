//! Measures a circuit's error and switching on a sample of a workload's operands, in microseconds.

use std::ops::Range;

use super::sampling::Sampling;
use super::vectors::{Chunk, PerInput, Vectors, WORDS, Words};
use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, dispatch};
use crate::circuit::Circuit;
use crate::multiplier::{Design, Stream};

pub(super) struct Evaluator {
    vectors: Vectors,
    /// What rounding the coefficients alone brings.
    pub(super) exact_noise: PerInput,
}

/// The figures of some chunks, which add up to those of all.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// The mean squared error of a sum on each input, in the units of the wide operands.
    pub(super) noise: PerInput,
    /// As the metric `energy`.
    pub(super) switching: f64,
    pub(super) output_changes: f64,
}

impl Reading {
    /// This reading of all chunks, changed by `factors` times what has changed in the first few.
    pub(super) fn moved(&self, old: &Self, new: &Self, factors: &Self) -> Self {
        let moved = |of: &dyn Fn(&Self) -> f64| of(self) + of(factors) * (of(new) - of(old));
        Self {
            noise: std::array::from_fn(|input| moved(&|x| x.noise[input])),
            switching: moved(&|x| x.switching),
            output_changes: moved(&|x| x.output_changes),
        }
    }
}

impl Evaluator {
    /// Sums must fit a word of 64 bits.
    pub(super) const MOST_PRODUCT_BITS: u32 = 44;

    /// `streams` are the inputs' operands at `format`.
    pub(super) fn new(sampling: &Sampling, format: Format, streams: &[Stream]) -> Self {
        let vectors = Vectors::new(sampling, format, streams);
        let this = Self { vectors, exact_noise: PerInput::default() };
        let exact = Design::exact(format).circuit().map(|circuit| this.read_all(&circuit));
        Self { exact_noise: exact.unwrap_or_default().noise, ..this }
    }

    pub(super) fn read_all(&self, circuit: &Circuit) -> Reading {
        let mut reading = Reading::default();
        self.read(circuit, 0..self.vectors.chunks.len(), &mut reading, &mut Vec::new());
        reading
    }

    /// The mean squared error of a product that gives its sums this noise, in the circuit's own units.
    pub(super) fn per_product(&self, noise: f64) -> f64 {
        noise * self.vectors.scale.powi(2) / self.vectors.length as f64
    }

    pub(super) fn chunk_count(&self) -> usize {
        self.vectors.chunks.len()
    }

    /// The time that a chunk takes with so many gates, in units of about 2 ns.
    pub(super) fn work(&self, gates: usize) -> u64 {
        (self.vectors.steps * (2 * gates + 3 * self.vectors.sum_bits)) as u64
    }

    /// What a reading of the first chunks is multiplied by, to estimate that of all.
    pub(super) fn extrapolation(&self, chunks: usize) -> Reading {
        let total =
            |chunks: &[Chunk], of: &dyn Fn(&Chunk) -> f64| chunks.iter().map(of).sum::<f64>();
        let factor = |of: &dyn Fn(&Chunk) -> f64| match total(&self.vectors.chunks[..chunks], of) {
            0.0 => 0.0,
            part => total(&self.vectors.chunks, of) / part,
        };
        // An input that the first chunks lack is not known yet.
        let own = |chunk: &Chunk, input: usize| {
            chunk.share * chunk.weights.iter().map(|x| x[input]).sum::<f64>()
        };
        let noise = std::array::from_fn(|input| factor(&|chunk| own(chunk, input)).max(1.0));
        let switching = factor(&|chunk| chunk.share);
        Reading { noise, switching, output_changes: switching }
    }

    /// The values of each net in the first chunk, which tell how alike two nets are.
    pub(super) fn signatures(&self, circuit: &Circuit) -> Vec<[u64; 16]> {
        let mut nets = Vec::new();
        self.read(circuit, 0..1, &mut Reading::default(), &mut nets);
        let signature =
            |net: &[Words]| std::array::from_fn(|x| net[x * 7 % self.vectors.steps][x % WORDS]);
        nets.chunks(self.vectors.steps).take(circuit.net_count()).map(signature).collect()
    }

    /// Adds the figures of `chunks` to `reading`. `nets` is room to work in.
    pub(super) fn read(
        &self,
        circuit: &Circuit,
        chunks: Range<usize>,
        reading: &mut Reading,
        nets: &mut Vec<Words>,
    ) {
        let (steps, weights) = (self.vectors.steps, circuit.switching_weights());
        nets.resize(nets.len().max(circuit.net_count() * steps), [0; WORDS]);
        dispatch!(Level::current(), _simd => for chunk in &self.vectors.chunks[chunks] {
            nets[..chunk.sources.len()].copy_from_slice(&chunk.sources);
            circuit.settle(nets.as_flattened_mut(), WORDS * steps);
            for (net, weight) in nets.chunks(steps).zip(&weights).skip(2) {
                reading.switching += chunk.share * weight * changes(net);
            }
            for net in circuit.outputs().iter().filter(|net| !net.is_constant()) {
                reading.output_changes += chunk.share * changes(&nets[net.index() * steps..][..steps]);
            }
            let squares = self.vectors.squared_errors(chunk, circuit.outputs(), nets);
            for (weights, square) in chunk.weights.iter().zip(squares) {
                reading.noise.iter_mut().zip(weights).for_each(|(noise, weight)| *noise += weight * square);
            }
        });
    }
}

#[inline(always)]
fn changes(net: &[Words]) -> f64 {
    let (words, mut count) = (net.as_flattened(), 0);
    for (before, after) in words.iter().zip(&words[WORDS..]) {
        count += u64::from((before ^ after).count_ones());
    }
    f64::from(count as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_noise_is_the_mean_squared_error_of_the_sums() {
        const LENGTH: usize = 25;
        for spec in ["trunc:bits=8", "booth-dt:bits=8", "exact-u:bits=8", "exact:bits=8"] {
            let (design, mut random) = (Design::parse(spec, 8).unwrap(), Random::new(1));
            let stream =
                Stream::drawn(design.format(), 256 * LENGTH, |port| random.within(port.range()));
            let stream = stream.in_sums(LENGTH, &[]);
            let error = |(a, b): (i64, i64)| (design.row(&[a], b)[0] - i128::from(a * b)) as f64;
            let errors = Vec::from_iter(stream.pairs().map(error));
            let expected =
                errors.chunks(LENGTH).map(|sum| sum.iter().sum::<f64>().powi(2)).sum::<f64>()
                    / 256.0;

            let evaluator = Evaluator::new(
                &Sampling::new(vec![stream.clone()]).unwrap(),
                design.format(),
                &[stream],
            );
            let mut reading = Reading::default();
            evaluator.read(&design.circuit().unwrap(), 0..1, &mut reading, &mut Vec::new());
            assert!((0.98 * expected..=expected).contains(&reading.noise[0]), "{spec}: {expected}");
        }
    }
}
