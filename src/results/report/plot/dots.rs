//! One figure for each of several things, a row each.

use super::FEWEST_POINTS;
use super::axis::Axis;
use super::canvas::{
    AROUND, BLUE, Canvas, Drawing, FAINT, FROM, GREY, INK, Marker, Shape, UP_TO, WIDTH, shortened,
    text_width,
};
use super::names::short_names;
use crate::results::metric::{
    ACCURACY_PERCENT, AGREEMENT_PERCENT, EXACT_ACCURACY_PERCENT, MODEL_AGREEMENT_PERCENT, Metric,
};
use crate::results::record::Record;
use crate::results::record::details::{SENSITIVITY, Sensitivity, interval_of};
use crate::results::report::figure;
use crate::results::verdict::{Entry, Ranking};

const ROW_HEIGHT: f64 = 18.0;
const WIDEST_NAME: f64 = 150.0;
const MOST_ROWS: usize = 160;

struct Row {
    name: String,
    figure: f64,
    interval: Option<[f64; 2]>,
}

/// A network's accuracy or agreement with each multiplier, from the best, with its interval.
pub(in crate::results::report) fn accuracy(ranking: &Ranking) -> Option<Drawing> {
    let entries = Vec::from_iter(ranking.listed().map(|place| place.entry));
    let width = |entry: &Entry| entry.numbers().width();
    let is_mixed = entries.iter().any(|entry| width(entry) != width(entries[0]));
    let has_labels = entries.iter().any(|entry| entry.mean(ACCURACY_PERCENT).is_some());
    let metric = if has_labels { ACCURACY_PERCENT } else { ranking.quality };
    let row = |(name, entry): (String, &&Entry)| {
        let interval = match entry.on[..] {
            [Some(only)] => interval_of(metric).and_then(|interval| only.detail(interval)),
            _ => None,
        };
        Some(Row {
            name: if is_mixed { format!("{name}, {}", width(entry)) } else { name },
            figure: entry.mean(metric)?.value,
            interval,
        })
    };
    let mut rows: Vec<_> =
        short_names(&entries).into_iter().zip(&entries).filter_map(row).collect();
    rows.sort_by(|x, y| y.figure.total_cmp(&x.figure));
    let widest = entries.iter().max_by_key(|entry| entry.format().bits)?;
    let mut title = metric.short_title();
    if rows.iter().any(|row| row.interval.is_some()) {
        title += ", with 95 % interval";
    }
    plot(&rows, metric, &title, with_exact_products(widest.first, metric))
}

/// A network's quality with one layer approximated at a time, if that was measured.
pub(in crate::results::report) fn sensitivity(record: &Record) -> Option<Drawing> {
    let layers = record.detail(SENSITIVITY)?;
    let is_measured =
        |metric: &&Metric| layers.iter().all(|layer| layer.metrics.of(metric).is_some());
    let metric = [ACCURACY_PERCENT, AGREEMENT_PERCENT].into_iter().find(is_measured)?;
    let row = |x: &Sensitivity| {
        Some(Row { name: x.layer.clone(), figure: x.metrics.of(metric)?, interval: None })
    };
    let exact = with_exact_products(record, metric);
    let title = format!("{}, with only this layer approximate", metric.short_title());
    plot(&layers.iter().filter_map(row).collect::<Vec<_>>(), metric, &title, exact)
}

fn with_exact_products(record: &Record, metric: &Metric) -> Option<f64> {
    if metric == ACCURACY_PERCENT {
        record.metrics.of(EXACT_ACCURACY_PERCENT)
    } else {
        [AGREEMENT_PERCENT, MODEL_AGREEMENT_PERCENT].contains(&metric).then_some(100.0)
    }
}

fn plot(all_rows: &[Row], metric: &Metric, title: &str, exact: Option<f64>) -> Option<Drawing> {
    all_rows.get(FEWEST_POINTS - 1)?;
    let rows = &all_rows[..all_rows.len().min(MOST_ROWS)];
    let names: Vec<_> = rows.iter().map(|row| shortened(&row.name, WIDEST_NAME)).collect();
    let left = names.iter().map(|name| text_width(name)).fold(40.0, f64::max) + 16.0;
    let (right, top) = (WIDTH - 52.0, 24.0);
    let bottom = top + ROW_HEIGHT * rows.len() as f64;
    let ends = rows.iter().flat_map(|row| row.interval.unwrap_or([row.figure; 2]));
    let axis = Axis::around(ends.chain(exact), (left, right));

    let mut canvas = Canvas::new(WIDTH, bottom + 46.0, title);
    let cut = format!(" (first {} of {})", rows.len(), all_rows.len());
    let cut = if rows.len() < all_rows.len() { cut.as_str() } else { "" };
    canvas.x_axis(&axis, (top, bottom), "");
    canvas.text((WIDTH / 2.0, bottom + 33.0), AROUND, INK, &format!("{title}{cut}"));
    if let Some(x) = exact.map(|exact| axis.position(exact)) {
        canvas.dashes(&[(x, top - 4.0), (x, bottom)], INK);
        canvas.text((x, top - 13.0), AROUND, INK, "exact products");
    }
    for (index, (row, name)) in rows.iter().zip(names).enumerate() {
        let y = top + ROW_HEIGHT * (index as f64 + 0.5);
        canvas.line(&[(left, y), (right, y)], FAINT, 1.0);
        canvas.text((left - 8.0, y), UP_TO, INK, &name);
        if let Some(interval) = row.interval {
            canvas.line(&interval.map(|end| (axis.position(end), y)), BLUE, 1.5);
        }
        let text = figure::rounded(metric, Some(row.figure));
        let is_filled = row.figure.is_finite();
        let marker = Marker { shape: Shape::Circle, colour: BLUE, is_filled };
        canvas.marker((axis.position(row.figure), y), marker, &format!("{}: {text}", row.name));
        canvas.text((right + 10.0, y), FROM, GREY, &text);
    }
    Some(canvas.finish())
}
