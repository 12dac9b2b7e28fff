//! What a design costs on a stream of operands, beside the exact multiplier of its format.

mod estimate;
mod layers;
mod pricing;
mod synthesis;

pub(crate) use estimate::{Cost, estimate};
pub(crate) use layers::LayerCosts;
pub(crate) use pricing::{PAIRS, Pricing, TASK_SETTINGS, Terms};
