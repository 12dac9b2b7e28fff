//! The values of some nets in each of many cycles, and what a circuit does on them.
//!
//! A vector holds a block of successive cycles: bit `i` of lane `j` is cycle `64 j + i`.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::{Circuit, HashMap, Logic, Net};
use crate::arith::fixed::{Format, low_mask};
use crate::arith::kernel::{Level, dispatch};

const LANES: usize = 8;

/// The values of one net, in whole blocks.
pub(crate) type Signal = Vec<u64>;

/// Block 0 comes before the cycles that count. It has no operands, and brings the nets to rest.
pub(crate) struct Trace {
    pub(crate) cycles: usize,
    pub(crate) signals: Vec<Signal>,
}

impl Trace {
    pub(crate) const BLOCK: usize = 64 * LANES;

    /// A signal for each of the low `bits` of `values`, which has a value for each cycle.
    pub(crate) fn of_words(level: Level, values: &[u64], bits: u32) -> Self {
        let words = LANES * (1 + values.len().div_ceil(Self::BLOCK));
        let mut signals = vec![vec![0; words]; bits as usize];
        dispatch!(level, simd => for (block, values) in (1..).zip(values.chunks(Self::BLOCK)) {
            let mut words = [0; Self::BLOCK];
            for (cycle, &value) in values.iter().enumerate() {
                words[cycle % 64 * LANES + cycle / 64] = value;
            }
            for (signal, row) in signals.iter_mut().zip(&sliced(simd, &words)) {
                row.store_slice(&mut signal[block * LANES..][..LANES]);
            }
        });
        Self { cycles: values.len(), signals }
    }

    pub(super) fn empty(signals: usize) -> Self {
        Self { cycles: 0, signals: vec![vec![0; LANES]; signals] }
    }

    /// Adds a cycle, with a value for each signal.
    pub(super) fn push(&mut self, values: impl Iterator<Item = bool>) {
        let (cycle, words) = (self.cycles, LANES * (2 + self.cycles / Self::BLOCK));
        for (signal, value) in self.signals.iter_mut().zip(values) {
            signal.resize(words, 0);
            signal[LANES + cycle / 64] |= u64::from(value) << (cycle % 64);
        }
        self.cycles += 1;
    }

    /// The bits of a multiplier's ports, on pairs of native operands.
    pub(crate) fn of_operands(level: Level, format: Format, a: &[i64], b: &[i64]) -> Self {
        let packed = |(&a, &b): (&i64, &i64)| (a & low_mask(format.bits) | b << format.bits) as u64;
        Self::of_words(level, &Vec::from_iter(a.iter().zip(b).map(packed)), format.product_bits())
    }

    /// The number of the last block.
    pub(crate) fn blocks(&self) -> usize {
        self.cycles.div_ceil(Self::BLOCK)
    }

    /// The share of the cycles that count in which `signal` is 1.
    pub(crate) fn share_of_ones(&self, signal: &Signal) -> f64 {
        let is_one = |cycle: &usize| signal[LANES + cycle / 64] >> (cycle % 64) & 1 == 1;
        (0..self.cycles).filter(is_one).count() as f64 / self.cycles as f64
    }

    /// The cycles of `block` that count.
    #[inline(always)]
    pub(crate) fn in_use<S: Simd>(&self, simd: S, block: usize) -> u64x8<S> {
        let left = block.checked_sub(1).map_or(0, |done| self.cycles - done * Self::BLOCK);
        let mut lanes = [0; LANES];
        for (lane, mask) in lanes.iter_mut().enumerate() {
            *mask = !u64::MAX.unbounded_shl(left.saturating_sub(64 * lane).min(64) as u32);
        }
        u64x8::from_slice(simd, &lanes)
    }

    /// A signal before and after the start of each cycle of `block`, which must not be 0.
    #[inline(always)]
    pub(crate) fn step<S: Simd>(&self, simd: S, signal: usize, block: usize) -> [u64x8<S>; 2] {
        let now = self.vector(simd, signal, block);
        [delayed(self.vector(simd, signal, block - 1), now), now]
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, signal: usize, block: usize) -> u64x8<S> {
        u64x8::from_slice(simd, &self.signals[signal][block * LANES..][..LANES])
    }
}

impl<C: Logic> Circuit<C> {
    /// The settled values of the `wanted` nets, with `trace` on the inputs.
    pub(crate) fn signals(&self, level: Level, trace: &Trace, wanted: &[Net]) -> Vec<Signal> {
        let mut found = HashMap::from_iter(wanted.iter().map(|&net| (net, Signal::new())));
        dispatch!(level, simd => self.sweep(simd, trace, #[inline(always)] |net, blocks| {
            if let Some(signal) = found.get_mut(&net) {
                blocks.iter().for_each(|block| signal.extend_from_slice(block.as_slice()));
            }
        }));
        wanted.iter().map(|net| found[net].clone()).collect()
    }

    /// How often the settled value of each net changes, with `trace` on the inputs.
    pub(crate) fn changes(&self, level: Level, trace: &Trace) -> Vec<u64> {
        let mut changes = Vec::with_capacity(self.net_count());
        dispatch!(level, simd => {
            let in_use = trace.in_use(simd, trace.blocks());
            self.sweep(simd, trace, #[inline(always)] |_, blocks| {
                let mut count = u64x8::splat(simd, 0);
                if let [whole @ .., last] = blocks && let Some(&before) = whole.last() {
                    for pair in whole.windows(2) {
                        count += (pair[1] ^ delayed(pair[0], pair[1])).count_ones();
                    }
                    count += ((*last ^ delayed(before, *last)) & in_use).count_ones();
                }
                changes.push(count.reduce_sum());
            });
        });
        changes
    }

    /// Shows `visit` the settled values of each net in turn, in all blocks.
    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, trace: &Trace, mut visit: impl FnMut(Net, &[u64x8<S>])) {
        let ((slots, count), width) = (self.slots(), 1 + trace.blocks());
        let mut rows = vec![u64x8::splat(simd, 0); count * width];
        rows[Net::ONE.index() * width..][..width].fill(u64x8::splat(simd, u64::MAX));
        for (index, &slot) in slots.iter().enumerate() {
            let (below, rest) = rows.split_at_mut(slot * width);
            let (row, above) = rest.split_at_mut(width);
            if let Some(gate) = index.checked_sub(self.first_gate()).map(|x| &self.gates[x]) {
                let [a, b, c, d] = gate.pins;
                let of = |pin: Net| match slots[pin.index()] {
                    own if own < slot => &below[own * width..][..width],
                    own => &above[(own - slot - 1) * width..][..width],
                };
                let pins = [of(a), of(b), of(c), of(d)];
                gate.cell.evaluate(row, pins);
            } else if let Some(signal) = index.checked_sub(Net::FIRST_INPUT) {
                for (block, value) in row.iter_mut().enumerate() {
                    *value = trace.vector(simd, signal, block);
                }
            }
            visit(Net::at(index), row);
        }
    }
}

/// The value of each cycle's predecessor, given the block before.
#[inline(always)]
fn delayed<S: Simd>(earlier: u64x8<S>, block: u64x8<S>) -> u64x8<S> {
    block << 1 | earlier.slide::<7>(block) >> 63
}

/// Vector `i` holds bit `i` of every word: each lane's 64x64 bits are transposed.
#[inline(always)]
fn sliced<S: Simd>(simd: S, words: &[u64; Trace::BLOCK]) -> [u64x8<S>; 64] {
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
