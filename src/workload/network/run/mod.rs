//! Running the integer graph, with the products of a design.

pub(super) mod band;
pub(super) mod bound;
pub(super) mod execute;
pub(super) mod operands;
pub(super) mod places;
pub(super) mod products;
pub(super) mod recovery;
