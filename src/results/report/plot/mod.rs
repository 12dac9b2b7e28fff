//! Plots as SVG that needs no style sheet, so that a page and a paper can use the same file.
//!
//! Shape and lightness tell everything that colour does. page.css replaces the greys for a dark page.

mod axis;
mod canvas;
mod dots;
mod energy;
mod errors;
mod labels;
mod names;
mod pareto;
mod spectra;

use crate::results::metric::{Metric, OverLayers};
use crate::results::verdict::Ranking;

pub(super) use dots::{accuracy, sensitivity};
pub(super) use energy::energy;
pub(super) use errors::{heat_map, histogram};
pub(super) use pareto::pareto;
pub(super) use spectra::spectra;

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

/// At the 3.5 inches of a paper's column, a plot of this width has type of over 7 points.
const WIDTH: f64 = 420.0;

/// Fewer figures than this are read more easily in a table.
const FEWEST_POINTS: usize = 3;

const INK: &str = "#222";
const GREY: &str = "#666";

/// The title of an axis of `cost`, which says what it is counted for.
fn per(ranking: &Ranking, cost: &Metric) -> String {
    let is_per_input = ranking.is_search || ranking.summary.settings.contains_key("energy");
    let per = match cost.over_layers {
        Some(OverLayers::PerProduct) if is_per_input => " for one input",
        Some(OverLayers::PerProduct) => " for one product",
        _ => "",
    };
    cost.with_unit(&format!("{}{per}", cost.short_name))
}

/// The colour at `share` of the way along evenly spaced `stops`.
pub(super) fn blend(stops: &[[u8; 3]], share: f64) -> [u8; 3] {
    let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (position as usize).min(stops.len() - 2);
    std::array::from_fn(|channel| {
        let [from, to] = [below, below + 1].map(|stop| f64::from(stops[stop][channel]));
        (from + (to - from) * (position - below as f64)).round() as u8
    })
}
