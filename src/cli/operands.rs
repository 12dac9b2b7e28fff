//! The flags that take operands from a workload.

use super::Common;
use super::multipliers::DEFAULT_BITS;
use crate::error::{Error, Result};
use crate::study::operands::Source;
use crate::workload::{Options, Workload, check_concerns};

#[derive(clap::Args)]
pub(super) struct FromWorkload {
    /// Take the operands that this workload multiplies
    #[arg(long, short)]
    workload: Option<Workload>,

    #[command(flatten)]
    options: Options,
}

impl FromWorkload {
    pub(super) fn default_bits(&self) -> u32 {
        self.workload.map_or(DEFAULT_BITS, Workload::default_bits)
    }

    /// The workload, if one was named.
    pub(super) fn source(self, common: &Common) -> Result<Option<Source>> {
        match self.workload {
            Some(workload) => {
                check_concerns(&self.options, &[workload])?;
                Source::new(workload, &Options { seed: common.seed, ..self.options }).map(Some)
            }
            None if self.options == Options::default() => Ok(None),
            None => Err(Error::usage("workload options need --workload")),
        }
    }
}
