//! Floating-point formats, and the arithmetic that is the same around every core.
//!
//! Values travel as `f64`, which holds every operand and every product of two exactly.

mod adder;
mod format;
mod shell;

pub(crate) use adder::Adder;
pub(crate) use format::{Float, Numbers};
pub(crate) use shell::{Shell, binade};
