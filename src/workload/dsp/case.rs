//! Any datapath on one input, as a [`Case`].

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::datapath::Datapath;
use super::input::Input;
use super::pass::Pass;
use super::sample::Sample;
use super::source::{self, Source};
use crate::error::Result;
use crate::fixed::Scale;
use crate::kernel::Level;
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Record};
use crate::workload::{Case, Job, Keep, Options, ZERO_WARNING};

/// Designs share a pass over the input while the outputs that are kept fit this memory.
const MOST_KEPT_BYTES: usize = 32 << 20;

/// A workload with its settings checked, but no inputs yet.
pub(crate) trait Plan {
    fn cases(self: Arc<Self>, options: &Options) -> Result<Vec<Box<dyn Case>>>;

    /// For benchmarks: a function that runs `design` alone on one thread, on the first input, with
    /// no decoding, reference or metrics. The number is of the products that this takes.
    fn bare(self: Arc<Self>, options: &Options, design: Design) -> Result<(Box<dyn Fn()>, u64)>;
}

impl<D: Datapath> Plan for D {
    fn cases(self: Arc<Self>, options: &Options) -> Result<Vec<Box<dyn Case>>> {
        let scale = options.scale.unwrap_or_default();
        let case = |source| {
            Box::new(OnInput { datapath: self.clone(), scale, source, sample: Mutex::default() })
                as _
        };
        Ok(source::list::<D::Input>(self.workload(), options)?.into_iter().map(case).collect())
    }

    fn bare(self: Arc<Self>, options: &Options, design: Design) -> Result<(Box<dyn Fn()>, u64)> {
        let input: D::Input = source::list::<D::Input>(self.workload(), options)?[0].decode()?;
        let (scale, bits) = (options.scale.unwrap_or_default(), input.magnitude_bits());
        let (fine_cut, products) = self.fine_cut();
        let products = (input.block_count(fine_cut) * products) as u64;
        let blocks = (0..input.block_count(self.cut())).map(|index| input.block(self.cut(), index));
        let blocks: Vec<_> = blocks.collect();
        let run = move || {
            let bound = self.bind(&design, scale, bits);
            blocks
                .iter()
                .for_each(|block| drop(black_box(self.output(Level::current(), &bound, block))));
        };
        Ok((Box::new(run), products))
    }
}

struct OnInput<D: Datapath> {
    datapath: Arc<D>,
    scale: Scale,
    source: Source,
    sample: Mutex<Option<Arc<Sample<D>>>>,
}

impl<D: Datapath> OnInput<D> {
    fn record(&self, design: &Design, input: &D::Input) -> Record {
        let mut record = design.record(self.datapath.workload().name(), self.input());
        record.settings = self.settings();
        record.warnings.extend_from_slice(input.notes());
        if !design.keeps_zero() {
            record.warnings.push(ZERO_WARNING.into());
        }
        record
    }
}

impl<D: Datapath> Case for OnInput<D> {
    fn input(&self) -> &str {
        &self.source.name
    }

    fn settings(&self) -> Fields {
        let mut settings = self.datapath.settings();
        settings.insert("scale".into(), json!(self.scale));
        settings.extend(self.source.seed().map(|seed| ("seed".into(), seed.into())));
        settings
    }

    fn files(&self) -> Vec<PathBuf> {
        let coefficients = self.datapath.user_coefficients().map(|(_, path)| path.clone());
        self.source.file().into_iter().chain(coefficients).collect()
    }

    fn identity(&self) -> Result<u64> {
        let coefficients = self.datapath.user_coefficients().map(|(values, _)| values);
        let all = json!([self.settings(), coefficients, self.source.content_hash::<D::Input>()?]);
        Ok(xxh3_64(all.to_string().as_bytes()))
    }

    fn run(&self, job: &Job) -> Result<()> {
        let input: D::Input = self.source.decode()?;
        let (datapath, scale, level) = (&*self.datapath, self.scale, Level::current());
        let pass = Pass { datapath, input: &input, scale, level };
        let designs: Vec<_> = job.designs.iter().zip((0..).map(job.keep)).collect();
        let most_kept = (MOST_KEPT_BYTES / input.output_bytes()).max(1);
        let mut start = 0;
        while start < designs.len() {
            let mut kept = (start..designs.len()).filter(|&x| designs[x].1 == Keep::Everything);
            let end = kept.nth(most_kept).unwrap_or(designs.len());
            let share = (end - start) as f64 / designs.len() as f64;
            let record = |design: &Design| self.record(design, &input);
            let outcomes =
                pass.run(&designs[start..end], &record, &|done| (job.advance)(done * share));
            (start..end)
                .into_par_iter()
                .zip(outcomes)
                .try_for_each(|(x, outcome)| (job.deliver)(x, Ok(outcome)))?;
            start = end;
        }
        Ok(())
    }

    fn operands(&self, design: &Design, pairs: usize) -> Result<Stream> {
        let mut kept = self.sample.lock().unwrap_or_else(PoisonError::into_inner);
        let sample = match kept.take().filter(|sample| sample.pairs == pairs) {
            Some(sample) => sample,
            None => Arc::new(Sample::new(&*self.datapath, &self.source.decode()?, pairs)),
        };
        *kept = Some(sample.clone());
        drop(kept);
        Ok(sample.stream(&self.datapath, design, self.scale))
    }
}
