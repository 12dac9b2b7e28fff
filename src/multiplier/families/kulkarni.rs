//! Kulkarni's multiplier: 2x2 blocks in which 3 x 3 is 7, so that three output bits are enough.

use super::prelude::*;

pub(super) const KULKARNI: Family = Family {
    name: "kulkarni",
    summary: "2x2 blocks in which 3 x 3 is 7",
    source: "Kulkarni et al., 2011",
    reading: "An odd width is padded with a zero. All blocks are summed in one tree.",
    kind: Kind::Cells,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[],
    build: |arguments| Blueprint::unsigned(arguments, Kulkarni),
};

#[derive(Clone)]
struct Kulkarni;

/// A one in the place of each two-bit digit that is 3.
#[inline(always)]
fn threes<W: Word>(x: W) -> W {
    x & (x >> 1) & 0x5555_5555
}

impl ClosedForm for Kulkarni {
    const COMMUTES: bool = true;

    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        a * b - threes(a) * (2 * threes(b))
    }
}

impl Structure for Kulkarni {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let mut heap = Heap::new(a.len() + b.len());
        for (i, x) in a.chunks(2).enumerate() {
            for (j, y) in b.chunks(2).enumerate() {
                let (x1, y1) = (bit_of(x, 1), bit_of(y, 1));
                let block =
                    [gates.and(x[0], y[0]), gates.ao22(x1, y[0], x[0], y1), gates.and(x1, y1)];
                heap.add_word(2 * (i + j), &block);
            }
        }
        heap.sum(gates)
    }
}
