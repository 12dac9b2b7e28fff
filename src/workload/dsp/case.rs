//! Any datapath on one input, as a [`Case`].

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use super::datapath::Datapath;
use super::excerpt::Blocks;
use super::filtering::Filtering;
use super::input::{Input, Reach};
use super::pass::Pass;
use super::sample::Sample;
use super::source::{self, NamedInput};
use crate::arith::fixed::Scale;
use crate::arith::kernel::Level;
use crate::data::audio::Audio;
use crate::data::image::Picture;
use crate::data::numbers::variables::file_and_name;
use crate::data::shipped::{Dataset, PICTURES, SIGNALS};
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::results::metric::{IDEAL_PSNR_DB, IDEAL_SQNR_DB, IDEAL_SSIM, PSNR_DB, SQNR_DB, SSIM};
use crate::results::record::details::RESPONSE;
use crate::results::record::{Fields, Record};
use crate::workload::case::{Bare, Case, Excerpt, Extent, Guard, Job, Keep, ZERO_WARNING};
use crate::workload::declaration::{Cases, Declaration, Inputs, Setting};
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
    const SETTINGS: &[Setting] = &[Setting::new("peak")];
    Inputs { kind: I::KIND, shipped, settings: SETTINGS, takes: |input, _| source::has::<I>(input) }
}

/// `datapath` on each input, as the workload called `name`.
pub(super) fn cases<D: Datapath>(
    name: &'static str,
    datapath: D,
    options: &Options,
) -> Result<Cases> {
    if let Some(peak) = options.peak.filter(|peak| !(peak.is_normal() && *peak > 0.0)) {
        return Err(Error::usage(format!("the peak must be above 0, not {peak}")));
    }
    let (datapath, scale) = (Arc::new(datapath), options.scale.unwrap_or_default());
    let case = |source| OnInput::boxed(name, &datapath, scale, options.peak, source);
    Ok(source::list::<D::Input>(name, options)?.into_iter().map(case).collect())
}

struct OnInput<D: Datapath> {
    name: &'static str,
    datapath: Arc<D>,
    scale: Scale,
    peak: Option<f64>,
    source: NamedInput,
    /// The hash of the input's values and their reach, or `None` if it cannot be read.
    facts: OnceLock<Option<(u64, Reach)>>,
    sample: Mutex<Option<Arc<Sample<D>>>>,
}

impl<D: Datapath> OnInput<D> {
    fn boxed(
        name: &'static str,
        datapath: &Arc<D>,
        scale: Scale,
        peak: Option<f64>,
        source: NamedInput,
    ) -> Box<dyn Case> {
        let (datapath, facts, sample) = (Arc::clone(datapath), OnceLock::new(), Mutex::default());
        Box::new(Self { name, datapath, scale, peak, source, facts, sample })
    }

    fn decode(&self) -> Result<D::Input> {
        let input = self.source.decode::<D::Input>().and_then(|input| match self.peak {
            Some(peak) => input.with_peak(peak).map_err(|error| error.about(&self.source.name)),
            None => Ok(input),
        });
        self.facts.get_or_init(|| input.as_ref().ok().map(|x| (x.hash(), x.reach())));
        Ok(self.datapath.completed(input?))
    }

    fn facts(&self) -> Option<(u64, Reach)> {
        if self.facts.get().is_none() {
            self.decode().ok()?;
        }
        *self.facts.get()?
    }

    fn record(&self, design: &Design, input: &D::Input) -> Record {
        let mut record = design.record(self.name, self.input());
        record.settings = self.settings();
        record.warnings.extend_from_slice(input.notes());
        if self.facts().is_some_and(|(_, reach)| reach.peak > reach.full_scale) {
            record.warnings.push("some samples pass the peak, and saturate".into());
        }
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
        settings.extend(self.peak.map(|peak| ("peak".into(), peak.into())));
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
        Some(self.facts()?.0)
    }

    fn characterise(&self, design: &Design, record: &mut Record) {
        if record.detail(RESPONSE).is_none()
            && let Some(response) = self.datapath.response(design, design.scale(self.scale))
        {
            record.metrics.extend(&response.metrics);
            record.set_detail(RESPONSE, response.curves.clone());
        }
    }

    fn lower_peak(&self) -> Option<f64> {
        /// One bit is the usual headroom of a recording.
        const LEAST_UNUSED: f64 = 4.0;
        let (_, Reach { peak, full_scale }) = self.facts()?;
        (self.peak.is_none() && !self.source.is_shipped() && peak * LEAST_UNUSED <= full_scale)
            .then_some(peak)
    }

    fn guards(&self) -> Result<Vec<Guard>> {
        let guard = |(array, metrics)| {
            let source = NamedInput::of_array(array);
            Guard {
                case: Self::boxed(self.name, &self.datapath, self.scale, None, source),
                metrics,
            }
        };
        Ok(self.datapath.guards(&self.decode()?).into_iter().map(guard).collect())
    }

    fn filtering(&self) -> Result<Option<Filtering>> {
        Ok(self.datapath.filtering(&self.decode()?, self.scale))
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
            let bound = datapath.bind(design, design.scale(self.scale), input.magnitude_bits());
            for block in &blocks {
                black_box(datapath.output(Level::current(), &bound, block));
            }
        };
        Ok((products, Box::new(run)))
    }
}
