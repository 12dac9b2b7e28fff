//! Benchmarks approximate multipliers in filters, transforms and neural networks.
//!
//! Get a [`Design`] from a spec or from your own [`Multiplier`], run it in a [`Workload`], and read
//! the [`Record`]s:
//!
//! ```
//! use dspbench::{Design, Options, Workload};
//!
//! let drum = Design::parse("drum:k=6", 16)?;
//! assert_eq!(drum.mul(100, 27)?, 2754);
//!
//! let mut options = Options::default();
//! options.input.push("text".into());
//! for record in Workload::Smooth.run(&[drum], &options)? {
//!     println!("{}: {:?} dB", record.input, record.metrics.get("psnr_db"));
//! }
//! # Ok::<(), dspbench::Error>(())
//! ```
//!
//! | To get | Call | As in |
//! | --- | --- | --- |
//! | A design from Verilog, BLIF, C or a table | [`Design::from_file`] | `examples/design_file.rs` |
//! | Its error statistics and its cost | [`Design::errors`], [`Design::cost`], [`Design::cost_in`] | the same |
//! | The cheapest design that is good enough | [`Study`] | `examples/study.rs` |
//! | A page, tables or another verdict from records | [`Report`] | the same |
//! | What any command gives, from files or from arrays in memory | [`Request`], [`Array`] | `examples/request.rs` |
//! | Your own application as a workload | [`Application`], [`App`] | `examples/own_application.rs` |
//! | One layer of a network that you train yourself | [`Convolver`], [`Matmul`] | `python/src/` |
//!
//! Work runs on rayon's current thread pool.

mod arith;
mod circuit;
#[doc(hidden)]
pub mod cli;
mod cost;
mod data;
mod error;
mod exchange;
mod multiplier;
mod random;
mod results;
mod study;
mod workload;

pub use arith::fixed::{Format, Scale};
pub use cli::run_command_line;
pub use data::source::{Array, Source, Values};
pub use error::{Error, ErrorKind, Result};
pub use exchange::select::Mult;
pub use multiplier::{Design, Multiplier};
pub use results::record::{Metrics, Record, Role};
pub use results::report::{Printout, Report, TextFormat};
pub use serde_json::Value;
#[doc(hidden)]
pub use study::bench;
pub use study::engine::Observer;
pub use study::{Command, Distribution, Request, Response, Run, Sampling, Search, Study, Tuning};
pub use workload::app::{App, Application, Mul, Score};
pub use workload::network::{
    Convolution, Convolver, Matmul, Matrices, Operands, Recovery, WeightScales,
};
pub use workload::{LayerMult, Options, Transforms, Workload};
