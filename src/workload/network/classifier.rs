//! A model file as a classifier: in floats as it is given, and as an integer graph.

use super::integer::graph::Graph;
use super::integer::lower::lower;
use super::model::description::Description;
use super::model::float::{self, FLOAT_LANES, Reals};
use super::model::fold;
use super::model::linear::{WeightScales, Weights};
use super::model::scales::{self, Ranges};
use super::model::step::Operation;
use super::onnx::{self, Beside};
use super::tflite;
use crate::arith::kernel::Level;
use crate::error::{Error, Result};

/// The largest model file, and the largest file of weights beside it.
pub(crate) const MOST_MODEL_BYTES: u64 = 1 << 30;

pub(crate) struct Classifier {
    description: Description,
    /// The step at which the integer graph starts.
    entry: usize,
    /// For each step, whether its scale has to be measured.
    unstated: Vec<bool>,
    pub(crate) weight_scales: WeightScales,
}

impl Classifier {
    /// Reads a model, whose content decides its format. Errors do not name the file.
    pub(crate) fn read(file: &[u8], beside: Beside) -> Result<Self> {
        let other =
            |what| Err(Error::input(format!("not an ONNX or TFLite model: the file is {what}")));
        let (mut description, logits) = match file {
            [] => other("empty"),
            [_, _, _, _, b'T', b'F', b'L', b'3', ..] => tflite::read(file),
            [_, _, _, _, b'O', b'R', b'T', b'M', ..] => other("in ONNX Runtime's own .ort format"),
            [b'P', b'K', 3, 4, ..] => other("a zip archive, such as a PyTorch or Keras checkpoint"),
            [0x80, 2..=5, ..] => {
                other("a pickle, which is never run; export it with torch.onnx.export")
            }
            [0x89, b'H', b'D', b'F', ..] => other("an HDF5 file, such as a Keras checkpoint"),
            _ if file.starts_with(b"version https://git-lfs") => other("a Git LFS pointer"),
            _ => onnx::read(file, beside),
        }?;
        description.steps = fold::folded(&description.steps, logits);
        if !matches!(description.steps[0].operation, Operation::Input) {
            return Err(Error::input("the input is not used"));
        }
        let entry = scales::entry(&description.steps);
        let unstated = scales::unstated(&description.steps, entry);
        Ok(Self { unstated, entry, description, weight_scales: WeightScales::Auto })
    }

    /// Whether the integer graph is the model itself, with no scale or weight of our choosing.
    pub(crate) fn is_quantised(&self) -> bool {
        let has_reals = |operation: &Operation| matches!(operation, Operation::Layer(linear) if matches!(linear.weights, Weights::Reals(_)));
        !self.unstated.contains(&true)
            && self.weight_scales == WeightScales::Auto
            && !self.description.steps.iter().any(|x| has_reals(&x.operation))
    }

    /// The integer graph. With no `ranges`, that of a float model has the right shapes but no meaning.
    pub(crate) fn graph(&self, ranges: &Ranges) -> Result<Graph> {
        let quantisations = scales::quantisations(&self.description.steps, &self.unstated, ranges)?;
        let mut description = self.description.clone();
        for step in &mut description.steps {
            if let Operation::Layer(linear) = &mut step.operation
                && self.weight_scales == WeightScales::PerTensor
            {
                linear.quantise_per_tensor().map_err(|error| error.about(&step.node))?;
            }
        }
        lower(&description, self.entry, &quantisations)
    }

    /// The logits of the model as it is given, a row for each of up to [`FLOAT_LANES`] inputs,
    /// and the ranges of the values on the way.
    pub(crate) fn float_logits(&self, inputs: &[Vec<f32>]) -> (Vec<f32>, Ranges) {
        let mut ranges = Ranges::default();
        let steps = (&self.description.steps[..], self.description.ties());
        let logits =
            float::run(Level::current(), steps, vec![in_lanes(inputs)], &mut |step, values| {
                if self.unstated[step] {
                    ranges.widen(step, values);
                }
            });
        let row = |lane| logits.iter().map(move |lanes: &Reals| lanes[lane]);
        ((0..inputs.len()).flat_map(row).collect(), ranges)
    }
}

/// Spare lanes repeat an input, so that they hold no value that the inputs do not give.
fn in_lanes(inputs: &[Vec<f32>]) -> Vec<Reals> {
    let lanes: [_; FLOAT_LANES] = std::array::from_fn(|lane| &inputs[lane % inputs.len()]);
    (0..inputs[0].len()).map(|at| lanes.map(|input| input[at])).collect()
}

impl Graph {
    /// Whether the model does arithmetic on its input before it is quantised.
    pub(crate) fn prepares(&self) -> bool {
        !self.preparation.is_empty()
    }

    /// The values that are quantised, for one input.
    pub(crate) fn prepared(&self, input: Vec<f32>) -> Vec<f32> {
        if !self.prepares() {
            return input;
        }
        let steps = (&self.preparation[..], self.ties);
        float::run(Level::current(), steps, vec![in_lanes(&[input])], &mut |_, _| {})
            .iter()
            .map(|x| x[0])
            .collect()
    }
}
