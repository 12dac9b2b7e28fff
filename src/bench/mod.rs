//! What the benchmarks need of the internals. None of it is kept compatible.

mod datapaths;
pub mod netlist;
mod products;
mod tables;

pub use datapaths::DatapathRun;
pub use products::Products;
pub use tables::{NetworkRun, TableMacs};
