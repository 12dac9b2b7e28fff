//! The benchmarks that the workloads declare.

use crate::error::Result;
use crate::multiplier::Design;
use crate::workload::{Options, Scenario, Workload};

/// A workload on its first input.
pub struct Benchmark(Scenario);

impl Benchmark {
    /// Those of every workload, by name.
    pub fn all() -> Result<Vec<(&'static str, Self)>> {
        let declared =
            Workload::all().flat_map(|x| x.declaration().benchmarks.iter().map(move |y| (x, y)));
        let open = |(workload, &(name, adjust)): (_, &(_, fn(&mut Options)))| {
            let mut options = Options::default();
            adjust(&mut options);
            Ok((name, Self::new(workload, &options)?))
        };
        declared.map(open).collect()
    }

    /// One with other options.
    pub fn new(workload: Workload, options: &Options) -> Result<Self> {
        Scenario::open(workload, options).map(Self)
    }

    /// The width of the designs that it is meant for.
    pub fn bits(&self) -> u32 {
        self.0.workload.default_bits()
    }

    /// The products in a run of `design`, and that run.
    pub fn work<'a>(&'a self, design: &'a Design) -> Result<(u64, Box<dyn Fn() + 'a>)> {
        self.0.cases[0].bare(design)
    }
}
