//! Audio, kept as it is stored and decoded a block at a time.

mod synthetic;
#[cfg(test)]
mod tests;
mod wav;

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(crate) use self::synthetic::{chirp, tones};
use super::file;
use crate::error::{Error, Result};

pub(crate) const MOST_BYTES: u64 = 4 << 30;

/// Files with these names are meant as audio, so one that cannot be read is an error.
const EXTENSIONS: [&str; 9] = ["wav", "wave", "rf64", "flac", "mp3", "ogg", "m4a", "aif", "aiff"];

/// Floating-point samples are rounded to 24 bits.
const FLOAT_MAGNITUDE_BITS: u32 = 23;

pub(crate) struct Audio {
    pub(crate) rate_hz: u32,
    pub(crate) channels: usize,
    /// The depth without the sign: full scale is 2 to this power.
    pub(crate) magnitude_bits: u32,
    /// What was changed in reading it.
    pub(crate) notes: Vec<String>,
    encoding: Encoding,
    bytes: Cow<'static, [u8]>,
    /// Where the samples are in `bytes`, with the channels interleaved.
    data: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl Encoding {
    fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

/// Whether the content, or failing that the name, is that of audio.
pub(crate) fn is_audio(path: &Path) -> bool {
    let head = file::head(path);
    has_signature(&head)
        || file::has_extension(path, &EXTENSIONS) && !super::image::has_signature(&head)
}

pub(super) fn has_signature(head: &[u8]) -> bool {
    wav::is_wav(head) || wav::other_format(head).is_some()
}

impl Audio {
    /// Checks the bytes of a WAV file, and keeps them.
    pub(crate) fn from_wav(bytes: Cow<'static, [u8]>) -> Result<Self> {
        let mut audio = wav::parse(bytes)?;
        let data = &audio.bytes[audio.data.clone()];
        let clipped = match audio.encoding {
            Encoding::F32 => beyond_full_scale(data, |x| f32::from_le_bytes(x).into())?,
            Encoding::F64 => beyond_full_scale(data, f64::from_le_bytes)?,
            _ => 0,
        };
        if clipped > 0 {
            let all = audio.frames() * audio.channels;
            audio
                .notes
                .push(format!("{clipped} of {all} samples pass full scale and were clipped"));
        }
        Ok(audio)
    }

    /// One channel of 16-bit samples.
    pub(crate) fn from_samples(rate_hz: u32, samples: impl IntoIterator<Item = i16>) -> Self {
        let bytes: Vec<_> = samples.into_iter().flat_map(i16::to_le_bytes).collect();
        Self {
            rate_hz,
            channels: 1,
            magnitude_bits: 15,
            notes: Vec::new(),
            encoding: Encoding::I16,
            data: 0..bytes.len(),
            bytes: bytes.into(),
        }
    }

    /// The number of samples in each channel.
    pub(crate) fn frames(&self) -> usize {
        self.data.len() / (self.channels * self.encoding.bytes())
    }

    /// Decodes a channel's samples from `start` on, until either they or `samples` end.
    pub(crate) fn read(&self, channel: usize, start: usize, samples: &mut [i64]) {
        fn decode<const N: usize>(
            (stored, step): (&[u8], usize),
            samples: &mut [i64],
            value: impl Fn([u8; N]) -> i64,
        ) {
            let stored = stored.as_chunks().0.iter().step_by(step);
            samples.iter_mut().zip(stored).for_each(|(sample, &bytes)| *sample = value(bytes));
        }
        let first = (start * self.channels + channel) * self.encoding.bytes();
        let stored =
            (self.bytes[self.data.clone()].get(first..).unwrap_or_default(), self.channels);
        // Samples that do not fill their bytes are at the top of them.
        let integer = |word| i64::from(i32::from_le_bytes(word) >> (31 - self.magnitude_bits));
        let full_scale = f64::from(1 << FLOAT_MAGNITUDE_BITS);
        let rounded = |x: f64| (x * full_scale).clamp(-full_scale, full_scale - 1.0).round() as i64;
        match self.encoding {
            Encoding::U8 => decode(stored, samples, |[x]| integer([0, 0, 0, x ^ 0x80])),
            Encoding::I16 => decode(stored, samples, |[x, y]| integer([0, 0, x, y])),
            Encoding::I24 => decode(stored, samples, |[x, y, z]| integer([0, x, y, z])),
            Encoding::I32 => decode(stored, samples, integer),
            Encoding::F32 => decode(stored, samples, |x| rounded(f32::from_le_bytes(x).into())),
            Encoding::F64 => decode(stored, samples, |x| rounded(f64::from_le_bytes(x))),
        }
    }
}

fn beyond_full_scale<const N: usize>(data: &[u8], value: impl Fn([u8; N]) -> f64) -> Result<usize> {
    let samples = || data.as_chunks().0.iter().map(|&bytes| value(bytes));
    match samples().position(|sample| !sample.is_finite()) {
        Some(index) => Err(Error::input(format!("sample {} is not a finite number", index + 1))),
        None => Ok(samples().filter(|sample| sample.abs() > 1.0).count()),
    }
}

/// Writes `sample(channel, frame)` as a floating-point WAV file, in which nothing clips.
pub(crate) fn write(
    path: &Path,
    rate_hz: u32,
    (channels, frames): (usize, usize),
    sample: impl Fn(usize, usize) -> f32,
    inputs: &[PathBuf],
) -> Result<()> {
    const HEADER_BYTES: u64 = 100;
    if 4 * (channels * frames) as u64 + HEADER_BYTES > u32::MAX.into() {
        return Err(Error::in_file(path, "would pass the 4 GiB that a WAV file can hold"));
    }
    let spec = hound::WavSpec {
        channels: channels as u16,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    file::write_with(path, inputs, |file| {
        let written = hound::WavWriter::new(file, spec).and_then(|mut writer| {
            for frame in 0..frames {
                (0..channels)
                    .try_for_each(|channel| writer.write_sample(sample(channel, frame)))?;
            }
            writer.finalize()
        });
        written.map_err(io::Error::other)
    })
}
