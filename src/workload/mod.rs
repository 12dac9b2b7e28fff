//! Applications that multipliers are judged in. They know no family, and no family knows them.

pub(crate) mod cnn;
mod options;

use std::path::PathBuf;

use ndarray::{Array2, Array3};
pub use options::Options;

use crate::error::Result;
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
        match self {
            Self::Cnn => cnn::cases(options),
            _ => Err(crate::Error::unsupported(format!("{} cannot run", self.name()))),
        }
    }
}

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
