//! What a design costs on a stream of operands, beside the exact multiplier of its format.

pub(crate) mod cells;
mod estimate;
mod float_mac;
mod gates;
mod layers;
mod luts;
mod mac;
mod model;
mod pricing;

pub(crate) use estimate::{Cost, comparable_circuit, estimate};
pub(crate) use float_mac::float_sums;
pub(crate) use layers::over_layers;
pub(crate) use luts::whole_luts;
pub(crate) use mac::Mac;
pub(crate) use model::{CostModel, Unit};
pub(crate) use pricing::{CostOptions, PAIRS, Pricing, checked_clock_mhz, task_settings};
