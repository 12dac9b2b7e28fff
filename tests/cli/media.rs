//! Making small sounds and pictures for the binary to read.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat};

/// Seeded values from 0 up to `bound`.
pub fn noise(count: usize, bound: u64) -> Vec<i64> {
    let next =
        |x: &u64| Some(x.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
    std::iter::successors(Some(7), next)
        .skip(1)
        .take(count)
        .map(|x| ((x >> 32) % bound) as i64)
        .collect()
}

pub fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &vec![0; body.len() % 2]].concat()
}

/// The body of a format chunk, at 8 kHz.
pub fn format(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let frame = channels * bits.div_ceil(8);
    let rates = [8000, 8000 * u32::from(frame)].map(u32::to_le_bytes);
    let [start, end] = [[tag, channels], [frame, bits]].map(|x| x.map(u16::to_le_bytes).concat());
    [start, rates.concat(), end].concat()
}

pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

/// Little-endian integers of `bytes` bytes.
pub fn packed(samples: &[i64], bytes: usize) -> Vec<u8> {
    samples.iter().flat_map(|x| x.to_le_bytes().into_iter().take(bytes)).collect()
}

/// A plain WAV file of interleaved samples of 16, 24 or 32 bits.
pub fn wav(channels: u16, bits: u16, samples: &[i64]) -> Vec<u8> {
    let data = packed(samples, usize::from(bits / 8));
    riff(&[chunk(b"fmt ", &format(1, channels, bits)), chunk(b"data", &data)])
}

pub fn encoded(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, format).unwrap();
    file.into_inner()
}

/// Noise on a ramp, with black and white in it.
pub fn grey(width: u32, height: u32) -> image::GrayImage {
    let noise = noise((width * height) as usize, 120);
    let pixel = |x, y| {
        (noise[(y * width + x) as usize] + i64::from(7 * x + 3 * y) % 200 - 30).clamp(0, 255)
    };
    image::GrayImage::from_fn(width, height, |x, y| [pixel(x, y) as u8].into())
}

pub fn colour(width: u32, height: u32) -> DynamicImage {
    DynamicImage::from(
        image::RgbImage::from_raw(width, height, grey(3 * width, height).into_raw()).unwrap(),
    )
}
