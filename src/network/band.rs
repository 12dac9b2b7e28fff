//! Moves a layer's input into the tiles that kernels take, and their results into its output.
//!
//! A column is one position of one input, so tiles are full however few inputs a batch has.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::layer::Layer;
use crate::kernel::{Aligned, LANES, Lanes, Level, TILES_IN_FLIGHT, dispatch, recode};

/// The input that a band should read, so that it stays in the second-level cache.
const STAGED_BYTES: usize = 512 << 10;

/// The most taps in all the windows of a band.
const MOST_WINDOW_TAPS: usize = 1 << 18;

/// Some consecutive positions of a layer's output.
pub(super) struct Band<'a> {
    pub(super) layer: &'a Layer,
    /// The inputs in the batch.
    lanes: usize,
    positions: Range<usize>,
    /// The positions of the input that its windows cover.
    covered: Range<usize>,
    /// By tile and then tap of the window, which each start at an index in `starts`.
    runs: Vec<Run>,
    starts: Vec<u32>,
    /// The position and the lane in which each tile starts.
    origins: Vec<(usize, usize)>,
}

/// From lane `to` on, a tile gets the lanes of the vector that starts at `from` in a staged channel.
#[derive(Clone, Copy)]
struct Run {
    /// 0 is the padding.
    from: usize,
    to: u8,
}

impl<'a> Band<'a> {
    /// Equal bands, with room for whole multiples of `tiles` where the limits allow.
    pub(super) fn all(layer: &'a Layer, lanes: usize, tiles: usize) -> impl Iterator<Item = Self> {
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
        let (mut runs, mut starts, mut origins) = (Vec::new(), vec![0], Vec::new());
        let (size, columns) = (layer.window.size(), positions.len() * lanes);
        for column in (0..columns).step_by(LANES) {
            let origin = (column / lanes, column % lanes);
            origins.push((positions.start + origin.0, origin.1));
            for tap in 0..size {
                let ((mut position, mut lane), mut to, mut last) = (origin, 0, None);
                while to < LANES.min(columns - column) {
                    let staged = |at: usize| LANES + (at - first) * lanes + lane - to;
                    let from = taps[position * size + tap].map_or(0, staged);
                    if last.replace(from) != Some(from) {
                        runs.push(Run { from, to: to as u8 });
                    }
                    (position, lane, to) = (position + 1, 0, to + lanes - lane);
                }
                starts.push(runs.len() as u32);
            }
        }
        Self { layer, lanes, positions, covered, runs, starts, origins }
    }

    /// The tiles, about `most` at a time.
    pub(super) fn tiles(&self, most: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.origins.len();
        let length = count.div_ceil(count.div_ceil(most.max(1)));
        parts(
            0..count,
            if most < TILES_IN_FLIGHT { length } else { length.next_multiple_of(TILES_IN_FLIGHT) },
        )
    }

    pub(super) fn columns(&self, tiles: &Range<usize>) -> usize {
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
    pub(super) fn stage<'b>(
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
        if window.channels_last {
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
            if !window.channels_last {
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
    pub(super) fn gather<'b>(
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
        dispatch!(level, simd => {
            let (numbers, mut rest) = (u8x64::from_slice(simd, &numbers), &mut *data);
            for tile in tiles.clone() {
                for plane in 0..planes {
                    for ends in self.starts[tile * size..=(tile + 1) * size].windows(2) {
                        let first = self.runs[ends[0] as usize].from;
                        let others = &self.runs[ends[0] as usize + 1..ends[1] as usize];
                        let own = rest.split_off_mut(..depth).expect("there is room for each tap");
                        for (channel, lanes) in (plane * depth..).zip(own) {
                            let at = |from: usize| &staged[channel * stride + from..][..LANES];
                            let mut codes = u8x64::from_slice(simd, at(first));
                            for &Run { from, to } in others {
                                let run = u8x64::from_slice(simd, at(from));
                                codes = numbers.simd_ge(to).select(run, codes);
                            }
                            codes.store_slice(lanes);
                        }
                    }
                }
            }
        });
        data
    }

    /// The place of one tile and channel in the output, if it is a whole vector.
    #[inline(always)]
    pub(super) fn place<'b>(
        &self,
        [tile, channel]: [usize; 2],
        output: &'b mut [u8],
    ) -> Option<&'b mut Lanes> {
        let (window, (position, lane)) = (&self.layer.window, self.origins[tile]);
        let together = if window.channels_last { 1 } else { self.positions.end - position };
        let to = window.output_index(position, channel, self.layer.channels.len()) * self.lanes;
        output[to + lane..to + together * self.lanes].first_chunk_mut()
    }

    /// Puts the results of one tile and channel in their places.
    #[inline(always)]
    pub(super) fn scatter(&self, codes: &Lanes, [tile, channel]: [usize; 2], output: &mut [u8]) {
        let (window, channels) = (&self.layer.window, self.layer.channels.len());
        let (mut position, mut lane) = self.origins[tile];
        let mut codes = &codes[..self.columns(&(tile..tile + 1))];
        while !codes.is_empty() {
            let together = if window.channels_last { self.lanes - lane } else { LANES };
            let (run, rest) = codes.split_at(together.min(codes.len()));
            let to = window.output_index(position, channel, channels) * self.lanes + lane;
            put(run, &mut output[to..]);
            (position, lane, codes) = (position + 1, 0, rest);
        }
    }
}

pub(super) fn parts(all: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> {
    all.clone().step_by(length).map(move |start| start..all.end.min(start + length))
}

/// A vector of the codes from `start` on, with zeros past their end.
#[inline(always)]
pub(super) fn lanes_at(codes: &[u8], start: usize) -> Lanes {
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
pub(super) fn put(codes: &[u8], to: &mut [u8]) {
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
