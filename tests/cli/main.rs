//! Tests of the real binary, failures included.

mod common;
mod eval;
