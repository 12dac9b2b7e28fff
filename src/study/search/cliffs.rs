//! Finds the data for which a circuit gives nonsense, however rare they are in the inputs.

use std::collections::BTreeSet;

use crate::arith::fixed::Format;
use crate::arith::kernel::{Level, dispatch};
use crate::circuit::{Circuit, Signal, Trace, resized};
use crate::multiplier::Stream;
use crate::random::Random;

/// No product may err by more than so many times the usual error.
pub(super) const HIGHEST_CLIFF: f64 = 4.0;
/// The usual error is the one that one in so many of the inputs' products reach. Their worst would
/// let a cliff among rare values of the inputs excuse all others.
const RARITY: usize = 200;

/// The inputs' operands at one format, and all data with the same coefficients.
pub(super) struct Cliffs {
    own: Pairs,
    all: Pairs,
}

/// Native operands in whole blocks, and their exact products.
struct Pairs {
    operands: Trace,
    products: Vec<Signal>,
}

impl Cliffs {
    /// If there are more than `most` pairs of data and coefficients, it takes a sample of them.
    pub(super) fn new(format: Format, stream: &Stream, most: usize) -> Self {
        let own = stream.clone().native(format);
        let (data, constants) =
            (format.a().native_range(), BTreeSet::from_iter(own.constants.clone()));
        let mut random = Random::new(0);
        let mut constants = Vec::from_iter(constants);
        // Port b takes data too.
        if constants.is_empty() && format.bits_b <= 16 {
            constants.extend(format.b().native_range());
        } else if constants.is_empty() {
            constants.extend((0..1 << 16).map(|_| random.within(format.b().native_range())));
        }
        let all = match (constants.len() as u64) << format.bits <= most as u64 {
            true => data.flat_map(|a| constants.iter().map(move |&b| (a, b))).collect(),
            false => {
                random.shuffle(&mut constants);
                constants
                    .iter()
                    .cycle()
                    .take(most)
                    .map(|&b| (random.within(data.clone()), b))
                    .collect()
            }
        };
        Self { own: Pairs::new(format, &own), all: Pairs::new(format, &all) }
    }

    /// The worst error on any data, over the usual error. It is 0 if there is none.
    pub(super) fn height(&self, circuit: &Circuit) -> f64 {
        match self.all.error(circuit, 1) {
            0.0 => 0.0,
            worst => worst / self.own.error(circuit, self.own.operands.cycles / RARITY),
        }
    }

    /// The pairs that [`Self::height`] tries.
    pub(super) fn pairs(&self) -> usize {
        self.own.operands.cycles + self.all.operands.cycles
    }
}

impl Pairs {
    fn new(format: Format, stream: &Stream) -> Self {
        let (level, count) = (Level::current(), stream.len().next_multiple_of(Trace::BLOCK));
        let [a, b] =
            [&stream.a, &stream.b].map(|x| Vec::from_iter(x.iter().copied().cycle().take(count)));
        let products = Vec::from_iter(a.iter().zip(&b).map(|(a, b)| a.wrapping_mul(*b) as u64));
        let products = Trace::of_words(level, &products, format.product_bits()).signals;
        Self { operands: Trace::of_operands(level, format, &a, &b), products }
    }

    /// The size of the error that is the `rank`th largest, from 1.
    fn error(&self, circuit: &Circuit, mut rank: usize) -> f64 {
        let (level, signed) = (Level::current(), circuit.format().signed);
        let bits = circuit.outputs().len().max(self.products.len()) + 1;
        let mut errors =
            circuit.signals(level, &self.operands, &resized(circuit.outputs(), bits, signed));
        let zeros = vec![0; errors[0].len()];
        let beyond = self.products.last().filter(|_| signed).unwrap_or(&zeros);
        dispatch!(level, _simd => {
            subtract(&mut errors, self.products.iter().chain(std::iter::repeat(beyond)), zeros.clone());
            // The inverse of one less is the negative.
            let negative = errors[bits - 1].clone();
            subtract(&mut errors, std::iter::repeat(&zeros), negative.clone());
            let (mut tied, mut size) = (vec![u64::MAX; zeros.len()], 0.0);
            tied[..Trace::BLOCK / 64].fill(0);
            for bit in errors.iter_mut().rev() {
                bit.iter_mut().zip(&negative).for_each(|(bit, negative)| *bit ^= negative);
                let ones: u32 = bit.iter().zip(&tied).map(|(x, y)| (x & y).count_ones()).sum();
                let is_set = ones as usize >= rank;
                (size, rank) = (2.0 * size + f64::from(is_set), rank - if is_set { 0 } else { ones as usize });
                let flip = u64::from(is_set).wrapping_sub(1);
                tied.iter_mut().zip(&*bit).for_each(|(tied, bit)| *tied &= bit ^ flip);
            }
            size
        })
    }
}

/// Takes `other` and `borrows` off `word`. Both have a signal for each bit, from the lowest.
#[inline(always)]
fn subtract<'a>(word: &mut [Signal], other: impl Iterator<Item = &'a Signal>, mut borrows: Signal) {
    for (own, other) in word.iter_mut().zip(other) {
        for ((x, y), borrow) in own.iter_mut().zip(other).zip(&mut borrows) {
            (*x, *borrow) = (*x ^ y ^ *borrow, !*x & y | !(*x ^ y) & *borrow);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::multiplier::Design;

    #[test]
    fn the_height_is_that_of_plain_products() {
        for spec in ["drum:k=3", "cct", "booth-pt", "roba", "kulkarni", "exact"] {
            let design = Design::parse(spec, 8).unwrap();
            let (format, constants) = (design.format(), vec![3, 27, 100, 127]);
            let pairs = (0..1024).map(|at| (at * at % 61, constants[at as usize % 4]));
            let own = Stream { constants: constants.clone(), ..pairs.collect() };
            let error = |(a, b)| (design.mul(a, b).unwrap() - i128::from(a * b)).abs();
            let mut usual = Vec::from_iter(own.pairs().map(error));
            usual.sort_unstable();
            let all =
                format.a().native_range().flat_map(|a| constants.iter().map(move |&b| (a, b)));
            let expected = all.map(error).max().unwrap() as f64 / usual[1024 - 5] as f64;
            let height = Cliffs::new(format, &own, 1024).height(&design.circuit().unwrap());
            assert_eq!(height, if spec == "exact" { 0.0 } else { expected }, "{spec}");
        }
    }
}
