//! Tests of the real binary, failures included.

mod arrays;
mod cnn;
mod common;
mod cost;
mod datapaths;
mod design;
mod docs;
mod errors;
mod eval;
mod exchange;
mod floats;
mod folders;
mod inputs;
mod labels;
mod layers;
mod list;
mod media;
mod report;
mod reproduce;
mod results;
mod run;
mod runtimes;
mod stored;
mod sweep;
mod tune;
mod verdict;
