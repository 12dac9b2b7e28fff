//! Finds room for labels among points, so that none covers another or a point.

use super::canvas::{FONT_SIZE, Point, text_width};

const HEIGHT: f64 = FONT_SIZE + 3.0;
const MARKER_RADIUS: f64 = 5.0;

/// A label further than the first of these from its point gets a line to it.
const DISTANCES: [f64; 7] = [8.0, 18.0, 28.0, 40.0, 55.0, 75.0, 100.0];

/// In sixteenths of a turn, anticlockwise from the right. Up and left of a front there is room.
const DIRECTIONS: [u8; 16] = [8, 0, 6, 14, 4, 12, 2, 10, 7, 15, 5, 13, 1, 9, 3, 11];

#[derive(Clone, Copy, Debug)]
pub(super) struct Area {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}

/// How much a label matters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// Its point has a ring, which it keeps clear of.
    Ringed,
    /// One of the user's designs.
    Own,
    Major,
    /// It stays close, and its leader passes no other point.
    Minor,
}

pub(super) struct Label {
    pub(super) centre: Point,
    pub(super) leader: Option<[Point; 2]>,
}

/// What is still free inside a frame.
pub(super) struct Room {
    frame: Area,
    markers: Vec<Area>,
    labels: Vec<Area>,
    /// Small areas along the leaders and other lines.
    lines: Vec<Area>,
}

impl Area {
    fn around((x, y): Point, half_width: f64, half_height: f64) -> Self {
        Self {
            left: x - half_width,
            top: y - half_height,
            right: x + half_width,
            bottom: y + half_height,
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    fn holds(&self, other: &Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }

    fn is_clear_of(&self, others: &[Self]) -> bool {
        !others.iter().any(|other| self.overlaps(other))
    }
}

impl Room {
    pub(super) fn new(frame: Area, points: impl Iterator<Item = Point>) -> Self {
        let markers = points.map(|at| Area::around(at, MARKER_RADIUS, MARKER_RADIUS)).collect();
        Self { frame, markers, labels: Vec::new(), lines: Vec::new() }
    }

    /// Keeps labels off a line.
    pub(super) fn avoid(&mut self, line: &[Point]) {
        self.lines.extend(line.windows(2).flat_map(|ends| along([ends[0], ends[1]])));
    }

    /// Takes the nearest free place for the label of `point`, if there is one.
    pub(super) fn place(&mut self, point: Point, text: &str, rank: Rank) -> Option<Label> {
        let (half_width, half_height) = (text_width(text) / 2.0 + 1.5, HEIGHT / 2.0);
        let distances = match rank {
            Rank::Ringed => &DISTANCES[1..],
            Rank::Own => &DISTANCES,
            Rank::Major => &DISTANCES[..5],
            Rank::Minor => &DISTANCES[..3],
        };
        let mut candidates = distances.iter().flat_map(|&d| DIRECTIONS.map(|turn| (d, turn)));
        let (area, label) = candidates.find_map(|(distance, direction)| {
            let (sin, cos) = (f64::from(direction) * std::f64::consts::TAU / 16.0).sin_cos();
            let out = |distance: f64| (point.0 + distance * cos, point.1 - distance * sin);
            let side = |component: f64| (3.0 * component).clamp(-1.0, 1.0);
            let near = out(distance);
            let centre = (near.0 + side(cos) * half_width, near.1 - side(sin) * half_height);
            let area = Area::around(centre, half_width, half_height);
            let leader = (distance > DISTANCES[0]).then(|| [out(MARKER_RADIUS), near]);
            let is_free = self.frame.holds(&area)
                && [&self.labels, &self.markers, &self.lines].iter().all(|a| area.is_clear_of(a));
            let is_plain = || match leader {
                Some(leader) => along(leader).enumerate().all(|(step, spot)| {
                    spot.is_clear_of(&self.labels)
                        && (rank != Rank::Minor || step < 2 || spot.is_clear_of(&self.markers))
                }),
                None => self.is_nearest(point, &area),
            };
            (is_free && is_plain()).then_some((area, Label { centre, leader }))
        })?;
        self.labels.push(area);
        self.lines.extend(label.leader.into_iter().flat_map(along));
        Some(label)
    }

    /// Whether a label without a leader in `area` can only be read as that of `point`.
    fn is_nearest(&self, point: Point, area: &Area) -> bool {
        let distance = |(x, y): Point| {
            (x - x.clamp(area.left, area.right)).hypot(y - y.clamp(area.top, area.bottom))
        };
        let others = self.markers.iter().map(|m| (m.left + MARKER_RADIUS, m.top + MARKER_RADIUS));
        others
            .filter(|other| (other.0 - point.0).hypot(other.1 - point.1) > 1.0)
            .all(|other| distance(other) > distance(point) + 4.0)
    }
}

fn along([from, to]: [Point; 2]) -> impl Iterator<Item = Area> {
    let steps = ((to.0 - from.0).hypot(to.1 - from.1) / 3.0).ceil().max(1.0);
    (0..=steps as usize).map(move |step| {
        let share = step as f64 / steps;
        Area::around((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)), 0.1, 0.1)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn labels_in_a_crowd_cover_neither_each_other_nor_a_point() {
        let mut random = Random::new(1);
        let mut draw = |size| random.below(size) as f64;
        let points: Vec<_> = (0..80).map(|_| (150.0 + draw(300), 100.0 + draw(150))).collect();
        let frame = Area { left: 0.0, top: 0.0, right: 600.0, bottom: 400.0 };
        let mut room = Room::new(frame, points.iter().copied());
        let text = "drum:k=6";
        let centres: Vec<_> =
            points.iter().filter_map(|&at| Some(room.place(at, text, Rank::Own)?.centre)).collect();
        assert!(centres.len() >= 30, "only {} labels", centres.len());

        let are_apart = |p: &Point, q: &Point, width: f64, height: f64| {
            (p.0 - q.0).abs() >= width || (p.1 - q.1).abs() >= height
        };
        let width = text_width(text);
        for (index, centre) in centres.iter().enumerate() {
            assert!(centres[..index].iter().all(|q| are_apart(centre, q, width, FONT_SIZE)));
            assert!(points.iter().all(|q| are_apart(centre, q, width / 2.0 + 4.0, 10.0)));
        }
    }
}
