//! Gate-level netlists: building, simulation and cost.

mod adder;
mod bit_sliced;
mod builder;
mod cell;
mod cost;
mod cut;
mod draft;
mod float;
mod heap;
mod logic;
mod memo;
mod module;
mod netlist;
mod program;
#[cfg(test)]
mod reference;
mod simulate;
mod tidy;
mod trace;
mod uses;

pub(crate) use bit_sliced::{netlist_products, netlist_sums};
pub(crate) use builder::Builder;
pub(crate) use cell::{Cell, VARIABLES};
pub(crate) use cost::Delay;
pub(crate) use cut::{Cuts, joined};
pub(crate) use draft::{Draft, Feed, Flaw};
pub(crate) use float::Unpacked;
pub(crate) use heap::Heap;
pub(crate) use memo::Memo;
pub(crate) use module::{Block, Bus, Module, Part, Register};
pub(crate) use netlist::{Circuit, Clocking, Gate, Net, Primitives, bit_of, resized};
pub(crate) use program::Program;
#[cfg(test)]
pub(crate) use reference::tangle;
pub(crate) use simulate::{Logic, Packed};
pub(crate) use trace::{Signal, Trace};
pub(crate) use uses::{Driver, Uses};

/// Building and rewriting gates is mostly looking them up, for which the usual hash is slow.
type HashMap<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;
