//! The cost model that needs no library: it counts the multiplier's gates and their changes.

use super::model::{CostModel, Unit};
use crate::circuit::{Clocking, Delay};
use crate::error::Result;
use crate::results::metric::{AREA, CYCLES, DEPTH, ENERGY, FLIP_FLOPS, GATES, Metric, TOGGLES};
use crate::results::record::Metrics;

/// In NAND2 equivalents: the 24 transistors of a static master and slave.
const FLIP_FLOP_AREA: f64 = 6.0;

pub(super) struct GateCounts(pub(super) Delay);

impl CostModel for GateCounts {
    /// A clocked design switches as its unrolled circuit does, but has the gates of only one cycle.
    fn price(&self, Unit { module, trace, clocking }: &Unit) -> Result<Metrics> {
        let mut figures = Metrics::default();
        let Some(block) = module.multiplier() else { return Ok(figures) };
        let circuit = block.circuit.tidied();
        let switching = module.trace_into(block, trace).map(|x| circuit.switching_on(&x, self.0));
        let (logic, flip_flops) =
            clocking.as_ref().map_or((circuit, 0), |x| (x.logic.tidied(), x.flip_flops));
        figures.set_count(GATES, logic.gates().len() as u64);
        figures.set(AREA, logic.area() + f64::from(flip_flops) * FLIP_FLOP_AREA);
        figures.set_count(DEPTH, logic.depth().into());
        if let Some(switching) = switching {
            figures.set(TOGGLES, switching.toggles);
            figures.set(ENERGY, switching.energy);
        }
        if let Some(Clocking { cycles, .. }) = *clocking {
            figures.set_count(FLIP_FLOPS, flip_flops.into());
            figures.set_count(CYCLES, cycles.into());
        }
        Ok(figures)
    }

    fn metrics(&self) -> Vec<&'static Metric> {
        vec![GATES, AREA, DEPTH, TOGGLES, ENERGY]
    }
}
