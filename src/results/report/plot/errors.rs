//! Where a multiplier errs, and by how much, from the details of an `errors` record.

use super::axis::Axis;
use super::canvas::{AROUND, BLUE, Canvas, Drawing, FROM, GREY, INK, UP_TO};
use crate::results::record::Record;
use crate::results::record::details::{HEAT_MAP, HeatMap, Histogram, RELATIVE_ERROR};
use crate::results::report::{figure, gallery};

/// From no error to the largest.
const HEAT_COLOURS: [[u8; 3]; 5] =
    [[255, 255, 255], [253, 212, 130], [238, 125, 50], [175, 35, 70], [50, 10, 80]];
const NO_PAIRS: [u8; 3] = [205, 215, 225];

const HEIGHT: f64 = 190.0;

/// The mean size of the error in each cell of the operands' plane: `a` across and `b` upwards.
pub(in crate::results::report) fn heat_map(record: &Record) -> Option<Drawing> {
    const MOST_CELLS: usize = 256;
    /// Some viewers blur a picture that they enlarge, so it is enlarged here.
    const PIXELS: usize = 128;
    let HeatMap { a_range, b_range, mae } = record.detail(HEAT_MAP)?;
    let (columns, rows) = (mae.len(), mae.first()?.len());
    let is_sound = |cells: &Vec<_>| cells.len() == rows && (1..=MOST_CELLS).contains(&rows);
    if !mae.iter().all(is_sound) {
        return None;
    }
    let largest = mae.iter().flatten().flatten().copied().fold(0.0, f64::max);
    let cells = gallery::png(PIXELS, PIXELS, |row, column| {
        match mae[column * columns / PIXELS][rows - 1 - row * rows / PIXELS] {
            Some(error) => blend(&HEAT_COLOURS, error / largest.max(f64::MIN_POSITIVE)),
            None => NO_PAIRS,
        }
    });
    let scale = gallery::png(64, 1, |row, _| blend(&HEAT_COLOURS, 1.0 - row as f64 / 63.0));

    let (left, top, bottom) = (64.0, 8.0, HEIGHT - 42.0);
    let right = left + bottom - top;
    let mut canvas = Canvas::new(290.0, HEIGHT, "Mean absolute error by operands");
    canvas.picture((left, top), (right, bottom), &cells);
    canvas.picture((right + 10.0, top), (right + 20.0, bottom), &scale);
    let end = |value: i64| figure::significant(value as f64).replace('-', "−");
    canvas.text((left, bottom + 13.0), FROM, INK, &end(a_range[0]));
    canvas.text((right, bottom + 13.0), UP_TO, INK, &end(a_range[1]));
    canvas.text(((left + right) / 2.0, bottom + 31.0), AROUND, INK, "a (data)");
    canvas.text((left - 5.0, bottom - 5.0), UP_TO, INK, &end(b_range[0]));
    canvas.text((left - 5.0, top + 5.0), UP_TO, INK, &end(b_range[1]));
    canvas.upright_text((left - 18.0, (top + bottom) / 2.0), "b (coefficient)");
    canvas.text((right + 25.0, bottom - 5.0), FROM, INK, "0");
    canvas.text((right + 25.0, top + 5.0), FROM, INK, &figure::significant(largest));
    canvas.upright_text((right + 38.0, (top + bottom) / 2.0), "Mean |error|");
    Some(canvas.finish())
}

/// The share of products in each band of relative error, after that of the exact ones.
pub(in crate::results::report) fn histogram(record: &Record) -> Option<Drawing> {
    const WIDTH: f64 = 310.0;
    let Histogram { exact_percent, edges_percent, shares_percent } =
        record.detail(RELATIVE_ERROR)?;
    let (left, right, top, bottom) = (48.0, WIDTH - 8.0, 8.0, HEIGHT - 42.0);
    let highest = shares_percent.iter().copied().fold(exact_percent, f64::max);
    let y = Axis::between(0.0, (1.05 * highest).clamp(1.0, 100.0), (bottom, top));

    let mut canvas = Canvas::new(WIDTH, HEIGHT, "Histogram of the relative error");
    canvas.y_axis(&y, (left, right), "Products, %");
    // The exact products stand apart, by half a bar.
    let width = (right - left) / (shares_percent.len() as f64 + 1.75);
    let edge = |index: usize| left + width * (index as f64 + 1.75);
    let mut bar = |from: f64, share: f64, colour| {
        canvas.bar(
            (from + 0.5, y.position(share)),
            (from + width - 0.5, bottom),
            colour,
            &format!("{share:.2} %"),
        );
    };
    bar(left + width / 4.0, exact_percent, GREY);
    shares_percent.iter().enumerate().for_each(|(i, &share)| bar(edge(i), share, BLUE));
    canvas.line(&[(left, bottom), (right, bottom)], INK, 1.0);
    canvas.text((left + width * 0.75, bottom + 13.0), AROUND, INK, "0");
    for (index, percent) in edges_percent.iter().enumerate().skip(1).step_by(2) {
        let x = edge(index + 1);
        canvas.line(&[(x, bottom), (x, bottom + 4.0)], INK, 1.0);
        canvas.text((x, bottom + 13.0), AROUND, INK, &percent.to_string());
    }
    canvas.text(((left + right) / 2.0, bottom + 31.0), AROUND, INK, "Relative error, %");
    Some(canvas.finish())
}

/// The colour at `share` of the way along evenly spaced `stops`.
fn blend(stops: &[[u8; 3]], share: f64) -> [u8; 3] {
    let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
    let below = (position as usize).min(stops.len() - 2);
    std::array::from_fn(|channel| {
        let [from, to] = [below, below + 1].map(|stop| f64::from(stops[stop][channel]));
        (from + (to - from) * (position - below as f64)).round() as u8
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_runs_across_the_heat_map_and_b_upwards() {
        let mut record = Record::default();
        let mae = json!([[0.0, 0.0, null], [8.0, 0.0, 0.0]]);
        record
            .details
            .insert("heat_map".into(), json!({"a_range": [0, 1], "b_range": [0, 2], "mae": mae}));
        let svg = heat_map(&record).unwrap().svg;
        let address = svg.split('"').find(|part| part.starts_with("data:")).unwrap();
        let picture = image::load_from_memory(&gallery::file_at(address)).unwrap().into_rgb8();
        let corners = [(127, 127), (0, 0), (127, 0)].map(|at| picture[at].0);
        assert_eq!(corners, [HEAT_COLOURS[4], NO_PAIRS, HEAT_COLOURS[0]]);
    }
}
