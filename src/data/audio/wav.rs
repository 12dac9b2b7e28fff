//! The header of a WAV file.
//!
//! `hound` refuses much that recorders write: unknown lengths, odd chunks, doubles and RF64.

use std::borrow::Cow;

use super::{Audio, Encoding, FLOAT_MAGNITUDE_BITS};
use crate::error::{Error, Result};

const MOST_CHANNELS: usize = 256;
const MOST_RATE_HZ: u64 = 1 << 30;

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xFFFE;

pub(super) fn is_wav(head: &[u8]) -> bool {
    matches!(head.get(..4), Some(b"RIFF" | b"RF64" | b"BW64")) && head.get(8..12) == Some(b"WAVE")
}

/// The name of an audio format that is not read.
pub(super) fn other_format(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [b'f', b'L', b'a', b'C', ..] => "FLAC",
        [b'O', b'g', b'g', b'S', ..] => "Ogg",
        [b'I', b'D', b'3', 2..=4, ..] | [0xFF, 0xFB | 0xF3 | 0xF2, ..] => "MP3",
        [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => "AIFF",
        [b'R', b'I', b'F', b'X', ..] => "big-endian WAV",
        [b'r', b'i', b'f', b'f', 0x2E, 0x91, ..] => "Wave64",
        _ => return None,
    })
}

pub(super) fn parse(bytes: Cow<'static, [u8]>) -> Result<Audio> {
    if !is_wav(&bytes) {
        return Err(Error::input(match other_format(&bytes) {
            Some(name) => format!("{name} is not read; convert it to plain WAV"),
            None if bytes.is_empty() => "the file is empty".into(),
            None if crate::data::image::has_signature(&bytes) => "a picture, not a WAV file".into(),
            None => "not a WAV file".into(),
        }));
    }
    let cut_short = || Error::input("the WAV file is cut short before its samples");
    let (mut at, mut audio, mut long_size) = (12, None::<Audio>, None);
    loop {
        let (name, size) = chunk_header(&bytes, at).ok_or_else(cut_short)?;
        let rest = &bytes[at + 8..];
        if name == b"data" {
            let audio: Audio =
                audio.ok_or_else(|| Error::input("the WAV file states no format"))?;
            let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
            let length = data_length(size, rest, audio.channels * audio.encoding.bytes())?;
            return Ok(Audio { data: at + 8..at + 8 + length, bytes, ..audio });
        }
        let body = usize::try_from(size).ok().and_then(|size| rest.get(..size));
        let body = body.ok_or_else(cut_short)?;
        match name {
            b"fmt " => audio = Some(format(body)?),
            b"ds64" => long_size = field(body, 8, 8),
            _ => {}
        }
        at += 8 + body.len();
        // An odd chunk is padded with a zero, which some writers leave out.
        at += usize::from(body.len() % 2 == 1 && !starts_chunk(&bytes[at..]));
    }
}

/// A little-endian number of `size` bytes.
fn field(bytes: &[u8], at: usize, size: usize) -> Option<u64> {
    Some(bytes.get(at..at + size)?.iter().rfold(0, |high, &low| high << 8 | u64::from(low)))
}

fn chunk_header(bytes: &[u8], at: usize) -> Option<(&[u8], u64)> {
    Some((bytes.get(at..at + 4)?, field(bytes, at + 4, 4)?))
}

fn starts_chunk(bytes: &[u8]) -> bool {
    chunk_header(bytes, 0).is_some_and(|(name, _)| {
        name[0] != b' ' && name.iter().all(|&x| x.is_ascii_alphanumeric() || b" _".contains(&x))
    })
}

/// Audio without samples.
fn format(body: &[u8]) -> Result<Audio> {
    let field =
        |at, size| field(body, at, size).ok_or_else(|| Error::input("the WAV format is cut short"));
    let (channels, rate_hz) = (field(2, 2)? as usize, field(4, 4)?);
    let (frame_bytes, stated_bits) = (field(12, 2)? as usize, field(14, 2)? as usize);
    let (tag, bits) = match field(0, 2)? {
        EXTENSIBLE => (field(24, 2)?, Some(field(18, 2)? as usize).filter(|&bits| bits > 0)),
        tag => (tag, None),
    };
    let bits = bits.unwrap_or(stated_bits);
    if ![PCM, FLOAT].contains(&tag) {
        let name = match tag {
            2 | 0x11 => "ADPCM".into(),
            6 => "A-law".into(),
            7 => "mu-law".into(),
            0x55 => "MP3".into(),
            _ => format!("encoding {tag:#06x}"),
        };
        return Err(Error::input(format!("WAV in {name} is not read; convert it to PCM")));
    } else if !(1..=MOST_CHANNELS).contains(&channels) {
        return Err(Error::input(format!(
            "{channels} channels, where 1 to {MOST_CHANNELS} are read"
        )));
    } else if !(1..=MOST_RATE_HZ).contains(&rate_hz) {
        return Err(Error::input(format!(
            "a rate of {rate_hz} Hz, where 1 to {MOST_RATE_HZ} are read"
        )));
    }
    // Writers disagree on where 24 bits lie in 4 bytes, unless the header is extensible.
    let size = stated_bits.div_ceil(8);
    let encoding = match (tag, size) {
        _ if frame_bytes != size * channels || !(2..=stated_bits).contains(&bits) => None,
        (PCM, 1) => Some(Encoding::U8),
        (PCM, 2) => Some(Encoding::I16),
        (PCM, 3) => Some(Encoding::I24),
        (PCM, 4) => Some(Encoding::I32),
        (FLOAT, 4) => Some(Encoding::F32),
        (FLOAT, 8) => Some(Encoding::F64),
        _ => None,
    };
    let encoding = encoding.ok_or_else(|| {
        Error::input(format!(
            "WAV with {channels} x {bits} bits in frames of {frame_bytes} bytes is not read"
        ))
    })?;
    Ok(Audio {
        rate_hz: rate_hz as u32,
        channels,
        magnitude_bits: if tag == FLOAT { FLOAT_MAGNITUDE_BITS } else { bits as u32 - 1 },
        encoding,
        ..Audio::from_samples(0, [])
    })
}

/// The bytes of whole frames at the start of `rest`, for which the header states `size`.
fn data_length(size: u64, rest: &[u8], frame_bytes: usize) -> Result<usize> {
    // A recorder that writes to a pipe states 0, or about 2 or 4 GiB.
    let is_unknown = [1 << 31, 1 << 32].iter().any(|most| size.abs_diff(*most) <= 1 << 16);
    let is_chunk = |(_, size): (_, u64)| starts_chunk(rest) && size + 8 <= rest.len() as u64;
    let length = match size {
        0 if chunk_header(rest, 0).is_some_and(is_chunk) => 0,
        0 => rest.len(),
        _ if is_unknown => rest.len(),
        _ if size <= rest.len() as u64 => size as usize,
        _ => {
            return Err(Error::input(format!(
                "the WAV file is cut short: it has {} of its {size} bytes of samples",
                rest.len()
            )));
        }
    };
    match length - length % frame_bytes {
        0 => Err(Error::input("the WAV file holds no samples")),
        length => Ok(length),
    }
}
