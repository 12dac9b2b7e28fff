//! What the commands and the library do: each lists work for the engine, and gives a report.

mod alone;
mod baselines;
pub mod bench;
mod compare;
pub(crate) mod design;
pub(crate) mod diff;
pub(crate) mod engine;
mod file;
mod filter;
mod keys;
mod layers;
mod media;
mod migrate;
mod outputs;
mod plan;
mod pricing;
pub(crate) mod reproduce;
mod request;
mod response;
mod rivals;
pub(crate) mod search;
mod showcase;
mod stored;
mod tasks;
mod tune;
mod verilog;

pub(crate) use alone::scenario_of;
pub(crate) use request::default_width;
pub use request::{Command, Distribution, Request, Run, Sampling, Search, Study, Tuning};
pub use response::Response;
