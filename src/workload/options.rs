//! The choices that workloads offer: the same as flags, as keys of a study file and in the library.

use std::path::PathBuf;

use serde::{Deserialize, Serialize, Serializer};

use crate::arith::fixed::Scale;
use crate::data::source::Source;
use crate::exchange::select::Mult;
use crate::results::record::{Fields, fields_of};
use crate::workload::app::App;
use crate::workload::network::{Operands, Recovery, WeightScales};

/// The share of a picture that `--crop` keeps where it is given no value.
pub(crate) const USUAL_CROP: &str = "0.875";

/// Options for the workloads, each as the flag of its name. A workload reads those that it declares.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Without any, the shipped inputs run.
    pub input: Vec<Source>,
    /// How data are scaled to the ports.
    pub scale: Option<Scale>,
    /// The value that fills a port, for data that use only part of their type.
    pub peak: Option<f64>,
    /// The filter of `fir`.
    pub taps: Option<Source>,
    /// The samples in a frame of `fft`.
    pub size: Option<usize>,
    /// The JPEG quality of `dct`.
    pub quality: Option<u32>,
    /// The transforms of `dct` that use the multiplier.
    pub approximate: Option<Transforms>,
    /// The mask of `sharpen` and `smooth`.
    pub mask: Option<Source>,
    /// The second picture of `multiply`.
    pub with: Option<Source>,
    /// An ONNX or TFLite model.
    #[serde(serialize_with = "lossy")]
    pub model: Option<PathBuf>,
    /// The class of each of a network's inputs.
    pub labels: Option<Source>,
    /// Only so many of a network's inputs are used.
    pub limit: Option<usize>,
    /// What is subtracted from a network's input values: one number, or one for each channel.
    pub mean: Vec<f64>,
    /// What they are then divided by.
    pub std: Vec<f64>,
    /// The share of a resized picture that is kept, or the size that it is resized to.
    pub crop: Option<f64>,
    /// What a network's multiplier is given.
    pub operands: Option<Operands>,
    /// How its weights become codes.
    pub weights: Option<WeightScales>,
    /// The multipliers of single layers.
    pub layer: Vec<LayerMult>,
    /// Whether each layer is also approximated alone.
    pub sensitivity: bool,
    /// How to make up for errors without retraining.
    pub recover: Vec<Recovery>,
    /// How many inputs are set aside for calibration.
    pub calibration: Option<usize>,
    /// The seed of samples, searches and synthetic signals.
    pub seed: Option<u64>,
    /// What `app` runs. It is never read from a file, which could then run a command.
    #[serde(rename = "command", skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub app: Option<App>,
}

/// The multiplier of one layer of a network. Text such as `conv1=drum:k=4` converts with `into`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct LayerMult {
    /// Its name, or its number from 1.
    pub layer: String,
    /// A spec must name one design.
    pub mult: Mult,
}

impl<T: AsRef<str>> From<T> for LayerMult {
    fn from(text: T) -> Self {
        let (layer, spec) = text.as_ref().split_once('=').unwrap_or((text.as_ref(), ""));
        Self { layer: layer.trim().into(), mult: spec.trim().into() }
    }
}

impl From<LayerMult> for String {
    fn from(own: LayerMult) -> Self {
        format!("{}={}", own.layer, own.mult.spec())
    }
}

/// Which of the DCT's transforms use the approximate multiplier.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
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
        let mut merged = Fields::from_iter(others.given().into_iter().chain(self.given()));
        merged.remove("command");
        // Arrays, designs and paths do not survive the way through JSON.
        Self {
            input: if self.input.is_empty() { others } else { self }.input.clone(),
            layer: if self.layer.is_empty() { others } else { self }.layer.clone(),
            app: self.app.clone().or(others.app.clone()),
            taps: self.taps.clone().or(others.taps.clone()),
            mask: self.mask.clone().or(others.mask.clone()),
            with: self.with.clone().or(others.with.clone()),
            model: self.model.clone().or(others.model.clone()),
            labels: self.labels.clone().or(others.labels.clone()),
            ..serde_json::from_value(merged.into()).unwrap_or_else(|_| self.clone())
        }
    }
}

/// A path need not be Unicode, as JSON must be.
fn lossy<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_ref().map(|path| path.to_string_lossy()).serialize(serializer)
}
