//! Tests of the real binary, failures included.

mod common;
mod cost;
mod errors;
mod eval;
mod exchange;
mod list;
mod report;
mod reproduce;
mod sweep;
