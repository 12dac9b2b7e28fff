//! The spectra of the exact output, the approximate output and their difference.

use super::axis::Axis;
use super::canvas::{Canvas, Drawing, INK, Key, RED, SILVER, WIDTH};
use crate::results::report::gallery::Spectra;

const HEIGHT: f64 = 270.0;

/// The depth of the plot below its highest level.
const RANGE_DB: f64 = 160.0;

/// Of more bins than this, each point shows the highest of several.
const MOST_POINTS: usize = 520;

pub(in crate::results::report) fn spectra(spectra: &Spectra) -> Drawing {
    let (left, right, top, bottom) = (60.0, WIDTH - 16.0, 28.0, HEIGHT - 46.0);
    let levels = || spectra.levels_db.iter().flatten().copied();
    let highest = levels().fold(f64::MIN, f64::max);
    let x = Axis::between(0.0, f64::from(spectra.rate_hz.max(1)) / 2000.0, (left, right));
    let y = Axis::around(levels().filter(|&level| level > highest - RANGE_DB), (bottom, top));

    let mut canvas = Canvas::new(WIDTH, HEIGHT, "Spectra of the output and of its error");
    canvas.x_axis(&x, (top, bottom), "Frequency, kHz");
    canvas.y_axis(&y, (left, right), "Power, dB of full scale");
    let styles = [("exact", SILVER, 4.0), ("approximate", INK, 0.8), ("error", RED, 1.6)];
    let mut legend = Vec::new();
    for (levels, (name, colour, width)) in spectra.levels_db.iter().zip(styles) {
        let group = levels.len().div_ceil(MOST_POINTS).max(1);
        let step = (right - left) * group as f64 / (levels.len().max(2) - 1) as f64;
        let points = levels.chunks(group).enumerate().map(|(index, levels)| {
            let highest = levels.iter().copied().fold(f64::MIN, f64::max);
            (left + step * index as f64, y.position(highest))
        });
        let is_silent = levels.iter().all(|level| !level.is_finite());
        if !is_silent {
            canvas.line(&points.collect::<Vec<_>>(), colour, width);
        }
        let name = if is_silent { format!("{name} (none)") } else { name.into() };
        legend.push((Key::Line(colour, width), name));
    }
    canvas.legend(12.0, &legend);
    canvas.finish()
}
