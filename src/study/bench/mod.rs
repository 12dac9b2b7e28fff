//! What the benchmarks and the fuzz targets need of the internals. None of it is kept compatible.

pub mod fuzz;
pub mod netlist;
mod products;
mod tables;
mod workloads;

pub use products::Products;
pub use tables::{NetworkRun, TableMacs};
pub use workloads::Benchmark;
