//! Pictures that are like the user's, and between them have every level and the full contrast.

use crate::data::image::{self, Picture};
use crate::data::source::{Array, Values};
use crate::results::metric::{
    IDEAL_PSNR_DB, IDEAL_SQNR_DB, IDEAL_SSIM, Metric, ORIGINAL_PSNR_DB, ORIGINAL_SSIM,
};

/// An input, and the metrics whose bounds it guards.
pub(super) type GuardData = (Array, &'static [&'static Metric]);

/// A guard is a mosaic of at most so many patches each way, of so many pixels.
const PATCHES: usize = 4;
const PATCH: usize = 64;
/// The levels in each of three bands, which overlap by one.
const BAND: usize = 86;

/// Darker data have a lower SQNR through any multiplier, so the last is not asked of those.
const METRICS: &[&Metric] =
    &[IDEAL_PSNR_DB, IDEAL_SSIM, ORIGINAL_PSNR_DB, ORIGINAL_SSIM, IDEAL_SQNR_DB];

pub(super) fn of_picture(picture: &Picture) -> Vec<GuardData> {
    let (height, width, channels) = picture.pixels.dim();
    let places = |side: usize| -> Vec<usize> {
        let place = |at: usize| at / PATCH * (side - PATCH) / (PATCHES - 1) + at % PATCH;
        if side > PATCHES * PATCH {
            (0..PATCHES * PATCH).map(place).collect()
        } else {
            (0..side).collect()
        }
    };
    let (rows, columns, channel) = (places(height), places(width), image::colours(channels) / 2);
    let row =
        |&row: &usize| columns.iter().map(move |&column| picture.pixels[(row, column, channel)]);
    let pixels = Vec::from_iter(rows.iter().flat_map(row).map(usize::from));
    let mut sorted = pixels.clone();
    sorted.sort_unstable();
    let [black, white] = [1, 99].map(|percent| sorted[sorted.len() * percent / 100]);

    let guard = |name: &str, metrics: usize, level: &dyn Fn(usize, usize) -> usize| {
        let levels = pixels.iter().enumerate().map(|(at, &x)| level(at / columns.len(), x) as u8);
        let array = Array::new(name, &[rows.len(), columns.len()], Values::U8(levels.collect()));
        array.ok().map(|array| (array, &METRICS[..metrics]))
    };
    // Folding keeps the local contrast, and a slow drift down the rows visits every level.
    let folded = |lowest: usize| {
        let (period, rows) = (2 * (BAND - 1), rows.len());
        move |row: usize, level: usize| {
            lowest + ((level + row * 32 / rows * period / 32) % period).abs_diff(BAND - 1)
        }
    };
    let stretched = |_, level: usize| match white - black {
        0 => level,
        span => (level.clamp(black, white) - black) * 255 / span,
    };
    let all = [
        guard("a dark copy of the input", 4, &folded(0)),
        guard("a grey copy of the input", 4, &folded(BAND - 1)),
        guard("a bright copy of the input", 5, &folded(256 - BAND)),
        guard("a copy of the input at full contrast", 5, &stretched),
    ];
    all.into_iter().flatten().collect()
}
