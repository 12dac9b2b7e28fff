//! The workloads on audio and pictures.
//!
//! Each is a [`Datapath`]: arithmetic on one block of an input. Listing and cutting the inputs,
//! threads, references, metrics, warnings and the sampling of operands are shared.

mod canvas;
mod case;
mod convolution;
mod datapath;
mod dct;
mod divider;
mod fft;
mod fir;
mod input;
mod mask;
mod ordered;
mod pass;
mod quantiser;
mod sample;
mod score;
mod source;
mod span;
mod taps;
#[cfg(test)]
mod tests;
mod tile;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::case::Plan;
#[cfg(doc)]
use self::datapath::Datapath;
pub use self::dct::Transforms;
pub(super) use self::mask::sharpens;
pub(crate) use self::taps::named as named_filter;
use super::{Options, Workload};
use crate::data::audio::Audio;
use crate::data::image::Picture;
use crate::error::{Error, Result};

/// Checks the options that concern `workload`, and reads its coefficients.
pub(crate) fn plan(workload: Workload, options: &Options) -> Result<Arc<dyn Plan>> {
    Ok(match workload {
        Workload::Fir => Arc::new(fir::Fir::new(options)?),
        Workload::Fft => Arc::new(fft::Fft::new(options)?),
        Workload::Dct => Arc::new(dct::Dct::new(options)?),
        Workload::Sharpen | Workload::Smooth => {
            Arc::new(convolution::Convolution::new(workload, options)?)
        }
        Workload::Cnn => {
            return Err(Error::usage("cnn works on neither audio nor single pictures"));
        }
    })
}

/// Whether `path` names audio: a file, a folder with some, or a shipped signal.
pub(super) fn has_audio(path: &Path) -> bool {
    source::has::<Audio>(path)
}

/// As [`has_audio`], for pictures.
pub(super) fn has_pictures(path: &Path) -> bool {
    source::has::<Picture>(path)
}
