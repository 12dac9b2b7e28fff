//! Pictures and sounds as `data:` addresses, so that a page needs no other file.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

const IN_MEMORY: &str = "the sizes agree, and memory takes any write";

/// A PNG of at least one pixel, with the colour at each row and column.
pub(in crate::results::report) fn png(
    rows: usize,
    columns: usize,
    at: impl Fn(usize, usize) -> [u8; 3],
) -> String {
    let pixels: Vec<_> = (0..rows * columns).map(|i| at(i / columns, i % columns)).collect();
    let (bytes, colours) = if pixels.iter().all(|&[r, g, b]| r == g && g == b) {
        (pixels.iter().map(|pixel| pixel[0]).collect(), ExtendedColorType::L8)
    } else {
        (pixels.into_flattened(), ExtendedColorType::Rgb8)
    };
    let mut file = Vec::new();
    PngEncoder::new_with_quality(&mut file, CompressionType::Level(3), FilterType::Adaptive)
        .write_image(&bytes, columns as u32, rows as u32, colours)
        .expect(IN_MEMORY);
    address("image/png", &file)
}

/// A 16-bit mono WAV of samples with full scale at 1.
pub(in crate::results::report) fn wav(rate_hz: u32, samples: impl Iterator<Item = f32>) -> String {
    /// The rates that browsers play.
    const RATES_HZ: (u32, u32) = (3_000, 384_000);
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: rate_hz.clamp(RATES_HZ.0, RATES_HZ.1),
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).expect(IN_MEMORY);
    for sample in samples {
        writer.write_sample((sample * 32768.0).round() as i16).expect(IN_MEMORY);
    }
    writer.finalize().expect(IN_MEMORY);
    address("audio/wav", file.get_ref())
}

fn address(media_type: &str, file: &[u8]) -> String {
    format!("data:{media_type};base64,{}", BASE64_STANDARD.encode(file))
}

/// The file at an address that this module made.
pub(in crate::results::report) fn file_at(address: &str) -> Vec<u8> {
    address
        .split_once(',')
        .and_then(|(_, text)| BASE64_STANDARD.decode(text).ok())
        .unwrap_or_default()
}
