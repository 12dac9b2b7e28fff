//! Moves a layer's input into the tiles that kernels take, and their results into its output.
//!
//! A column is one position of one input, so tiles are full however few inputs a batch has.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use crate::arith::kernel::{Aligned, LANES, Lanes, Level, TILES_IN_FLIGHT, dispatch, recode};
use crate::workload::network::integer::layer::Layer;

/// The input that a band should read, so that it stays in the second-level cache.
const STAGED_BYTES: usize = 512 << 10;

/// The most taps in all the windows of a band.
const MOST_WINDOW_TAPS: usize = 1 << 18;

/// Some consecutive positions of a layer's output.
pub(crate) struct Band<'a> {
    pub(crate) layer: &'a Layer,
    /// The inputs in the batch.
    lanes: usize,
    positions: Range<usize>,
    /// The positions of the input that its windows cover.
    covered: Range<usize>,
    /// By tile and then tap of the window: where its vector starts in a staged channel.
    starts: Vec<usize>,
    /// In the order of the vectors that they change.
    patches: Vec<Patch>,
    /// The position and the lane in which each tile starts.
    origins: Vec<(usize, usize)>,
}

/// From `lane` on, a vector takes the lanes of one that starts elsewhere, as after a stride.
struct Patch {
    /// An index into [`Band::starts`].
    vector: usize,
    start: usize,
    lane: u8,
}

impl<'a> Band<'a> {
    /// Equal bands, with room for whole multiples of `tiles` where the limits allow.
    pub(crate) fn all(layer: &'a Layer, lanes: usize, tiles: usize) -> impl Iterator<Item = Self> {
        let (window, step) = (&layer.window, (tiles * LANES / lanes).max(1));
        let bytes = window.input_positions() * lanes * window.channels / layer.groups;
        let length = window.positions().div_ceil(bytes.div_ceil(STAGED_BYTES));
        let length = length.next_multiple_of(step).min(MOST_WINDOW_TAPS / window.size());
        parts(0..window.positions(), length)
            .map(move |positions| Self::new(layer, lanes, positions))
    }

    fn new(layer: &'a Layer, lanes: usize, positions: Range<usize>) -> Self {
        let mut taps = Vec::new();
        positions.clone().flat_map(|at| layer.window.taps(at)).for_each(|tap| taps.push(tap));
        let first = taps.iter().flatten().copied().min().unwrap_or(0);
        let covered = first..taps.iter().flatten().max().map_or(0, |last| last + 1);
        let (mut starts, mut patches, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        let (size, columns) = (layer.window.size(), positions.len() * lanes);
        for column in (0..columns).step_by(LANES) {
            let origin = (column / lanes, column % lanes);
            origins.push((positions.start + origin.0, origin.1));
            for tap in 0..size {
                let ((mut position, mut lane), mut to, mut last) = (origin, 0, None);
                while to < LANES.min(columns - column) {
                    let staged = |at: usize| LANES + (at - first) * lanes + lane - to;
                    // A staged channel starts with a vector of padding.
                    let start = taps[position * size + tap].map_or(0, staged);
                    match last.replace(start) {
                        None => starts.push(start),
                        Some(last) if last == start => {}
                        _ => {
                            patches.push(Patch { vector: starts.len() - 1, start, lane: to as u8 })
                        }
                    }
                    (position, lane, to) = (position + 1, 0, to + lanes - lane);
                }
            }
        }
        Self { layer, lanes, positions, covered, starts, patches, origins }
    }

    /// The tiles, about `most` at a time.
    pub(crate) fn tiles(&self, most: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.origins.len();
        let length = count.div_ceil(count.div_ceil(most.max(1)));
        parts(
            0..count,
            if most < TILES_IN_FLIGHT { length } else { length.next_multiple_of(TILES_IN_FLIGHT) },
        )
    }

    pub(crate) fn columns(&self, tiles: &Range<usize>) -> usize {
        (self.positions.len() * self.lanes).min(tiles.end * LANES) - tiles.start * LANES
    }

    /// The input channels in a group.
    fn depth(&self) -> usize {
        self.layer.window.channels / self.layer.groups
    }

    /// The bytes of a staged channel: a vector of padding, and the covered positions.
    fn stride(&self) -> usize {
        LANES + (self.covered.len() * self.lanes).next_multiple_of(LANES)
    }

    /// Copies a group's channels, once through each of `recodings` or else as they are.
    pub(crate) fn stage<'b>(
        &self,
        level: Level,
        (input, group): (&[u8], usize),
        recodings: &[[u8; 256]],
        memory: &'b mut Aligned<u8>,
    ) -> &'b [u8] {
        let (window, lanes) = (&self.layer.window, self.lanes);
        let (depth, stride, length) = (self.depth(), self.stride(), self.covered.len() * lanes);
        let staged = memory.take(recodings.len().max(1) * depth * stride + LANES);
        let from = |at, channel| window.input_index(at, group * depth + channel) * lanes;
        if window.is_by_position[0] {
            // What a copy writes too far, the next one replaces.
            dispatch!(level, _simd => for at in self.covered.clone() {
                let to = LANES + (at - self.covered.start) * lanes;
                for channel in 0..depth {
                    let codes = lanes_at(input, from(at, channel));
                    staged[channel * stride + to..][..LANES].copy_from_slice(&codes);
                }
            });
        }
        for (channel, staged) in staged.chunks_mut(stride).take(depth).enumerate() {
            if !window.is_by_position[0] {
                let codes = &input[from(self.covered.start, channel)..][..length];
                staged[LANES..][..length].copy_from_slice(codes);
            }
            staged[..LANES].fill(self.layer.input_zero);
            staged[LANES + length..].fill(self.layer.input_zero);
        }
        for (plane, table) in recodings.iter().enumerate().rev() {
            if plane > 0 {
                staged.copy_within(..depth * stride, plane * depth * stride);
            }
            recode(level, table, &mut staged[plane * depth * stride..][..depth * stride]);
        }
        staged
    }

    /// The data of `tiles`: by tile, recoding, tap of the window and channel.
    pub(crate) fn gather<'b>(
        &self,
        level: Level,
        staged: &[u8],
        tiles: &Range<usize>,
        memory: &'b mut Aligned<u8>,
    ) -> &'b [Lanes] {
        let (depth, stride, size) = (self.depth(), self.stride(), self.layer.window.size());
        let planes = (staged.len() - LANES) / (depth * stride);
        let count = tiles.len() * planes * size * depth;
        let data = memory.take(count * LANES).as_chunks_mut().0;
        let numbers: Lanes = std::array::from_fn(|lane| lane as u8);
        let first = self.patches.partition_point(|patch| patch.vector < tiles.start * size);
        let (mut patches, mut blocks) =
            (&self.patches[first..], data.chunks_exact_mut(size * depth));
        dispatch!(level, simd => for tile in tiles.clone() {
            let count = patches.iter().take_while(|patch| patch.vector < (tile + 1) * size).count();
            let own = patches.split_off(..count).expect("they were counted");
            for (plane, block) in (0..planes).zip(&mut blocks) {
                for channel in 0..depth {
                    let staged = &staged[(plane * depth + channel) * stride..];
                    for (tap, &start) in self.starts[tile * size..][..size].iter().enumerate() {
                        block[tap * depth + channel].copy_from_slice(&staged[start..start + LANES]);
                    }
                    for &Patch { vector, start, lane } in own {
                        let to = &mut block[(vector - tile * size) * depth + channel];
                        let codes = u8x64::from_slice(simd, &staged[start..start + LANES]);
                        let is_new = u8x64::from_slice(simd, &numbers).simd_ge(lane);
                        is_new.select(codes, u8x64::from_slice(simd, to)).store_slice(to);
                    }
                }
            }
        });
        data
    }

    /// The place of one tile and channel in the output, if it is a whole vector.
    #[inline(always)]
    pub(crate) fn place<'b>(
        &self,
        [tile, channel]: [usize; 2],
        output: &'b mut [u8],
    ) -> Option<&'b mut Lanes> {
        let (window, (position, lane)) = (&self.layer.window, self.origins[tile]);
        let together = if window.is_by_position[1] { 1 } else { self.positions.end - position };
        let to = window.output_index(position, channel, self.layer.channels.len()) * self.lanes;
        output[to + lane..to + together * self.lanes].first_chunk_mut()
    }

    /// Puts the results of one tile and channel in their places.
    #[inline(always)]
    pub(crate) fn scatter(&self, codes: &Lanes, [tile, channel]: [usize; 2], output: &mut [u8]) {
        let (window, channels) = (&self.layer.window, self.layer.channels.len());
        let (mut position, mut lane) = self.origins[tile];
        let mut codes = &codes[..self.columns(&(tile..tile + 1))];
        while !codes.is_empty() {
            let together = if window.is_by_position[1] { self.lanes - lane } else { LANES };
            let (run, rest) = codes.split_at(together.min(codes.len()));
            let to = window.output_index(position, channel, channels) * self.lanes + lane;
            put(run, &mut output[to..]);
            (position, lane, codes) = (position + 1, 0, rest);
        }
    }
}

pub(crate) fn parts(all: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    all.clone().step_by(length).map(move |start| start..all.end.min(start + length))
}

/// A vector of the codes from `start` on, with zeros past their end.
#[inline(always)]
pub(crate) fn lanes_at(codes: &[u8], start: usize) -> Lanes {
    #[cold]
    fn at_end(codes: &[u8]) -> Lanes {
        std::array::from_fn(|lane| codes.get(lane).copied().unwrap_or(0))
    }
    match codes[start..].first_chunk() {
        Some(whole) => *whole,
        None => at_end(&codes[start..]),
    }
}

/// Copies `codes` to the start of `to`, without a call for the usual sizes of a batch.
#[inline(always)]
pub(crate) fn put(codes: &[u8], to: &mut [u8]) {
    #[inline(always)]
    fn whole<const N: usize>(codes: &[u8], to: &mut [u8]) {
        to.as_chunks_mut::<N>().0[0] = codes.as_chunks().0[0];
    }
    match codes.len() {
        1 => whole::<1>(codes, to),
        16 => whole::<16>(codes, to),
        32 => whole::<32>(codes, to),
        LANES => whole::<LANES>(codes, to),
        length => to[..length].copy_from_slice(codes),
    }
}
