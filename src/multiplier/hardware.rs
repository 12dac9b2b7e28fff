//! What a multiplier is made of, for cost and export.

use super::Stream;
use crate::circuit::{Circuit, Clocking};
use crate::results::record::Metrics;

/// The structure of a multiplier. Streams hold native operands.
pub(crate) trait Hardware: Send + Sync {
    fn circuit(&self) -> Option<Circuit>;

    /// The flip-flops and cycles of a clocked design, whose circuit is its cycles unrolled.
    fn clocking(&self) -> Option<Clocking> {
        None
    }

    /// The measures of cost that the design's own paper uses.
    fn own_figures(&self, _stream: &Stream) -> Metrics {
        Metrics::default()
    }

    /// Why gate counts and toggles do not describe this design, if they do not.
    fn incomparable(&self) -> Option<&'static str> {
        None
    }
}

impl Hardware for Circuit {
    fn circuit(&self) -> Option<Circuit> {
        Some(self.clone())
    }
}
