//! Looks up all lanes at once in a weight's row, held in registers as low and high bytes.
//!
//! It needs no preparation per layer, so it suits few channels or few positions. Only the look-up
//! itself is particular to AVX-512 VBMI; the rest runs, and is tested, at every level.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u16x32, u32x16};

use super::{LANES, Lanes, Macs};

/// The most bytes whose sum fits 16 bits.
const TAPS_PER_PASS: usize = 256;

/// The positions that share one loading of a row.
const IN_FLIGHT: usize = 4;

/// The low bytes of a row's entries, then the high ones.
pub(super) struct Row([[Lanes; 4]; 2]);

impl Row {
    pub(super) fn new(entries: &[u16; 256]) -> Self {
        let quarters = entries.as_chunks::<LANES>().0;
        let plane = |shift: u32| {
            std::array::from_fn(|quarter| Lanes(quarters[quarter].map(|x| (x >> shift) as u8)))
        };
        Self([plane(0), plane(8)])
    }
}

#[inline(always)]
pub(super) fn sums<S: Simd>(simd: S, rows: &[Row], macs: &Macs, sums: &mut [[u32; LANES]]) {
    let (taps, channels) = (macs.taps, macs.channels());
    let whole = macs.positions() / IN_FLIGHT * IN_FLIGHT;
    let (data, other_data) = macs.data.split_at(whole * taps);
    let (sums, other_sums) = sums.split_at_mut(whole * channels);
    for (data, sums) in data.chunks(IN_FLIGHT * taps).zip(sums.chunks_mut(IN_FLIGHT * channels)) {
        at_positions::<S, IN_FLIGHT>(simd, rows, macs, data, sums);
    }
    for (data, sums) in other_data.chunks(taps).zip(other_sums.chunks_mut(channels)) {
        at_positions::<S, 1>(simd, rows, macs, data, sums);
    }
}

#[inline(always)]
fn at_positions<S: Simd, const POSITIONS: usize>(
    simd: S,
    rows: &[Row],
    macs: &Macs,
    data: &[&Lanes],
    sums: &mut [[u32; LANES]],
) {
    let channels = macs.channels();
    sums.fill([0; LANES]);
    for (channel, weights) in macs.weights.chunks(macs.taps).enumerate() {
        for (pass, weights) in weights.chunks(TAPS_PER_PASS).enumerate() {
            // For each plane, the wrapped sum of pairs of bytes, and the sum of the upper bytes.
            let mut totals = [[[u16x32::splat(simd, 0); 2]; 2]; POSITIONS];
            for (tap, &weight) in (pass * TAPS_PER_PASS..).zip(weights) {
                let Row(planes) = &rows[usize::from(weight)];
                for (position, totals) in totals.iter_mut().enumerate() {
                    let codes = data[position * macs.taps + tap];
                    for (plane, [wrapped, upper]) in planes.iter().zip(totals) {
                        let pairs: u16x32<S> = look_up(simd, plane, codes).bitcast();
                        *wrapped += pairs;
                        *upper += pairs >> 8;
                    }
                }
            }
            for (position, totals) in totals.into_iter().enumerate() {
                widen(simd, totals, &mut sums[position * channels + channel]);
            }
        }
    }
}

/// Adds the totals of both planes to the sums of the lanes.
#[inline(always)]
fn widen<S: Simd>(simd: S, totals: [[u16x32<S>; 2]; 2], sums: &mut [u32; LANES]) {
    let [[low_wrapped, low_odd], [high_wrapped, high_odd]] = totals;
    let (low_0, low_1) = (low_wrapped - (low_odd << 8)).interleave(low_odd);
    let (high_0, high_1) = (high_wrapped - (high_odd << 8)).interleave(high_odd);
    let halves = [(low_0, high_0), (low_1, high_1)];
    for ((low, high), sums) in halves.into_iter().zip(sums.as_chunks_mut::<32>().0) {
        let ((low_0, low_1), (high_0, high_1)) = (low.widen(), high.widen());
        let quarters = [low_0 + (high_0 << 8), low_1 + (high_1 << 8)];
        for (quarter, sums) in quarters.into_iter().zip(sums.as_chunks_mut::<16>().0) {
            (u32x16::from_slice(simd, sums) + quarter).store_slice(sums);
        }
    }
}

#[inline(always)]
fn look_up<S: Simd>(simd: S, plane: &[Lanes; 4], codes: &Lanes) -> u8x64<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = simd.level().as_avx512() {
        let codes = u8x64::from_slice(simd, &codes.0).into();
        let mut quarters = [codes; 4];
        for (register, quarter) in quarters.iter_mut().zip(plane) {
            *register = u8x64::from_slice(simd, &quarter.0).into();
        }
        return x86::look_up(avx512, quarters, codes).simd_into(simd);
    }
    let entry = |code: u8| plane[usize::from(code) / LANES].0[usize::from(code) % LANES];
    u8x64::from_slice(simd, &codes.0.map(entry))
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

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
