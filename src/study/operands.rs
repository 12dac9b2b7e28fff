//! A workload's own operands, pooled over its inputs.

use std::path::PathBuf;

use rayon::prelude::*;

use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::record::Fields;
use crate::workload::{Case, Options, Workload};

/// A workload on all its inputs, as a source of operands.
pub(crate) struct Source {
    pub(crate) workload: Workload,
    cases: Vec<Box<dyn Case>>,
}

impl Source {
    pub(crate) fn new(workload: Workload, options: &Options) -> Result<Self> {
        Ok(Self { workload, cases: workload.cases(options)? })
    }

    /// About `pairs` pairs as `design` gets them, in equal shares from each input.
    pub(crate) fn stream(&self, design: &Design, pairs: usize) -> Result<Stream> {
        let share = pairs.div_ceil(self.cases.len().max(1));
        let streams = self.cases.par_iter().map(|case| case.operands(design, share));
        let mut pooled = Stream::default();
        for stream in streams.collect::<Vec<_>>() {
            let Stream { a, b, constants } = stream?;
            pooled.a.extend(a);
            pooled.b.extend(b);
            // Every input meets the same coefficients.
            pooled.constants = constants;
        }
        Ok(pooled)
    }

    /// The settings that all inputs share, and their number.
    pub(crate) fn settings(&self) -> Fields {
        let each: Vec<_> = self.cases.iter().map(|case| case.settings()).collect();
        let mut shared = each.first().cloned().unwrap_or_default();
        shared.retain(|key, value| each.iter().all(|settings| settings.get(key) == Some(value)));
        shared.insert("inputs".into(), self.cases.len().into());
        shared
    }

    /// The user's files, which no output may replace.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        self.cases.iter().flat_map(|case| case.files()).collect()
    }
}
