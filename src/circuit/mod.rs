//! Gate-level netlists: building, simulation and cost.

mod adder;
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

pub(crate) use builder::Builder;
pub(crate) use cell::Cell;
pub(crate) use cost::Delay;
pub(crate) use draft::{Draft, Flaw};
pub(crate) use heap::Heap;
pub(crate) use logic::{bit_of, resized};
pub(crate) use netlist::{Circuit, Gate, Net};
pub(crate) use program::{Operation, Program, Step};
