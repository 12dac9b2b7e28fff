//! The two ordinary kinds of TIFF that `image` does not decode: palette, and grey with alpha.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageBuffer};
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

/// `None` for any other file. The decoder's own limits bound the memory.
pub(super) fn decode(bytes: &[u8]) -> Option<DynamicImage> {
    let indices = as_grey(bytes);
    let mut decoder = Decoder::new(Cursor::new(indices.as_deref().unwrap_or(bytes))).ok()?;
    let (width, height) = decoder.dimensions().ok()?;
    let mut image = match (decoder.colortype().ok()?, decoder.read_image().ok()?) {
        (ColorType::Gray(bits @ (1 | 2 | 4 | 8)), DecodingResult::U8(packed))
            if indices.is_some() =>
        {
            let (bits, palette) = (usize::from(bits), decoder.get_tag_u16_vec(Tag::ColorMap).ok()?);
            let row_bytes = (width as usize * bits).div_ceil(8);
            if palette.len() != 3 << bits || packed.len() != row_bytes * height as usize {
                return None;
            }
            DynamicImage::ImageRgb8(ImageBuffer::from_fn(width, height, |column, row| {
                let at = 8 * row_bytes * row as usize + bits * column as usize;
                let index = usize::from(packed[at / 8] << (at % 8) >> (8 - bits));
                [0, 1, 2].map(|colour| (palette[(colour << bits) + index] >> 8) as u8).into()
            }))
        }
        _ if indices.is_some() => return None,
        (ColorType::Multiband { num_samples: 2, bit_depth: 8 }, DecodingResult::U8(values)) => {
            DynamicImage::ImageLumaA8(ImageBuffer::from_raw(width, height, values)?)
        }
        (ColorType::Multiband { num_samples: 2, bit_depth: 16 }, DecodingResult::U16(values)) => {
            DynamicImage::ImageLumaA16(ImageBuffer::from_raw(width, height, values)?)
        }
        _ => return None,
    };
    let orientation = decoder.find_tag_unsigned(Tag::Orientation).ok()?;
    image.apply_orientation(
        orientation.and_then(Orientation::from_exif).unwrap_or(Orientation::NoTransforms),
    );
    Some(image)
}

/// If the file has a palette, a copy that calls itself grey, and so decodes to the indices.
fn as_grey(bytes: &[u8]) -> Option<Vec<u8>> {
    const ENTRY_BYTES: usize = 12;
    const INTERPRETATION: usize = 262;
    const PALETTE: usize = 3;
    const GREY: u8 = 1;
    let is_big_endian = bytes.starts_with(b"MM");
    let field = |at: usize, size: usize| {
        let (digits, append) =
            (bytes.get(at..)?.get(..size)?.iter(), |x, &y| x << 8 | usize::from(y));
        Some(if is_big_endian { digits.fold(0, append) } else { digits.rfold(0, append) })
    };
    let directory = field(4, 4)?;
    let mut entries = (0..field(directory, 2)?).map(|index| directory + 2 + ENTRY_BYTES * index);
    let value_at = entries.find(|&at| field(at, 2) == Some(INTERPRETATION))? + 8;
    (field(value_at, 2)? == PALETTE).then(|| {
        let mut copy = bytes.to_vec();
        copy[value_at + usize::from(is_big_endian)] = GREY;
        copy
    })
}
