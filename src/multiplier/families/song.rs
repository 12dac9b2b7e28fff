//! Song's fixed-width Booth multiplier: the first missing column is added at double weight, and a
//! one is added in its place if it is empty.

use super::parts::booth::{Array, Digits, EXTRA_COLUMNS};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const SONG: Family = Family {
    name: "song",
    summary: "Fixed-width Booth with binary thresholding",
    source: "Song et al., 2004",
    reading: "This is Type 1 with Q = 0, rebuilt from the prose. We chose its details to give \
              the printed errors at 6 and 8 bits; it misses those at 16. Any w above 1 is our \
              extrapolation, and we added `wide` since the 6-bit figures need it.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: Some(Range::EVEN_WIDTH_B),
    parameters: &[
        EXTRA_COLUMNS,
        Parameter {
            key: "wide",
            meaning: "keep those columns in the result",
            values: |_| Values::Flag(false),
        },
    ],
    build: |arguments| {
        let truncation = Truncation::rounding(arguments.narrower(), arguments.get("w")).plus(-1);
        let cut = if arguments.is_set("wide") { truncation.unbuilt } else { truncation.cut };
        Blueprint::signed(arguments, Song(Truncation { cut, ..truncation }))
    },
};

#[derive(Clone)]
struct Song(Truncation);

impl StagedForm for Song {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (digits, t) = (Digits::of(b), self.0.unbuilt);
        let (kept, ones) = (digits.kept::<W>(t), digits.ones_below::<W>(t));
        #[inline(always)]
        move |a, _| self.0.result(kept(a) + ones(a).larger(a.constant(1)))
    }
}

impl Structure for Song {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (array, t) = (Array::new(gates, a, b), self.0.unbuilt);
        let places = (0..t as usize).rev().step_by(2);
        let column: Vec<_> = array.rows.iter().zip(places).map(|(row, i)| row[i]).collect();
        let at_least_one = gates.at_least_one(&column);
        self.0.sum(gates, array.heap, &in_column(t, &at_least_one))
    }
}
