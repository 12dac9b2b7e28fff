//! Multipliers x widths x workloads x inputs, with every result saved as it comes.

mod contenders;
mod description;
mod journal;
mod plan;
mod pricing;
mod shard;
mod showcase;
mod study_file;

pub(crate) use description::{Choices, Study};
pub(crate) use journal::Journal;
pub(crate) use plan::Plan;
pub(crate) use shard::{Shard, merge};
