//! The choices that workloads offer: the same as flags, as keys of a study file and in the library.

use std::path::PathBuf;

use serde::{Deserialize, Serialize, Serializer};

use crate::arith::fixed::Scale;
use crate::results::record::{Fields, fields_of};
use crate::workload::network::{Operands, Recovery};

/// Options for the workloads. Each workload reads those that it declares; all have defaults.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[command(about = None, long_about = None, next_help_heading = "Workload options")]
#[non_exhaustive]
pub struct Options {
    /// A file, a folder of files or the name of a shipped input (default: the shipped ones)
    #[arg(long, value_name = "FILE|DIR")]
    pub input: Vec<PathBuf>,

    /// How data are scaled to the ports (default: full)
    #[arg(long, value_name = "MODE")]
    pub scale: Option<Scale>,

    /// The filter: lowpass, highpass, bandpass, lowpass128 or a file of taps (default: lowpass)
    #[arg(long, value_name = "NAME|FILE")]
    #[serde(serialize_with = "lossy")]
    pub taps: Option<PathBuf>,

    /// The samples in a frame, a power of two up to 65536 (default: 256)
    #[arg(long, value_name = "N")]
    pub size: Option<usize>,

    /// Quantise between the transforms as JPEG does at this quality, 1 to 100
    #[arg(long, value_name = "Q")]
    pub quality: Option<u32>,

    /// The transforms that use the multiplier (default: both)
    #[arg(long, value_name = "WHICH")]
    pub approximate: Option<Transforms>,

    /// The mask: gaussian, unsharp, smoothing or a file (default: gaussian, smoothing)
    #[arg(long, value_name = "NAME|FILE")]
    #[serde(serialize_with = "lossy")]
    pub mask: Option<PathBuf>,

    /// The second picture: a file or a shipped one (default: the input, mirrored left to right)
    #[arg(long, value_name = "NAME|FILE")]
    #[serde(serialize_with = "lossy")]
    pub with: Option<PathBuf>,

    /// An ONNX or TFLite model, in 8 bits or in floats (default: the shipped one)
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "lossy")]
    pub model: Option<PathBuf>,

    /// The class of each input, as NPY, NPZ, IDX, text or lines of name,label
    #[arg(long, value_name = "FILE")]
    #[serde(serialize_with = "lossy")]
    pub labels: Option<PathBuf>,

    /// Use only the first N inputs
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,

    /// Subtract this from input values; one number, or one per channel
    #[arg(long, value_name = "X,..", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = finite)]
    pub mean: Vec<f64>,

    /// Divide input values by this, after --mean and before they are quantised
    #[arg(long, value_name = "X,..", value_delimiter = ',', value_parser = finite)]
    pub std: Vec<f64>,

    /// Resize pictures in proportion and keep the middle: this share of it (default: 0.875), or from this size
    #[arg(long, value_name = "SHARE|SIZE", num_args = 0..=1, default_missing_value = "0.875")]
    #[arg(value_parser = finite)]
    pub crop: Option<f64>,

    /// What the multiplier is given (default: auto)
    #[arg(long, value_name = "MODE")]
    pub operands: Option<Operands>,

    /// The multiplier of one layer, by its name or number; repeatable
    #[arg(long, value_name = "NAME=SPEC")]
    pub layer: Vec<String>,

    /// Also approximate one layer at a time
    #[arg(long)]
    pub sensitivity: bool,

    /// Make up for errors without retraining
    #[arg(long, value_name = "METHOD,..", value_delimiter = ',')]
    pub recover: Vec<Recovery>,

    /// The inputs to set aside for calibration (default: 100 with bias recovery, else 0)
    #[arg(long, value_name = "N")]
    pub calibration: Option<usize>,

    /// The seed of synthetic signals; on the command line, the common flag sets it.
    #[arg(skip)]
    pub seed: Option<u64>,
}

/// Which of the DCT's transforms use the approximate multiplier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Transforms {
    /// Only the DCT, as in an encoder.
    Forward,
    /// Only the inverse, as in a decoder.
    Inverse,
    /// The DCT and its inverse.
    #[default]
    Both,
}

impl Options {
    /// Those that differ from their defaults, but for the inputs.
    pub(crate) fn given(&self) -> Fields {
        let mut given = fields_of(Self { input: Vec::new(), ..self.clone() });
        let defaults = fields_of(Self::default());
        given.retain(|key, value| defaults.get(key) != Some(value));
        given
    }

    /// These options, with those of `others` where these leave one open.
    pub(crate) fn or(&self, others: &Self) -> Self {
        let input = if self.input.is_empty() { &others.input } else { &self.input }.clone();
        let mut merged = others.given();
        if merged.is_empty() {
            return Self { input, ..self.clone() };
        }
        merged.extend(self.given());
        Self { input, ..serde_json::from_value(merged.into()).expect("options read back") }
    }
}

/// A path need not be Unicode, as JSON must be.
fn lossy<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_ref().map(|path| path.to_string_lossy()).serialize(serializer)
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}
