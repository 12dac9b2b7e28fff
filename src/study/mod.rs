//! What the commands and the library do: each lists work for the engine, and gives a report.

pub(crate) mod alone;
mod conduct;
pub(crate) mod diff;
mod file;
mod outline;
mod outputs;
pub(crate) mod reproduce;
mod showcase;
pub(crate) mod tune;

mod choices;

pub(crate) use choices::Choices;
pub use conduct::Study;
