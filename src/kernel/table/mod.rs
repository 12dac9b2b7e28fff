//! Sums of 16-bit table entries, for a batch of inputs at once.
//!
//! A batch keeps the same element of all its inputs side by side, so a kernel never needs to know
//! about strides, padding or memory order: it is handed a reference for each position and tap.

mod byte_planes;
mod row_add;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use super::{Level, dispatch};

/// The inputs in a batch.
pub(crate) const LANES: usize = 64;

/// The most channels in one call.
pub(crate) const MOST_CHANNELS: usize = 32;

/// The most taps whose sum fits 32 bits.
pub(crate) const MOST_TAPS: usize = 1 << 16;

/// One 8-bit code from each input of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [u8; LANES]);

impl Lanes {
    pub(crate) const fn all(code: u8) -> Self {
        Self([code; LANES])
    }
}

/// For each weight, a row with an entry for each code of the data.
pub(crate) struct ProductTable {
    rows: Vec<[u16; 256]>,
    byte_planes: OnceLock<Vec<byte_planes::Row>>,
}

impl ProductTable {
    pub(crate) fn new(rows: Vec<[u16; 256]>) -> Self {
        Self { rows, byte_planes: OnceLock::new() }
    }
}

/// The operands of some channels at some positions.
pub(crate) struct Macs<'a> {
    /// The terms in each sum: 1 to [`MOST_TAPS`].
    pub(crate) taps: usize,
    /// Rows of the table, by channel and then tap.
    pub(crate) weights: &'a [u16],
    /// By position and then tap.
    pub(crate) data: &'a [&'a Lanes],
    /// No code of the data lies outside.
    pub(crate) codes: RangeInclusive<u8>,
    /// The lanes in use. The sums of the others mean nothing.
    pub(crate) lanes: usize,
}

impl Macs<'_> {
    fn channels(&self) -> usize {
        self.weights.len() / self.taps
    }

    fn positions(&self) -> usize {
        self.data.len() / self.taps
    }
}

#[derive(Clone, Copy, Debug)]
enum Method {
    /// One scalar look-up for each term.
    Direct,
    /// A vector of channels for each code.
    RowAdd,
    /// A vector of lanes for each weight, which takes AVX-512's byte permutes to be fast.
    BytePlanes,
}

impl Method {
    /// The fastest, from estimates in cycles per tap.
    fn choose(level: Level, macs: &Macs) -> Self {
        let (channels, positions) = (macs.channels(), macs.positions());
        let vectors = positions * macs.lanes + 2 * macs.codes.len();
        let row_add = vectors * channels.div_ceil(16) * 3 / 2;
        let (other, cycles) = match level {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => (Self::BytePlanes, channels * positions * 10),
            _ => (Self::Direct, channels * positions * macs.lanes),
        };
        if row_add < cycles { Self::RowAdd } else { other }
    }
}

/// The result of a call, in memory that the next call uses again.
#[derive(Default)]
pub(crate) struct Sums {
    sums: Aligned,
    /// The channels that each position has room for.
    stride: usize,
    scratch: Aligned,
}

impl Sums {
    /// Sums `table[weight][code]` over the taps, for each position, channel and lane.
    pub(crate) fn compute(&mut self, level: Level, table: &ProductTable, macs: &Macs) {
        self.compute_by(Method::choose(level, macs), level, table, macs);
    }

    fn compute_by(&mut self, method: Method, level: Level, table: &ProductTable, macs: &Macs) {
        assert!(macs.channels() <= MOST_CHANNELS && macs.taps <= MOST_TAPS);
        self.stride = match method {
            Method::RowAdd => macs.channels().next_multiple_of(16),
            Method::Direct | Method::BytePlanes => macs.channels(),
        };
        let sums = self.sums.take(macs.positions() * self.stride * LANES);
        match method {
            Method::Direct => direct(&table.rows, macs, sums.as_chunks_mut().0),
            Method::RowAdd => row_add::sums(level, &table.rows, macs, sums, &mut self.scratch),
            Method::BytePlanes => {
                let split = || table.rows.iter().map(byte_planes::Row::new).collect();
                let (rows, sums) = (table.byte_planes.get_or_init(split), sums.as_chunks_mut().0);
                dispatch!(level, simd => byte_planes::sums(simd, rows, macs, sums));
            }
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize, channel: usize) -> &[u32; LANES] {
        &self.sums.words[self.sums.start..].as_chunks().0[position * self.stride + channel]
    }
}

/// Words that start on a cache line.
#[derive(Default)]
struct Aligned {
    words: Vec<u32>,
    start: usize,
}

impl Aligned {
    /// `length` words, holding whatever they held before.
    fn take(&mut self, length: usize) -> &mut [u32] {
        const LINE: usize = 16;
        if self.words.len() < length + LINE {
            self.words = vec![0; length + LINE];
            self.start = self.words.as_ptr().align_offset(4 * LINE).min(LINE);
        }
        &mut self.words[self.start..][..length]
    }
}

fn direct(rows: &[[u16; 256]], macs: &Macs, sums: &mut [[u32; LANES]]) {
    const IN_FLIGHT: usize = 8;
    for (data, sums) in macs.data.chunks(macs.taps).zip(sums.chunks_mut(macs.channels())) {
        for (weights, sums) in macs.weights.chunks(macs.taps).zip(sums) {
            let groups = sums.as_chunks_mut::<IN_FLIGHT>().0.iter_mut().enumerate();
            for (group, sums) in groups.take(macs.lanes.div_ceil(IN_FLIGHT)) {
                let mut totals = [0; IN_FLIGHT];
                for (&weight, lanes) in weights.iter().zip(data) {
                    let row = &rows[usize::from(weight)];
                    let codes = &lanes.0.as_chunks::<IN_FLIGHT>().0[group];
                    for (total, &code) in totals.iter_mut().zip(codes) {
                        *total += u32::from(row[usize::from(code)]);
                    }
                }
                *sums = totals;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// Checks every method at every level against the definition, with dirty memory.
    fn check(rows: Vec<[u16; 256]>, macs: &Macs) {
        let table = ProductTable::new(rows);
        let mut sums = Sums::default();
        for level in Level::available() {
            for method in [Method::RowAdd, Method::Direct, Method::BytePlanes] {
                sums.sums.words.fill(0xDEAD_BEEF);
                sums.compute_by(method, level, &table, macs);
                for (position, data) in macs.data.chunks(macs.taps).enumerate() {
                    for (channel, weights) in macs.weights.chunks(macs.taps).enumerate() {
                        for lane in 0..macs.lanes {
                            let term = |(&weight, codes): (&u16, &&Lanes)| {
                                u32::from(table.rows[weight as usize][codes.0[lane] as usize])
                            };
                            assert_eq!(
                                sums.get(position, channel)[lane],
                                weights.iter().zip(data).map(term).sum::<u32>(),
                                "{method:?}, {}, at {position}, {channel}, {lane}",
                                level.name()
                            );
                        }
                    }
                }
            }
        }
    }

    #[test]
    fn every_method_gives_the_plain_sums() {
        let mut random = Random::new(1);
        for (channels, positions, taps, lanes, codes) in [
            (1, 1, 1, 1, 0..=255),
            (1, 9, 9, 64, 0..=255),
            (7, 3, 17, 13, 128..=255),
            (16, 5, 33, 64, 37..=201),
            (17, 2, 300, 63, 0..=255),
            (32, 7, 1, 5, 90..=90),
            (32, 4, 144, 64, 0..=255),
        ] {
            let rows = (0..300).map(|_| [(); 256].map(|()| random.below(1 << 16) as u16)).collect();
            let weights: Vec<_> = (0..channels * taps).map(|_| random.below(300) as u16).collect();
            let mut code = |()| codes.start() + random.below(codes.len() as u64) as u8;
            let data: Vec<_> =
                (0..positions * taps).map(|_| Lanes([(); LANES].map(&mut code))).collect();
            let data: Vec<_> = data.iter().collect();
            check(rows, &Macs { taps, weights: &weights, data: &data, codes, lanes });
        }
    }

    #[test]
    fn the_longest_sum_of_the_largest_entries_does_not_wrap() {
        let (weights, codes) = (vec![0; 2 * MOST_TAPS], Lanes::all(255));
        let data = vec![&codes; MOST_TAPS];
        let macs =
            Macs { taps: MOST_TAPS, weights: &weights, data: &data, codes: 255..=255, lanes: 2 };
        check(vec![[u16::MAX; 256]], &macs);
    }
}
