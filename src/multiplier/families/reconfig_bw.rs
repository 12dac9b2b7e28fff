//! Tu and Van's reconfigurable Baugh-Wooley multiplier, seen through one of its lanes.
//!
//! | Mode | Top bits of each operand | Product |
//! | --- | --- | --- |
//! | 1 | n | fixed width |
//! | 2 | n/2 | fixed width |
//! | 3 | n/2 | exact |
//! | 4 | n/4 | exact |
//!
//! A fixed-width product keeps one extra column. The next is added at double weight, and a one is
//! added in its place if it is empty.

use super::parts::and_array::{self, kept, mirrored};
use super::parts::truncation::in_column;
use super::prelude::*;

pub(super) const RECONFIG_BW: Family = Family {
    name: "reconfig-bw",
    summary: "Fixed-width Baugh-Wooley with four precision modes",
    source: "Tu and Van, 2009",
    reading: "We rebuilt the bias from the prose and the printed idle outputs. Feeding one lane \
              with the operands' top bits in modes 2 to 4 is our convention. The cost is that of \
              the working lane alone, without pipelining or reconfiguration logic.",
    kind: Kind::Array,
    widths: Range::EVEN_WIDTH,
    widths_b: None,
    parameters: &[Parameter {
        key: "mode",
        meaning: "1 fixed width, 2 the same at n/2, 3 exact at n/2, 4 exact at n/4",
        values: |_| Range::new(1, 4).default(1),
    }],
    build: |arguments| {
        let (bits, mode) = (arguments.bits, arguments.get("mode"));
        if mode > 1 && (bits < 8 || !bits.is_multiple_of(4)) {
            return Err(Error::unsupported(format!(
                "mode {mode} needs a multiple of 4 bits from 8 up, not {bits}"
            )));
        }
        let lane_bits = bits / [1, 2, 2, 4][mode as usize - 1];
        let fixed_width = (mode <= 2).then(|| Truncation::rounding(lane_bits, 1).plus(-1));
        Blueprint::signed(arguments, Lane { unused: bits - lane_bits, fixed_width })
    },
};

#[derive(Clone)]
struct Lane {
    /// The low bits of each operand that do not reach the lane.
    unused: u32,
    fixed_width: Option<Truncation>,
}

impl StagedForm for Lane {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let b = b >> self.unused;
        let moved = self.fixed_width.map_or(0, |truncation| mirrored(b, truncation.unbuilt));
        #[inline(always)]
        move |a, _| {
            let a = a >> self.unused;
            let product = match self.fixed_width {
                Some(truncation) => {
                    let correction = (a & moved).ones().larger(a.constant(1));
                    truncation.result(kept(a, b, truncation.unbuilt) + correction)
                }
                None => a * b,
            };
            product << (2 * self.unused)
        }
    }
}

impl Structure for Lane {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let unused = self.unused as usize;
        let heap = and_array::heap(gates, &a[unused..], &b[unused..], true);
        let product = match self.fixed_width {
            Some(truncation @ Truncation { unbuilt: t, .. }) => {
                let at_least_one = gates.at_least_one(heap.column(t as usize - 1));
                truncation.sum(gates, heap, &in_column(t, &at_least_one))
            }
            None => heap.sum(gates),
        };
        [vec![Net::ZERO; 2 * unused], product].concat()
    }
}
