//! Any two metrics against each other, with their front.

use indexmap::IndexSet;

use super::axis::Axis;
use super::canvas::{
    AROUND, BLUE, Canvas, Colour, Drawing, GREEN, INK, Key, Marker, PURPLE, RED, SILVER, Shape,
    UP_TO, WIDTH,
};
use super::labels::{Area, Rank, Room};
use super::names::short_names;
use super::pareto::{Dot, FRONT, label, stairs};
use crate::results::metric::{Kind, MRE_PERCENT, Metric, NMED_PRODUCT, PDP_FJ};
use crate::results::report::words;
use crate::results::verdict::{Place, Ranking, front};

const HEIGHT: f64 = 310.0;
const FRAME: Area = Area { left: 72.0, top: 42.0, right: WIDTH - 16.0, bottom: HEIGHT - 44.0 };
/// The room beyond the end of a scale, for figures that have no place on it.
const STRIP: f64 = 30.0;
const STYLES: [(Shape, Colour); 3] =
    [(Shape::Circle, BLUE), (Shape::Diamond, GREEN), (Shape::Triangle, PURPLE)];

/// The metrics that `--plot` names, or else those that papers plot for a multiplier alone.
pub(in crate::results::report) fn pairs(task: &Ranking) -> Vec<[&'static Metric; 2]> {
    let is_own = |pair: &[&Metric; 2]| pair.iter().any(|metric| task.summary.has(metric));
    let named = IndexSet::<_>::from_iter(&task.view.plots).into_iter();
    let named = named.map(|pair| pair.each_ref().map(|name| task.summary.metric(name)));
    match task.view.plots.is_empty() && task.summary.has(NMED_PRODUCT) {
        true => vec![[PDP_FJ, NMED_PRODUCT], [PDP_FJ, MRE_PERCENT]],
        false => named.filter(is_own).collect(),
    }
}

/// An axis, and where the flawless figure stands if that is 0 among logarithms, or infinite.
struct Scale(Axis, Option<(f64, &'static str)>);

impl Scale {
    fn new(metric: &Metric, figures: &[f64], (start, end): (f64, f64)) -> Self {
        let strip = STRIP * (end - start).signum();
        let others = Vec::from_iter(figures.iter().copied().filter(|&x| x != 0.0));
        let wide = Axis::for_costs(&others, (start + strip, end));
        if figures.contains(&f64::INFINITY) {
            let axis = Axis::around(figures.iter().copied(), (start, end - 1.5 * strip));
            Self(axis, Some((end - strip / 2.0, "no error")))
        } else if metric.is_more_better {
            Self(Axis::around(figures.iter().copied(), (start, end)), None)
        } else if others.len() < figures.len() && wide.is_logarithmic {
            Self(wide, Some((start + strip / 3.0, "0")))
        } else {
            Self(Axis::for_costs(figures, (start, end)), None)
        }
    }

    fn position(&self, figure: f64) -> f64 {
        self.1.filter(|_| !self.0.contains(figure)).map_or(self.0.position(figure), |(at, _)| at)
    }
}

/// `None` if no design has both figures. With an error statistic, each format has its own front.
pub(in crate::results::report) fn scatter<'a>(
    task: &'a Ranking<'a>,
    x: &Metric,
    y: &Metric,
) -> Option<Drawing> {
    let has_errors = x.kind == Kind::Error || y.kind == Kind::Error;
    let point = |place: &'a Place<'a>| {
        let point = [task.figure(place, x)?, task.figure(place, y)?];
        let is_added = place.entry.is_baseline() && !task.is_baseline(place);
        let is_fit =
            point.iter().all(|&figure| figure > f64::NEG_INFINITY) && place.entry.is_complete();
        (is_fit && !(has_errors && is_added)).then_some((place, point))
    };
    let (places, points): (Vec<_>, Vec<_>) = task.places.iter().filter_map(point).unzip();
    places.first()?;
    let along = |axis: usize| Vec::from_iter(points.iter().map(|point| point[axis]));
    let across = Scale::new(x, &along(0), (FRAME.left + 6.0, FRAME.right));
    let up = Scale::new(y, &along(1), (FRAME.bottom - 4.0, FRAME.top + 8.0));

    let mut canvas = Canvas::new(WIDTH, HEIGHT, &format!("{} against {}", y.name, x.name));
    canvas.x_axis(&across.0, (FRAME.top, FRAME.bottom), &x.paper_title());
    canvas.y_axis(&up.0, (FRAME.left, FRAME.right), &y.paper_title());
    let corners =
        [(FRAME.left, FRAME.top), (FRAME.left, FRAME.bottom), (FRAME.right, FRAME.bottom)];
    canvas.line(&corners, INK, 1.0);
    across.1.inspect(|&(at, text)| canvas.text((at, FRAME.bottom + 13.0), AROUND, INK, text));
    up.1.inspect(|&(at, text)| canvas.text((FRAME.left - 6.0, at), UP_TO, INK, text));

    let at = Vec::from_iter(points.iter().map(|&[x, y]| (across.position(x), up.position(y))));
    let mut room = Room::new(FRAME, at.iter().copied());
    let formats = IndexSet::<_>::from_iter(places.iter().map(|place| place.entry.numbers()));
    let (mut legend, mut best) = (Vec::new(), Vec::new());
    for format in IndexSet::<_>::from_iter(formats.iter().map(|own| has_errors.then_some(*own))) {
        let merits = places.iter().zip(&points).map(|(place, point)| {
            let is_member = format.is_none_or(|own| own == place.entry.numbers());
            is_member.then(|| (-x.merit(point[0]), y.merit(point[1])))
        });
        let own = front(merits);
        let line = stairs(&Vec::from_iter(own.iter().map(|&index| at[index])));
        if line.len() > 1 {
            canvas.line(&line, SILVER, 3.5);
            room.avoid(&line);
            legend = vec![(FRONT, "Pareto front".to_owned())];
        }
        best.extend(own);
    }

    // Shapes and colours tell a few formats apart, and names the rest.
    let has_styles = (2..=STYLES.len()).contains(&formats.len());
    let style = |index: usize| {
        let (shape, colour) = STYLES[if has_styles { index } else { 0 }];
        Marker { shape, colour, is_filled: true }
    };
    let styles = formats.iter().enumerate().filter(|_| has_styles);
    legend.extend(styles.map(|(index, format)| (Key::Marker(style(index)), format.to_string())));
    let names = short_names(&Vec::from_iter(places.iter().map(|place| place.entry)));
    let (mut dots, mut markers) = (Vec::new(), Vec::new());
    for (index, (&place, name)) in places.iter().zip(names).enumerate() {
        let (entry, is_filled) = (place.entry, best.contains(&index));
        let is_own = place.is_own && (entry.first.external || entry.first.spec.is_some());
        let usual = style(formats.get_index_of(&entry.numbers()).unwrap_or(0));
        let or = |colour| if has_styles { usual.colour } else { colour };
        let (marker, rank) = match (is_own, entry.is_exact()) {
            (true, _) => (Marker { shape: Shape::Star, colour: or(RED), is_filled }, Rank::Own),
            (_, true) => (Marker { shape: Shape::Square, colour: or(INK), is_filled }, Rank::Major),
            _ if place.is_own => (Marker { is_filled, ..usual }, Rank::Own),
            _ => (Marker { is_filled, ..usual }, if is_filled { Rank::Major } else { Rank::Minor }),
        };
        let needs_format = formats.len() > STYLES.len();
        let name = if needs_format { format!("{name} {}", entry.numbers()) } else { name };
        dots.push(Dot { place, at: at[index], name, rank });
        markers.push(marker);
    }
    label(&mut canvas, &mut room, &dots, &Vec::from_iter(best.iter().map(|&x| at[x])), &[]);
    for ((dot, marker), [across, up]) in dots.iter().zip(markers).zip(points) {
        let figures =
            [(y, up), (x, across)].map(|(x, y)| format!("{} {}", x.heading(), words::amount(x, y)));
        canvas.marker(
            dot.at,
            marker,
            &format!("{}: {}", dot.place.entry.described(), figures.join(", ")),
        );
    }
    canvas.legend(FRAME.top - 14.0, &legend);
    Some(canvas.finish())
}
