//! Adds, for each tap and lane, one vector that holds the entries of all channels.
//!
//! The vectors of a few taps are transposed out of the table just before a whole block of
//! tiles uses them. They stay in cache, and memory does not grow with the number of weights.
//!
//! A 32-bit word holds the entries of two channels. The sum of the words, which wraps, and the sum
//! of their upper halves together give both true sums.

use fearless_simd::prelude::*;
use fearless_simd::{u8x32, u8x64, u16x16, u32x8, u32x16};

use super::{Aligned, LANES, Lanes, MOST_CHANNELS, Macs, ProductTable};
use crate::arith::kernel::{Level, dispatch};

/// The taps whose vectors are in use at one time, which should fit the second-level cache.
const PASS: usize = 16;

/// The room for a tap's vectors. With 256, the common codes of all taps would share a cache's sets.
const STRIDE: usize = 265;

/// `sums` has room for 16 or 32 channels at each tile.
pub(super) fn sums(
    level: Level,
    table: &ProductTable,
    macs: &Macs,
    sums: &mut [u32],
    scratch: &mut Aligned<u32>,
) {
    let scratch = scratch.take(PASS * STRIDE * MOST_CHANNELS / 2);
    if macs.weights.channels() <= 16 {
        dispatch!(level, simd => passes::<_, u32x8<_>, 8>(simd, table, macs, sums, scratch));
    } else {
        dispatch!(level, simd => passes::<_, u32x16<_>, 16>(simd, table, macs, sums, scratch));
    }
}

/// For each lane, the wrapped sums and the sums of upper halves.
type Totals<const WORDS: usize> = [[[u32; WORDS]; 2]; LANES];

#[inline(always)]
fn passes<S: Simd, V: SimdInt<S, Element = u32>, const WORDS: usize>(
    simd: S,
    table: &ProductTable,
    macs: &Macs,
    sums: &mut [u32],
    scratch: &mut [u32],
) {
    let vectors = scratch.as_chunks_mut::<WORDS>().0.as_chunks_mut::<STRIDE>().0;
    let totals: &mut [Totals<WORDS>] = sums.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0;
    let taps = macs.weights.taps;
    for first in (0..taps).step_by(PASS) {
        let end = taps.min(first + PASS);
        // After a ReLU, most taps meet only small codes.
        let mut greatest = [u8x32::splat(simd, 0); PASS];
        for (data, _) in macs.tiles() {
            for (greatest, codes) in greatest.iter_mut().zip(&data[first..end]) {
                let (low, high) = u8x64::from_slice(simd, codes).split();
                *greatest = greatest.max(low.max(high));
            }
        }
        for ((tap, vectors), greatest) in (first..end).zip(&mut *vectors).zip(greatest) {
            let greatest = greatest.as_slice().iter().fold(0, |x, &y| x.max(y));
            gather(simd, table, macs, (tap, greatest), vectors);
        }
        for (tile, ((data, lanes), totals)) in macs.tiles().zip(&mut *totals).enumerate() {
            // A pass takes a few lines from each tile, a pattern that the CPU does not foresee.
            let next = (tile + 1) * taps;
            prefetch(simd, macs.data.get(next + first..next + end).unwrap_or_default());
            let data = &data[first..end];
            match table.has_spare_bit && data.len() % 2 == 0 {
                true => add::<S, V, WORDS, 2>(simd, vectors, data, lanes, first == 0, totals),
                false => add::<S, V, WORDS, 1>(simd, vectors, data, lanes, first == 0, totals),
            }
            if end == taps {
                separate(simd, lanes, totals);
            }
        }
    }
}

#[inline(always)]
fn prefetch<S: Simd>(_simd: S, _data: &[Lanes]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = _simd.level().as_avx2() {
        x86::prefetch(avx2, _data);
    }
}

/// Fills the vectors of one tap. Word `i` gets channels `i` and `i + WORDS`.
#[inline(always)]
fn gather<S: Simd, const WORDS: usize>(
    simd: S,
    table: &ProductTable,
    macs: &Macs,
    (tap, greatest): (usize, u8),
    vectors: &mut [[u32; WORDS]; STRIDE],
) {
    let mut own = [&table.rows[0]; MOST_CHANNELS];
    for (channel, row) in own.iter_mut().enumerate().take(macs.weights.channels()) {
        let (weights, rows) = macs.weights.of(channel, &table.rows);
        *row = &rows[usize::from(weights[tap])];
    }
    let blocks = usize::from(macs.codes.start() / 16)..usize::from(greatest / 16) + 1;
    for word in (0..WORDS).step_by(8) {
        for block in blocks.clone() {
            let mut by_parity = [[u32x8::splat(simd, 0); 8]; 2];
            for i in 0..8 {
                let (low, high) = (own[word + i], own[word + i + WORDS]);
                let low: u32x8<S> =
                    u16x16::from_slice(simd, &low.as_chunks::<16>().0[block]).bitcast();
                let high: u32x8<S> =
                    u16x16::from_slice(simd, &high.as_chunks::<16>().0[block]).bitcast();
                by_parity[0][i] = (low & 0xFFFF) | (high << 16);
                by_parity[1][i] = (low >> 16) | (high & 0xFFFF_0000);
            }
            if cfg!(target_endian = "big") {
                by_parity.reverse();
            }
            let vectors = &mut vectors.as_chunks_mut::<16>().0[block];
            for (parity, square) in by_parity.into_iter().enumerate() {
                for (i, words) in transpose(simd, square).into_iter().enumerate() {
                    words.store_slice(&mut vectors[2 * i + parity][word..word + 8]);
                }
            }
        }
    }
}

/// The entries of `TAPS` taps are added before the halves are told apart, so their sum must fit.
#[inline(always)]
fn add<S: Simd, V: SimdInt<S, Element = u32>, const WORDS: usize, const TAPS: usize>(
    simd: S,
    vectors: &[[[u32; WORDS]; STRIDE]],
    data: &[Lanes],
    lanes: usize,
    is_first: bool,
    totals: &mut Totals<WORDS>,
) {
    // As many lanes as keep their totals in eight registers.
    let in_flight = (4 * S::u32s::LEN / WORDS).clamp(1, 4);
    let zero = V::splat(simd, 0);
    for group in 0..lanes.min(LANES).div_ceil(in_flight) {
        // The remainder spares the loop below a test of its bounds.
        let first = group * in_flight % LANES;
        let (mut wrapped, mut upper) = ([zero; 4], [zero; 4]);
        if !is_first {
            for i in 0..in_flight {
                wrapped[i] = V::from_slice(simd, &totals[first + i][0]);
                upper[i] = V::from_slice(simd, &totals[first + i][1]);
            }
        }
        for (vectors, codes) in vectors.as_chunks::<TAPS>().0.iter().zip(data.as_chunks::<TAPS>().0)
        {
            for i in 0..in_flight {
                let mut words = zero;
                for tap in 0..TAPS {
                    words += V::from_slice(simd, &vectors[tap][usize::from(codes[tap][first + i])]);
                }
                wrapped[i] += words;
                upper[i] += words >> 16;
            }
        }
        for i in 0..in_flight {
            wrapped[i].store_slice(&mut totals[first + i][0]);
            upper[i].store_slice(&mut totals[first + i][1]);
        }
    }
}

/// Turns the totals of one tile into sums by channel and then lane, in place.
#[inline(always)]
fn separate<S: Simd, const WORDS: usize>(simd: S, lanes: usize, totals: &mut Totals<WORDS>) {
    let by_lane = *totals;
    let sums = totals.as_flattened_mut().as_flattened_mut().as_chunks_mut::<LANES>().0;
    for (group, by_lane) in by_lane.as_chunks::<8>().0.iter().enumerate().take(lanes.div_ceil(8)) {
        for word in (0..WORDS).step_by(8) {
            let mut halves = [[u32x8::splat(simd, 0); 8]; 2];
            for (i, [wrapped, upper]) in by_lane.iter().enumerate() {
                let upper = u32x8::from_slice(simd, &upper[word..word + 8]);
                halves[0][i] = u32x8::from_slice(simd, &wrapped[word..word + 8]) - (upper << 16);
                halves[1][i] = upper;
            }
            for (half, square) in halves.into_iter().enumerate() {
                for (i, lanes) in transpose(simd, square).into_iter().enumerate() {
                    lanes.store_slice(&mut sums[half * WORDS + word + i][8 * group..][..8]);
                }
            }
        }
    }
}

#[inline(always)]
fn transpose<S: Simd>(_simd: S, rows: [u32x8<S>; 8]) -> [u32x8<S>; 8] {
    let mut columns = rows;
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = _simd.level().as_avx2() {
        let mut registers = [rows[0].into(); 8];
        for (register, row) in registers.iter_mut().zip(rows) {
            *register = row.into();
        }
        for (column, register) in columns.iter_mut().zip(x86::transpose(avx2, registers)) {
            *column = register.simd_into(_simd);
        }
        return columns;
    }
    // Three perfect shuffles transpose eight rows.
    for _ in 0..3 {
        let rows = columns;
        for i in 0..4 {
            (columns[2 * i], columns[2 * i + 1]) = rows[i].interleave(rows[i + 4]);
        }
    }
    columns
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn prefetch(avx2: Avx2, data: &[super::Lanes]) {
            for lanes in data {
                _mm_prefetch::<_MM_HINT_T0>(lanes.as_ptr().cast());
            }
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn transpose(avx2: Avx2, rows: [__m256i; 8]) -> [__m256i; 8] {
            let (mut pairs, mut fours, mut columns) = (rows, rows, rows);
            for i in [0, 2, 4, 6] {
                pairs[i] = _mm256_unpacklo_epi32(rows[i], rows[i + 1]);
                pairs[i + 1] = _mm256_unpackhi_epi32(rows[i], rows[i + 1]);
            }
            for (from, to) in [(0, 0), (1, 2), (4, 4), (5, 6)] {
                fours[to] = _mm256_unpacklo_epi64(pairs[from], pairs[from + 2]);
                fours[to + 1] = _mm256_unpackhi_epi64(pairs[from], pairs[from + 2]);
            }
            for i in 0..4 {
                columns[i] = _mm256_permute2x128_si256::<0x20>(fours[i], fours[i + 4]);
                columns[i + 4] = _mm256_permute2x128_si256::<0x31>(fours[i], fours[i + 4]);
            }
            columns
        }
    );
}
