//! Audio in blocks.

use std::borrow::Cow;
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use super::input::{Input, Reach};
use crate::data::audio::{self, Audio};
use crate::data::shipped::{self, Dataset};
use crate::data::source::Array;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) struct Spans {
    pub(super) length: usize,
    /// The earlier samples that come with each span.
    pub(super) history: usize,
}

/// Consecutive samples of one channel.
pub(super) struct Span {
    pub(super) channel: usize,
    pub(super) start: usize,
    pub(super) magnitude_bits: u32,
    /// The history, with zeros for what precedes the audio, then the span itself.
    pub(super) samples: Vec<i64>,
}

impl Span {
    /// The samples with full scale at 1.
    pub(super) fn real(&self) -> Vec<f64> {
        let unit = 0.5f64.powi(self.magnitude_bits as i32);
        self.samples.iter().map(|&sample| f64::from(sample as i32) * unit).collect()
    }
}

impl Input for Audio {
    type Cut = Spans;
    type Block = Span;

    const KIND: &str = "audio files";
    const MOST_BYTES: u64 = audio::MOST_BYTES;

    fn shipped() -> &'static [Dataset] {
        &shipped::SIGNALS
    }

    fn is_file(path: &Path) -> bool {
        audio::is_audio(path)
    }

    fn may_be_file(path: &Path) -> bool {
        audio::is_audio(path) || audio::is_listed(path)
    }

    fn decode(bytes: Cow<'static, [u8]>) -> Result<Self> {
        audio::decode(bytes)
    }

    fn decode_named(bytes: &[u8], name: &str) -> Result<Self> {
        audio::decode_named(bytes, name)
    }

    fn with_peak(self, peak: f64) -> Result<Self> {
        Audio::with_peak(self, peak)
    }

    fn reach(&self) -> Reach {
        let cut = Spans { length: 1 << 12, history: 0 };
        let samples = (0..self.block_count(cut)).flat_map(|index| self.block(cut, index).samples);
        let all = samples.fold(1, |all, x| all | x ^ (x >> 63));
        let [peak, full_scale] = [all.ilog2() + 1, self.full_scale_bits()]
            .map(|bits| f64::from(bits).exp2() * self.float_step().unwrap_or(1.0));
        Reach { peak, full_scale }
    }

    fn is_array(array: &Array) -> bool {
        audio::is_narrow(array)
    }

    fn from_array(array: &Array) -> Result<Self> {
        audio::of_array(array)
    }

    fn from_audio(audio: Audio) -> Option<Self> {
        Some(audio)
    }

    fn notes(&self) -> &[String] {
        &self.notes
    }

    fn hash(&self) -> u64 {
        let (cut, mut hasher) = (Spans { length: 1 << 12, history: 0 }, Xxh3::new());
        hasher.update(
            &[self.channels as u64, self.full_scale_bits().into()].map(u64::to_le_bytes).concat(),
        );
        for index in 0..self.block_count(cut) {
            let samples = self.block(cut, index).samples;
            let bytes: Vec<_> = samples.iter().map(|&x| (x as i32).to_le_bytes()).collect();
            hasher.update(bytes.as_flattened());
        }
        hasher.digest()
    }

    fn magnitude_bits(&self) -> u32 {
        self.full_scale_bits()
    }

    fn output_bytes(&self) -> usize {
        2 * size_of::<f32>() * self.channels * self.frames()
    }

    fn block_count(&self, cut: Spans) -> usize {
        self.channels * self.frames().div_ceil(cut.length)
    }

    fn block(&self, Spans { length, history }: Spans, index: usize) -> Span {
        let per_channel = self.frames().div_ceil(length);
        let (channel, start) = (index / per_channel, index % per_channel * length);
        let mut samples = vec![0; history + length.min(self.frames() - start)];
        let known = history.min(start);
        self.read(channel, start - known, &mut samples[history - known..]);
        Span { channel, start, magnitude_bits: self.full_scale_bits(), samples }
    }
}
