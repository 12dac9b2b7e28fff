//! A drawing as one page of PDF, in plain ASCII and in Helvetica, which every reader has.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::canvas::{Colour, FONT_SIZE, Point, WIDTH};
use crate::results::report::gallery::file_at;

/// Points to a unit, so that the usual plot just fits the column of an IEEE paper.
const SCALE: f64 = 251.0 / WIDTH;

/// Drawing operators, in the coordinates of the canvas.
#[derive(Default)]
pub(super) struct Sheet {
    operators: String,
    /// The `data:` address of each PNG.
    pictures: Vec<String>,
}

impl Sheet {
    /// Through `points`, and closed if it is filled. A stroke has a colour and a width.
    pub(super) fn path(
        &mut self,
        points: &[Point],
        fill: Option<Colour>,
        stroke: Option<(Colour, f64)>,
        dashes: &str,
    ) {
        let Some((colour, width)) =
            stroke.or(fill.map(|fill| (fill, 0.0))).filter(|_| points.len() > 1)
        else {
            return;
        };
        let (inside, edge) = (rgb(fill.unwrap_or(colour)), rgb(colour));
        self.operators += &format!("{inside} rg {edge} RG {width} w [{dashes}] 0 d\n");
        for (index, (x, y)) in points.iter().enumerate() {
            self.operators += &format!("{x:.2} {y:.2} {}\n", if index == 0 { 'm' } else { 'l' });
        }
        self.operators += match (fill, stroke) {
            (None, _) => "S\n",
            (_, None) => "f\n",
            _ => "b\n",
        };
    }

    /// Text whose baseline starts at a point. A character that the font lacks becomes `?`.
    pub(super) fn text(&mut self, (x, y): Point, is_upright: bool, colour: Colour, text: &str) {
        let letter = |c: char| {
            let own = if c == '−' { '–' } else { c }.to_string();
            match encoding_rs::WINDOWS_1252.encode(&own).0[..] {
                [byte @ (b' ' | b'*'..=b'[' | b'_' | b'a'..=b'z')] => char::from(byte).to_string(),
                [byte] => format!("\\{byte:03o}"),
                _ => "?".into(),
            }
        };
        let (colour, text) = (rgb(colour), String::from_iter(text.chars().map(letter)));
        let turn = if is_upright { "0 -1 -1 0" } else { "1 0 0 -1" };
        self.operators +=
            &format!("BT /F {FONT_SIZE} Tf {colour} rg {turn} {x:.2} {y:.2} Tm ({text}) Tj ET\n");
    }

    pub(super) fn picture(&mut self, (left, top): Point, (right, bottom): Point, address: &str) {
        let (width, height, number) = (right - left, top - bottom, self.pictures.len());
        self.operators +=
            &format!("q {width:.2} 0 0 {height:.2} {left:.2} {bottom:.2} cm /I{number} Do Q\n");
        self.pictures.push(address.into());
    }

    /// The file, for a canvas of this size.
    pub(super) fn pdf(&self, (width, height): Point) -> String {
        const FIRST_PICTURE: usize = 6;
        let (width, height) = (SCALE * width, SCALE * height);
        let pictures =
            (0..self.pictures.len()).map(|x| format!("/I{x} {} 0 R ", FIRST_PICTURE + x));
        let operators =
            format!("{SCALE:.4} 0 0 -{SCALE:.4} 0 {height:.2} cm 1 j\n{}", self.operators);
        let mut objects = vec![
            "<< /Type /Catalog /Pages 2 0 R >>".into(),
            "<< /Type /Pages /Kids [3 0 R] /Count 1 >>".into(),
            format!(
                "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width:.2} {height:.2}] /Contents 4 0 R \
                 /Resources << /Font << /F 5 0 R >> /XObject << {}>> >> >>",
                String::from_iter(pictures)
            ),
            stream("", &operators),
            "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"
                .into(),
        ];
        objects.extend(self.pictures.iter().map(|address| picture(address)));
        let (mut file, mut offsets) = (String::from("%PDF-1.4\n"), String::new());
        for (number, object) in (1..).zip(&objects) {
            offsets += &format!("{:010} 00000 n \n", file.len());
            file += &format!("{number} 0 obj\n{object}\nendobj\n");
        }
        let (count, start) = (objects.len() + 1, file.len());
        format!(
            "{file}xref\n0 {count}\n0000000000 65535 f \n{offsets}\
             trailer\n<< /Size {count} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n"
        )
    }
}

fn stream(keys: &str, content: &str) -> String {
    format!("<< {keys}/Length {} >>\nstream\n{content}\nendstream", content.len())
}

/// With every pixel as it is.
fn picture(address: &str) -> String {
    let picture = image::load_from_memory(&file_at(address)).expect("the gallery wrote it");
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::fast());
    let packed = packer.write_all(picture.as_bytes()).and_then(|()| packer.finish());
    let line = |bytes: &[u8]| String::from_iter(bytes.iter().map(|x| format!("{x:02x}"))) + "\n";
    let digits = String::from_iter(packed.expect("memory takes any write").chunks(40).map(line));
    let keys = format!(
        "/Type /XObject /Subtype /Image /Width {} /Height {} /ColorSpace /Device{} \
         /BitsPerComponent 8 /Filter [/ASCIIHexDecode /FlateDecode] ",
        picture.width(),
        picture.height(),
        if picture.color().has_color() { "RGB" } else { "Gray" }
    );
    stream(&keys, &(digits + ">"))
}

/// From `#abc` or `#aabbcc`.
fn rgb(Colour(hex, _): Colour) -> String {
    let (digits, most) = if hex.len() == 4 { (1, 15.0) } else { (2, 255.0) };
    let level = |x: usize| u8::from_str_radix(&hex[1 + x * digits..][..digits], 16).unwrap_or(0);
    [0, 1, 2].map(|channel| format!("{:.3}", f64::from(level(channel)) / most)).join(" ")
}
