//! A model on real numbers, as its file states it.

pub(super) mod description;
pub(super) mod float;
pub(super) mod fold;
pub(super) mod linear;
pub(super) mod scales;
pub(super) mod step;
