//! Size, depth and switching of a circuit: estimates for ranking designs, not watts.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::{Circuit, Net, Trace};
use crate::arith::kernel::{Level, dispatch};

/// How long a gate takes in simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Delay {
    /// Count changes of settled values only
    #[default]
    Zero,
    /// Give each gate one time step, and count glitches too
    Unit,
}

impl Delay {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Zero => "zero",
            Self::Unit => "unit",
        }
    }
}

/// Means per product.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Switching {
    /// Changes of gate outputs.
    pub(crate) toggles: f64,
    /// Changes of all nets, each weighted by its gate's area and its load.
    pub(crate) energy: f64,
}

/// The load of one input pin in NAND2 equivalents: two transistors of a NAND2's four.
const PIN_LOAD: f64 = 0.5;

impl Circuit {
    /// In NAND2 equivalents.
    pub(crate) fn area(&self) -> f64 {
        self.gates.iter().fold(0.0, |area, gate| area + gate.cell.area())
    }

    /// The most gates on a path from an input to an output.
    pub(crate) fn depth(&self) -> u32 {
        let mut depths = vec![0; self.first_gate()];
        for gate in &self.gates {
            depths.push(1 + gate.inputs().iter().map(|net| depths[net.index()]).max().unwrap_or(0));
        }
        depths.into_iter().max().unwrap_or(0)
    }

    /// What a change of each net adds to the energy.
    pub(crate) fn switching_weights(&self) -> Vec<f64> {
        let areas =
            (0..self.first_gate()).map(|_| 0.0).chain(self.gates.iter().map(|g| g.cell.area()));
        areas.zip(self.fan_outs()).map(|(area, pins)| area + PIN_LOAD * f64::from(pins)).collect()
    }

    /// Applies pairs of native operands in order, starting settled on 0 x 0.
    pub(crate) fn switching(&self, a: &[i64], b: &[i64], delay: Delay) -> Switching {
        self.switching_on(&Trace::of_operands(Level::current(), self.format, a, b), delay)
    }

    pub(crate) fn switching_on(&self, trace: &Trace, delay: Delay) -> Switching {
        let changes = match delay {
            Delay::Zero => self.changes(Level::current(), trace),
            Delay::Unit => self.unit_delay_changes(Level::current(), trace),
        };
        let (weights, cycles) = (self.switching_weights(), trace.cycles as f64);
        let energy: f64 =
            changes.iter().zip(weights).map(|(&count, weight)| count as f64 * weight).sum();
        let toggles: u64 = changes[self.first_gate()..].iter().sum();
        Switching { toggles: toggles as f64 / cycles, energy: energy / cycles }
    }

    fn unit_delay_changes(&self, level: Level, trace: &Trace) -> Vec<u64> {
        let mut changes = vec![0; self.net_count()];
        dispatch!(level, simd => {
                    let mut nets = vec![u64x8::splat(simd, 0); self.net_count()];
        nets[Net::ONE.index()] = u64x8::splat(simd, u64::MAX);
                    for block in 1..=trace.blocks() {
                        for (signal, net) in (Net::FIRST_INPUT..self.first_gate()).enumerate() {
                            nets[net] = trace.step(simd, signal, block)[0];
                        }
                        self.settle(&mut nets, 1);
                        let in_use = trace.in_use(simd, block);
                        for (signal, net) in (Net::FIRST_INPUT..self.first_gate()).enumerate() {
                            let [before, after] = trace.step(simd, signal, block);
                            changes[net] += replace(&mut nets[net], before ^ (before ^ after) & in_use);
                        }
                        while self.tick(&mut nets, &mut changes) {}
                    }
                });
        changes
    }

    /// One unit of time, and whether anything changed in it.
    #[inline(always)]
    fn tick<S: Simd>(&self, nets: &mut [u64x8<S>], changes: &mut [u64]) -> bool {
        let mut total = 0;
        // Backwards, so that each gate still sees its inputs as they were.
        for (net, gate) in self.gates().rev() {
            let [a, b, c, d] = gate.pins;
            let pins = [nets[a.index()], nets[b.index()], nets[c.index()], nets[d.index()]];
            let count = replace(&mut nets[net.index()], gate.cell.apply(pins));
            changes[net.index()] += count;
            total += count;
        }
        total > 0
    }
}

/// Gives the number of bits that change.
#[inline(always)]
fn replace<S: Simd>(net: &mut u64x8<S>, value: u64x8<S>) -> u64 {
    (std::mem::replace(net, value) ^ value).count_ones().reduce_sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::circuit::reference::operands;
    use crate::circuit::{Builder, tangle};
    use crate::random::Random;

    /// The definition: one pair at a time, and every gate from the nets of the moment before.
    fn plain(circuit: &Circuit, a: &[i64], b: &[i64], delay: Delay) -> Vec<u64> {
        let settled = |a, b| Vec::from_iter(circuit.plain_nets(&[a], &[b]).iter().map(|x| x & 1));
        let (mut changes, mut nets) = (vec![0; circuit.net_count()], settled(0, 0));
        for (&a, &b) in a.iter().zip(b) {
            let end = settled(a, b);
            while nets != end {
                let mut next = end.clone();
                for (net, gate) in circuit.gates().filter(|_| delay == Delay::Unit) {
                    next[net.index()] = gate.cell.apply(gate.pins.map(|x| nets[x.index()])) & 1;
                }
                (0..nets.len()).for_each(|net| changes[net] += nets[net] ^ next[net]);
                nets = next;
            }
        }
        changes
    }

    #[test]
    fn every_level_counts_as_one_pair_at_a_time_does() {
        let (lopsided, mut random) = (Format { bits: 7, bits_b: 3, signed: true }, Random::new(1));
        for (format, pairs) in [
            (Format::unsigned(4), Trace::BLOCK),
            (lopsided, 0),
            (lopsided, 1),
            (lopsided, 3 * Trace::BLOCK + 1),
            (Format::signed(32), 9),
            (Format::unsigned(32), 70),
        ] {
            let circuit = tangle(format, 40, &mut random);
            let [a, b] = operands(format, pairs, &mut random);
            let expected = [Delay::Zero, Delay::Unit].map(|delay| plain(&circuit, &a, &b, delay));
            for level in Level::available() {
                let trace = Trace::of_operands(level, format, &a, &b);
                let changes =
                    [circuit.changes(level, &trace), circuit.unit_delay_changes(level, &trace)];
                assert!(changes == expected, "{format}, {pairs} pairs, {level:?}");
            }
        }
    }

    /// `a0 & !a0`, which settles on 0 but pulses when `a0` rises.
    fn hazard() -> Circuit {
        let mut gates = Builder::literal(Format::unsigned(2));
        let (a, _) = gates.inputs();
        let inverse = gates.not(a[0]);
        let output = gates.and(a[0], inverse);
        gates.finish(vec![output])
    }

    #[test]
    fn only_unit_delay_counts_a_glitch() {
        let a: Vec<_> = (1..=150).map(|step| step % 2).collect();
        let switching = |delay| hazard().switching(&a, &[0; 150], delay);
        assert_eq!(switching(Delay::Zero).toggles, 1.0);
        assert_eq!(switching(Delay::Unit).toggles, 2.0);
        // The input drives two pins; the inverter has area 0.5 and drives one.
        assert_eq!(switching(Delay::Zero).energy, 2.0 * 0.5 + (0.5 + 0.5));
        assert_eq!((hazard().area(), hazard().depth()), (2.0, 2));
    }
}
