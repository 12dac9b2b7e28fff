//! Plots as SVG that needs no style sheet, so that a page and a paper can use the same file.

mod axis;
mod canvas;
mod dots;
mod errors;
mod labels;
mod names;
mod pareto;
mod spectra;

pub(super) use dots::{quality, sensitivity};
pub(super) use errors::{heat_map, histogram};
pub(super) use pareto::pareto;
pub(super) use spectra::spectra;

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const INK: &str = "#222";
const GREY: &str = "#777";

/// The colour at `share` of the way along evenly spaced `stops`.
pub(super) fn blend(stops: &[[u8; 3]], share: f64) -> [u8; 3] {
    let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (position as usize).min(stops.len() - 2);
    std::array::from_fn(|channel| {
        let [from, to] = [below, below + 1].map(|stop| f64::from(stops[stop][channel]));
        (from + (to - from) * (position - below as f64)).round() as u8
    })
}
