//! What audio and pictures have in common.

use std::borrow::Cow;
use std::path::Path;

use super::guards::GuardData;
use crate::data::audio::Audio;
use crate::data::shipped::Dataset;
use crate::data::source::Array;
use crate::error::{Error, Result};

/// How much of their range some data use, in the units of their file.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The least power of two that holds them.
    pub(super) peak: f64,
    pub(super) full_scale: f64,
}

/// A kind of input, which is worked on in blocks so that memory does not grow with it.
pub(super) trait Input: Sized + Send + Sync + 'static {
    /// The shape of the blocks.
    type Cut: Copy + Send + Sync;
    type Block: Send + Sync;

    /// What messages call such inputs.
    const KIND: &str;
    const MOST_BYTES: u64;

    fn shipped() -> &'static [Dataset];

    /// Whether a file in a folder is meant as such an input.
    fn is_file(path: &Path) -> bool;

    /// Whether an array is meant as such an input, where workloads of other kinds share it.
    fn is_array(array: &Array) -> bool;

    /// Whether a file that the user names may be one.
    fn may_be_file(path: &Path) -> bool {
        Self::is_file(path)
    }

    fn decode(bytes: Cow<'static, [u8]>) -> Result<Self>;

    /// The part of a file that `FILE:NAME` names.
    fn decode_named(_bytes: &[u8], name: &str) -> Result<Self> {
        Err(Error::input(format!("{} have no part called {name}", Self::KIND)))
    }

    fn from_array(array: &Array) -> Result<Self>;

    /// The same data, where `peak` fills a port.
    fn with_peak(self, peak: f64) -> Result<Self>;

    fn reach(&self) -> Reach;

    /// Data like these that span their type's range.
    fn guards(&self) -> Vec<GuardData> {
        Vec::new()
    }

    /// A synthetic signal, if that is of this kind.
    fn from_audio(audio: Audio) -> Option<Self>;

    fn notes(&self) -> &[String];

    /// A hash of the values, which is the same whatever format held them.
    fn hash(&self) -> u64;

    /// The bits of a value, without any sign.
    fn magnitude_bits(&self) -> u32;

    /// The memory that one design's outputs take if they are kept.
    fn output_bytes(&self) -> usize;

    fn block_count(&self, cut: Self::Cut) -> usize;

    fn block(&self, cut: Self::Cut, index: usize) -> Self::Block;
}
