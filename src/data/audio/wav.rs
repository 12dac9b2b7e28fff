//! The header of a WAV file.
//!
//! No crate reads all the kinds that the docs list. `hound` refuses unknown lengths, odd chunks,
//! doubles and RF64; Symphonia refuses RF64, RIFX and more than 26 channels.

use std::borrow::Cow;

use super::samples::{Audio, Encoding, FLOAT_MAGNITUDE_BITS, check_format};
use crate::error::{Error, Result};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const EXTENSIBLE: u64 = 0xFFFE;

pub(super) fn parse(bytes: Cow<'static, [u8]>) -> Result<Audio> {
    let order = Order { is_big_endian: bytes.starts_with(b"RIFX") };
    let cut_short = || Error::input("the WAV file is cut short before its samples");
    let (mut at, mut stated, mut long_size) = (12, None, None);
    loop {
        let (name, size) = order.chunk_header(&bytes, at).ok_or_else(cut_short)?;
        let rest = &bytes[at + 8..];
        if name == b"data" {
            let (audio, tag): (Audio, _) =
                stated.ok_or_else(|| Error::input("the WAV file states no format"))?;
            let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
            let length = data_length(order, size, rest, audio.channels * audio.encoding.bytes())?;
            return Ok(plain(Audio { data: at + 8..at + 8 + length, bytes, ..audio }, order, tag));
        }
        let body = usize::try_from(size).ok().and_then(|size| rest.get(..size));
        let body = body.ok_or_else(cut_short)?;
        match name {
            b"fmt " => stated = Some(format(order, body)?),
            b"ds64" => long_size = order.field(body, 8, 8),
            _ => {}
        }
        at += 8 + body.len();
        // An odd chunk is padded with a zero, which some writers leave out.
        at += usize::from(body.len() % 2 == 1 && !starts_chunk(&bytes[at..]));
    }
}

/// The audio with little-endian, linear samples.
fn plain(mut audio: Audio, order: Order, tag: u64) -> Audio {
    if let A_LAW | MU_LAW = tag {
        let expand = if tag == A_LAW { a_law } else { mu_law };
        let samples = audio.bytes[audio.data.clone()]
            .iter()
            .flat_map(|&code| expand(code).to_le_bytes())
            .collect();
        return Audio { magnitude_bits: 15, ..audio }.holding(Encoding::I16, samples);
    } else if order.is_big_endian {
        let samples = &mut audio.bytes.to_mut()[audio.data.clone()];
        samples.chunks_mut(audio.encoding.bytes()).for_each(<[u8]>::reverse);
    }
    audio
}

/// ITU-T G.711: a sign, a segment and a step, with every other bit inverted.
fn a_law(code: u8) -> i16 {
    let (segment, step) = ((code ^ 0x55) >> 4 & 7, i16::from((code ^ 0x55) & 15));
    let magnitude = if segment == 0 { 16 * step + 8 } else { (16 * step + 264) << (segment - 1) };
    if code >= 128 { magnitude } else { -magnitude }
}

/// ITU-T G.711: the same fields, with all bits inverted.
fn mu_law(code: u8) -> i16 {
    let magnitude = ((8 * i16::from(!code & 15) + 132) << (!code >> 4 & 7)) - 132;
    if code >= 128 { magnitude } else { -magnitude }
}

/// The order of the bytes in a number.
#[derive(Clone, Copy)]
struct Order {
    is_big_endian: bool,
}

impl Order {
    fn field(self, bytes: &[u8], at: usize, size: usize) -> Option<u64> {
        let (digits, append) = (bytes.get(at..at + size)?.iter(), |x, &y| x << 8 | u64::from(y));
        Some(if self.is_big_endian { digits.fold(0, append) } else { digits.rfold(0, append) })
    }

    fn chunk_header(self, bytes: &[u8], at: usize) -> Option<(&[u8], u64)> {
        Some((bytes.get(at..at + 4)?, self.field(bytes, at + 4, 4)?))
    }
}

fn starts_chunk(bytes: &[u8]) -> bool {
    let is_letter = |x: &u8| x.is_ascii_alphanumeric() || b" _".contains(x);
    bytes.len() >= 8 && bytes[0] != b' ' && bytes[..4].iter().all(is_letter)
}

/// Audio without samples, and the tag of their encoding.
fn format(order: Order, body: &[u8]) -> Result<(Audio, u64)> {
    let field = |at, size| {
        order.field(body, at, size).ok_or_else(|| Error::input("the WAV format is cut short"))
    };
    let (channels, rate_hz) = (field(2, 2)? as usize, field(4, 4)?);
    let (frame_bytes, stated_bits) = (field(12, 2)? as usize, field(14, 2)? as usize);
    let (tag, bits) = match field(0, 2)? {
        EXTENSIBLE => {
            (field(24, 4)? & 0xFFFF, Some(field(18, 2)? as usize).filter(|&bits| bits > 0))
        }
        tag => (tag, None),
    };
    let bits = bits.unwrap_or(stated_bits);
    if ![PCM, FLOAT, A_LAW, MU_LAW].contains(&tag) {
        let name = match tag {
            2 | 0x11 => "ADPCM".into(),
            0x55 => "MP3".into(),
            _ => format!("encoding {tag:#06x}"),
        };
        return Err(Error::input(format!("WAV in {name} is not read; convert it to PCM")));
    }
    check_format(channels, rate_hz)?;
    // Writers disagree on where 24 bits lie in 4 bytes, unless the header is extensible.
    let size = stated_bits.div_ceil(8);
    let encoding = match (tag, size) {
        _ if frame_bytes != size * channels || !(2..=stated_bits).contains(&bits) => None,
        (PCM | A_LAW | MU_LAW, 1) => Some(Encoding::U8),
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
    let audio = Audio {
        rate_hz: rate_hz as u32,
        channels,
        magnitude_bits: if tag == FLOAT { FLOAT_MAGNITUDE_BITS } else { bits as u32 - 1 },
        encoding,
        ..Audio::from_samples(0, [])
    };
    Ok((audio, tag))
}

/// The bytes of whole frames at the start of `rest`, for which the header states `size`.
fn data_length(order: Order, size: u64, rest: &[u8], frame_bytes: usize) -> Result<usize> {
    // A recorder that writes to a pipe states 0, or about 2 or 4 GiB.
    let is_unknown = [1 << 31, 1 << 32].iter().any(|most| size.abs_diff(*most) <= 1 << 16);
    let is_chunk = |(_, size): (_, u64)| starts_chunk(rest) && size + 8 <= rest.len() as u64;
    let length = match size {
        0 if order.chunk_header(rest, 0).is_some_and(is_chunk) => 0,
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
