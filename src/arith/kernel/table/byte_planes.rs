//! Looks up all lanes at once in a weight's row, held in registers as low and high bytes.
//!
//! It needs no preparation per layer, so it suits few channels, few tiles, or codes that lie in
//! half a row. Only the look-up itself is particular to AVX-512 VBMI; the rest is tested at every level.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u16x32, u32x16};

use super::{LANES, Lanes, Macs, half_of, has_avx512};
use crate::arith::kernel::{Level, dispatch};

/// The most bytes whose sum fits 16 bits.
const TAPS_PER_PASS: usize = 256;

/// The tiles that share one loading of a row.
pub(crate) const TILES_IN_FLIGHT: usize = 4;

/// The low bytes of a row's entries, then the high ones.
#[repr(align(64))]
pub(super) struct Row([[u8; 256]; 2]);

impl Row {
    pub(super) fn new(entries: &[u16; 256]) -> Self {
        Self([0, 8].map(|shift| entries.map(|entry| (entry >> shift) as u8)))
    }
}

/// Replaces each code by its entry in `table`.
pub(crate) fn recode(level: Level, table: &[u8; 256], mut codes: &mut [u8]) {
    if *table == std::array::from_fn(|code| code as u8) {
        return;
    } else if has_avx512(level) {
        let tiles;
        (tiles, codes) = codes.as_chunks_mut();
        dispatch!(level, simd => for codes in tiles {
            look_up(simd, (table, None), codes).store_slice(codes);
        });
    }
    codes.iter_mut().for_each(|code| *code = table[usize::from(*code)]);
}

#[inline(always)]
pub(super) fn sums<S: Simd>(simd: S, rows: &[Row], macs: &Macs, sums: &mut [[u32; LANES]]) {
    // This keeps the loops from being compiled for the levels that never choose them.
    if S::u8s::LEN < LANES && !cfg!(test) {
        unreachable!("byte planes are chosen only with AVX-512");
    }
    let (taps, channels) = (macs.weights.taps, macs.weights.channels());
    let whole = macs.columns.div_ceil(LANES) / TILES_IN_FLIGHT * TILES_IN_FLIGHT;
    let (data, other_data) = macs.data.split_at(whole * taps);
    let (sums, other_sums) = sums.split_at_mut(whole * channels);
    for (data, sums) in
        data.chunks(TILES_IN_FLIGHT * taps).zip(sums.chunks_mut(TILES_IN_FLIGHT * channels))
    {
        // Two calls, so that each loop is compiled for its own look-up.
        match half_of(&macs.codes) {
            half @ Some(_) => at_tiles::<S, TILES_IN_FLIGHT>(simd, (rows, half), macs, data, sums),
            None => at_tiles::<S, TILES_IN_FLIGHT>(simd, (rows, None), macs, data, sums),
        }
    }
    for (data, sums) in other_data.chunks(taps).zip(other_sums.chunks_mut(channels)) {
        at_tiles::<S, 1>(simd, (rows, None), macs, data, sums);
    }
}

#[inline(always)]
fn at_tiles<S: Simd, const TILES: usize>(
    simd: S,
    (rows, half): (&[Row], Option<usize>),
    macs: &Macs,
    data: &[Lanes],
    sums: &mut [[u32; LANES]],
) {
    let (taps, channels) = (macs.weights.taps, macs.weights.channels());
    let taps_per_pass = taps.div_ceil(taps.div_ceil(TAPS_PER_PASS));
    for first in (0..taps).step_by(taps_per_pass) {
        let length = taps_per_pass.min(taps - first);
        let mut tiles = [data; TILES];
        for (tile, own) in tiles.iter_mut().enumerate() {
            *own = &data[tile * taps + first..][..length];
        }
        for channel in 0..channels {
            let (weights, rows) = macs.weights.of(channel, rows);
            let weights = &weights[first..][..length];
            // For each plane, the wrapped sum of pairs of bytes, and the sum of the upper bytes.
            let mut totals = [[[u16x32::splat(simd, 0); 2]; 2]; TILES];
            for tap in 0..length {
                let Row(planes) = &rows[usize::from(weights[tap])];
                for (codes, totals) in tiles.iter().zip(&mut totals) {
                    for (plane, [wrapped, upper]) in planes.iter().zip(totals) {
                        let pairs: u16x32<S> = look_up(simd, (plane, half), &codes[tap]).bitcast();
                        *wrapped += pairs;
                        *upper += pairs >> 8;
                    }
                }
            }
            for (tile, totals) in totals.into_iter().enumerate() {
                widen(simd, totals, first == 0, &mut sums[tile * channels + channel]);
            }
        }
    }
}

/// Adds the totals of both planes to the sums of the lanes.
#[inline(always)]
fn widen<S: Simd>(simd: S, totals: [[u16x32<S>; 2]; 2], is_first: bool, sums: &mut [u32; LANES]) {
    let [[low_wrapped, low_odd], [high_wrapped, high_odd]] = totals;
    let (low_0, low_1) = (low_wrapped - (low_odd << 8)).interleave(low_odd);
    let (high_0, high_1) = (high_wrapped - (high_odd << 8)).interleave(high_odd);
    let halves = [(low_0, high_0), (low_1, high_1)];
    for ((low, high), sums) in halves.into_iter().zip(sums.as_chunks_mut::<32>().0) {
        let ((low_0, low_1), (high_0, high_1)) = (low.widen(), high.widen());
        let quarters = [low_0 + (high_0 << 8), low_1 + (high_1 << 8)];
        for (quarter, sums) in quarters.into_iter().zip(sums.as_chunks_mut::<16>().0) {
            let sum = if is_first { quarter } else { quarter + u32x16::from_slice(simd, sums) };
            sum.store_slice(sums);
        }
    }
}

/// `half` is the half of the plane that all the codes lie in, if that is known.
#[inline(always)]
fn look_up<S: Simd>(
    simd: S,
    (plane, half): (&[u8; 256], Option<usize>),
    codes: &Lanes,
) -> u8x64<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        let codes = u8x64::from_slice(simd, codes).into();
        let (mut registers, quarters) = ([codes; 4], plane.as_chunks::<LANES>().0);
        for (index, register) in registers.iter_mut().enumerate() {
            let quarter = half.map_or(index, |half| half % 2 * 2 + index % 2);
            *register = u8x64::from_slice(simd, &quarters[quarter]).into();
        }
        return match half {
            Some(_) => x86::look_up_half(avx512, [registers[0], registers[1]], codes),
            None => x86::look_up(avx512, registers, codes),
        }
        .simd_into(simd);
    }
    let index = |code: u8| half.map_or(code.into(), |half| 128 * half + usize::from(code % 128));
    u8x64::from_slice(simd, &codes.map(|code| plane[index(code)]))
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn look_up_half(avx512: Avx512, half: [__m512i; 2], codes: __m512i) -> __m512i {
            _mm512_permutex2var_epi8(half[0], codes, half[1])
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn look_up(avx512: Avx512, plane: [__m512i; 4], codes: __m512i) -> __m512i {
            // Each permute replaces the codes of its half of the row and keeps the other bytes.
            let is_upper = _mm512_movepi8_mask(codes);
            let upper_done = _mm512_mask2_permutex2var_epi8(plane[2], codes, is_upper, plane[3]);
            _mm512_mask2_permutex2var_epi8(plane[0], upper_done, !is_upper, plane[1])
        }
    );
}
