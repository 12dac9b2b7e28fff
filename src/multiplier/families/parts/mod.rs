//! Pieces that several families share, as closed forms and as gates.

pub(super) mod and_array;
pub(super) mod booth;
pub(super) mod booth8;
pub(super) mod logarithm;
pub(super) mod rows;
pub(super) mod segment;
pub(super) mod truncation;
pub(super) mod words;
