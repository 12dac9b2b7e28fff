//! A filter's response through a few designs, with that of its real taps behind them.

use super::axis::Axis;
use super::canvas::{
    BLUE, Canvas, Drawing, GREEN, INK, Key, PURPLE, RED, SILVER, WIDTH, shortened,
};
use crate::results::metric::STOPBAND_DB;
use crate::results::record::details::{Curves, RESPONSE};
use crate::results::report::overview;
use crate::results::verdict::{Place, Ranking, in_print};

const HEIGHT: f64 = 320.0;
/// The plot goes so far below the lowest that any design reaches.
const DEPTH_DB: f64 = 30.0;

pub(in crate::results::report) fn response(ranking: &Ranking) -> Option<Drawing> {
    let colours = [RED, BLUE, GREEN, PURPLE];
    let filter = ranking.filters.last();
    let notable = ranking.choice().into_iter().chain(filter).chain(overview::own(ranking));
    let mut shown: Vec<(&Place, Curves)> = Vec::new();
    let others = ranking.listed().filter(|_| ranking.choice().is_none());
    for place in notable.chain(ranking.baseline()).chain(others) {
        if shown.len() < colours.len() && shown.iter().all(|x| !std::ptr::eq(x.0, place)) {
            shown.extend(place.entry.first.detail(RESPONSE).map(|curves| (place, curves)));
        }
    }
    let taps = &shown.first()?.1.taps_db;
    let levels = || shown.iter().flat_map(|(_, curves)| &curves.design_db).copied();
    let floor = levels().fold(0.0, f64::min) - DEPTH_DB;
    let (left, right, top, bottom) = (60.0, WIDTH - 16.0, 75.0, HEIGHT - 46.0);
    let x = Axis::between(0.0, 0.5, (left, right));
    let y = Axis::around(levels().chain(taps.iter().map(|level| level.max(floor))), (bottom, top));
    let mut canvas = Canvas::new(WIDTH, HEIGHT, "The filter's response, with its distortion");
    canvas.x_axis(&x, (top, bottom), "Frequency of the tone, over the sample rate");
    canvas.y_axis(&y, (left, right), "Output with distortion, dB");
    let mut legend = Vec::new();
    let designs = shown.iter().zip(colours).map(|((place, curves), colour)| {
        let ((title, keys), format) = (place.entry.title_and_keys(), place.entry.numbers());
        let name = format!("{} {format}", in_print(title, &keys));
        (shortened(&name, 300.0), &curves.design_db, colour, 1.2)
    });
    for (name, levels, colour, width) in
        [("the taps' own".into(), taps, SILVER, 4.0)].into_iter().chain(designs)
    {
        let point = |(index, &level): (usize, &f64)| {
            (x.position((index as f64 + 0.5) / 2.0 / levels.len() as f64), y.position(level))
        };
        canvas.line(&Vec::from_iter(levels.iter().enumerate().map(point)), colour, width);
        legend.push((Key::Line(colour, width), name));
    }
    if let Some(bound) = ranking.bounds.iter().find(|bound| bound.metric == STOPBAND_DB) {
        canvas.dashes(&[left, right].map(|x| (x, y.position(-bound.wanted.bound()))), INK);
        legend.push((Key::Dashes(INK), "required".into()));
    }
    canvas.legend(top - 14.0, &legend);
    Some(canvas.finish())
}
