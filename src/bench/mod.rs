//! What the benchmarks need of the internals. None of it is kept compatible.

mod tables;

pub use tables::{NetworkRun, TableMacs};
