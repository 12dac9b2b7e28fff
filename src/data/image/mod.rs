//! Reading and writing pictures.

mod array;
mod samples;
mod tiff;

use std::io::{self, Cursor};
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{
    ExtendedColorType, ImageDecoder, ImageEncoder, ImageError, ImageFormat, ImageReader, Limits,
};
use ndarray::{Array3, ArrayView3, Axis};

pub(crate) use self::array::of_array;
pub(crate) use self::samples::colours;
use self::samples::{Decoded, to_8_bits, zeros};
use super::{file, guard, signature};
use crate::error::{Error, Result};

pub(crate) const MOST_BYTES: u64 = 2 << 30;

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
    /// The stored value that 255 stands for.
    pub(crate) white: f64,
}

impl Picture {
    /// Brightened so that `peak`, in the file's own units, is white. It is shifted by whole bits.
    pub(crate) fn with_peak(mut self, peak: f64) -> Result<Self> {
        let shift =
            ((self.white + if self.white < 255.0 { 0.0 } else { 1.0 }) / peak).log2().floor();
        if !(0.0..8.0).contains(&shift) {
            let white = self.white;
            return Err(Error::input(format!(
                "a peak of {peak} does not suit a picture whose white is {white}"
            )));
        }
        let colours = colours(self.pixels.dim().2);
        let mut pixels = self.pixels.slice_mut(ndarray::s![.., .., ..colours]);
        if pixels.iter().any(|&pixel| pixel.leading_zeros() < shift as u32) {
            self.notes.push("some pixels pass the peak, and were taken as white".into());
        }
        pixels.mapv_inplace(|pixel| pixel.saturating_mul(1 << shift as u32));
        Ok(self)
    }
}

/// Whether the content, or failing that the name, is a picture's.
pub(crate) fn is_picture(path: &Path) -> bool {
    let head = file::head(path);
    signature::picture(&head).is_some()
        || file::has_extension(path, &EXTENSIONS) && signature::audio(&head).is_none()
}

pub(crate) fn read(path: &Path) -> Result<Picture> {
    decode(&file::read(path, MOST_BYTES)?).map_err(|error| error.about(path.display()))
}

/// Decodes to 8 bits, upright. Colour whose three channels agree everywhere becomes grey.
pub(crate) fn decode(bytes: &[u8]) -> Result<Picture> {
    const FORMATS: &str = "PNG, JPEG, BMP, TIFF, PNM, GIF or WebP";
    let decode = || match signature::picture(bytes) {
        Some(ImageFormat::Jpeg) if !is_whole_jpeg(bytes) => {
            Err(Error::input("the picture is cut short"))
        }
        Some(ImageFormat::Tiff) => tiff::decode(bytes),
        Some(format) if format.reading_enabled() => decode_as(bytes, format),
        Some(format) => {
            let name = format!("{format:?}").to_uppercase();
            Err(Error::input(format!("{name} is not read; convert it to {FORMATS}")))
        }
        None if bytes.is_empty() => Err(Error::input("the file is empty")),
        None if signature::audio(bytes).is_some() => Err(Error::input("audio, not a picture")),
        None => Err(Error::input(format!("not a {FORMATS} picture"))),
    };
    finished(guard::decoded("picture", decode)?)
}

fn finished(decoded: Decoded) -> Result<Picture> {
    let Decoded { size: [width, height], mut channels, mut values, orientation, rounding } =
        decoded;
    let (white, notes) = rounding.map_or((255.0, Vec::new()), |x| (x.white, vec![x.note]));
    if channels > 2 && values.chunks_exact(channels).all(|x| x[0] == x[1] && x[1] == x[2]) {
        values = values.chunks_exact(channels).flat_map(|pixel| &pixel[2..]).copied().collect();
        channels -= 2;
    }
    let pixels = Array3::from_shape_vec((height as usize, width as usize, channels), values);
    Ok(Picture { pixels: upright(pixels.map_err(Error::input)?, orientation), notes, white })
}

/// Undoes one of EXIF's eight orientations.
fn upright(mut pixels: Array3<u8>, orientation: u8) -> Array3<u8> {
    if !(2..=8).contains(&orientation) {
        return pixels;
    } else if orientation >= 5 {
        pixels.swap_axes(0, 1);
    }
    for (axis, reversed) in [(0, [3, 4, 7, 8]), (1, [2, 3, 6, 7])] {
        if reversed.contains(&orientation) {
            pixels.invert_axis(Axis(axis));
        }
    }
    pixels.as_standard_layout().into_owned()
}

fn decode_as(bytes: &[u8], format: ImageFormat) -> Result<Decoded> {
    let damaged = |cause: ImageError| match cause {
        ImageError::IoError(_) => Error::input("the picture is cut short or damaged"),
        cause => {
            Error::input(format!("the picture cannot be decoded: {}", cause.to_string().trim()))
        }
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut limits = Limits::default();
    limits.max_alloc = Some(2 * MOST_BYTES);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(damaged)?;
    let (size, colour) = (decoder.dimensions().into(), decoder.color_type());
    let (channels, bytes_each) = (colour.channel_count().into(), colour.bytes_per_pixel().into());
    let (mut values, mut rounding) = (zeros(size, bytes_each)?, None);
    let orientation = decoder.orientation().map_or(1, |orientation| orientation.to_exif());
    decoder.read_image(&mut values).map_err(damaged)?;
    // None of these formats has floats.
    if bytes_each > channels {
        let samples =
            values.as_chunks().0.iter().map(|&bytes| f32::from(u16::from_ne_bytes(bytes)));
        (values, rounding) = to_8_bits(&Vec::from_iter(samples), channels, 16, false)?;
    }
    Ok(Decoded { size, channels, values, orientation, rounding })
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
pub(crate) fn write(path: &Path, pixels: ArrayView3<u8>) -> Result<()> {
    let (height, width, channels) = pixels.dim();
    let colour = match channels {
        1 => ExtendedColorType::L8,
        2 => ExtendedColorType::La8,
        3 => ExtendedColorType::Rgb8,
        _ => ExtendedColorType::Rgba8,
    };
    let pixels = pixels.as_standard_layout();
    let values = pixels.as_slice().expect("the layout is standard");
    file::write_with(path, &[], |file| {
        PngEncoder::new_with_quality(file, CompressionType::Fast, FilterType::Adaptive)
            .write_image(values, width as u32, height as u32, colour)
            .map_err(io::Error::other)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Random, damaged, fuzz_cases};

    #[test]
    fn each_orientation_is_undone_as_the_image_crate_does_it() {
        let stored = image::GrayImage::from_fn(3, 2, |x, y| [(3 * y + x) as u8].into());
        for orientation in 1..=8 {
            let mut expected = image::DynamicImage::from(stored.clone());
            expected
                .apply_orientation(image::metadata::Orientation::from_exif(orientation).unwrap());
            let pixels =
                upright(Array3::from_shape_vec((2, 3, 1), stored.to_vec()).unwrap(), orientation);
            assert_eq!(
                (pixels.dim().1, pixels.as_slice().unwrap()),
                (expected.width() as usize, expected.as_bytes())
            );
        }
    }

    #[test]
    fn damaged_pictures_give_pixels_or_an_error() {
        let paths =
            file::entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/pictures"));
        let files = Vec::from_iter(paths.unwrap().iter().map(|path| std::fs::read(path).unwrap()));
        let decodes = |case: &u64| {
            decode(&damaged(&files[*case as usize % files.len()], &mut Random::new(*case))).is_ok()
        };
        assert!(
            (1..fuzz_cases(600) as usize).contains(&(0..fuzz_cases(600)).filter(decodes).count())
        );
    }
}
