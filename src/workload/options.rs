//! The choices that workloads offer: the same as flags, as keys of a study file and in the library.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Transforms;
use crate::fixed::Scale;
use crate::network::{Operands, Recovery};

/// Options for the workloads. Each workload reads those that concern it; all have defaults.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
#[command(about = None, long_about = None, next_help_heading = "Workload options")]
#[non_exhaustive]
pub struct Options {
    /// A file, a folder of files or the name of a shipped input (default: the shipped ones)
    #[arg(long, value_name = "FILE|DIR")]
    pub input: Vec<PathBuf>,

    /// How data are scaled to the ports (default: full)
    #[arg(long)]
    pub scale: Option<Scale>,

    /// fir: lowpass, highpass, bandpass, lowpass128 or a file of taps (default: lowpass)
    #[arg(long, value_name = "NAME|FILE")]
    pub taps: Option<PathBuf>,

    /// fft: the samples in a frame, a power of two up to 65536 (default: 256)
    #[arg(long, value_name = "N")]
    pub size: Option<usize>,

    /// dct: quantise between the transforms as JPEG does at this quality, 1 to 100
    #[arg(long, value_name = "Q")]
    pub quality: Option<u32>,

    /// dct: the transforms that use the multiplier (default: both)
    #[arg(long)]
    pub approximate: Option<Transforms>,

    /// sharpen, smooth: gaussian, unsharp, smoothing or a file (default: gaussian, smoothing)
    #[arg(long, value_name = "NAME|FILE")]
    pub mask: Option<PathBuf>,

    /// cnn: an int8 ONNX or TFLite model (default: the shipped one)
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,

    /// cnn: the class of each input, as NPY, IDX or text
    #[arg(long, value_name = "FILE")]
    pub labels: Option<PathBuf>,

    /// cnn: use only the first inputs
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,

    /// cnn: subtract this from input values; one number, or one per channel
    #[arg(long, value_name = "X,..", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = finite)]
    pub mean: Vec<f64>,

    /// cnn: then divide by this, and quantise as the model says
    #[arg(long, value_name = "X,..", value_delimiter = ',', value_parser = finite)]
    pub std: Vec<f64>,

    /// cnn: what the multiplier is given (default: auto)
    #[arg(long)]
    pub operands: Option<Operands>,

    /// cnn: the multiplier of one layer, by its name or number; repeatable
    #[arg(long, value_name = "NAME=SPEC")]
    pub layer: Vec<String>,

    /// cnn: also approximate one layer at a time
    #[arg(long)]
    pub sensitivity: bool,

    /// cnn: make up for errors without retraining
    #[arg(long, value_name = "METHOD,..", value_delimiter = ',')]
    pub recover: Vec<Recovery>,

    /// cnn: the inputs to set aside for calibration (default: 100 with bias recovery, else 0)
    #[arg(long, value_name = "N")]
    pub calibration: Option<usize>,

    /// The seed of synthetic signals; on the command line, the common flag sets it.
    #[arg(skip)]
    pub seed: Option<u64>,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}
