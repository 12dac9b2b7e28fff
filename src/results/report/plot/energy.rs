//! The energy of a few designs' units, part by part.

use super::axis::Axis;
use super::canvas::{
    Canvas, Colour, Drawing, FROM, GREY, INK, Key, RED, UP_TO, WIDTH, shortened, text_width,
};
use super::names::short_names;
use super::{FEWEST_POINTS, per};

use crate::results::metric::{
    ADDER_ENERGY_PJ, ENERGY_PJ, Metric, REGISTER_ENERGY_PJ, SIGN_ENERGY_PJ, UNIT_ENERGY_PJ,
};
use crate::results::report::{figure, overview, words};
use crate::results::verdict::{Entry, Ranking};

/// Neighbours differ in lightness, so that they stay apart in grey.
const PARTS: [(&Metric, &str, Colour); 4] = [
    (ENERGY_PJ, "multiplier", Colour("#0b5c94", "blue")),
    (SIGN_ENERGY_PJ, "sign logic", Colour("#f3cf73", "sand")),
    (ADDER_ENERGY_PJ, "adder", RED),
    (REGISTER_ENERGY_PJ, "registers", Colour("#b4bcc4", "steel")),
];
const ROW_HEIGHT: f64 = 28.0;
const MOST_ROWS: usize = 9;

/// The designs that a reader asks about, and the baseline.
pub(in crate::results::report) fn energy(ranking: &Ranking) -> Option<Drawing> {
    let mut entries: Vec<&Entry> = Vec::new();
    for place in overview::notable(ranking).into_iter().chain(ranking.listed()) {
        let is_new = entries.iter().all(|&known| !std::ptr::eq(known, place.entry));
        entries.extend(Some(place.entry).filter(|_| is_new && entries.len() < MOST_ROWS));
    }
    let parts = |entry: &Entry| -> Option<Vec<f64>> {
        let part = |(metric, ..): &(&Metric, _, _)| Some(entry.mean(metric)?.value);
        PARTS.iter().map(|own| part(own).filter(|part| (0.0..1e100).contains(part))).collect()
    };
    let rows = short_names(&entries).into_iter().zip(&entries).filter_map(|(name, entry)| {
        let (widths, parts) = (entry.numbers().widths(), parts(entry)?);
        let name = format!("{} {widths}", shortened(&name, 105.0));
        Some((name, parts.iter().sum::<f64>(), parts))
    });
    let mut rows: Vec<_> = rows.collect();
    rows.sort_by(|x, y| y.1.total_cmp(&x.1));
    // A single design has four figures, which are worth a picture beside those of its exact rival.
    rows.get(FEWEST_POINTS - 2)?;

    // A converter to PDF may fall back on a wider font.
    let left = 1.18 * rows.iter().map(|row| text_width(&row.0)).fold(0.0, f64::max) + 8.0;
    let (top, bottom) = (28.0, 28.0 + ROW_HEIGHT * rows.len() as f64);
    let axis = Axis::including_zero(rows[0].1, (left, WIDTH - 58.0));
    let mut canvas = Canvas::new(WIDTH, bottom + 44.0, "The parts of each unit's energy");
    canvas.x_axis(&axis, (top, bottom), &per(UNIT_ENERGY_PJ));
    for (index, (name, total, parts)) in rows.iter().enumerate() {
        let y = top + ROW_HEIGHT * (index as f64 + 0.5);
        canvas.text((left - 6.0, y), UP_TO, INK, name);
        let mut sum = 0.0;
        for (&part, (metric, part_name, colour)) in parts.iter().zip(PARTS) {
            let tip = format!("{name}, {part_name}: {}", words::amount(metric, part));
            canvas.bar(
                (axis.position(sum), y - 9.0),
                (axis.position(sum + part), y + 9.0),
                colour,
                &tip,
            );
            sum += part;
        }
        canvas.text((axis.position(*total) + 5.0, y), FROM, GREY, &figure::significant(*total));
    }
    canvas.legend(12.0, &PARTS.map(|(_, name, colour)| (Key::Patch(colour), name.to_owned())));
    Some(canvas.finish())
}
