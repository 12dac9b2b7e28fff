//! Cost in real cells: a library, a circuit mapped to it, and the unit around that circuit.

mod liberty;
mod library;
mod mapping;
mod netlist;
mod price;
mod settled;
#[cfg(test)]
mod tests;
mod timed;
mod unit;

pub(crate) use liberty::Liberty;
pub(crate) use library::Library;
pub(crate) use price::Price;
pub(crate) use unit::UnitShape;
