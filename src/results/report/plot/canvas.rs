//! Shapes and text on a white sheet.

use maud::{Markup, PreEscaped, html};
use unicode_width::UnicodeWidthChar;

use super::axis::Axis;
use super::pdf::Sheet;
use crate::results::report::escape;

pub(super) const FONT_SIZE: f64 = 12.0;

/// How far it lies below the middle of a text.
const BASELINE: f64 = 0.35 * FONT_SIZE;
/// At the 3.5 inches of a paper's column, a plot of this width has type of over 7 points.
pub(super) const WIDTH: f64 = 420.0;

/// A colour on paper, and the name by which a dark page replaces it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Colour(pub(super) &'static str, pub(super) &'static str);

pub(super) const INK: Colour = Colour("#222", "ink");
pub(super) const GREY: Colour = Colour("#666", "dim");
pub(super) const SILVER: Colour = Colour("#ccc", "silver");
pub(super) const FAINT: Colour = Colour("#f1f1f1", "faint");
const GRID: Colour = Colour("#e6e6e6", "faint");
const PAPER: Colour = Colour("#fff", "paper");

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
pub(super) const BLUE: Colour = Colour("#0072b2", "blue");
pub(super) const RED: Colour = Colour("#d55e00", "red");
pub(super) const GREEN: Colour = Colour("#009e73", "green");
pub(super) const PURPLE: Colour = Colour("#cc79a7", "purple");

pub(super) type Point = (f64, f64);

/// Where a text lies about its position.
pub(super) const FROM: &str = "start";
pub(super) const AROUND: &str = "middle";
pub(super) const UP_TO: &str = "end";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Circle,
    Square,
    Diamond,
    Triangle,
    Star,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Marker {
    pub(super) shape: Shape,
    pub(super) colour: Colour,
    pub(super) is_filled: bool,
}

pub(super) struct Canvas {
    size: Point,
    description: String,
    shapes: String,
    sheet: Sheet,
}

/// A finished plot.
pub(in crate::results::report) struct Drawing {
    pub(in crate::results::report) svg: String,
    size: Point,
    sheet: Sheet,
}

impl Drawing {
    pub(in crate::results::report) fn pdf(&self) -> String {
        self.sheet.pdf(self.size)
    }
}

/// What stands before a text in a legend.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Marker(Marker),
    Line(Colour, f64),
    Dashes(Colour),
    Patch(Colour),
    Ring,
}

impl Canvas {
    /// `description` is for readers who cannot see the plot.
    pub(super) fn new(width: f64, height: f64, description: &str) -> Self {
        Self {
            size: (width, height),
            description: escape::plain(description),
            shapes: String::new(),
            sheet: Sheet::default(),
        }
    }

    pub(super) fn finish(self) -> Drawing {
        let (width, height) = self.size;
        let svg = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height)
                viewBox={ "0 0 " (width) " " (height) } font-family="Helvetica, Arial, sans-serif"
                font-size=(FONT_SIZE) role="img" aria-label=(self.description) {
                rect class=(PAPER.fill()) width=(width) height=(height) fill=(PAPER.0) {}
                "\n" (PreEscaped(self.shapes))
            }
        };
        Drawing { svg: svg.0 + "\n", size: self.size, sheet: self.sheet }
    }

    fn add(&mut self, shape: Markup) {
        self.shapes.extend([&*shape.0, "\n"]);
    }

    /// Text whose middle is at height `y`.
    pub(super) fn text(&mut self, at: Point, anchor: &str, colour: Colour, text: &str) {
        if !text.is_empty() {
            self.add(lettering(at, anchor, colour, text));
            let share = [FROM, AROUND, UP_TO].iter().position(|own| *own == anchor).unwrap_or(0);
            let left = at.0 - share as f64 / 2.0 * text_width(text);
            self.sheet.text((left, at.1 + BASELINE), false, colour, text);
        }
    }

    /// Text that reads upwards, centred on a point.
    pub(super) fn upright_text(&mut self, (x, y): Point, text: &str) {
        let turn = format!("rotate(-90 {x:.1} {y:.1})");
        self.add(html! { g transform=(turn) { (lettering((x, y), AROUND, INK, text)) } });
        self.sheet.text((x + BASELINE, y + text_width(text) / 2.0), true, INK, text);
    }

    pub(super) fn line(&mut self, points: &[Point], colour: Colour, width: f64) {
        self.polyline(points, colour, width, None);
    }

    pub(super) fn dashes(&mut self, points: &[Point], colour: Colour) {
        self.polyline(points, colour, 1.0, Some("5 4"));
    }

    fn polyline(&mut self, points: &[Point], colour: Colour, width: f64, dashes: Option<&str>) {
        self.sheet.path(points, None, Some((colour, width)), dashes.unwrap_or_default());
        let points = Vec::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1}"))).join(" ");
        self.add(html! {
            polyline class=(colour.stroke()) points=(points) fill="none" stroke-linejoin="round"
                stroke=(colour.0) stroke-width=(width) stroke-dasharray=[dashes] {}
        });
    }

    pub(super) fn bar(
        &mut self,
        (left, top): Point,
        (right, bottom): Point,
        colour: Colour,
        tip: &str,
    ) {
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom)];
        self.sheet.path(&corners, Some(colour), None, "");
        let outline = format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z");
        self.add(html! {
            path class=(colour.fill()) d=(outline) fill=(colour.0) { title { (escape::plain(tip)) } }
        });
    }

    /// The picture at a `data:` address, stretched over a frame.
    pub(super) fn picture(&mut self, (left, top): Point, (right, bottom): Point, address: &str) {
        self.add(html! {
            image x=(left) y=(top) width=(right - left) height=(bottom - top)
                preserveAspectRatio="none" href=(address) {}
        });
        self.sheet.picture((left, top), (right, bottom), address);
        let frame = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.line(&frame, INK, 0.6);
    }

    pub(super) fn ring(&mut self, (x, y): Point) {
        self.sheet.path(&polygon((x, y), ROUND, [8.5; 2], 0.0), None, Some((INK, 1.5)), "");
        self.add(html! {
            circle class=(INK.stroke()) cx=(tenths(x)) cy=(tenths(y)) r="8.5" fill="none"
                stroke=(INK.0) stroke-width="1.5" {}
        });
    }

    /// A browser shows `tip` when the pointer rests on the marker.
    pub(super) fn marker(&mut self, (x, y): Point, marker: Marker, tip: &str) {
        let corners = match marker.shape {
            Shape::Circle => polygon((x, y), ROUND, [3.6; 2], 0.0),
            Shape::Square => polygon((x, y), 4, [4.5; 2], 0.5),
            Shape::Diamond => polygon((x, y), 4, [4.4; 2], 0.0),
            Shape::Triangle => polygon((x, y), 3, [4.8; 2], 0.0),
            Shape::Star => polygon((x, y), 10, [6.6, 3.0], 0.0),
        };
        let outline = match marker.shape {
            Shape::Circle => {
                format!("{x:.1} {y:.1}m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0")
            }
            _ => {
                Vec::from_iter(corners[1..].iter().map(|(x, y)| format!("{x:.1} {y:.1}"))).join("L")
            }
        };
        let colour = marker.colour;
        let fill = if marker.is_filled { colour } else { PAPER };
        self.sheet.path(&corners, Some(fill), Some((colour, 1.3)), "");
        self.add(html! {
            path class={ (fill.fill()) " " (colour.stroke()) } d=(format!("M{outline}z"))
                fill=(fill.0) stroke=(colour.0) stroke-width="1.3" { title { (escape::plain(tip)) } }
        });
    }

    /// A legend in as many lines as it needs, the last of them at height `y`.
    pub(super) fn legend(&mut self, y: f64, items: &[(Key, String)]) {
        let (mut places, mut left, mut line) = (Vec::new(), 8.0, 0.0);
        for (_, text) in items {
            if left + text_width(text) + 20.0 > WIDTH {
                (left, line) = (8.0, line + 1.0);
            }
            places.push((left, line));
            left += text_width(text) + 31.0;
        }
        for ((left, own_line), (key, text)) in places.into_iter().zip(items) {
            let at @ (x, y) = (left + 8.0, y - 17.0 * (line - own_line));
            let ends = [(x - 8.0, y), (x + 8.0, y)];
            match *key {
                Key::Marker(marker) => self.marker(at, marker, text),
                Key::Line(colour, width) => self.line(&ends, colour, width),
                Key::Dashes(colour) => self.dashes(&ends, colour),
                Key::Patch(colour) => {
                    self.bar((x - 5.0, y - 5.0), (x + 7.0, y + 5.0), colour, text)
                }
                Key::Ring => self.ring(at),
            }
            self.text((left + 20.0, y), FROM, INK, text);
        }
    }

    /// Grid lines from `top` to `bottom`, with the ticks and the title below them.
    pub(super) fn x_axis(&mut self, axis: &Axis, (top, bottom): (f64, f64), title: &str) {
        for (x, text) in axis.ticks() {
            self.line(&[(x, top), (x, bottom)], GRID, 1.0);
            self.text((x, bottom + 13.0), AROUND, INK, &text);
        }
        let (left, right) = axis.ends;
        self.line(&[(left, bottom), (right, bottom)], INK, 1.0);
        self.text(((left + right) / 2.0, bottom + 33.0), AROUND, INK, title);
    }

    /// Grid lines from `left` to `right`, with the ticks beside them and the title at the edge.
    pub(super) fn y_axis(&mut self, axis: &Axis, (left, right): (f64, f64), title: &str) {
        for (y, text) in axis.ticks() {
            self.line(&[(left, y), (right, y)], GRID, 1.0);
            self.text((left - 6.0, y), UP_TO, INK, &text);
        }
        let (bottom, top) = axis.ends;
        self.line(&[(left, bottom), (left, top)], INK, 1.0);
        self.upright_text((FONT_SIZE, (bottom + top) / 2.0), title);
    }
}

impl Colour {
    fn fill(self) -> String {
        format!("fill-{}", self.1)
    }

    fn stroke(self) -> String {
        format!("stroke-{}", self.1)
    }
}

/// So many corners make a circle.
const ROUND: usize = 32;

/// Once around `centre` from the top, turned by some `steps`. The corners take turns at two radii.
fn polygon((x, y): Point, corners: usize, radii: [f64; 2], steps: f64) -> Vec<Point> {
    let corner = |index: usize| {
        let (sin, cos) =
            ((index as f64 + steps) * std::f64::consts::TAU / corners as f64).sin_cos();
        (x + radii[index % 2] * sin, y - radii[index % 2] * cos)
    };
    (0..=corners).map(corner).collect()
}

fn tenths(length: f64) -> String {
    format!("{length:.1}")
}

fn lettering((x, y): Point, anchor: &str, colour: Colour, text: &str) -> Markup {
    // A stated length keeps labels apart in whichever font a browser has. Converters to PDF
    // ignore it, and go by the anchor.
    html! {
        text class=(colour.fill()) x=(tenths(x)) y=(tenths(y + BASELINE)) text-anchor=(anchor)
            textLength=(tenths(text_width(text))) lengthAdjust="spacingAndGlyphs" fill=(colour.0) {
            (escape::plain(text))
        }
    }
}

/// About the width of `text` in Helvetica.
pub(super) fn text_width(text: &str) -> f64 {
    let ems = |c: char| match c {
        'i' | 'j' | 'l' | '\'' | '|' => 0.222,
        ' ' | 'f' | 't' | 'I' | '.' | ',' | ':' | ';' | '/' | '\\' | '!' | '[' | ']' => 0.278,
        'r' | '-' | '(' | ')' => 0.333,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' => 0.5,
        '=' | '<' | '>' | '+' | '−' => 0.584,
        'm' | 'M' | 'W' | '%' | '@' | '…' => 0.88,
        'w' | 'A'..='Z' => 0.7,
        _ => 0.556 * c.width().unwrap_or(1) as f64,
    };
    FONT_SIZE * text.chars().map(ems).sum::<f64>()
}

/// `text`, without its middle if it would be wider than `width`.
pub(super) fn shortened(text: &str, width: f64) -> String {
    if text_width(text) <= width {
        return text.to_owned();
    }
    let half = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let mut room = (width - text_width("…")) / 2.0;
        let fits = |c: &char| {
            room -= text_width(c.encode_utf8(&mut [0; 4]));
            room >= 0.0
        };
        characters.take_while(fits).collect()
    };
    let (start, end) = (half(&mut text.chars()), half(&mut text.chars().rev()));
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}
