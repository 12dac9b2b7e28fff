//! Any datapath on one input, as a [`Case`].

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::datapath::Datapath;
use super::excerpt::Blocks;
use super::input::Input;
use super::pass::Pass;
use super::sample::Sample;
use super::source::{self, NamedInput};
use crate::arith::fixed::Scale;
use crate::arith::kernel::Level;
use crate::data::audio::Audio;
use crate::data::image::Picture;
use crate::data::numbers::variables::file_and_name;
use crate::data::shipped::{Dataset, PICTURES, SIGNALS};
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::results::metric::{IDEAL_PSNR_DB, IDEAL_SQNR_DB, IDEAL_SSIM, PSNR_DB, SQNR_DB, SSIM};
use crate::results::record::{Fields, Record};
use crate::workload::case::{Bare, Case, Excerpt, Extent, Job, Keep, ZERO_WARNING};
use crate::workload::declaration::{Cases, Declaration, Inputs};
use crate::workload::options::Options;

/// Designs share a pass over the input while their tables and kept outputs fit this memory.
const MOST_KEPT_BYTES: usize = 32 << 20;

/// What all workloads on audio declare. Each adds its name, options, benchmarks and cases.
pub(in crate::workload) const ON_AUDIO: Declaration = Declaration {
    name: "",
    method: "",
    default_bits: 16,
    revision: 1,
    options: &[],
    leave_to_others: |_| {},
    metrics: &[SQNR_DB, IDEAL_SQNR_DB],
    inputs: inputs::<Audio>(&SIGNALS),
    benchmarks: &[],
    cases: |_| Ok(Vec::new()),
};

pub(in crate::workload) const ON_PICTURES: Declaration = Declaration {
    metrics: &[PSNR_DB, SSIM, SQNR_DB, IDEAL_PSNR_DB, IDEAL_SSIM, IDEAL_SQNR_DB],
    revision: 2,
    inputs: inputs::<Picture>(&PICTURES),
    ..ON_AUDIO
};

const fn inputs<I: Input>(shipped: &'static [Dataset]) -> Inputs {
    Inputs { kind: I::KIND, shipped, takes: |input, _| source::has::<I>(input) }
}

/// `datapath` on each input, as the workload called `name`.
pub(super) fn cases<D: Datapath>(
    name: &'static str,
    datapath: D,
    options: &Options,
) -> Result<Cases> {
    let (datapath, scale) = (Arc::new(datapath), options.scale.unwrap_or_default());
    let case = |source| {
        let (datapath, sample) = (datapath.clone(), Mutex::default());
        Box::new(OnInput { name, datapath, scale, source, sample, input_hash: OnceLock::new() })
            as _
    };
    Ok(source::list::<D::Input>(name, options)?.into_iter().map(case).collect())
}

struct OnInput<D: Datapath> {
    name: &'static str,
    datapath: Arc<D>,
    scale: Scale,
    source: NamedInput,
    input_hash: OnceLock<u64>,
    sample: Mutex<Option<Arc<Sample<D>>>>,
}

impl<D: Datapath> OnInput<D> {
    fn decode(&self) -> Result<D::Input> {
        let input: D::Input = self.source.decode()?;
        self.input_hash.get_or_init(|| input.hash());
        Ok(self.datapath.completed(input))
    }

    fn record(&self, design: &Design, input: &D::Input) -> Record {
        let mut record = design.record(self.name, self.input());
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
        let other = self.datapath.user_content().and_then(|(_, source)| source.path());
        let other = other.map(|path| file_and_name(path).0.into());
        self.source.file().into_iter().chain(other).collect()
    }

    fn identity(&self) -> Result<u64> {
        let other = self.datapath.user_content().map(|(content, _)| content);
        let all = json!([self.settings(), other, self.source.content_hash::<D::Input>()?]);
        Ok(xxh3_64(all.to_string().as_bytes()))
    }

    fn input_hash(&self) -> Option<u64> {
        if self.input_hash.get().is_none() {
            self.decode().ok()?;
        }
        self.input_hash.get().copied()
    }

    fn content_hash(&self) -> Option<u64> {
        Some(xxh3_64(self.datapath.user_content()?.0.to_string().as_bytes()))
    }

    fn run(&self, job: &Job) -> Result<()> {
        let input = self.decode()?;
        let (datapath, scale, level) = (&*self.datapath, self.scale, Level::current());
        let pass = Pass { datapath, input: &input, scale, level };
        let kept = if job.keep == Keep::Everything { input.output_bytes() } else { 0 };
        let at_once = (MOST_KEPT_BYTES / (kept + D::BOUND_BYTES).max(1)).max(1);
        for (first, designs) in (0..).step_by(at_once).zip(job.designs.chunks(at_once)) {
            let share = designs.len() as f64 / job.designs.len() as f64;
            let record = |design: &Design| self.record(design, &input);
            let outcomes =
                pass.run(designs, job.keep, &record, &|done| (job.advance)(done * share))?;
            let outcomes = outcomes.into_par_iter().enumerate();
            outcomes.try_for_each(|(x, outcome)| (job.deliver)(first + x, Ok(outcome)))?;
        }
        Ok(())
    }

    fn operands(&self, design: &Design, pairs: usize) -> Result<Stream> {
        let mut kept = self.sample.lock().unwrap_or_else(PoisonError::into_inner);
        let sample = match kept.take().filter(|sample| sample.pairs == pairs) {
            Some(sample) => sample,
            None => Arc::new(Sample::new(&*self.datapath, &self.decode()?, pairs)),
        };
        *kept = Some(sample.clone());
        drop(kept);
        Ok(sample.stream(&self.datapath, design, self.scale))
    }

    fn excerpt(&self, extent: Extent) -> Result<Option<Box<dyn Excerpt + '_>>> {
        let Extent::Products(products) = extent else { return Ok(None) };
        let datapath = Arc::clone(&self.datapath);
        Ok(Some(Box::new(Blocks::new(datapath, &self.decode()?, self.scale, products))))
    }

    /// On one thread, with no decoding, reference or metrics.
    fn bare<'a>(&'a self, design: &'a Design) -> Result<Bare<'a>> {
        let (input, datapath) = (self.decode()?, &*self.datapath);
        let ((fine_cut, products), cut) = (datapath.fine_cut(), datapath.cut());
        let products = (input.block_count(fine_cut) * products) as u64;
        let blocks: Vec<_> = (0..input.block_count(cut)).map(|x| input.block(cut, x)).collect();
        let run = move || {
            let bound = datapath.bind(design, self.scale, input.magnitude_bits());
            for block in &blocks {
                black_box(datapath.output(Level::current(), &bound, block));
            }
        };
        Ok((products, Box::new(run)))
    }
}
