//! Counts how often each net changes over a stream of operands.
//!
//! The stream is cut into 512 stretches that run side by side, one in each bit of a vector. So a
//! net's changes are the bits in which it differs from the step before.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::{Circuit, Net};
use crate::arith::fixed::low_mask;
use crate::arith::kernel::{Level, dispatch};

const STRETCHES: usize = 512;

/// How long a gate takes in simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Delay {
    /// Count changes of settled values only
    #[default]
    Zero,
    /// Give each gate one time step, and count glitches too
    Unit,
}

impl Delay {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Zero => "zero",
            Self::Unit => "unit",
        }
    }
}

impl Circuit {
    /// Applies pairs of native operands in order, starting settled on 0 x 0.
    pub(super) fn changes_per_net(
        &self,
        level: Level,
        a: &[i64],
        b: &[i64],
        delay: Delay,
    ) -> Vec<u64> {
        let bits = self.format.bits;
        let packed = |(&a, &b): (&i64, &i64)| (a & low_mask(bits) | b << bits) as u64;
        let pairs: Vec<_> = [0].into_iter().chain(a.iter().zip(b).map(packed)).collect();
        dispatch!(level, simd => count(simd, self, &pairs, delay))
    }
}

/// The first of `pairs` only sets the nets.
#[inline(always)]
fn count<S: Simd>(simd: S, circuit: &Circuit, pairs: &[u64], delay: Delay) -> Vec<u64> {
    let mut changes = vec![0; circuit.net_count()];
    let mut nets = vec![u64x8::splat(simd, 0); circuit.net_count()];
    nets[Net::ONE.index()] = u64x8::splat(simd, u64::MAX);
    let steps = (pairs.len() - 1).div_ceil(STRETCHES);
    for step in 0..=steps {
        // A stretch starts on the last pair of the one before. Past the end, nothing changes.
        let mut words = [0; STRETCHES];
        for (stretch, word) in words.iter_mut().enumerate() {
            *word = pairs[(stretch * steps + step).min(pairs.len() - 1)];
        }
        for (net, bits) in (Net::FIRST_INPUT..circuit.first_gate()).zip(sliced(simd, &words)) {
            changes[net] += replace(&mut nets[net], bits);
        }
        if step == 0 || delay == Delay::Zero {
            for (net, gate) in circuit.gates() {
                let output = gate.output(&nets);
                changes[net.index()] += replace(&mut nets[net.index()], output);
            }
        } else {
            while tick(circuit, &mut nets, &mut changes) {}
        }
        if step == 0 {
            changes.fill(0);
        }
    }
    changes
}

/// One unit of time, and whether anything changed in it.
#[inline(always)]
fn tick<S: Simd>(circuit: &Circuit, nets: &mut [u64x8<S>], changes: &mut [u64]) -> bool {
    let mut total = 0;
    // Backwards, so that each gate still sees its inputs as they were.
    for (net, gate) in circuit.gates().rev() {
        let output = gate.output(nets);
        let count = replace(&mut nets[net.index()], output);
        changes[net.index()] += count;
        total += count;
    }
    total > 0
}

/// Gives the number of bits that change.
#[inline(always)]
fn replace<S: Simd>(net: &mut u64x8<S>, value: u64x8<S>) -> u64 {
    (std::mem::replace(net, value) ^ value).count_ones().reduce_sum()
}

/// Vector `i` holds bit `i` of every word: each lane's 64x64 bits are transposed.
#[inline(always)]
pub(crate) fn sliced<S: Simd>(simd: S, words: &[u64; STRETCHES]) -> [u64x8<S>; 64] {
    let mut rows = [u64x8::splat(simd, 0); 64];
    for (row, words) in rows.iter_mut().zip(words.chunks_exact(8)) {
        *row = u64x8::from_slice(simd, words);
    }
    for span in [32, 16, 8, 4, 2, 1] {
        // Runs of `span` ones and `span` zeros in turn.
        let mask = u64::MAX / ((1 << span) + 1);
        for low in (0..64).filter(|low| low & span == 0) {
            let difference = (rows[low] >> span as u32 ^ rows[low + span]) & mask;
            rows[low] ^= difference << span as u32;
            rows[low + span] ^= difference;
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::multiplier::{Design, Stream};

    /// The definition: one pair at a time, and every gate from the nets of the moment before.
    fn plain(circuit: &Circuit, stream: &Stream, delay: Delay) -> Vec<u64> {
        let settled = |a, b| Vec::from_iter(circuit.settle(&[a], &[b]).iter().map(|x| x & 1));
        let (mut changes, mut nets) = (vec![0; circuit.net_count()], settled(0, 0));
        for (a, b) in stream.pairs() {
            let end = settled(a, b);
            while nets != end {
                let mut next = end.clone();
                for (net, gate) in circuit.gates().filter(|_| delay == Delay::Unit) {
                    next[net.index()] = gate.output(&nets) & 1;
                }
                (0..nets.len()).for_each(|net| changes[net] += nets[net] ^ next[net]);
                nets = next;
            }
        }
        changes
    }

    #[test]
    fn every_level_counts_as_one_pair_at_a_time_does() {
        let lopsided = Format { bits: 7, bits_b: 3, signed: true };
        for (format, pairs) in [
            (Format::unsigned(4), STRETCHES),
            (lopsided, 0),
            (lopsided, 1),
            (lopsided, 3 * STRETCHES + 1),
            (Format::signed(32), 9),
            (Format::unsigned(32), 9),
        ] {
            let circuit = Design::exact(format).circuit().unwrap();
            let stream = Stream::uniform(format, pairs, 1);
            for delay in [Delay::Zero, Delay::Unit] {
                let expected = plain(&circuit, &stream, delay);
                for level in Level::available() {
                    let changes = circuit.changes_per_net(level, &stream.a, &stream.b, delay);
                    assert!(changes == expected, "{format}, {pairs} pairs, {delay:?}, {level:?}");
                }
            }
        }
    }
}
