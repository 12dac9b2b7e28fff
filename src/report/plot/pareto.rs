//! Quality against cost, with the front and as many names as fit.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::canvas::{Canvas, FROM, Marker, Point, Shape, UP_TO, text_width};
use super::labels::{Area, Rank, Room};
use super::names::short_names;
use super::{COLOURS, GREY, INK};
use crate::fixed::Format;
use crate::metric::{Metric, OverLayers};
use crate::record::details::Origin;
use crate::report::figure;
use crate::verdict::{self, Place, Ranking};

const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 480.0;
const FRAME: Area = Area { left: 72.0, top: 32.0, right: WIDTH - 16.0, bottom: HEIGHT - 46.0 };

/// The height of the strips for points above and below the scale.
const STRIP: f64 = 30.0;

/// Room for the names of the best designs, which tend to stand in one row.
const HEADROOM: f64 = 14.0;

/// Designs off the front are named only while the plot has fewer labels than this.
const MOST_LABELS: usize = 36;

/// Beyond this many groups, colours would not be told apart.
const MOST_GROUPS: usize = 3;

struct Dot<'a> {
    place: &'a Place<'a>,
    at: Point,
    name: String,
}

/// `None` if no design has both figures.
pub(in crate::report) fn pareto(ranking: &Ranking) -> Option<String> {
    let (places, points): (Vec<_>, Vec<_>) =
        ranking.places.iter().filter_map(|place| Some((place, place.point?))).unzip();
    if places.is_empty() {
        return None;
    }
    let (costs, qualities): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
    let required =
        ranking.judge.requirements.iter().filter(|wanted| wanted.key() == ranking.quality.key);
    let bounds: Vec<_> = required.map(|r| r.bound()).filter(|bound| bound.is_finite()).collect();
    let x = Axis::for_costs(&costs, (FRAME.left, FRAME.right));
    let y = quality_axis(ranking.quality, &qualities, &bounds);

    let workload = ranking.summary.workload;
    let description = format!("{} against {} in {workload}", ranking.quality.key, ranking.cost.key);
    let mut canvas = Canvas::new(WIDTH, HEIGHT, &description);
    let is_per_input = ranking.is_search || ranking.summary.settings.contains_key("energy");
    let per = match ranking.cost.over_layers {
        Some(OverLayers::PerProduct) if is_per_input => ", for one input",
        Some(OverLayers::PerProduct) => ", for one product",
        _ => "",
    };
    canvas.x_axis(&x, (FRAME.top, FRAME.bottom), &(ranking.cost.title() + per));
    canvas.y_axis(&y, (FRAME.left, FRAME.right), &ranking.quality.title());
    canvas.line(&[(FRAME.left, FRAME.top), (FRAME.left, FRAME.bottom)], INK, 1.0);
    let (above, below) = (FRAME.top + HEADROOM + STRIP / 2.0, FRAME.bottom - STRIP / 2.0);
    for (is_used, level, text) in [
        (y.ends.1 > FRAME.top + HEADROOM, above, "no error"),
        (y.ends.0 < FRAME.bottom, below, "lower"),
    ] {
        if is_used {
            canvas.line(&[(FRAME.left, level), (FRAME.right, level)], "#f1f1f1", STRIP / 2.0);
            canvas.text((FRAME.left - 6.0, level), UP_TO, INK, text);
        }
    }

    let level = |quality| match quality {
        _ if y.contains(quality) => y.position(quality),
        f64::INFINITY => above,
        _ => below,
    };
    let positions = points.iter().map(|&(cost, quality)| (x.position(cost), level(quality)));
    let styles = Styles::new(&places);
    let dots: Vec<_> = (places.iter().zip(positions).zip(styles.names(&places)))
        .map(|((place, at), name)| Dot { place, at, name })
        .collect();
    let mut room = Room::new(FRAME, dots.iter().map(|dot| dot.at));

    for &bound in &bounds {
        let line = [(FRAME.left, y.position(bound)), (FRAME.right, y.position(bound))];
        canvas.dashes(&line, INK);
        room.avoid(&line);
    }
    let front: Vec<_> = dots.iter().filter(|dot| dot.place.is_on_front).map(|dot| dot.at).collect();
    let mut draw_stairs = |front: &[Point], colour, width| {
        let corners = front.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
        let stairs: Vec<_> = corners.chain(front.last().copied()).collect();
        canvas.line(&stairs, colour, width);
        room.avoid(&stairs);
    };
    draw_stairs(&front, "#999", 1.2);
    for origin in Origin::ALL {
        let own = dots
            .iter()
            .map(|dot| dot.place.point.filter(|_| dot.place.entry.origin() == Some(origin)));
        let own = verdict::front(own);
        if let Some(&first) = own.first() {
            draw_stairs(
                &Vec::from_iter(own.iter().map(|&x| dots[x].at)),
                styles.marker(dots[first].place).colour,
                0.8,
            );
        }
    }

    let is_choice = |dot: &Dot| ranking.choice().is_some_and(|c| std::ptr::eq(c, dot.place));
    if let Some(choice) = dots.iter().find(|dot| is_choice(dot)) {
        canvas.ring(choice.at);
    }
    label(&mut canvas, &mut room, &dots, &front, is_choice);
    for is_on_front in [false, true] {
        for Dot { place, at, .. } in dots.iter().filter(|d| d.place.is_on_front == is_on_front) {
            canvas.marker(*at, styles.marker(place), &tip(ranking, place));
        }
    }
    styles.legend(&mut canvas, &places, !bounds.is_empty(), ranking.choice().is_some());
    Some(canvas.finish())
}

/// Leaves a strip above for infinite figures, and one below for those that would crowd the rest.
fn quality_axis(metric: &Metric, qualities: &[f64], bounds: &[f64]) -> Axis {
    let best = qualities.iter().copied().fold(f64::MIN, f64::max);
    let useless = if metric.unit == "dB" { -10.0 } else { 0.85 * best };
    let useless = bounds.iter().copied().fold(useless, f64::min);
    let is_mostly_useful =
        3 * qualities.iter().filter(|&&q| q >= useless).count() > qualities.len();
    let floor = if is_mostly_useful && qualities.len() > 12 { useless } else { f64::MIN };
    let strip = |is_used: bool| if is_used { STRIP } else { 0.0 };
    let ends = (
        FRAME.bottom - strip(qualities.iter().any(|&quality| quality < floor)),
        FRAME.top + HEADROOM + strip(qualities.contains(&f64::INFINITY)),
    );
    Axis::around(qualities.iter().chain(bounds).copied().filter(|&quality| quality >= floor), ends)
}

/// Names the choice, then the front, then the designs nearest to the front.
fn label(
    canvas: &mut Canvas,
    room: &mut Room,
    dots: &[Dot],
    front: &[Point],
    is_choice: impl Fn(&Dot) -> bool,
) {
    let distance = |dot: &Dot| {
        let to = |at: &Point| (at.0 - dot.at.0).hypot(at.1 - dot.at.1) as u32;
        front.iter().map(to).min()
    };
    let rank = |dot: &Dot| match dot.place.is_on_front {
        _ if is_choice(dot) => Rank::Ringed,
        true => Rank::Major,
        false => Rank::Minor,
    };
    let mut order: Vec<_> = dots.iter().collect();
    order.sort_by_cached_key(|dot| (rank(dot), dot.place.entry.is_exact(), distance(dot)));
    let mut count = 0;
    for dot in order {
        let is_minor = rank(dot) == Rank::Minor;
        if is_minor && count >= MOST_LABELS {
            break;
        }
        let Some(label) = room.place(dot.at, &dot.name, rank(dot)) else { continue };
        count += 1;
        if let Some(leader) = label.leader {
            canvas.line(&leader, GREY, 0.6);
        }
        canvas.text(label.centre, 0.5, if is_minor { GREY } else { INK }, &dot.name);
    }
}

fn tip(ranking: &Ranking, place: &Place) -> String {
    let (cost, quality) = place.point.unzip();
    format!(
        "{}: {} {}, {} {}",
        place.entry.described(),
        ranking.quality.key,
        figure::rounded(ranking.quality.key, quality),
        ranking.cost.key,
        figure::rounded(ranking.cost.key, cost)
    )
}

/// A colour and a shape for each group of approximate designs, if there are only a few: for each
/// kind that a search has found, or else for each width.
struct Styles {
    groups: Vec<(u32, String)>,
    are_kinds: bool,
}

impl Styles {
    const EXACT: Marker = Marker { shape: Shape::Square, colour: "#444", is_filled: true };

    fn new(places: &[&Place]) -> Self {
        let are_kinds = places.iter().any(|place| place.entry.origin().is_some());
        let approximate = places.iter().filter(|place| !place.entry.is_exact());
        let groups = BTreeSet::from_iter(approximate.map(|place| Self::group(place, are_kinds)));
        Self { groups: groups.into_iter().collect(), are_kinds }
    }

    fn group(Place { entry, .. }: &Place, are_kinds: bool) -> (u32, String) {
        match entry.origin() {
            _ if !are_kinds => (entry.format().bits, format!("{} bits", entry.format().bits)),
            origin => (0, origin.map_or("yours", Origin::name).into()),
        }
    }

    fn of_group(&self, group: &(u32, String)) -> Marker {
        const SHAPES: [Shape; MOST_GROUPS] = [Shape::Circle, Shape::Diamond, Shape::Triangle];
        let index = self.groups.iter().position(|known| known == group);
        let index = index.filter(|_| self.groups.len() <= MOST_GROUPS).unwrap_or(0);
        Marker { shape: SHAPES[index], colour: COLOURS[index], is_filled: true }
    }

    fn marker(&self, place: &Place) -> Marker {
        let own = || self.of_group(&Self::group(place, self.are_kinds));
        Marker {
            is_filled: place.is_on_front,
            ..if place.entry.is_exact() { Self::EXACT } else { own() }
        }
    }

    /// Short names, with the widths where the marker does not tell them.
    fn names(&self, places: &[&Place]) -> Vec<String> {
        let entries: Vec<_> = places.iter().map(|place| place.entry).collect();
        let names = short_names(&entries).into_iter().zip(entries).map(|(name, entry)| {
            let Format { bits, bits_b, .. } = entry.format();
            match entry.is_exact() || self.are_kinds || self.groups.len() > MOST_GROUPS {
                _ if bits != bits_b => format!("{name} {bits}x{bits_b}"),
                true => format!("{name} {bits}b"),
                false => name,
            }
        });
        names.collect()
    }

    fn legend(&self, canvas: &mut Canvas, places: &[&Place], has_bound: bool, has_choice: bool) {
        const LEVEL: f64 = 14.0;
        let mut left = FRAME.left;
        let mut item = |text: &str, draw: &dyn Fn(&mut Canvas, Point)| {
            draw(canvas, (left + 6.0, LEVEL));
            canvas.text((left + 18.0, LEVEL), FROM, INK, text);
            left += text_width(text) + 32.0;
        };
        for group in self.groups.iter().filter(|_| self.groups.len() <= MOST_GROUPS) {
            item(&group.1, &|canvas, at| canvas.marker(at, self.of_group(group), &group.1));
        }
        if places.iter().any(|place| place.entry.is_exact()) {
            item("exact", &|canvas, at| canvas.marker(at, Self::EXACT, "exact"));
        }
        if places.iter().any(|place| !place.is_on_front) {
            let hollow = Marker { shape: Shape::Circle, colour: GREY, is_filled: false };
            item("off the front", &|canvas, at| canvas.marker(at, hollow, "off the front"));
        }
        if has_bound {
            item("required", &|canvas, (x, y)| canvas.dashes(&[(x - 7.0, y), (x + 7.0, y)], INK));
        }
        if has_choice {
            item("the choice", &|canvas, at| canvas.ring(at));
        }
    }
}
