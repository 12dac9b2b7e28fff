//! Size, depth and switching of a circuit: estimates for ranking designs, not watts.

use super::{Circuit, Delay};
use crate::arith::kernel::Level;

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
        let changes = self.changes_per_net(Level::current(), a, b, delay);
        let weights = self.switching_weights();
        let energy: f64 =
            changes.iter().zip(weights).map(|(&count, weight)| count as f64 * weight).sum();
        let toggles: u64 = changes[self.first_gate()..].iter().sum();
        Switching { toggles: toggles as f64 / a.len() as f64, energy: energy / a.len() as f64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::fixed::Format;
    use crate::circuit::Builder;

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
