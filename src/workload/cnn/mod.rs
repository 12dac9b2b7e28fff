//! A classifier: the shipped one, or the user's ONNX or TFLite model.

mod arrays;
mod assignment;
mod case;
mod chance;
mod cost;
mod datapath;
mod encoder;
mod excerpt;
mod folder;
mod inputs;
mod model;
mod order;
mod score;
mod setup;

use std::path::Path;

pub(crate) use self::case::assigned;
pub(crate) use self::cost::{LayerCosts, add_input_energy};
pub(crate) use self::datapath::name_of_mix;
use self::inputs::SHIPPED;
pub(crate) use self::model::NamedNetwork;
pub(crate) use self::score::Scorer;
pub(crate) use self::setup::{Network, Setup, split};
use super::declaration::{Declaration, Inputs, SEED, Setting};
use super::dsp::{ON_AUDIO, ON_PICTURES};
use super::options::Options;
use crate::data::array_file::{ArrayFile, Origin};
use crate::data::file;
use crate::data::shipped::{Content, Dataset};
use crate::data::source::Source;
use crate::results::metric::*;

pub(super) const CNN: Declaration = Declaration {
    name: "cnn",
    method: "Each sum is shifted back with one rounding, gains its bias and zero-point terms, and \
        saturates at 32 bits. It is then requantised to 8 bits as the model's format defines.",
    default_bits: 8,
    revision: 3,
    options: &[
        Setting::path("model"),
        Setting::path("labels"),
        Setting::new("limit"),
        Setting::new("mean"),
        Setting::new("std"),
        Setting::new("crop"),
        // The setting `operands` holds those that a design was given.
        Setting::new("operands").recorded_as(Some("operands_asked")).unless("auto"),
        Setting::new("weights").unless("auto"),
        Setting::new("layer").recorded_as(Some("layers")),
        Setting::new("sensitivity").recorded_as(None),
        Setting::new("recover"),
        Setting::new("calibration").unless("0"),
        SEED,
    ],
    leave_to_others: |_| {},
    metrics: &[
        ACCURACY_PERCENT,
        EXACT_ACCURACY_PERCENT,
        AGREEMENT_PERCENT,
        SQNR_DB,
        IDEAL_SQNR_DB,
        MODEL_ACCURACY_PERCENT,
        MODEL_AGREEMENT_PERCENT,
        FLOAT_ACCURACY_PERCENT,
        FLOAT_AGREEMENT_PERCENT,
    ],
    inputs: Inputs {
        kind: "arrays, pictures",
        shipped: &[Dataset {
            name: SHIPPED,
            description: "2,000 test pictures of clothing, 28x28 grey",
            content: Content::Stored(inputs::SHIPPED_IMAGES),
        }],
        settings: &[],
        takes,
    },
    benchmarks: &[("cnn", |_| {})],
    cases: case::cases,
};

fn takes(source: &Source, options: &Options) -> bool {
    let has = |kind: Declaration, path: &Path| (kind.inputs.takes)(&path.into(), options);
    let path = source.name();
    if (ON_PICTURES.inputs.takes)(source, options) {
        // Photographs mean nothing to the shipped network, unless labels say that they do.
        options.model.is_some() || options.labels.is_some()
    } else if source.path().is_none() {
        !(ON_AUDIO.inputs.takes)(source, options)
    } else if path.is_dir() {
        file::entries(path).is_ok_and(|all| all.iter().any(|x| x.is_dir() && has(ON_PICTURES, x)))
    } else {
        let is_array = |origin: &Origin| {
            origin.path().is_some_and(Path::is_file) && !matches!(ArrayFile::open(origin), Ok(None))
        };
        path == SHIPPED
            || !has(ON_AUDIO, path)
                && Origin::all_at(path).map_or(true, |all| all.iter().any(is_array))
    }
}
