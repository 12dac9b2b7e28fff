//! Multipliers in software: a function of two integers in C, C++, Python or MATLAB.

pub(super) mod c;
mod reading;
pub(super) mod script;
mod signature;

pub(super) use signature::KEYS;
