//! Cost in real cells: a library, and a unit that is mapped to it and timed.

mod liberty;
mod library;
mod loads;
mod mapping;
mod price;
#[cfg(test)]
mod tests;
mod timed;

pub(crate) use liberty::Liberty;
pub(crate) use library::Library;
pub(super) use price::StandardCells;
