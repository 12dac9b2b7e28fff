//! The broken array: an AND array without its `h` low rows and its `v` low columns.
//!
//! ```text
//!       o o o o    h = 1, v = 3
//!     x x o o
//!   x x x o
//! x x x x
//! ```

use super::parts::and_array;
use super::prelude::*;

pub(super) const BAM: Family = Family {
    name: "bam",
    summary: "Broken array: low rows and columns left out",
    source: "Mahdiani et al., 2010",
    reading: "Public circuits disagree on which port selects the rows; here it is b. The cells \
              are summed in a tree, as in `exact-u`, not in the paper's carry-save array. The \
              paper's signed form is not modelled. The defaults are ours.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        Parameter {
            key: "h",
            meaning: "low rows not built",
            values: |arguments| Range::new(0, arguments.bits_b - 1).default(arguments.bits_b / 4),
        },
        Parameter {
            key: "v",
            meaning: "low columns not built",
            values: |arguments| {
                let columns = arguments.bits + arguments.bits_b;
                Range::new(0, columns - 2).default(3 * columns / 8)
            },
        },
    ],
    build: |arguments| {
        Blueprint::unsigned(arguments, Bam { h: arguments.get("h"), v: arguments.get("v") })
    },
};

#[derive(Clone)]
struct Bam {
    h: u32,
    v: u32,
}

impl ClosedForm for Bam {
    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        and_array::kept(a, b & (-1 << self.h), self.v) << self.v
    }
}

impl Structure for Bam {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let mut b = b.to_vec();
        b[..self.h as usize].fill(Net::ZERO);
        let mut heap = and_array::heap(gates, a, &b, false);
        heap.truncate(self.v as usize);
        heap.sum(gates)
    }
}
