//! How a design is given its operands and asked for their product.

use super::machine::{Lanes, Machine, Run, Words, random_word};
use crate::arith::fixed::Format;
use crate::circuit::Cell;
use crate::exchange::fault::Outcome;
use crate::multiplier::Stream;
use crate::random::Random;

pub(super) const LANES: usize = 64;

/// What a control input does, with its active level.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wave {
    Level(bool),
    /// Once, after power-up.
    Reset(bool),
    /// In the first cycle of each product.
    Pulse(bool),
}

impl Wave {
    pub(super) fn level(self, resets: bool, starts: bool) -> bool {
        match self {
            Self::Level(level) => level,
            Self::Reset(active) => active == resets,
            Self::Pulse(active) => active == starts,
        }
    }
}

/// When the product is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Once it has stopped changing.
    Settled,
    /// When the output that follows it among those watched comes to this level.
    Done(bool),
}

#[derive(Clone)]
pub(super) struct Protocol {
    /// The leaf of the clock, if there is one.
    pub(super) clock: Option<usize>,
    pub(super) waves: Vec<(usize, Wave)>,
    pub(super) ending: Ending,
    /// The most cycles for which operands are held.
    pub(super) cycles: usize,
    pub(super) product_bits: usize,
}

/// The watched outputs before the first clock edge, and after each cycle until nothing changes.
pub(super) type Trace<T> = Vec<Vec<T>>;

/// The operands of up to 64 pairs, a word for each bit. Spare lanes repeat the last pair.
pub(super) fn sliced(format: Format, a: &[i64], b: &[i64]) -> Vec<u64> {
    let word = |values: &[i64], bit| {
        let lane = |lane: usize| (values[lane.min(values.len() - 1)] >> bit & 1) as u64;
        (0..LANES).fold(0, |word, place| word | lane(place) << place)
    };
    (0..format.bits)
        .map(|bit| word(a, bit))
        .chain((0..format.bits_b).map(|bit| word(b, bit)))
        .collect()
}

pub(super) fn batches(format: Format, pairs: &Stream) -> Vec<Vec<u64>> {
    pairs.a.chunks(LANES).zip(pairs.b.chunks(LANES)).map(|(a, b)| sliced(format, a, b)).collect()
}

/// The number in each lane of words that run from bit 0 up.
pub(super) fn unsliced(words: &[u64]) -> impl Iterator<Item = i128> {
    (0..LANES)
        .map(|lane| words.iter().rfold(0, |all, word| all << 1 | i128::from(word >> lane & 1)))
}

impl Protocol {
    pub(super) fn has_pulses(&self) -> bool {
        self.waves.iter().any(|(_, wave)| matches!(wave, Wave::Pulse(_)))
    }

    fn drive<L: Lanes>(&self, run: &mut Run<L::Bit>, resets: bool, starts: bool) {
        for &(leaf, wave) in &self.waves {
            run.set(leaf, L::constant(wave.level(resets, starts)));
        }
    }

    fn tick<L: Lanes>(&self, lanes: &mut L, run: &mut Run<L::Bit>) -> Outcome<()> {
        let Some(clock) = self.clock else { return Ok(()) };
        [true, false]
            .into_iter()
            .try_for_each(|level| run.step(lanes, |run| run.set(clock, L::constant(level))))
    }

    /// The machine after a reset and one product. Registers with no first value take `unset`.
    pub(super) fn begin<'m, L: Lanes>(
        &self,
        lanes: &mut L,
        machine: &'m Machine,
        mut unset: impl FnMut() -> L::Bit,
    ) -> Outcome<Run<'m, L::Bit>> {
        let mut run = Run::new::<L>(machine);
        for register in &machine.registers {
            run.set(register.leaf, register.first_value.map_or_else(&mut unset, L::constant));
        }
        self.drive::<L>(&mut run, false, false);
        if self.clock.is_some() {
            run.evaluate(lanes)?;
            for resets in [true, true, false] {
                run.step(lanes, |run| self.drive::<L>(run, resets, false))?;
                self.tick(lanes, &mut run)?;
            }
            self.operate(lanes, &mut run, &vec![L::constant(true); machine.operand_bits])?;
        }
        Ok(run)
    }

    /// As [`Self::begin`], from a random state.
    pub(super) fn begin_anyhow<'m>(&self, machine: &'m Machine) -> Outcome<Run<'m, u64>> {
        let mut random = Random::new(1);
        self.begin(&mut Words, machine, || random_word(&mut random))
    }

    pub(super) fn operate<L: Lanes>(
        &self,
        lanes: &mut L,
        run: &mut Run<L::Bit>,
        operands: &[L::Bit],
    ) -> Outcome<Trace<L::Bit>> {
        run.step(lanes, |run| {
            run.set_operands(operands);
            self.drive::<L>(run, false, true);
        })?;
        let mut trace = vec![run.watched()];
        for cycle in 0..self.clock.map_or(0, |_| self.cycles) {
            let state = run.flip_flops();
            self.tick(lanes, run)?;
            if cycle == 0 && self.has_pulses() {
                run.step(lanes, |run| self.drive::<L>(run, false, false))?;
            }
            trace.push(run.watched());
            if cycle > 0 && state == run.flip_flops() {
                break;
            }
        }
        Ok(trace)
    }

    pub(super) fn product<L: Lanes>(&self, lanes: &mut L, trace: &Trace<L::Bit>) -> Vec<L::Bit> {
        let Ending::Done(level) = self.ending else {
            return trace[trace.len() - 1][..self.product_bits].to_vec();
        };
        let mut product = vec![L::constant(false); self.product_bits];
        for (sample, is_now) in trace.iter().zip(self.arrivals(lanes, trace, level)) {
            product
                .iter_mut()
                .zip(sample)
                .for_each(|(bit, &new)| *bit = lanes.mux(is_now, new, *bit));
        }
        product
    }

    /// Whether each cycle is the first in which the flag comes to `level`. It may start there.
    fn arrivals<L: Lanes>(&self, lanes: &mut L, trace: &Trace<L::Bit>, level: bool) -> Vec<L::Bit> {
        let (mut was_clear, mut is_over) = (L::constant(false), L::constant(false));
        let arrival = |sample: &Vec<L::Bit>| {
            let is_clear = lanes.join(Cell::Xor, sample[self.product_bits], L::constant(level));
            let is_set = lanes.join(Cell::AndNot, was_clear, is_clear);
            let is_now = lanes.join(Cell::AndNot, is_set, is_over);
            (was_clear, is_over) =
                (lanes.join(Cell::Or, was_clear, is_clear), lanes.join(Cell::Or, is_over, is_set));
            is_now
        };
        trace.iter().map(arrival).collect()
    }

    /// For each lane, the cycles until its product is there, if it comes.
    pub(super) fn latencies(&self, trace: &Trace<u64>) -> [Option<usize>; LANES] {
        if let Ending::Done(level) = self.ending {
            let arrivals = self.arrivals(&mut Words, trace, level);
            return std::array::from_fn(|lane| {
                arrivals.iter().position(|word| word >> lane & 1 == 1)
            });
        }
        let change = |pair: &[Vec<u64>]| {
            (0..self.product_bits).fold(0, |any, bit| any | pair[0][bit] ^ pair[1][bit])
        };
        let changes: Vec<_> = trace.windows(2).map(change).collect();
        let is_still = trace.len() <= self.cycles;
        std::array::from_fn(|lane| {
            let latency =
                changes.iter().rposition(|word| word >> lane & 1 == 1).map_or(0, |last| last + 1);
            (is_still || latency <= self.cycles / 2).then_some(latency)
        })
    }
}
