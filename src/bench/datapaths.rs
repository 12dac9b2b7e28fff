//! A design in a workload on audio or pictures, without decoding, references or metrics.

use crate::error::Result;
use crate::multiplier::Design;
use crate::workload::{Options, Workload, dsp};

/// One design on the first input of any workload but `cnn`, on one thread.
pub struct DatapathRun {
    run: Box<dyn Fn()>,
    products: u64,
}

impl DatapathRun {
    /// Decodes the input and cuts it into blocks.
    pub fn new(workload: Workload, design: &Design, options: &Options) -> Result<Self> {
        let (run, products) = dsp::plan(workload, options)?.bare(options, design.clone())?;
        Ok(Self { run, products })
    }

    /// The products that the datapath defines for the input, to within its last block.
    pub fn products(&self) -> u64 {
        self.products
    }

    /// Scales the coefficients, builds any tables and computes every output.
    pub fn run(&self) {
        (self.run)();
    }
}
