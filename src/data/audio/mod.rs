//! Reading and writing audio.

mod array;
mod compressed;
mod listed;
mod samples;
mod synthetic;
#[cfg(test)]
mod tests;
mod wav;

use std::borrow::Cow;
use std::io;
use std::path::Path;

pub(crate) use self::array::{is_narrow, of_array};
pub(crate) use self::samples::{Audio, MOST_BYTES};
pub(crate) use self::synthetic::{chirp, tones};
use super::array_file::{ArrayFile, Origin};
use super::{file, guard, signature};
use crate::error::{Error, Result};

/// Files with these names are meant as audio, so one that cannot be read is an error.
const EXTENSIONS: [&str; 12] =
    ["wav", "wave", "rf64", "flac", "mp3", "ogg", "oga", "opus", "m4a", "aif", "aiff", "aifc"];

/// Whether the content, or failing that the name, is that of audio.
pub(crate) fn is_audio(path: &Path) -> bool {
    let head = file::head(path);
    signature::audio(&head).is_some()
        || file::has_extension(path, &EXTENSIONS) && signature::picture(&head).is_none()
}

/// Whether the name or the header is that of a list of numbers, which may be a signal.
pub(crate) fn is_listed(path: &Path) -> bool {
    let array = || ArrayFile::open(&Origin::File(path.into())).ok().flatten();
    file::has_extension(path, &["txt", "csv", "tsv", "dat", "mat"])
        || array().is_some_and(|array| matches!(array.shape[..], [_] | [..=2, _] | [_, ..=2]))
}

/// One column or variable of a file of numbers.
pub(crate) fn decode_named(bytes: &[u8], name: &str) -> Result<Audio> {
    listed::decode(bytes, Some(name))
}

/// The audio in a file, whose content decides its format.
pub(crate) fn decode(bytes: Cow<'static, [u8]>) -> Result<Audio> {
    let audio = match signature::audio(&bytes) {
        Some("WAV") => wav::parse(bytes),
        Some(name @ ("Wave64" | "M4A")) => {
            Err(Error::input(format!("{name} is not read; convert it to WAV")))
        }
        Some(name) => guard::decoded("audio", || compressed::decode(bytes, name)),
        None if bytes.is_empty() => Err(Error::input("the file is empty")),
        None if signature::picture(&bytes).is_some() => Err(Error::input("a picture, not audio")),
        None => {
            let doubt = "not a WAV, FLAC, AIFF, MP3 or Ogg file, nor a list of samples";
            return listed::decode(&bytes, None).map_err(|cause| cause.about(doubt));
        }
    };
    audio?.checked()
}

/// Writes `sample(channel, frame)` as a floating-point WAV file, in which nothing clips.
pub(crate) fn write(
    path: &Path,
    rate_hz: u32,
    (channels, frames): (usize, usize),
    sample: impl Fn(usize, usize) -> f32,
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
    file::write_with(path, &[], |file| {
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
