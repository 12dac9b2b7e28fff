//! Counts glitches: each cell has its own delay, and swallows pulses that are shorter.
//!
//! Time goes in short ticks, and a net's waveform is a vector for each tick in which it may
//! change, with a bit for each of 512 clock cycles.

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
    /// For each net, the last net whose gate reads it.
    last_readers: Vec<usize>,
}

/// The first value holds up to tick `start`, and the last for ever after.
struct Waveform<S: Simd> {
    start: usize,
    values: Vec<u64x8<S>>,
}

impl<'a> Timing<'a> {
    pub(super) fn new(netlist: &Loaded<'a>) -> Self {
        let inverter = &netlist.library.cells[Library::INVERTER];
        let stage_ns = inverter.delay_ns.at(4.0 * inverter.pins[0].load_pf);
        let delays = netlist.delays_ns();
        let tick_ns =
            (stage_ns / TICKS_PER_STAGE).max(netlist.longest_path(delays.clone()) / MOST_TICKS);
        let mut last_readers = vec![0; delays.len()];
        for (net, gate) in netlist.circuit.gates() {
            gate.pins.iter().for_each(|pin| last_readers[pin.index()] = net.index());
        }
        let delays = delays.iter().map(|delay| (delay / tick_ns).round() as usize).collect();
        Self { circuit: netlist.circuit, delays, last_readers }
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
        let mut nets = Vec::with_capacity(glitches.len());
        for (values, &start) in sources.iter().zip(&self.delays) {
            nets.push(Waveform::trimmed(start, values.to_vec()));
        }
        // Aligned memory is slow to get, so that of a net that nothing reads again is used again.
        let (mut unsteady, mut spare) = (Vec::new(), Vec::<Vec<_>>::new());
        for (net, gate) in self.circuit.gates() {
            let (net, pins) = (net.index(), gate.pins.map(|pin| &nets[pin.index()]));
            let moving = pins.iter().filter(|pin| pin.values.len() > 1);
            let first = moving.clone().map(|pin| pin.start).min().unwrap_or(0);
            let end = moving.map(|pin| pin.start + pin.values.len()).max().unwrap_or(1);
            let [a, b, c, d] = pins;
            let mut values = spare.pop().unwrap_or_default();
            values.clear();
            values.reserve(end - first);
            for tick in first..end {
                values.push(gate.cell.apply([a.at(tick), b.at(tick), c.at(tick), d.at(tick)]));
            }
            glitches[net] += swallow(simd, &mut values, self.delays[net], &mut unsteady);
            nets.push(Waveform::trimmed(first + self.delays[net], values));
            for pin in gate.pins.iter().filter(|pin| self.last_readers[pin.index()] == net) {
                let values = std::mem::take(&mut nets[pin.index()].values);
                spare.extend((values.capacity() > 0).then_some(values));
            }
        }
    }
}

impl<S: Simd> Waveform<S> {
    /// Without the ticks at either end in which nothing changes.
    #[inline(always)]
    fn trimmed(start: usize, mut values: Vec<u64x8<S>>) -> Self {
        let differ = |pair: &[u64x8<S>]| pair[0].as_slice() != pair[1].as_slice();
        values.truncate(values.windows(2).rposition(differ).map_or(1, |last| last + 2));
        let quiet = values.windows(2).position(differ).unwrap_or(0);
        values.drain(..quiet);
        Self { start: start + quiet, values }
    }

    #[inline(always)]
    fn at(&self, tick: usize) -> u64x8<S> {
        self.values[tick.saturating_sub(self.start).min(self.values.len() - 1)]
    }
}

/// Removes the pulses of fewer than `delay` ticks, and gives the glitches that are left.
#[inline(always)]
fn swallow<S: Simd>(
    simd: S,
    values: &mut [u64x8<S>],
    delay: usize,
    unsteady: &mut Vec<u64x8<S>>,
) -> u64 {
    // Marks, for each tick, the cycles whose value changes within `span` more ticks.
    let zero = u64x8::splat(simd, 0);
    unsteady.clear();
    unsteady.resize(values.len(), zero);
    for (unsteady, pair) in unsteady.iter_mut().zip(values.windows(2)).filter(|_| delay > 1) {
        *unsteady = pair[0] ^ pair[1];
    }
    let mut span = 1;
    while span + 1 < delay {
        let step = span.min(delay - 1 - span);
        for tick in step..unsteady.len() {
            unsteady[tick - step] = unsteady[tick - step] | unsteady[tick];
        }
        span += step;
    }

    let (before, mut held, mut changes) = (values[0], values[0], zero);
    for (value, &unsteady) in values.iter_mut().zip(unsteady.iter()) {
        let changed = (*value ^ held) & !unsteady;
        held ^= changed;
        *value = held;
        changes += changed.count_ones();
    }
    (changes - (before ^ held).count_ones()).reduce_sum()
}
