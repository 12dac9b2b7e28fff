//! TIFF and BigTIFF, put together from the strips or tiles that the `tiff` crate decompresses.
//!
//! No crate reads all the kinds that the docs list. `tiff` does not itself read palettes, reversed
//! bits, or tiles in separate planes, and `image` refuses grey floating point as well.

use std::borrow::Cow;
use std::io::Cursor;

use tiff::ColorType;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::samples::{Decoded, to_8_bits, zeros};
use crate::error::{Error, Result};

type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

/// Values of the tags.
const PALETTE: u16 = 3;
const LOWEST_BIT_FIRST: u16 = 2;
const SEPARATE_PLANES: u16 = 2;
const PREMULTIPLIED: u16 = 1;
const UNSIGNED: u16 = 1;
const FLOAT: u16 = 3;

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the picture cannot be decoded: {cause}"))
}

fn open(bytes: &[u8]) -> Result<Tiff<'_>> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) =
        (i32::MAX as usize, bytes.len());
    Ok(Decoder::new(Cursor::new(bytes)).map_err(failed)?.with_limits(limits))
}

/// The first value of a tag.
fn tag(tiff: &mut Tiff, tag: Tag) -> Option<u16> {
    tiff.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded> {
    let has_palette = tag(&mut open(bytes)?, Tag::PhotometricInterpretation) == Some(PALETTE);
    let plain = plain(bytes, has_palette)?;
    let tiff = &mut open(&plain)?;
    let (size, colour) =
        (tiff.dimensions().map_err(failed)?.into(), tiff.colortype().map_err(failed)?);
    let (bits, stored) = (colour.bit_depth(), usize::from(colour.num_samples()));
    let format = tag(tiff, Tag::SampleFormat).unwrap_or(UNSIGNED);
    if !matches!((format, bits), (UNSIGNED, 1 | 2 | 4 | 8 | 16) | (FLOAT, 16 | 32 | 64)) {
        let kind =
            ["unsigned", "signed", "floating-point"].get(usize::from(format).wrapping_sub(1));
        let kind = kind.unwrap_or(&"other");
        return Err(Error::input(format!(
            "a TIFF picture with {bits}-bit {kind} samples is not read"
        )));
    }
    let most = if matches!(colour, ColorType::Multiband { .. }) { 2 } else { 4 };
    if stored > most || has_palette && bits > 8 {
        return Err(Error::input(format!(
            "a TIFF picture with {stored} bands of {bits} bits is not read"
        )));
    }
    let mut channels = stored;
    let (mut values, rounding) = if bits > 8 {
        let mut samples = zeros(size, stored)?;
        read(tiff, (size, stored, bits), &mut |at, sample| samples[at] = sample)?;
        to_8_bits(&samples, stored, bits, format == FLOAT)?
    } else {
        let step = if has_palette { 1 } else { 255 / ((1u16 << bits) - 1) as u8 };
        let mut values = zeros(size, stored)?;
        read(tiff, (size, stored, bits), &mut |at, sample| values[at] = sample as u8 * step)?;
        (values, None)
    };
    if has_palette {
        let palette = tiff.get_tag_u16_vec(Tag::ColorMap).map_err(failed)?;
        if palette.len() != 3 << bits {
            return Err(failed("its palette has the wrong length"));
        }
        let colour =
            |index: u8| [0, 1, 2].map(|x| (palette[(x << bits) + usize::from(index)] >> 8) as u8);
        (values, channels) =
            (values.chunks(stored).flat_map(|pixel| colour(pixel[0])).collect(), 3);
    } else if let ColorType::CMYK(_) | ColorType::YCbCr(_) = colour {
        (values, channels) = (values.chunks(stored).flat_map(rgb).collect(), 3);
    } else if channels % 2 == 0 && tag(tiff, Tag::ExtraSamples) == Some(PREMULTIPLIED) {
        for (alpha, colours) in values.chunks_mut(channels).filter_map(<[_]>::split_last_mut) {
            let straight =
                |x: u8| (255 * u16::from(x)).checked_div((*alpha).into()).unwrap_or(0).min(255);
            colours.iter_mut().for_each(|x| *x = straight(*x) as u8);
        }
    }
    let orientation = tag(tiff, Tag::Orientation).unwrap_or(1) as u8;
    Ok(Decoded { size, channels, values, orientation, rounding })
}

/// From YCbCr as JPEG has it, or else from CMYK.
fn rgb(pixel: &[u8]) -> [u8; 3] {
    let value = |channel: usize| f32::from(pixel[channel]);
    if pixel.len() > 3 {
        return [0, 1, 2].map(|ink| ((255.0 - value(ink)) * (1.0 - value(3) / 255.0)) as u8);
    }
    let (blue, red) = (value(1) - 128.0, value(2) - 128.0);
    [1.402 * red, -0.344_136 * blue - 0.714_136 * red, 1.772 * blue]
        .map(|x| (value(0) + x).round() as u8)
}

/// Gives `put` each sample, with its place among rows of pixels that have their `channels` together.
fn read(
    tiff: &mut Tiff,
    (size, channels, bits): ([u32; 2], usize, u8),
    put: &mut dyn FnMut(usize, f32),
) -> Result<()> {
    let is_planar = tag(tiff, Tag::PlanarConfiguration) == Some(SEPARATE_PLANES);
    let (planes, together) = if is_planar { (channels, 1) } else { (1, channels) };
    let [width, height] = size.map(|side| side as usize);
    let [across, down] = <[u32; 2]>::from(tiff.chunk_dimensions()).map(|side| side as usize);
    let corners = |plane| {
        (0..height)
            .step_by(down)
            .flat_map(move |top| (0..width).step_by(across).map(move |left| (plane, top, left)))
    };
    for (index, (plane, top, left)) in (0..).zip((0..planes).flat_map(corners)) {
        let chunk = tiff.read_chunk(index).map_err(failed)?;
        let (bits, columns) = (usize::from(bits), across.min(width - left));
        // A row of samples of under 8 bits is padded to whole bytes.
        let stride = (columns * together).next_multiple_of(8usize.div_ceil(bits));
        let sample = |at: usize| match &chunk {
            DecodingResult::U8(bytes) => {
                f32::from(bytes[at * bits / 8] << (at * bits % 8) >> (8 - bits))
            }
            DecodingResult::U16(words) => words[at].into(),
            DecodingResult::F16(halves) => halves[at].into(),
            DecodingResult::F32(floats) => floats[at],
            DecodingResult::F64(doubles) => doubles[at] as f32,
            _ => f32::NAN,
        };
        for row in 0..down.min(height - top) {
            let first = ((top + row) * width + left) * channels + plane;
            (0..columns * together)
                .for_each(|at| put(first + at * planes, sample(row * stride + at)));
        }
    }
    Ok(())
}

/// The file with its bits in the usual order, and with the indices of any palette called grey.
fn plain(bytes: &[u8], has_palette: bool) -> Result<Cow<'_, [u8]>> {
    const GREY: u8 = 1;
    let (tiff, mut plain) = (&mut open(bytes)?, Cow::from(bytes));
    if has_palette {
        let at = interpretation(bytes).ok_or_else(|| failed("its directory is damaged"))?;
        plain.to_mut()[at] = GREY;
    }
    if tag(tiff, Tag::FillOrder) == Some(LOWEST_BIT_FIRST) {
        let tags = match tiff.get_chunk_type() {
            ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
            ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
        };
        let [starts, lengths] = tags.map(|tag| tiff.get_tag_u64_vec(tag).map_err(failed));
        let mut chunks = Vec::from_iter(starts?.into_iter().zip(lengths?));
        chunks.sort_unstable();
        // Strips that are alike may share their bytes.
        let mut done = 0;
        for (start, length) in chunks {
            let end = start.saturating_add(length).clamp(done, bytes.len() as u64);
            let part = &mut plain.to_mut()[start.clamp(done, end) as usize..end as usize];
            part.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            done = end;
        }
    }
    Ok(plain)
}

/// Where the first directory has the low byte of its photometric interpretation.
fn interpretation(bytes: &[u8]) -> Option<usize> {
    let is_big_endian = bytes.starts_with(b"MM");
    let field = |at: usize, size: usize| {
        let (digits, append) =
            (bytes.get(at..)?.get(..size)?.iter(), |x, &y| x << 8 | usize::from(y));
        Some(if is_big_endian { digits.fold(0, append) } else { digits.rfold(0, append) })
    };
    // The bytes of an offset, and of the count of entries.
    let (word, counter) = if field(2, 2)? == 42 { (4, 2) } else { (8, 8) };
    let directory = field(word, word)?;
    let mut entries =
        (0..field(directory, counter)?).map(|index| directory + counter + (4 + 2 * word) * index);
    let wanted = usize::from(Tag::PhotometricInterpretation.to_u16());
    let value = entries.find(|&at| field(at, 2).is_none_or(|tag| tag == wanted))? + 4 + word;
    (field(value, 2)? == usize::from(PALETTE)).then_some(value + usize::from(is_big_endian))
}
