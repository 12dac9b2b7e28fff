//! Benchmarks approximate multipliers in filters, transforms and neural networks.

#[doc(hidden)]
pub mod bench;
mod circuit;
#[doc(hidden)]
pub mod cli;
mod data;
mod error;
mod exchange;
mod fixed;
mod kernel;
mod metric;
mod multiplier;
mod network;
mod random;
mod record;
mod report;
mod select;
mod study;
mod workload;

pub use error::{Error, ErrorKind, Result};
pub use fixed::{Format, Scale};
pub use multiplier::{Design, Multiplier};
pub use network::{Operands, Recovery};
pub use record::{Metrics, Record};
pub use workload::{Options, Transforms, Workload};
