//! What the commands and the library do: each lists work for the engine, and gives a report.

pub(crate) mod alone;
mod baselines;
pub mod bench;
mod choices;
mod conduct;
pub(crate) mod design;
pub(crate) mod diff;
pub(crate) mod engine;
mod file;
mod media;
mod migrate;
mod outline;
mod outputs;
pub(crate) mod reproduce;
mod rivals;
pub(crate) mod search;
mod showcase;
mod stored;
mod tasks;
pub(crate) mod tune;
mod verilog;

pub(crate) use choices::Choices;
pub(crate) use conduct::Extras;
pub use conduct::Study;
pub(crate) use outputs::Paths;
