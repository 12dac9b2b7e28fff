//! Quality against cost, with the exact multipliers as the line to beat and as many names as fit.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::canvas::{
    AROUND, BLUE, Canvas, Drawing, FAINT, FROM, GREEN, GREY, INK, Key, Marker, PURPLE, Point, RED,
    SILVER, Shape, UP_TO, WIDTH, text_width,
};
use super::labels::{Area, Rank, Room};
use super::names::short_names;
use super::{FEWEST_POINTS, per};
use crate::arith::fixed::Format;
use crate::results::metric::{Metric, Unit};
use crate::results::record::details::Origin;
use crate::results::report::words;
use crate::results::verdict::{self, Place, Ranking};

const HEIGHT: f64 = 350.0;
const FRAME: Area = Area { left: 68.0, top: 42.0, right: WIDTH - 14.0, bottom: HEIGHT - 44.0 };

pub(super) const FRONT: Key = Key::Line(SILVER, 3.5);
const EXACT_LINE: Key = Key::Line(INK, 1.6);

/// The height of the strips for points above and below the scale.
const STRIP: f64 = 24.0;

/// Room for the names of the best designs, which tend to stand in one row.
const HEADROOM: f64 = 10.0;

/// Designs off the front are named only while the plot has fewer labels than this.
const MOST_LABELS: usize = 18;

/// Beyond this many groups, colours would not be told apart.
const MOST_GROUPS: usize = 3;

pub(super) struct Dot<'a> {
    pub(super) place: &'a Place<'a>,
    pub(super) at: Point,
    pub(super) name: String,
    pub(super) rank: Rank,
}

pub(in crate::results::report) fn pareto(ranking: &Ranking) -> Option<Drawing> {
    let (places, points): (Vec<_>, Vec<_>) = ranking
        .places
        .iter()
        .filter_map(|place| Some((place, place.cost.zip(place.quality)?)))
        .unzip();
    places.get(FEWEST_POINTS - 1)?;
    let (costs, qualities): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
    let required = ranking.bounds.iter().filter(|bound| bound.metric == ranking.quality);
    let bounds: Vec<_> =
        required.map(|r| r.wanted.bound()).filter(|bound| bound.is_finite()).collect();
    let x = Axis::for_costs(&costs, (FRAME.left + 6.0, FRAME.right));
    let y = quality_axis(ranking.quality, &qualities, &bounds);

    let workload = ranking.summary.workload();
    let description =
        format!("{} against {} in {workload}", ranking.quality.name, ranking.cost.name);
    let mut canvas = Canvas::new(WIDTH, HEIGHT, &description);
    canvas.x_axis(&x, (FRAME.top, FRAME.bottom), &per(ranking.cost));
    canvas.line(&[(FRAME.left, FRAME.bottom), (FRAME.right, FRAME.bottom)], INK, 1.0);
    canvas.y_axis(&y, (FRAME.left, FRAME.right), &ranking.quality.title());
    canvas.line(&[(FRAME.left, FRAME.top), (FRAME.left, FRAME.bottom)], INK, 1.0);
    let (above, below) = (FRAME.top + HEADROOM + STRIP / 2.0, FRAME.bottom - STRIP / 2.0);
    for (is_used, level, text) in [
        (y.ends.1 > FRAME.top + HEADROOM, above, "no error"),
        (y.ends.0 < FRAME.bottom, below, "lower"),
    ] {
        if is_used {
            canvas.line(&[(FRAME.left, level), (FRAME.right, level)], FAINT, STRIP / 2.0);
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
    let dot = |((&place, at), name)| {
        let place: &Place = place;
        let rank = match place {
            _ if ranking.is_choice(place) => Rank::Ringed,
            Place { is_own: true, .. } => Rank::Own,
            Place { is_on_front: true, entry, .. } if !entry.is_exact() => Rank::Major,
            _ => Rank::Minor,
        };
        Dot { place, at, name, rank }
    };
    let dots: Vec<_> = places.iter().zip(positions).zip(styles.names(&places)).map(dot).collect();
    let mut room = Room::new(FRAME, dots.iter().map(|dot| dot.at));
    let mut legend = styles.legend(&places);

    // Each line joins the designs that no other of its kind beats.
    let front_of = |is_member: &dyn Fn(&Place) -> bool| {
        let own = dots.iter().map(|dot| ranking.point(dot.place).filter(|_| is_member(dot.place)));
        Vec::from_iter(verdict::front(own).into_iter().map(|index| dots[index].at))
    };
    let (front, exact) = (front_of(&|_| true), front_of(&|place| place.entry.is_exact()));
    let mut lines = vec![(FRONT, "Pareto front".to_owned(), stairs(&front))];
    if let [first, .., last] | [first @ last] = exact[..] {
        // Wider multipliers that did not run may be better, unless this one has no error.
        let right = if last.1 < y.ends.1 { FRAME.right } else { last.0 };
        let ends = [(first.0, FRAME.bottom), (right, last.1)];
        let line = [&ends[..1], &stairs(&exact), &ends[1..]].concat();
        lines.push((EXACT_LINE, "exact".into(), line));
    }
    for &bound in &bounds {
        let ends = [FRAME.left, FRAME.right].map(|x| (x, y.position(bound)));
        lines.push((Key::Dashes(INK), "required".into(), ends.into()));
    }
    for (key, name, line) in lines.into_iter().filter(|(.., line)| line.len() > 1) {
        match key {
            Key::Line(colour, width) => canvas.line(&line, colour, width),
            _ => canvas.dashes(&line, INK),
        }
        room.avoid(&line);
        legend.extend(legend.iter().all(|(_, known)| *known != name).then_some((key, name)));
    }

    if let Some(choice) = dots.iter().find(|dot| dot.rank == Rank::Ringed) {
        canvas.ring(choice.at);
        legend.push((Key::Ring, "chosen".into()));
    }
    label(&mut canvas, &mut room, &dots, &front, &exact);
    let mut order: Vec<_> = dots.iter().collect();
    order.sort_by_key(|dot| (std::cmp::Reverse(dot.rank), dot.place.is_on_front));
    for Dot { place, at, .. } in order {
        let marker = styles.marker(place);
        let is_filled = marker.is_filled || place.entry.is_exact() && exact.contains(at);
        canvas.marker(*at, Marker { is_filled, ..marker }, &tip(ranking, place));
    }
    canvas.legend(FRAME.top - 14.0, &legend);
    Some(canvas.finish())
}

pub(super) fn stairs(front: &[Point]) -> Vec<Point> {
    let corners = front.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
    corners.chain(front.last().copied()).collect()
}

/// Leaves a strip above for infinite figures, and one below for those that would crowd the rest.
fn quality_axis(metric: &Metric, qualities: &[f64], bounds: &[f64]) -> Axis {
    let best = qualities.iter().copied().fold(f64::MIN, f64::max);
    let useless = if metric.unit == Unit::Decibels { -10.0 } else { 0.85 * best };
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

/// Names the choice, the user's designs, the front, the line to beat, and then what is near the front.
pub(super) fn label(
    canvas: &mut Canvas,
    room: &mut Room,
    dots: &[Dot],
    front: &[Point],
    exact: &[Point],
) {
    let distance = |dot: &Dot| {
        let to = |at: &Point| (at.0 - dot.at.0).hypot(at.1 - dot.at.1) as u32;
        front.iter().map(to).min()
    };
    let is_idle = |dot: &Dot| {
        let entry = dot.place.entry;
        dot.rank == Rank::Minor
            && entry.is_exact()
            && !entry.is_own_baseline()
            && !exact.contains(&dot.at)
    };
    let mut order: Vec<_> = dots.iter().filter(|dot| !is_idle(dot)).collect();
    order.sort_by_cached_key(|dot| (dot.rank, !dot.place.entry.is_exact(), distance(dot)));
    let mut count = 0;
    for dot in order {
        let is_minor = dot.rank == Rank::Minor;
        if dot.rank > Rank::Own && count >= MOST_LABELS {
            break;
        }
        let Some(label) = room.place(dot.at, &dot.name, dot.rank) else { continue };
        count += 1;
        if let Some(leader) = label.leader {
            canvas.line(&leader, GREY, 0.6);
        }
        // In a wider font, a name grows away from its marker.
        let (half, (x, y)) = (text_width(&dot.name) / 2.0, label.centre);
        let (x, anchor) = match x - dot.at.0 {
            offset if offset > half => (x - half, FROM),
            offset if offset < -half => (x + half, UP_TO),
            _ => (x, AROUND),
        };
        canvas.text((x, y), anchor, if is_minor { GREY } else { INK }, &dot.name);
    }
}

fn tip(ranking: &Ranking, place: &Place) -> String {
    let (cost, quality) = place.cost.zip(place.quality).unwrap_or_default();
    format!(
        "{}: {} {}, {} {}",
        place.entry.described(),
        ranking.quality.short_name,
        words::amount(ranking.quality, quality),
        words::noun(ranking.cost),
        words::amount(ranking.cost, cost)
    )
}

/// A star for the user's own designs. The other approximate ones get a colour and a shape for each
/// group, if there are only a few: for each kind that a search has found, or else for each width.
struct Styles {
    groups: Vec<(u32, String)>,
    are_kinds: bool,
}

impl Styles {
    const EXACT: Marker = Marker { shape: Shape::Square, colour: INK, is_filled: false };
    const OWN: Marker = Marker { shape: Shape::Star, colour: RED, is_filled: true };

    fn new(places: &[&Place]) -> Self {
        let are_kinds = places.iter().any(|place| place.entry.origin().is_some());
        let mut styles = Self { groups: Vec::new(), are_kinds };
        let others = places.iter().filter(|place| !place.entry.is_exact() && !place.is_own);
        let groups = BTreeSet::from_iter(others.map(|place| styles.group(place)));
        styles.groups.extend(groups);
        styles
    }

    fn group(&self, Place { entry, .. }: &Place) -> (u32, String) {
        match entry.origin() {
            _ if !self.are_kinds => (entry.format().bits, entry.numbers().width()),
            origin => (0, origin.map_or("named", Origin::name).into()),
        }
    }

    fn of_group(&self, group: &(u32, String)) -> Marker {
        const SHAPES: [Shape; MOST_GROUPS] = [Shape::Circle, Shape::Diamond, Shape::Triangle];
        let index = self.groups.iter().position(|known| known == group);
        let index = index.filter(|_| self.groups.len() <= MOST_GROUPS).unwrap_or(0);
        Marker { shape: SHAPES[index], colour: [BLUE, GREEN, PURPLE][index], is_filled: true }
    }

    fn marker(&self, place: &Place) -> Marker {
        match place.entry.is_exact() {
            _ if place.is_own => Self::OWN,
            true => Self::EXACT,
            false => Marker { is_filled: place.is_on_front, ..self.of_group(&self.group(place)) },
        }
    }

    /// Short names, with the widths where neither the marker nor the other designs tell them.
    fn names(&self, places: &[&Place]) -> Vec<String> {
        let entries: Vec<_> = places.iter().map(|place| place.entry).collect();
        let own_widths = BTreeSet::from_iter(
            places.iter().filter(|x| x.is_own).map(|place| place.entry.numbers().width()),
        );
        let names = short_names(&entries).into_iter().zip(places).map(|(name, place)| {
            let Format { bits, bits_b, signed } = place.entry.format();
            let widths = place.entry.numbers().widths();
            let needs_widths = match place.is_own {
                true => own_widths.len() > 1,
                false if place.entry.is_own_baseline() => false,
                false if place.entry.is_exact() && !place.entry.is_named() => {
                    let sign =
                        if signed && place.entry.first.float.is_none() { " signed" } else { "" };
                    return format!("{widths}{sign}");
                }
                false => self.are_kinds || bits != bits_b || self.groups.len() > MOST_GROUPS,
            };
            if needs_widths { format!("{name} {widths}") } else { name }
        });
        names.collect()
    }

    fn legend(&self, places: &[&Place]) -> Vec<(Key, String)> {
        let mut items = Vec::new();
        if places.iter().any(|place| place.is_own) {
            items.push((Key::Marker(Self::OWN), "under test".into()));
        }
        for group in self.groups.iter().filter(|_| self.groups.len() <= MOST_GROUPS) {
            items.push((Key::Marker(self.of_group(group)), group.1.clone()));
        }
        items
    }
}
