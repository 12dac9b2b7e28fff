//! Pieces that several families share, each as a closed form and as gates.

pub(super) mod and_array;
pub(super) mod segment;
