//! Sums of 16-bit table entries, for many outputs of the same channels at once.
//!
//! A column is one position of one input. The data comes in tiles of [`LANES`] columns, with their
//! codes side by side for each tap, so a kernel never needs to know about strides or padding.

mod byte_planes;
mod byte_runs;
mod factors;
mod multiply_add;
mod row_add;
#[cfg(test)]
mod tests;

use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

pub(crate) use byte_planes::{TILES_IN_FLIGHT, recode};
pub(crate) use factors::Factors;
pub(crate) use multiply_add::RecodedWeights;

use super::{Aligned, Level, dispatch};

/// The columns in a tile.
pub(crate) const LANES: usize = 64;

/// The most channels in one call that looks entries up.
pub(crate) const MOST_CHANNELS: usize = 32;

/// The most taps whose sum fits 32 bits.
pub(crate) const MOST_TAPS: usize = 1 << 16;

/// One 8-bit code from each column of a tile.
pub(crate) type Lanes = [u8; LANES];

/// For each weight, a row with an entry for each code of the data. The rows come in sets of 256.
pub(crate) struct ProductTable {
    rows: Vec<[u16; 256]>,
    /// Whether the sum of any two entries fits 16 bits, as with weights of 8 signed bits.
    has_spare_bit: bool,
    byte_planes: OnceLock<Vec<byte_planes::Row>>,
    factors: OnceLock<Option<Factors>>,
}

impl ProductTable {
    pub(crate) fn new(rows: Vec<[u16; 256]>) -> Self {
        let has_spare_bit = rows.as_flattened().iter().fold(0, |bits, x| bits | x) >> 15 == 0;
        Self { rows, has_spare_bit, byte_planes: OnceLock::new(), factors: OnceLock::new() }
    }

    /// The factors, if there are any and multiplying them is faster than looking entries up.
    pub(crate) fn factors(
        &self,
        level: Level,
        [channels, columns, taps]: [usize; 3],
        codes: &RangeInclusive<u8>,
    ) -> Option<&Factors> {
        let factors = self.factors.get_or_init(|| Factors::find(&self.rows)).as_ref()?;
        let channels = channels.min(MOST_CHANNELS);
        // In cycles for each tap, tile and factor. Each weight takes two more, once.
        let cycles = match level {
            Level::Scalar => 16 + channels * 8,
            _ if multiply_add::has_runs(level, factors, channels) => 16 + channels * 2,
            _ if !has_avx512(level) => 16 + channels * 3,
            _ if factors.may_fit_bytes => 4 + channels / 2,
            _ => 6 + channels,
        };
        let products = (cycles * columns.div_ceil(LANES) + 2 * channels) * factors.rank() * taps;
        (products < Method::choose(level, [channels, columns, taps], codes).1).then_some(factors)
    }
}

fn has_avx512(level: Level) -> bool {
    level.name() == "avx512"
}

/// The half of a row that all of `codes` lie in, as they often do after a ReLU.
fn half_of(codes: &RangeInclusive<u8>) -> Option<usize> {
    (codes.start() / 128 == codes.end() / 128).then_some(usize::from(codes.start() / 128))
}

/// The weights of some channels.
#[derive(Clone, Copy)]
pub(crate) struct Weights<'a> {
    /// The terms in each sum: 1 to [`MOST_TAPS`].
    pub(crate) taps: usize,
    /// By channel and then tap.
    pub(crate) codes: &'a [u8],
    /// For each channel, the set of rows that its codes choose from.
    pub(crate) sets: &'a [u8],
}

impl<'a> Weights<'a> {
    pub(crate) fn part(self, channels: Range<usize>) -> Self {
        let codes = &self.codes[channels.start * self.taps..channels.end * self.taps];
        Self { taps: self.taps, codes, sets: &self.sets[channels] }
    }

    fn channels(self) -> usize {
        self.sets.len()
    }

    /// The codes of a channel, and those of `rows` that they choose from.
    #[inline(always)]
    pub(crate) fn of<T>(self, channel: usize, rows: &[T]) -> (&'a [u8], &[T; 256]) {
        let set = &rows.as_chunks().0[usize::from(self.sets[channel])];
        (&self.codes[channel * self.taps..][..self.taps], set)
    }
}

/// The operands of some channels in some columns.
pub(crate) struct Macs<'a> {
    pub(crate) weights: Weights<'a>,
    /// By tile and then tap.
    pub(crate) data: &'a [Lanes],
    /// No code of the data lies outside.
    pub(crate) codes: RangeInclusive<u8>,
    /// The columns in use. The sums of the last tile's other lanes mean nothing.
    pub(crate) columns: usize,
}

impl Macs<'_> {
    /// The data of each tile, and its lanes in use.
    #[inline(always)]
    fn tiles(&self) -> impl Iterator<Item = (&[Lanes], usize)> {
        let tiles = self.data.chunks(self.weights.taps).enumerate();
        tiles.map(|(tile, data)| (data, LANES.min(self.columns - tile * LANES)))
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
    /// The fastest, and an estimate of its cycles. Finishing a sum counts as some more taps.
    fn choose(
        level: Level,
        [channels, columns, taps]: [usize; 3],
        codes: &RangeInclusive<u8>,
    ) -> (Self, usize) {
        let vectors = columns * (taps + 8) + 2 * codes.len() * taps;
        let row_add = vectors * channels.div_ceil(16) * 3 / 2;
        let permutes = if half_of(codes).is_some() { 4 } else { 8 };
        let other = match has_avx512(level) {
            true => (Self::BytePlanes, channels * columns.div_ceil(LANES) * (permutes * taps + 16)),
            false => (Self::Direct, channels * columns * taps),
        };
        if row_add < other.1 { (Self::RowAdd, row_add) } else { other }
    }
}

/// The result of a call, in memory that the next call uses again.
#[derive(Default)]
pub(crate) struct Sums {
    sums: Aligned<u32>,
    /// The channels that each tile has room for.
    stride: usize,
    scratch: Aligned<u32>,
}

impl Sums {
    /// Sums `table[weight][code]` over the taps, for each tile, channel and lane.
    pub(crate) fn look_up(&mut self, level: Level, table: &ProductTable, macs: &Macs) {
        let sizes = [macs.weights.channels(), macs.columns, macs.weights.taps];
        self.look_up_by(Method::choose(level, sizes, &macs.codes).0, level, table, macs);
    }

    fn look_up_by(&mut self, method: Method, level: Level, table: &ProductTable, macs: &Macs) {
        let channels = macs.weights.channels();
        assert!(channels <= MOST_CHANNELS && macs.weights.taps <= MOST_TAPS);
        self.stride = match method {
            Method::RowAdd => channels.next_multiple_of(16),
            Method::Direct | Method::BytePlanes => channels,
        };
        let sums = self.sums.take(macs.columns.next_multiple_of(LANES) * self.stride);
        match method {
            Method::Direct => direct(&table.rows, macs, sums.as_chunks_mut().0),
            Method::RowAdd => row_add::sums(level, table, macs, sums, &mut self.scratch),
            Method::BytePlanes => {
                let split = || table.rows.iter().map(byte_planes::Row::new).collect();
                let (rows, sums) = (table.byte_planes.get_or_init(split), sums.as_chunks_mut().0);
                dispatch!(level, simd => byte_planes::sums(simd, rows, macs, sums));
            }
        }
    }

    /// The same sums from a table's factors. `data` is by tile, then recoding, then tap.
    pub(crate) fn multiply(&mut self, level: Level, matrix: &RecodedWeights, data: &[Lanes]) {
        self.stride = matrix.channels();
        let sums = self.sums.take(data.len() / matrix.depth() * self.stride * LANES);
        multiply_add::sums(level, matrix, data, sums, &mut self.scratch);
    }

    #[inline(always)]
    pub(crate) fn get(&self, tile: usize, channel: usize) -> &[u32; LANES] {
        &self.sums.as_chunks().0[tile * self.stride + channel]
    }
}

fn direct(rows: &[[u16; 256]], macs: &Macs, sums: &mut [[u32; LANES]]) {
    const IN_FLIGHT: usize = 8;
    for ((data, lanes), sums) in macs.tiles().zip(sums.chunks_mut(macs.weights.channels())) {
        for (channel, sums) in sums.iter_mut().enumerate() {
            let (weights, rows) = macs.weights.of(channel, rows);
            let groups = sums.as_chunks_mut::<IN_FLIGHT>().0.iter_mut().enumerate();
            for (group, sums) in groups.take(lanes.div_ceil(IN_FLIGHT)) {
                let mut totals = [0; IN_FLIGHT];
                for (&weight, lanes) in weights.iter().zip(data) {
                    let row = &rows[usize::from(weight)];
                    let codes = &lanes.as_chunks::<IN_FLIGHT>().0[group];
                    for (total, &code) in totals.iter_mut().zip(codes) {
                        *total += u32::from(row[usize::from(code)]);
                    }
                }
                *sums = totals;
            }
        }
    }
}
