//! Counts glitches: each cell has its own delay, and swallows pulses that are shorter.
//!
//! Time goes in short ticks, and a net's waveform is a vector for each tick in which it may
//! change, with a bit for each of 512 clock cycles.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::library::{GateCell, Library};
use super::loads::Loaded;
use crate::arith::kernel::{Level, dispatch};
use crate::circuit::{Circuit, Net, Trace};

/// Glitches are counted in at least this many blocks' worth of cycles, spread over the trace.
const TIMED_BLOCKS: usize = 4;

/// The ticks in the delay of an inverter that drives four others.
const TICKS_PER_STAGE: f64 = 4.0;

/// Ticks grow if the longest path would take more than this many.
const MOST_TICKS: f64 = 2048.0;

pub(super) struct Timing<'a> {
    circuit: &'a Circuit<GateCell>,
    /// For each net, the delay of its driver in ticks.
    delays: Vec<usize>,
    /// As [`Circuit::slots`] gives them.
    slots: (Vec<usize>, usize),
}

/// The first of the values in `span` holds up to tick `start`, and the last for ever after.
struct Waveform<S: Simd> {
    start: usize,
    span: Range<usize>,
    /// It only grows, since aligned memory is slow to get.
    values: Vec<u64x8<S>>,
}

impl<'a> Timing<'a> {
    pub(super) fn new(netlist: &Loaded<'a>) -> Self {
        let inverter = &netlist.library.cells[Library::INVERTER];
        let stage_ns = inverter.delay_ns.at(4.0 * inverter.pins[0].load_pf);
        let delays = netlist.delays_ns();
        let tick_ns =
            (stage_ns / TICKS_PER_STAGE).max(netlist.longest_path(delays.clone()) / MOST_TICKS);
        let delays = delays.iter().map(|delay| (delay / tick_ns).round() as usize).collect();
        Self { circuit: netlist.circuit, delays, slots: netlist.circuit.slots() }
    }

    #[cfg(test)]
    pub(super) fn delays(&self) -> &[usize] {
        &self.delays
    }

    /// The changes of each net in a mean cycle of `trace`, glitches included.
    pub(super) fn changes(&self, level: Level, trace: &Trace) -> Vec<f64> {
        let (mut glitches, mut sampled) = (vec![0; self.circuit.net_count()], 0);
        // Cycles are independent once their sources are known, so every `stride`th of `stride` blocks
        // go into one block to be timed.
        let stride = 1 << (trace.blocks() / TIMED_BLOCKS).clamp(1, 64).ilog2();
        let spaced = u64::MAX / (u64::MAX >> (64 - stride));
        dispatch!(level, simd => for first in (1..=trace.blocks()).step_by(stride) {
            let mut sample = vec![[u64x8::splat(simd, 0); 2]; self.circuit.first_gate()];
            sample[Net::ONE.index()] = [u64x8::splat(simd, u64::MAX); 2];
            for block in (first..=trace.blocks()).take(stride) {
                let taken = trace.in_use(simd, block) & spaced << (block % stride);
                sampled += taken.count_ones().reduce_sum();
                for (signal, values) in sample[Net::FIRST_INPUT..].iter_mut().enumerate() {
                    let [before, after] = trace.step(simd, signal, block);
                    *values = [values[0] | before & taken, values[1] | after & taken];
                }
            }
            self.count_glitches(simd, &sample, &mut glitches);
        });
        let mean = |count: u64, cycles: u64| count as f64 / cycles.max(1) as f64;
        let both = self.circuit.changes(level, trace).into_iter().zip(glitches);
        both.map(|(x, y)| mean(x, trace.cycles as u64) + mean(y, sampled)).collect()
    }

    /// Adds each net's changes beyond those of its settled value, when the clock takes each of the
    /// `sources` from its first value to its second.
    #[inline(always)]
    fn count_glitches<S: Simd>(&self, simd: S, sources: &[[u64x8<S>; 2]], glitches: &mut [u64]) {
        let (zero, (slots, count)) = (u64x8::splat(simd, 0), &self.slots);
        let mut nets = Vec::with_capacity(*count);
        for (values, &start) in sources.iter().zip(&self.delays) {
            nets.push(Waveform::trimmed(start, values.to_vec(), 2));
        }
        nets.resize_with(*count, || Waveform { start: 0, span: 0..0, values: Vec::new() });
        let mut wanted = Vec::new();
        for (net, gate) in self.circuit.gates() {
            let (net, delay) = (net.index(), self.delays[net.index()]);
            let mut values = std::mem::take(&mut nets[slots[net]].values);
            let pins = gate.pins.map(|pin| &nets[slots[pin.index()]]);
            let moving = pins.iter().filter(|pin| pin.span.len() > 1);
            let first = moving.clone().map(|pin| pin.start).min().unwrap_or(0);
            let ticks = moving.map(|pin| pin.start + pin.span.len()).max().unwrap_or(1) - first;
            let width = delay.max(1);
            let padded = ticks.next_multiple_of(width);
            wanted.resize(wanted.len().max(padded + width), zero);
            values.resize(values.len().max(padded), zero);

            let [a, b, c, d] = pins.map(|pin| (&pin.values[pin.span.clone()], pin.start));
            gate.cell.fill(
                &mut wanted[..ticks],
                #[inline(always)]
                |x| [at(a, first + x), at(b, first + x), at(c, first + x), at(d, first + x)],
            );
            let last = wanted[ticks - 1];
            wanted[ticks..padded + width].fill(last);
            let settled = (wanted[0] ^ last).count_ones().reduce_sum();
            glitches[net] += follow(simd, &wanted, &mut values[..padded], width) - settled;

            nets[slots[net]] = Waveform::trimmed(first + delay, values, ticks);
        }
    }
}

impl<S: Simd> Waveform<S> {
    /// The first `ticks` of `values`, without those at either end in which nothing changes.
    #[inline(always)]
    fn trimmed(start: usize, values: Vec<u64x8<S>>, mut ticks: usize) -> Self {
        let mut quiet = 0;
        while ticks > 1 && (values[ticks - 1].simd_eq(values[ticks - 2])).all_true() {
            ticks -= 1;
        }
        while quiet + 1 < ticks && values[quiet].simd_eq(values[quiet + 1]).all_true() {
            quiet += 1;
        }
        Self { start: start + quiet, span: quiet..ticks, values }
    }
}

#[inline(always)]
fn at<T: Copy>((values, start): (&[T], usize), tick: usize) -> T {
    values[tick.saturating_sub(start).min(values.len() - 1)]
}

/// Makes `output` take each value that is `wanted` for `width` ticks on end, and counts its changes.
///
/// In a stretch of `width` ticks it can change only once, and to the value at the stretch's end.
#[inline(always)]
fn follow<S: Simd>(simd: S, wanted: &[u64x8<S>], output: &mut [u64x8<S>], width: usize) -> u64 {
    let zero = u64x8::splat(simd, 0);
    let (mut held, mut changes) = (wanted[0], zero);
    for (index, stretch) in output.chunks_exact_mut(width).enumerate() {
        let (before, after) =
            (&wanted[index * width..][..width], &wanted[(index + 1) * width - 1..][..width]);
        let (last, mut unsteady) = (after[0], zero);
        for (mark, &value) in stretch.iter_mut().zip(before).rev() {
            unsteady |= value ^ last;
            *mark = unsteady;
        }
        let (mut is_open, mut changed) = (held ^ last, zero);
        for (output, &ahead) in stretch.iter_mut().zip(after) {
            is_open &= !(ahead ^ last);
            changed |= is_open & !*output;
            *output = held ^ changed;
        }
        held ^= changed;
        changes += changed.count_ones();
    }
    changes.reduce_sum()
}
