//! Tests of the real binary, failures included.

mod arrays;
mod cnn;
mod common;
mod cost;
mod errors;
mod eval;
mod exchange;
mod list;
mod report;
mod reproduce;
mod runtimes;
mod sweep;
mod tune;
