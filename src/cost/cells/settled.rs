//! Counts the changes of a unit's nets over a stream, 512 successive cycles at a time.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::netlist::Part;
use super::timed::{Timing, output};
use super::unit::MappedUnit;
use crate::arith::fixed::{Format, low_mask};
use crate::arith::kernel::{Level, dispatch};
use crate::circuit::{Net, sliced};
use crate::multiplier::Stream;

/// The cycles in a vector: bit `i` of lane `j` is cycle `64 j + i`.
const BLOCK: usize = 512;

/// Glitches are counted in at least this many blocks' worth of cycles, spread over the stream.
const TIMED_BLOCKS: usize = 4;

/// The changes of each net per product, glitches included, from rest on 0 x 0.
pub(super) fn changes(
    level: Level,
    unit: &MappedUnit,
    format: Format,
    stream: &Stream,
) -> Vec<f64> {
    let timing = Timing::new(&unit.netlist);
    dispatch!(level, simd => count(simd, unit, format, stream, &timing))
}

#[inline(always)]
fn count<S: Simd>(
    simd: S,
    unit: &MappedUnit,
    format: Format,
    stream: &Stream,
    timing: &Timing,
) -> Vec<f64> {
    let (zero, net_count) = (u64x8::splat(simd, 0), unit.netlist.loads_pf.len());
    let (mut nets, mut earlier) = (vec![zero; net_count], vec![zero; net_count]);
    let (mut changes, mut glitches) = (vec![0; net_count], vec![0; net_count]);
    let mut totals = vec![0; unit.accumulator.len()];
    // Cycles are independent once their sources are known, so every `stride`th of `stride` blocks
    // go into one block to be timed.
    let blocks = stream.len().div_ceil(BLOCK);
    let stride = 1 << (blocks / TIMED_BLOCKS).clamp(1, 64).ilog2();
    let (mut sample, mut sampled) = (vec![[zero; 2]; unit.netlist.first_gate], 0);

    // A block of no cycles comes first, to bring the nets to rest.
    for block in 0..=blocks {
        let cycles = block.saturating_sub(1) * BLOCK..stream.len().min(block * BLOCK);
        std::mem::swap(&mut nets, &mut earlier);
        let valid = set_operands(simd, format, stream, cycles, &mut nets);
        settle(simd, unit, false, &mut nets);
        accumulate(simd, unit, &mut totals, &mut nets);
        settle(simd, unit, true, &mut nets);
        for (net, changes) in changes.iter_mut().enumerate() {
            let changed = (nets[net] ^ delayed(earlier[net], nets[net])) & valid;
            *changes += changed.count_ones().reduce_sum();
        }

        let taken = valid & (u64::MAX / (u64::MAX >> (64 - stride))) << (block % stride);
        sampled += taken.count_ones().reduce_sum();
        for (net, [before, after]) in sample.iter_mut().enumerate() {
            *before |= delayed(earlier[net], nets[net]) & taken;
            *after |= nets[net] & taken;
        }
        if block > 0 && block % stride == 0 || block == blocks {
            timing.count_glitches(simd, &sample, &mut glitches);
            sample.fill([zero; 2]);
        }
    }
    let mean = |count: u64, cycles: u64| count as f64 / cycles.max(1) as f64;
    let both = changes.into_iter().zip(glitches);
    both.map(|(x, y)| mean(x, stream.len() as u64) + mean(y, sampled)).collect()
}

/// The value of each cycle's predecessor, given the block before.
#[inline(always)]
fn delayed<S: Simd>(earlier: u64x8<S>, block: u64x8<S>) -> u64x8<S> {
    block << 1 | earlier.slide::<7>(block) >> 63
}

/// Sets every source but the accumulator, and gives the cycles of the block that are in use.
#[inline(always)]
fn set_operands<S: Simd>(
    simd: S,
    format: Format,
    stream: &Stream,
    cycles: std::ops::Range<usize>,
    nets: &mut [u64x8<S>],
) -> u64x8<S> {
    let native = |x: i64, bits| (if format.signed { x } else { x.abs() } & low_mask(bits)) as u64;
    let (mut ports, mut flags) = ([0; BLOCK], [0; BLOCK]);
    for (offset, cycle) in cycles.enumerate() {
        let (a, b, place) = (stream.a[cycle], stream.b[cycle], offset % 64 * 8 + offset / 64);
        ports[place] = native(a, format.bits) | native(b, format.bits_b) << format.bits;
        let is_start = stream.starts_sum(cycle);
        flags[place] = u64::from(a < 0) | u64::from(b < 0) << 1 | u64::from(is_start) << 2 | 8;
    }
    let (port_bits, flags) = (format.product_bits() as usize, sliced(simd, &flags));
    nets[Net::ONE.index()] = u64x8::splat(simd, u64::MAX);
    nets[Net::FIRST_INPUT..][..port_bits].copy_from_slice(&sliced(simd, &ports)[..port_bits]);
    nets[Net::FIRST_INPUT + port_bits..][..3].copy_from_slice(&flags[..3]);
    flags[3]
}

/// Works out the gates of the adder, or all the others.
#[inline(always)]
fn settle<S: Simd>(simd: S, unit: &MappedUnit, is_adder: bool, nets: &mut [u64x8<S>]) {
    for (net, (gate, part)) in (unit.netlist.first_gate..).zip(&unit.netlist.gates) {
        if (*part == Part::Adder) == is_adder {
            let [a, b, c, d] = gate.pins;
            let pins = [nets[a.index()], nets[b.index()], nets[c.index()], nets[d.index()]];
            let cell = &unit.netlist.library.cells[gate.cell];
            nets[net] = output(simd, cell.table, cell.pins.len(), pins);
        }
    }
}

/// Sets the accumulator for all cycles at once, from its lowest bit up: a bit is the parity of the
/// addend's bits and the carries since the sum started. `totals` has its bits after the last cycle.
#[inline(always)]
fn accumulate<S: Simd>(simd: S, unit: &MappedUnit, totals: &mut [u64], nets: &mut [u64x8<S>]) {
    let (goes_on, mut carry) = (!nets[unit.start.index()], nets[unit.carry.index()]);
    for ((bit, addend), total) in unit.accumulator.iter().zip(&unit.addend).zip(totals) {
        let addend = nets[addend.index()];
        // `reaches` marks the cycles whose sum started before the span that `parity` covers.
        let (mut parity, mut reaches) = (addend ^ carry, goes_on);
        for span in [1, 2, 4, 8, 16, 32] {
            parity ^= parity << span & reaches;
            reaches &= !(!reaches << span);
        }
        let mut held = [0; 8];
        for (lane, held) in held.iter_mut().enumerate() {
            let sum = parity[lane] ^ reaches[lane] & total.wrapping_neg();
            (*held, *total) = (sum << 1 | *total, sum >> 63);
        }
        nets[bit.index()] = u64x8::from_slice(simd, &held);
        let kept = nets[bit.index()] & goes_on;
        carry = kept & addend | (kept ^ addend) & carry;
    }
}
