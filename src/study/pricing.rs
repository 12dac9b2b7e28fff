//! Pricing with other tools, and on a workload's operands.

use std::sync::Arc;

use crate::cost::cells::{Liberty, Library};
use crate::cost::{CostModel, CostOptions, Pricing, checked_clock_mhz};
use crate::error::Result;
use crate::exchange::Yosys;

impl Pricing {
    pub(crate) fn new(cost_options: &CostOptions) -> Result<Self> {
        let clock_mhz = checked_clock_mhz(cost_options.clock_mhz)?;
        let mut external: Vec<Box<dyn CostModel>> = Vec::new();
        let library = match &cost_options.liberty[..] {
            [] => Library::sky130(),
            // Yosys takes a library only as one file.
            [file] => {
                let text = Liberty::text(file)?;
                let library = Liberty::parse(&text, file)?.library()?;
                external.push(Box::new(Yosys::new(text)));
                Arc::new(library)
            }
            parts => Arc::new(Liberty::read(parts)?.library()?),
        };
        Ok(Self::in_library(library, cost_options, clock_mhz, external))
    }
}
