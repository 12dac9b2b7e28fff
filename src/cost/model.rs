//! What a cost model is given, and what it must do.

use crate::circuit::{Clocking, Module, Trace};
use crate::error::Result;
use crate::results::metric::Metric;
use crate::results::record::Metrics;

/// Hardware at work.
pub(crate) struct Unit {
    pub(crate) module: Module,
    /// The values of the module's sources.
    pub(crate) trace: Trace,
    /// Of a multiplier with flip-flops of its own, whose block is its cycles unrolled.
    pub(crate) clocking: Option<Clocking>,
}

/// One way to put figures on hardware.
pub(crate) trait CostModel: Send + Sync {
    /// Means for one cycle of the trace. An error leaves the other models' figures standing.
    fn price(&self, unit: &Unit) -> Result<Metrics>;

    /// The figures that records show as unknown for a design that cannot be priced.
    fn metrics(&self) -> Vec<&'static Metric>;

    /// Whether it runs another program, which is too slow for a search.
    fn is_external(&self) -> bool {
        false
    }
}
