//! Gate-level netlists: building, simulation and cost.

mod adder;
mod bit_sliced;
mod builder;
mod cell;
mod cost;
mod draft;
mod heap;
mod logic;
mod netlist;
mod program;
#[cfg(test)]
mod simulate;
mod toggles;

pub(crate) use bit_sliced::{netlist_products, netlist_sums};
pub(crate) use builder::Builder;
pub(crate) use cell::Cell;
pub(crate) use draft::{Draft, Flaw};
pub(crate) use heap::Heap;
pub(crate) use netlist::{Circuit, Gate, Net, bit_of, resized};
pub(crate) use program::Program;
pub(crate) use toggles::Delay;
