//! Plots, as SVG that needs no style sheet and as PDF for a paper.
//!
//! Shape and lightness tell everything that colour does. A dark page replaces colours by their classes.

mod axis;
mod canvas;
mod dots;
mod energy;
mod errors;
mod labels;
mod names;
mod pareto;
mod pdf;
mod pictures;
mod response;
mod scatter;
mod spectra;

use crate::results::metric::{Metric, OverLayers};

pub(super) use canvas::Drawing;
pub(super) use dots::{accuracy, sensitivity};
pub(super) use energy::energy;
pub(super) use errors::{heat_map, histogram};
pub(super) use pareto::pareto;
pub(super) use pictures::side_by_side;
pub(super) use response::response;
pub(super) use scatter::{pairs, scatter};
pub(super) use spectra::spectra;

/// Fewer figures than this are read more easily in a table.
const FEWEST_POINTS: usize = 3;

/// The title of an axis of `cost`, which says what it is counted for.
fn per(cost: &Metric) -> String {
    let per =
        if cost.over_layers == Some(OverLayers::PerProduct) { " for one product" } else { "" };
    cost.with_unit(&format!("{}{per}", cost.short_name))
}
