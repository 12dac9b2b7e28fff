//! A truncated array with a variable correction: the highest missing column, moved up one place.

use super::cct::FEWER_EXTRA_COLUMNS;
use super::parts::and_array::{self, kept, mirrored};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const VCT: Family = Family {
    name: "vct",
    summary: "Truncated array with a data-dependent correction",
    source: "King and Swartzlander, 1997",
    reading: "It follows the paper's abstract and Stine and Duverne's generator, which uses \
              skip = 1 (2 for k = 0). No printed figure has been reproduced. The defaults are \
              ours.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        FEWER_EXTRA_COLUMNS,
        Parameter {
            key: "skip",
            meaning: "first rows left out of the correction",
            values: |_| Range::new(0, 2).default(0),
        },
    ],
    build: |arguments| {
        let k = arguments.get("k");
        let truncation = Truncation::rounding(arguments.narrower(), k).plus(-i64::from(k > 0));
        Blueprint::unsigned(arguments, Vct { truncation, skip: arguments.get("skip") })
    },
};

#[derive(Clone)]
struct Vct {
    truncation: Truncation,
    skip: u32,
}

impl StagedForm for Vct {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let t = self.truncation.unbuilt;
        let moved = mirrored(b & (-1 << self.skip), t);
        #[inline(always)]
        move |a, _| self.truncation.result(kept(a, b, t) + (a & moved).ones())
    }
}

impl Structure for Vct {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let (heap, t) = (and_array::heap(gates, a, b, false), self.truncation.unbuilt);
        let moved = heap.column(t as usize - 1).get(self.skip as usize..).unwrap_or_default();
        let corrections = in_column(t, moved);
        self.truncation.sum(gates, heap, &corrections)
    }
}
