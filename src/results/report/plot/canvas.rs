//! Shapes and text on a white sheet.

use unicode_width::UnicodeWidthChar;

use super::axis::Axis;
use super::{INK, WIDTH};
use crate::results::report::escape;

pub(super) const FONT_SIZE: f64 = 12.0;
const GRID: &str = "#e6e6e6";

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
    pub(super) colour: &'static str,
    pub(super) is_filled: bool,
}

pub(super) struct Canvas(String);

/// What stands before a text in a legend.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Marker(Marker),
    Line(&'static str, f64),
    Dashes(&'static str),
    Patch(&'static str),
    Ring,
}

impl Canvas {
    /// `description` is for readers who cannot see the plot.
    pub(super) fn new(width: f64, height: f64, description: &str) -> Self {
        Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" \
             font-size=\"{FONT_SIZE}\" role=\"img\" aria-label=\"{}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
            escape::xml(description)
        ))
    }

    pub(super) fn finish(self) -> String {
        self.0 + "</svg>\n"
    }

    /// Text whose middle is at height `y`.
    pub(super) fn text(&mut self, (x, y): Point, anchor: &str, colour: &str, text: &str) {
        if text.is_empty() {
            return;
        }
        // A stated length keeps labels apart in whichever font a browser has. Converters to PDF
        // ignore it, and go by the anchor.
        let width = text_width(text);
        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\" textLength=\"{width:.1}\" \
             lengthAdjust=\"spacingAndGlyphs\" fill=\"{colour}\">{}</text>\n",
            y + 0.35 * FONT_SIZE,
            escape::xml(text)
        );
    }

    /// Text that reads upwards, centred on a point.
    pub(super) fn upright_text(&mut self, (x, y): Point, text: &str) {
        self.0 += &format!("<g transform=\"rotate(-90 {x:.1} {y:.1})\">");
        self.text((x, y), AROUND, INK, text);
        self.0 += "</g>\n";
    }

    pub(super) fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        self.polyline(points, &format!("stroke=\"{colour}\" stroke-width=\"{width}\""));
    }

    pub(super) fn dashes(&mut self, points: &[Point], colour: &str) {
        self.polyline(points, &format!("stroke=\"{colour}\" stroke-dasharray=\"5 4\""));
    }

    fn polyline(&mut self, points: &[Point], style: &str) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.0 += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke-linejoin=\"round\" {style}/>\n",
            points.join(" ")
        );
    }

    pub(super) fn bar(
        &mut self,
        (left, top): Point,
        (right, bottom): Point,
        colour: &str,
        tip: &str,
    ) {
        self.0 += &format!(
            "<path d=\"M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z\" fill=\"{colour}\">\
             <title>{}</title></path>\n",
            escape::xml(tip)
        );
    }

    /// The picture at a `data:` address, stretched over a frame.
    pub(super) fn picture(&mut self, (left, top): Point, (right, bottom): Point, address: &str) {
        self.0 += &format!(
            "<image x=\"{left}\" y=\"{top}\" width=\"{}\" height=\"{}\" \
             preserveAspectRatio=\"none\" href=\"{address}\"/>\n",
            right - left,
            bottom - top
        );
        let frame = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.line(&frame, INK, 0.6);
    }

    pub(super) fn ring(&mut self, (x, y): Point) {
        self.0 += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8.5\" fill=\"none\" stroke=\"{INK}\" \
             stroke-width=\"1.5\"/>\n"
        );
    }

    /// A browser shows `tip` when the pointer rests on the marker.
    pub(super) fn marker(&mut self, (x, y): Point, marker: Marker, tip: &str) {
        let outline = match marker.shape {
            Shape::Circle => "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
            Shape::Square => "m-3.2-3.2h6.4v6.4h-6.4",
            Shape::Diamond => "m0-4.4l4.4 4.4l-4.4 4.4l-4.4-4.4",
            Shape::Triangle => "m0-4.4l4.2 7.4h-8.4",
            Shape::Star => {
                "m0-6.6l1.8 4.1l4.5.5l-3.4 2.9l1 4.4l-3.9-2.3l-3.9 2.3l1-4.4l-3.4-2.9l4.5-.5"
            }
        };
        let colour = marker.colour;
        let fill = if marker.is_filled { colour } else { "#fff" };
        self.0 += &format!(
            "<path d=\"M{x:.1} {y:.1}{outline}z\" fill=\"{fill}\" stroke=\"{colour}\" \
             stroke-width=\"1.3\"><title>{}</title></path>\n",
            escape::xml(tip)
        );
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
