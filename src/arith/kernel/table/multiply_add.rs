//! The sums of a table that has [`Factors`], as a product of integer matrices.
//!
//! A 32-bit word holds two terms of a sum in 16 bits each, which one instruction multiplies and
//! adds. With AVX-512 VNNI, or in runs with AVX2, it holds four in bytes if the factors fit.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, u8x64, u16x32, u32x16};

use super::byte_runs::{Pass, RUN};
use super::{Factors, LANES, Lanes, Weights};
use crate::arith::kernel::{Level, dispatch};

/// The words of each lane in use at one time, which should fit the first-level cache.
const WORDS_PER_PASS: usize = 80;

/// The channels that share one loading of the data.
const BLOCK: usize = 4;

/// The factors of some channels' weights, in the order in which they are used.
#[derive(Default)]
pub(crate) struct RecodedWeights {
    /// By pass, block of channels, word of the pass, and channel of the block.
    words: Vec<i32>,
    /// For each channel, and for those that fill the last block.
    offsets: Vec<u32>,
    /// In each sum: the taps times the rank.
    terms: usize,
    is_wide: bool,
    has_bytes: bool,
    /// These take the place of `words` for bytes with AVX2.
    pub(super) passes: Vec<Pass>,
}

impl RecodedWeights {
    pub(crate) fn fill(&mut self, level: Level, factors: &Factors, weights: Weights) {
        let channels = weights.channels();
        self.offsets.clear();
        self.offsets
            .resize(if channels > 2 { channels.next_multiple_of(BLOCK) } else { channels }, 0);
        (self.terms, self.is_wide) = (factors.rank() * weights.taps, factors.is_wide());
        if has_runs(level, factors, channels)
            && dispatch!(level, simd => self.try_runs(simd, factors, weights))
        {
            return;
        }
        self.passes.clear();
        self.has_bytes = super::has_avx512(level) && factors.may_fit_bytes;
        if !self.try_fill(factors, weights) {
            self.has_bytes = false;
            self.try_fill(factors, weights);
        }
    }

    /// Fails if a factor does not fit.
    fn try_fill(&mut self, factors: &Factors, weights: Weights) -> bool {
        let (block, per_pass) = (self.block(), self.words_per_pass());
        self.words.clear();
        self.words.resize(self.words_per_sum() * self.channels(), 0);
        let mut terms = vec![0; self.words_per_sum() * self.terms_per_word()];
        let mut words = vec![0; self.words_per_sum()];
        for channel in 0..weights.channels() {
            self.offsets[channel] = factors.of_channel(weights, channel, &mut terms);
            if !self.has_bytes {
                for (word, &[low, high]) in words.iter_mut().zip(terms.as_chunks().0) {
                    *word = i32::from(low as u16) | i32::from(high) << 16;
                }
            } else if fit_bytes(&terms) {
                for (word, &[a, b, c, d]) in words.iter_mut().zip(terms.as_chunks().0) {
                    *word = i32::from_le_bytes([a as u8, b as u8, c as u8, d as u8]);
                }
            } else {
                return false;
            }
            let passes = self.words.chunks_mut(per_pass * self.offsets.len());
            for (pass, words) in passes.zip(words.chunks(per_pass)) {
                let places = &mut pass[channel / block * block * words.len() + channel % block..];
                places.chunks_mut(block).zip(words).for_each(|(to, &word)| to[0] = word);
            }
        }
        true
    }

    /// Fails too if so many weights are large that 16-bit words are faster.
    #[inline(always)]
    fn try_runs<S: Simd>(&mut self, simd: S, factors: &Factors, weights: Weights) -> bool {
        let mut terms = vec![0; self.terms.next_multiple_of(4 * RUN)];
        self.has_bytes = true;
        self.passes.resize_with(terms.len().div_ceil(4 * WORDS_PER_PASS), Pass::default);
        self.passes.iter_mut().for_each(Pass::clear);
        for (channel, offset) in self.offsets.iter_mut().enumerate() {
            *offset = factors.of_channel(weights, channel.min(weights.channels() - 1), &mut terms);
            let apart: usize = self.passes.iter().map(Pass::weights_apart).sum();
            if !fit_bytes(&terms) || 16 * apart > (channel + 8) * terms.len() {
                return false;
            }
            for (pass, terms) in self.passes.iter_mut().zip(terms.chunks(4 * WORDS_PER_PASS)) {
                *offset = offset.wrapping_sub(pass.push(simd, channel, terms));
            }
        }
        true
    }

    /// With those that fill the last block.
    pub(super) fn channels(&self) -> usize {
        self.offsets.len()
    }

    /// The data of one tile: for each recoding and then tap.
    pub(super) fn depth(&self) -> usize {
        self.terms << u8::from(self.is_wide)
    }

    fn block(&self) -> usize {
        if self.channels() < BLOCK { 1 } else { BLOCK }
    }

    fn terms_per_word(&self) -> usize {
        if self.has_bytes { 4 } else { 2 }
    }

    fn words_per_sum(&self) -> usize {
        self.terms.div_ceil(self.terms_per_word())
    }

    fn words_per_pass(&self) -> usize {
        self.words_per_sum().div_ceil(self.words_per_sum().div_ceil(WORDS_PER_PASS))
    }
}

pub(super) fn has_runs(level: Level, factors: &Factors, channels: usize) -> bool {
    level.name() == "avx2" && factors.may_fit_bytes && channels >= BLOCK
}

fn fit_bytes(terms: &[i16]) -> bool {
    terms.iter().fold(0, |bits, x| bits | x.wrapping_add(128)) >> 8 == 0
}

/// A word for each lane.
pub(super) type Words = [[u32; 16]; LANES / 16];

pub(super) fn sums(
    level: Level,
    matrix: &RecodedWeights,
    data: &[Lanes],
    sums: &mut [u32],
    scratch: &mut super::Aligned<u32>,
) {
    let panel = scratch.take(WORDS_PER_PASS * LANES).as_chunks_mut().0.as_chunks_mut().0;
    let sums = sums.as_chunks_mut().0.as_chunks_mut().0;
    dispatch!(level, simd => tiles(simd, matrix, data, sums, panel));
}

#[inline(always)]
fn tiles<S: Simd>(
    simd: S,
    matrix: &RecodedWeights,
    data: &[Lanes],
    sums: &mut [Words],
    panel: &mut [Words],
) {
    let (channels, per_pass) = (matrix.channels(), matrix.words_per_pass());
    let words_per_sum = matrix.words_per_sum();
    for (data, sums) in data.chunks(matrix.depth()).zip(sums.chunks_mut(channels)) {
        if S::u8s::LEN == 32 && !matrix.passes.is_empty() {
            for (first, pass) in (0..).step_by(WORDS_PER_PASS).zip(&matrix.passes) {
                let length = WORDS_PER_PASS.min(words_per_sum - first).next_multiple_of(RUN);
                interleave(simd, matrix, data, first, &mut panel[..length]);
                pass.add(simd, &panel[..length], (first == 0).then_some(&matrix.offsets), sums);
            }
            continue;
        }
        for (pass, weights) in matrix.words.chunks(per_pass * channels).enumerate() {
            let panel = &mut panel[..per_pass.min(words_per_sum - pass * per_pass)];
            interleave(simd, matrix, data, pass * per_pass, panel);
            let offsets = (pass == 0).then_some(&matrix.offsets[..]);
            // The first test leaves the loops for bytes out of the other levels.
            match (S::u8s::LEN == LANES && matrix.has_bytes, matrix.block()) {
                (true, BLOCK) => add::<S, BLOCK, true>(simd, panel, weights, offsets, sums),
                (true, _) => add::<S, 1, true>(simd, panel, weights, offsets, sums),
                (false, BLOCK) => add::<S, BLOCK, false>(simd, panel, weights, offsets, sums),
                (false, _) => add::<S, 1, false>(simd, panel, weights, offsets, sums),
            }
        }
    }
}

/// Fills `panel` with the data's words from `first` on. Spare terms meet a weight of zero.
#[inline(always)]
fn interleave<S: Simd>(
    simd: S,
    matrix: &RecodedWeights,
    data: &[Lanes],
    first: usize,
    panel: &mut [Words],
) {
    let (lows, highs) = data.split_at(matrix.terms);
    for (word, words) in (first..).zip(panel) {
        let (term, zeros) = (word * matrix.terms_per_word(), &[0; LANES]);
        let bytes = match matrix.has_bytes {
            true => [lows.get(term), lows.get(term + 1), lows.get(term + 2), lows.get(term + 3)],
            false => [lows.get(term), highs.get(term), lows.get(term + 1), highs.get(term + 1)],
        };
        let mut pairs = [[u16x32::splat(simd, 0); 2]; 2];
        for (half, pairs) in pairs.iter_mut().enumerate() {
            let low = u8x64::from_slice(simd, bytes[2 * half].unwrap_or(zeros));
            let high = u8x64::from_slice(simd, bytes[2 * half + 1].unwrap_or(zeros));
            let (x, y) = in_order(low, high);
            *pairs = [x.bitcast(), y.bitcast()];
        }
        for (half, words) in words.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            let (x, y) = in_order(pairs[0][half], pairs[1][half]);
            x.bitcast::<u32x16<S>>().store_slice(&mut words[0]);
            y.bitcast::<u32x16<S>>().store_slice(&mut words[1]);
        }
    }
}

/// The low and the high halves of numbers, side by side as memory holds them.
#[inline(always)]
fn in_order<S: Simd, V: SimdBase<S>>(low: V, high: V) -> (V, V) {
    if cfg!(target_endian = "big") { high.interleave(low) } else { low.interleave(high) }
}

/// Adds the terms of one pass to `sums`, or to `offsets` if it is the first.
#[inline(always)]
fn add<S: Simd, const CHANNELS: usize, const BYTES: bool>(
    simd: S,
    panel: &[Words],
    weights: &[i32],
    offsets: Option<&[u32]>,
    sums: &mut [Words],
) {
    // As many vectors as keep their totals in half of the registers.
    let in_flight = if S::u8s::LEN == LANES || CHANNELS == 1 { 4 } else { 1 };
    let mut weights = weights.as_chunks::<CHANNELS>().0;
    for (block, sums) in sums.as_chunks_mut::<CHANNELS>().0.iter_mut().enumerate() {
        let own = weights.split_off(..panel.len()).expect("each block has its weights");
        for part in 0..4 / in_flight {
            let mut totals = [[i32x16::splat(simd, 0); 4]; CHANNELS];
            for channel in 0..CHANNELS {
                for i in 0..in_flight {
                    totals[channel][i] = match offsets {
                        Some(offsets) => u32x16::splat(simd, offsets[block * CHANNELS + channel]),
                        None => u32x16::from_slice(simd, &sums[channel][part * in_flight + i]),
                    }
                    .bitcast();
                }
            }
            for (words, weights) in panel.iter().zip(own) {
                for channel in 0..CHANNELS {
                    let weights = i32x16::splat(simd, weights[channel]);
                    for i in 0..in_flight {
                        let data = u32x16::from_slice(simd, &words[part * in_flight + i]).bitcast();
                        totals[channel][i] =
                            dot::<S, BYTES>(simd, totals[channel][i], data, weights);
                    }
                }
            }
            for channel in 0..CHANNELS {
                for i in 0..in_flight {
                    let totals: u32x16<S> = totals[channel][i].bitcast();
                    totals.store_slice(&mut sums[channel][part * in_flight + i]);
                }
            }
        }
    }
}

/// Adds the products of each word's terms to `totals`, which wrap.
#[inline(always)]
fn dot<S: Simd, const BYTES: bool>(
    _simd: S,
    totals: i32x16<S>,
    data: i32x16<S>,
    weights: i32x16<S>,
) -> i32x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = _simd.level().as_avx512() {
        return x86::dot::<BYTES>(avx512, totals.into(), data.into(), weights.into())
            .simd_into(_simd);
    }
    totals + data.bitcast::<i16x32<S>>().pairwise_dot_product(weights.bitcast::<i16x32<S>>())
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub(super) fn dot<const BYTES: bool>(
            avx512: Avx512,
            totals: __m512i,
            data: __m512i,
            weights: __m512i,
        ) -> __m512i {
            match BYTES {
                true => _mm512_dpbusd_epi32(totals, data, weights),
                false => _mm512_dpwssd_epi32(totals, data, weights),
            }
        }
    );
}
