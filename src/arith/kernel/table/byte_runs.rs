//! Products of bytes with AVX2, whose one instruction for them gives only 16 bits.
//!
//! Most of a layer's weights are small, so a run of their products fits those bits whatever the
//! data, and is widened once. The few weights that could overflow a run are multiplied apart.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8, u32x8};

use super::multiply_add::Words;

/// The words in a run. Each has four terms, and each of its halves sums two of them.
pub(super) const RUN: usize = 4;

/// A run's weights, and what its halves start from so that they end within 16 signed bits.
type Run = ([u8; 4 * RUN], u32);

/// The weights for the words that are in use at one time.
#[derive(Default)]
pub(super) struct Pass {
    /// By channel and then run.
    runs: Vec<Run>,
    /// The channel, the place in the pass, and a word with one weight.
    apart: Vec<(usize, usize, u32)>,
}

impl Pass {
    pub(super) fn clear(&mut self) {
        self.runs.clear();
        self.apart.clear();
    }

    /// Takes the next channel's `terms`, which fit bytes, and gives what it adds to each sum.
    #[inline(always)]
    pub(super) fn push<S: Simd>(&mut self, simd: S, channel: usize, terms: &[i16]) -> u32 {
        let mut surplus = 0u32;
        for (index, mut run) in terms.as_chunks::<{ 4 * RUN }>().0.iter().copied().enumerate() {
            let [low, high] = loop {
                let half = match starts_for(i16x16::from_slice(simd, &run)) {
                    Ok(starts) => break starts,
                    Err(half) => half,
                };
                let own = (0..4 * RUN).filter(|at| at / 2 % 2 == half);
                let at = own.max_by_key(|&at| run[at].abs()).expect("a run has terms");
                let weight = u32::from(std::mem::take(&mut run[at]) as u8);
                self.apart.push((channel, index * RUN + at / 4, weight << (8 * (at % 4))));
            };
            surplus = surplus.wrapping_add_signed(low + high);
            let mut bytes = [0; 4 * RUN];
            bytes.iter_mut().zip(run).for_each(|(byte, weight)| *byte = weight as u8);
            self.runs.push((bytes, u32::from(low as u16) | (high as u32) << 16));
        }
        surplus
    }

    pub(super) fn weights_apart(&self) -> usize {
        self.apart.len()
    }

    /// Adds the terms to `sums`, or to `offsets` if it is the first pass. The channels are even.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &self,
        simd: S,
        panel: &[Words],
        offsets: Option<&[u32]>,
        sums: &mut [Words],
    ) {
        let panel = panel.as_chunks::<RUN>().0;
        let pairs = sums.as_chunks_mut::<2>().0.iter_mut().zip(self.runs.chunks(2 * panel.len()));
        for (pair, (sums, runs)) in pairs.enumerate() {
            if let Some(offsets) = offsets {
                for (channel, sums) in (2 * pair..).zip(&mut *sums) {
                    sums.as_flattened_mut().fill(offsets[channel]);
                }
            }
            let (first, second) = runs.split_at(panel.len());
            for ((data, first), second) in panel.iter().zip(first).zip(second) {
                // Otherwise the compiler keeps a second copy of the sums on the stack.
                let sums = std::hint::black_box(&mut *sums);
                let runs = [in_registers(simd, first), in_registers(simd, second)];
                for part in 0..8 {
                    let mut halves = [runs[0].1, runs[1].1];
                    for (word, data) in data.iter().enumerate() {
                        for (halves, (weights, _)) in halves.iter_mut().zip(&runs) {
                            *halves += products(simd, data, part, weights[word]);
                        }
                    }
                    widen(simd, halves[0], part, &mut sums[0]);
                    widen(simd, halves[1], part, &mut sums[1]);
                }
            }
        }
        for &(channel, word, weight) in &self.apart {
            let (data, sums) = (&panel.as_flattened()[word], &mut sums[channel]);
            for part in 0..8 {
                widen(simd, products(simd, data, part, u32x8::splat(simd, weight)), part, sums);
            }
        }
    }
}

/// Fails with a half in which some data would saturate two products, or spread the sum too far.
#[inline(always)]
fn starts_for<S: Simd>(run: i16x16<S>) -> Result<[i32; 2], usize> {
    let ones = i16x16::splat(run.simd, 1);
    let (sums, sizes) = (run.pairwise_dot_product(ones), run.max(-run).pairwise_dot_product(ones));
    let sizes = sums.max(-sums).simd_gt(128).select(i32x8::splat(run.simd, 258), sizes);
    let ([sums, sizes], mut starts) = ([sums.split(), sizes.split()], [0; 2]);
    let (sums, sizes) = (sums.0 + sums.1, sizes.0 + sizes.1);
    for (half, start) in starts.iter_mut().enumerate() {
        let (sum, size) = (sums[half] + sums[half + 2], sizes[half] + sizes[half + 2]);
        if 255 * size > 0xFFFF {
            return Err(half);
        }
        // The least sum is that of the negative weights times 255.
        *start = (size - sum) / 2 * 255 - 0x8000;
    }
    Ok(starts)
}

#[inline(always)]
fn in_registers<S: Simd>(simd: S, (weights, starts): &Run) -> ([u32x8<S>; RUN], i16x16<S>) {
    let mut words = [u32x8::splat(simd, 0); RUN];
    for (word, bytes) in words.iter_mut().zip(weights.as_chunks().0) {
        *word = u32x8::splat(simd, u32::from_le_bytes(*bytes));
    }
    (words, u32x8::splat(simd, *starts).bitcast())
}

#[inline(always)]
fn products<S: Simd>(_simd: S, _data: &Words, _part: usize, _weights: u32x8<S>) -> i16x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = _simd.level().as_avx2() {
        let data = u32x8::from_slice(_simd, &_data.as_flattened()[8 * _part..][..8]);
        return x86::products(avx2, data.into(), _weights.into()).simd_into(_simd);
    }
    unreachable!("runs are chosen only with AVX2")
}

#[inline(always)]
fn widen<S: Simd>(simd: S, halves: i16x16<S>, part: usize, sums: &mut Words) {
    let sums = &mut sums.as_flattened_mut()[8 * part..][..8];
    let words: u32x8<S> = halves.pairwise_dot_product(i16x16::splat(simd, 1)).bitcast();
    (words + u32x8::from_slice(simd, sums)).store_slice(sums);
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn products(avx2: Avx2, data: __m256i, weights: __m256i) -> __m256i {
            _mm256_maddubs_epi16(data, weights)
        }
    );
}
