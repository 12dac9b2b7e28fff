//! What every reader is given, what it gives back, and how it chooses among readings.

pub(super) mod choices;
pub(super) mod evoapprox;
pub(super) mod floats;
pub(super) mod index;
pub(super) mod inference;
pub(super) mod lines;
pub(super) mod loaded;
pub(super) mod project;
pub(super) mod words;
