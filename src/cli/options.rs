//! The flags of the workloads' options.

use std::path::PathBuf;

use super::flags::{named, value};
use crate::arith::fixed::Scale;
use crate::data::source::Source;
use crate::workload::app::App;
use crate::workload::network::{Operands, Recovery, WeightScales};
use crate::workload::{LayerMult, Options, Transforms, USUAL_CROP};

#[derive(clap::Args)]
#[command(next_help_heading = "Workload options")]
pub(super) struct OptionFlags {
    /// A file, a folder of files or the name of a shipped input (default: the shipped ones)
    #[arg(long, value_name = "FILE|DIR")]
    input: Vec<Source>,

    /// How data are scaled to the ports (default: full)
    #[arg(long, value_name = "MODE", value_parser = named::<Scale>([
        value("full", "Fill the ports, as a fixed-point design would"),
        value("raw", "Never shift integers up, as papers that multiply plain pixels do"),
    ]))]
    scale: Option<Scale>,

    /// The value that fills the port, such as 2048 for 12-bit codes in a 16-bit file
    #[arg(long, value_name = "X", value_parser = finite)]
    peak: Option<f64>,
    /// The filter: lowpass, highpass, bandpass, lowpass128 or a file of taps (default: lowpass)
    #[arg(long, value_name = "NAME|FILE")]
    taps: Option<Source>,

    /// The samples in a frame, a power of two up to 65536 (default: 256)
    #[arg(long, value_name = "N")]
    size: Option<usize>,

    /// Quantise between the transforms as JPEG does at this quality, 1 to 100
    #[arg(long, value_name = "Q")]
    quality: Option<u32>,

    /// The transforms that use the multiplier (default: both)
    #[arg(long, value_name = "WHICH", value_parser = named::<Transforms>([
        value("forward", "Only the DCT, as in an encoder"),
        value("inverse", "Only the inverse, as in a decoder"),
        value("both", "The DCT and its inverse"),
    ]))]
    approximate: Option<Transforms>,

    /// The mask: gaussian, unsharp, smoothing or a file (default: gaussian, smoothing)
    #[arg(long, value_name = "NAME|FILE")]
    mask: Option<Source>,

    /// The second picture: a file or a shipped one (default: the input, mirrored left to right)
    #[arg(long, value_name = "NAME|FILE")]
    with: Option<Source>,

    /// An ONNX or TFLite model, in 8 bits or in floats (default: the shipped one)
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,

    /// The class of each input, as NPY, NPZ, IDX, text or lines of name,label
    #[arg(long, value_name = "FILE")]
    labels: Option<Source>,

    /// Use only the first N inputs
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Subtract this from input values; one number, or one per channel
    #[arg(long, value_name = "X,..", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(value_parser = finite)]
    mean: Vec<f64>,

    /// Divide input values by this, after --mean and before they are quantised
    #[arg(long, value_name = "X,..", value_delimiter = ',', value_parser = finite)]
    std: Vec<f64>,

    /// Resize pictures in proportion and keep the middle: this share of it (default: 0.875), or from this size
    #[arg(long, value_name = "SHARE|SIZE", num_args = 0..=1, default_missing_value = USUAL_CROP)]
    #[arg(value_parser = finite)]
    crop: Option<f64>,

    /// What the multiplier is given (default: auto)
    #[arg(long, value_name = "MODE", value_parser = named::<Operands>([
        value("auto", "Centered values if they fit the ports, else codes if they fit, else narrowed centered values"),
        value("centered", "Each code minus its zero point").alias("centred"),
        value("codes", "The stored codes, with the zero-point terms added back exactly"),
    ]))]
    operands: Option<Operands>,

    /// How weights become codes (default: auto)
    #[arg(long, value_name = "MODE", value_parser = named::<WeightScales>([
        value("auto", "As the model states them, or else int8 with a scale for each output channel"),
        value("per-tensor", "Afresh, as uint8 with one scale and zero point for each layer, as in ALWANN"),
    ]))]
    weights: Option<WeightScales>,

    /// The multiplier of one layer, by its name or number; repeatable
    #[arg(long, value_name = "NAME=SPEC")]
    layer: Vec<LayerMult>,

    /// Also approximate one layer at a time
    #[arg(long)]
    sensitivity: bool,

    /// Make up for errors without retraining
    #[arg(long, value_name = "METHOD,..", value_delimiter = ',', value_parser = named::<Recovery>([
        value("weights", "Replace each weight by the one whose approximate products are nearest to its exact ones"),
        value("bias", "Take each channel's mean error on the calibration inputs off its bias"),
    ]))]
    recover: Vec<Recovery>,

    /// The inputs to set aside for calibration (default: 100 with bias recovery, else 0)
    #[arg(long, value_name = "N")]
    calibration: Option<usize>,

    /// A line for the shell that multiplies with "$DSPBENCH_C", and prints figures as name=value
    #[arg(long, value_name = "LINE")]
    command: Option<String>,

    /// The command's figures that are better when lower
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', requires = "command")]
    lower_is_better: Vec<String>,
}

impl OptionFlags {
    pub(super) fn with_seed(self, seed: Option<u64>) -> Options {
        Options {
            input: self.input,
            scale: self.scale,
            peak: self.peak,
            taps: self.taps,
            size: self.size,
            quality: self.quality,
            approximate: self.approximate,
            mask: self.mask,
            with: self.with,
            model: self.model,
            labels: self.labels,
            limit: self.limit,
            mean: self.mean,
            std: self.std,
            crop: self.crop,
            operands: self.operands,
            weights: self.weights,
            layer: self.layer,
            sensitivity: self.sensitivity,
            recover: self.recover,
            calibration: self.calibration,
            app: self.command.map(|line| App::command(line).lower_is_better(self.lower_is_better)),
            seed,
        }
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}
