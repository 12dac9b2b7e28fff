//! The workloads on audio and pictures.
//!
//! Each is a [`Datapath`]: arithmetic on one block of an input. Listing and cutting the inputs,
//! threads, references, metrics, warnings and the sampling of operands are shared.

mod canvas;
mod case;
pub(super) mod convolution;
mod datapath;
pub(super) mod dct;
mod divider;
mod excerpt;
pub(super) mod fft;
mod filtering;
pub(super) mod fir;
mod guards;
mod input;
mod mask;
pub(super) mod multiply;
mod ordered;
mod pair;
mod pass;
mod quantiser;
mod response;
mod sample;
mod score;
pub(super) mod sobel;
mod source;
mod span;
mod taps;
#[cfg(test)]
mod tests;
mod tile;

pub(super) use self::case::{ON_AUDIO, ON_PICTURES};
#[cfg(doc)]
use self::datapath::Datapath;
pub(crate) use self::filtering::Filtering;
pub(crate) use self::taps::named as named_filter;
