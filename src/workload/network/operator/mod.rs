//! What operators are made of, whether they run on real numbers or on codes.

pub(super) mod check;
pub(super) mod function;
pub(super) mod movement;
pub(super) mod quantisation;
pub(super) mod rescale;
pub(super) mod shape;
pub(super) mod window;
