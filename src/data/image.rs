//! Reading and writing pictures.

use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::metadata::Orientation;
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageError, ImageFormat,
    ImageReader, Limits,
};
use ndarray::{Array3, ArrayView3};

use super::{file, rare_tiff};
use crate::error::{Error, Result};

pub(crate) const MOST_BYTES: u64 = 2 << 30;
const MOST_PIXELS: u64 = 1 << 28;

/// Files with these names are meant as pictures, so one that cannot be read is an error.
const EXTENSIONS: [&str; 14] = [
    "png", "jpg", "jpeg", "bmp", "tif", "tiff", "pnm", "pbm", "pgm", "ppm", "pam", "gif", "webp",
    "heic",
];

pub(crate) struct Picture {
    /// Rows by columns by channels, in standard layout: grey or RGB, then alpha if there is any.
    pub(crate) pixels: Array3<u8>,
    /// What was changed in reading it.
    pub(crate) notes: Vec<String>,
}

/// The channels that are not alpha.
pub(crate) fn colours(channels: usize) -> usize {
    if channels < 3 { 1 } else { 3 }
}

/// Whether the content, or failing that the name, is a picture's.
pub(crate) fn is_picture(path: &Path) -> bool {
    let head = file::head(path);
    has_signature(&head)
        || file::has_extension(path, &EXTENSIONS) && !super::audio::has_signature(&head)
}

pub(super) fn has_signature(head: &[u8]) -> bool {
    // Plain text may begin with the two letters that mark these.
    match image::guess_format(head) {
        Ok(ImageFormat::Bmp) => head.contains(&0),
        Ok(ImageFormat::Pnm) => head.get(2).is_some_and(u8::is_ascii_whitespace),
        format => format.is_ok(),
    }
}

pub(crate) fn read(path: &Path) -> Result<Picture> {
    decode(&file::read(path, MOST_BYTES)?).map_err(|error| error.about(path.display()))
}

/// Decodes to 8 bits, upright. Colour whose three channels agree everywhere becomes grey.
pub(crate) fn decode(bytes: &[u8]) -> Result<Picture> {
    const FORMATS: &str = "PNG, JPEG, BMP, TIFF or PNM";
    let format = match image::guess_format(bytes) {
        _ if bytes.is_empty() => return Err(Error::input("the file is empty")),
        Ok(format) if format.reading_enabled() => format,
        Ok(format) => {
            let name = format!("{format:?}").to_uppercase();
            return Err(Error::input(format!("{name} is not read; convert it to {FORMATS}")));
        }
        Err(_) if super::audio::has_signature(bytes) => {
            return Err(Error::input("audio, not a picture"));
        }
        Err(_) => return Err(Error::input(format!("not a {FORMATS} picture"))),
    };
    if format == ImageFormat::Jpeg && !is_whole_jpeg(bytes) {
        return Err(Error::input("the picture is cut short"));
    }
    let image = decode_as(bytes, format)?;
    let (width, height) = (image.width() as usize, image.height() as usize);
    let mut channels = usize::from(image.color().channel_count());
    let bits = usize::from(image.color().bits_per_pixel()) / channels;
    let notes =
        (bits > 8).then(|| format!("the picture's {bits}-bit samples were rounded to 8 bits"));
    let mut values = match channels {
        1 => image.into_luma8().into_raw(),
        2 => image.into_luma_alpha8().into_raw(),
        3 => image.into_rgb8().into_raw(),
        _ => image.into_rgba8().into_raw(),
    };
    if channels > 2 && values.chunks_exact(channels).all(|x| x[0] == x[1] && x[1] == x[2]) {
        values = values.chunks_exact(channels).flat_map(|pixel| &pixel[2..]).copied().collect();
        channels -= 2;
    }
    let pixels = Array3::from_shape_vec((height, width, channels), values).map_err(Error::input)?;
    Ok(Picture { pixels, notes: notes.into_iter().collect() })
}

fn decode_as(bytes: &[u8], format: ImageFormat) -> Result<DynamicImage> {
    let damaged = |cause: ImageError| match cause {
        ImageError::IoError(_) => Error::input("the picture is cut short or damaged"),
        cause => {
            Error::input(format!("the picture cannot be decoded: {}", cause.to_string().trim()))
        }
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    limits.max_alloc = Some(16 * MOST_PIXELS);
    reader.limits(limits);
    let mut decoder = match reader.into_decoder() {
        Err(cause @ ImageError::Unsupported(_)) if format == ImageFormat::Tiff => {
            let image = rare_tiff::decode(bytes).filter(|image| !image.as_bytes().is_empty());
            return image.ok_or_else(|| damaged(cause));
        }
        decoder => decoder.map_err(damaged)?,
    };
    let (width, height) = decoder.dimensions();
    if !(1..=MOST_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Err(Error::input(format!(
            "the picture has {width}x{height} pixels, where 1 to the limit of {MOST_PIXELS} are read"
        )));
    }
    // The decoder would end the process if it could not get its memory.
    if Vec::<u8>::new().try_reserve_exact(decoder.total_bytes() as usize).is_err() {
        return Err(Error::input(format!("there is no memory for {width}x{height} pixels")));
    }
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    image.apply_orientation(orientation);
    Ok(image)
}

/// Whether the end marker follows the first scan. The decoder fills what is missing with grey.
fn is_whole_jpeg(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xDA;
    const END_OF_IMAGE: u8 = 0xD9;
    let mut rest = &bytes[2..];
    loop {
        rest = match rest {
            [0xFF, START_OF_SCAN, ..] => {
                return rest.windows(2).rev().any(|x| x == [0xFF, END_OF_IMAGE]);
            }
            // Segments are skipped whole, as a thumbnail in one has markers of its own.
            [0xFF, 0xC0..=0xFE, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, after @ ..] => after,
            [] => return false,
        };
    }
}

/// Writes rows by columns by channels as a PNG file.
pub(crate) fn write(path: &Path, pixels: ArrayView3<u8>, inputs: &[PathBuf]) -> Result<()> {
    let (height, width, channels) = pixels.dim();
    let colour = match channels {
        1 => ExtendedColorType::L8,
        2 => ExtendedColorType::La8,
        3 => ExtendedColorType::Rgb8,
        _ => ExtendedColorType::Rgba8,
    };
    let pixels = pixels.as_standard_layout();
    let values = pixels.as_slice().expect("the layout is standard");
    file::write_with(path, inputs, |file| {
        PngEncoder::new_with_quality(file, CompressionType::Fast, FilterType::Adaptive)
            .write_image(values, width as u32, height as u32, colour)
            .map_err(io::Error::other)
    })
}
