//! Applications that multipliers are judged in. They know no family, and no family knows them.

pub(crate) mod cnn;
pub(crate) mod dsp;
mod options;
mod routing;

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::OnceLock;

pub use dsp::Transforms;
use ndarray::{Array2, Array3};
pub use options::Options;
pub(crate) use routing::{check_concerns, route};

use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::record::{Fields, Record};

/// A workload, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum Workload {
    /// An FIR filter on audio.
    Fir,
    /// A fixed-point FFT on audio.
    Fft,
    /// An 8x8 DCT and its inverse on pictures.
    Dct,
    /// A 5x5 sharpening filter on pictures.
    Sharpen,
    /// A 5x5 smoothing filter on pictures.
    Smooth,
    /// An int8 convolutional network.
    Cnn,
}

impl Workload {
    pub(crate) const ALL: [Self; 6] =
        [Self::Fir, Self::Fft, Self::Dct, Self::Sharpen, Self::Smooth, Self::Cnn];

    /// The name in commands and records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fir => "fir",
            Self::Fft => "fft",
            Self::Dct => "dct",
            Self::Sharpen => "sharpen",
            Self::Smooth => "smooth",
            Self::Cnn => "cnn",
        }
    }

    /// The width of built-in designs where the user gives none.
    pub fn default_bits(self) -> u32 {
        if self == Self::Cnn { 8 } else { 16 }
    }

    /// Checks `options`, reads the coefficients or model, and lists the inputs without decoding them.
    pub(crate) fn cases(self, options: &Options) -> Result<Vec<Box<dyn Case>>> {
        crate::kernel::keep_freed_memory();
        match self {
            Self::Cnn => cnn::cases(options),
            _ => dsp::plan(self, options)?.cases(options),
        }
    }

    /// Runs each design on each input. The records come design by design, in the order given.
    ///
    /// ```
    /// use dspbench::{Design, Options, Workload};
    ///
    /// let mut options = Options::default();
    /// options.input.push("tones".into());
    /// let records = Workload::Fir.run(&[Design::parse("roba", 16)?], &options)?;
    /// assert!(records[0].metrics.get("sqnr_db") > Some(20.0));
    /// # Ok::<(), dspbench::Error>(())
    /// ```
    pub fn run(self, designs: &[Design], options: &Options) -> Result<Vec<Record>> {
        let take = |_, _, outcome: Outcome| Ok(outcome.record);
        run_cases(&self.cases(options)?, designs, Keep::Nothing, &|_| {}, &take)
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Workload {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|workload| workload.name() == name);
        known.ok_or_else(|| Error::unknown("workload", name, Self::ALL.map(Self::name)))
    }
}

/// Runs one case after another, and returns the records design by design.
///
/// `take` gets each outcome with the indices of its case and design. `advance` gets 1 per case.
pub(crate) fn run_cases(
    cases: &[Box<dyn Case>],
    designs: &[Design],
    keep: Keep,
    advance: &(dyn Fn(f64) + Sync),
    take: &(dyn Fn(usize, usize, Outcome) -> Result<Record> + Sync),
) -> Result<Vec<Record>> {
    let records = vec![OnceLock::new(); designs.len() * cases.len()];
    for (input, case) in cases.iter().enumerate() {
        let deliver = |design: usize, outcome: Result<Outcome>| {
            let record = take(input, design, outcome?)?;
            records[design * cases.len() + input].get_or_init(|| record);
            Ok(())
        };
        case.run(&Job { designs, keep: &|_| keep, advance, deliver: &deliver })?;
    }
    Ok(records.into_iter().filter_map(OnceLock::into_inner).collect())
}

/// For a design that does not keep zero.
const ZERO_WARNING: &str =
    "products with zero are not all zero, and zeros and padding are multiplied too";

/// A workload with its settings, on one input.
pub(crate) trait Case: Send + Sync {
    /// The input's name in records, which no other case of the workload has.
    fn input(&self) -> &str;

    /// The settings that do not depend on the design.
    fn settings(&self) -> Fields;

    /// The user's files that the case reads. No output may replace one.
    fn files(&self) -> Vec<PathBuf>;

    /// A hash of all that a result depends on besides the design: settings and the files' content.
    fn identity(&self) -> Result<u64>;

    /// Runs every design of `job` on all threads, computing each format's reference once.
    ///
    /// The error is for a bad input. A design that cannot run is reported through `job`.
    fn run(&self, job: &Job) -> Result<()>;

    /// About `pairs` operand pairs as `design` gets them, before any sign and magnitude adapter:
    /// stretches from all over the input, each in the order in which one multiplier would see it.
    fn operands(&self, design: &Design, pairs: usize) -> Result<Stream>;
}

/// Designs to run on one case, and where the results go.
pub(crate) struct Job<'a> {
    pub(crate) designs: &'a [Design],
    /// How much of the outputs to keep for the design at an index.
    pub(crate) keep: &'a (dyn Fn(usize) -> Keep + Sync),
    /// Takes each share of the job as it gets done. The shares sum to 1.
    pub(crate) advance: &'a (dyn Fn(f64) + Sync),
    /// Takes the result of the design at an index, as soon as it is known. An error stops the job.
    pub(crate) deliver: &'a (dyn Fn(usize, Result<Outcome>) -> Result<()> + Sync),
}

/// How much of a run's outputs to keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    Nothing,
    Everything,
}

pub(crate) struct Outcome {
    pub(crate) record: Record,
    pub(crate) media: Option<Media>,
}

/// The outputs of the reference and of a design.
pub(crate) enum Media {
    /// Rows by columns by channels: grey or RGB, then alpha if the input has it.
    Pictures { exact: Array3<u8>, approximate: Array3<u8> },
    /// Channels by samples, with full scale at 1.
    Audio { rate_hz: u32, exact: Array2<f32>, approximate: Array2<f32> },
    /// The mean power per bin up to half the sample rate, in dB of full scale.
    Spectra { rate_hz: u32, exact_db: Vec<f64>, approximate_db: Vec<f64>, error_db: Vec<f64> },
    /// The design's logits, as the content of an NPY file.
    Logits { npy: Vec<u8> },
}
