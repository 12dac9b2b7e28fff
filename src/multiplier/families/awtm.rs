//! The approximate Wallace tree multiplier: a product of halves, from blocks that guess a carry.
//!
//! A w x w block has three parts:
//!
//! ```text
//! columns w and up, plus a carry guessed from column w - 1 | w/2 ones | w/2 exact bits
//! ```
//!
//! Three half-width blocks make the lower products. The top one is split into four again, and
//! the first `mode` of these are exact.

use super::parts::and_array::{self, column_below, kept};
use super::prelude::*;

pub(super) const AWTM: Family = Family {
    name: "awtm",
    summary: "Wallace tree of blocks with forced ones and a guessed carry",
    source: "Bhardwaj et al., 2014",
    reading: "This is the synthesised circuit, not the authors' width-aware C model. Mode 4 gives \
              the printed errors; modes 1 to 3 give the acceptance rates but not the means. The \
              rule for blocks under 4 bits or of odd width is ours. 0 x 0 is not 0.",
    widths: Range::new(8, 32).step(4),
    parameters: &[Parameter {
        key: "mode",
        meaning: "exact quarters of the top product",
        values: |_| Range::new(1, 4).default(4),
    }],
    build: |arguments| {
        Unit::unsigned(
            arguments.bits,
            Awtm { half: arguments.bits / 2, mode: arguments.get("mode") },
        )
    },
};

#[derive(Clone)]
struct Awtm {
    half: u32,
    mode: u32,
}

/// The product of `width` bits of each operand, from the given bits up.
#[derive(Clone, Copy)]
struct Block {
    from_a: u32,
    from_b: u32,
    width: u32,
}

impl Awtm {
    #[inline(always)]
    fn halves(&self) -> [Block; 3] {
        let width = self.half;
        let block = |from_a, from_b| Block { from_a, from_b, width };
        [block(0, 0), block(width, 0), block(0, width)]
    }

    /// The approximate quarters of the top product.
    #[inline(always)]
    fn quarters(&self) -> impl Iterator<Item = Block> {
        let (low, width) = (self.half, self.half / 2);
        let block = |from_a, from_b| Block { from_a, from_b, width };
        let all = [block(low, low), block(low, low + width), block(low + width, low)];
        all.into_iter().take(4 - self.mode as usize)
    }
}

impl Block {
    #[inline(always)]
    fn operands<W: Word>(self, a: W, b: i64) -> (W, i64) {
        ((a >> self.from_a) & low_mask(self.width), (b >> self.from_b) & low_mask(self.width))
    }

    #[inline(always)]
    fn product<W: Word>(self, u: W, v: i64) -> W {
        let w = self.width;
        let column = column_below(u, v, w);
        let no_carry = match w {
            ..4 => (column & (column - 1)).equals(0),
            4 => (column & 0b0011).equals(0) & !column.equals(0b1100),
            _ => column.equals(0),
        };
        // The forced ones and the guessed carry come to 2^(w+1) - 2^(w/2), less 2^w for no carry.
        ((kept(u, v, w) + no_carry) << w)
            + ((u * v) & low_mask(w / 2))
            + ((2 << w) - (1 << (w / 2)))
    }
}

impl ClosedForm for Awtm {
    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        let mut sum = (a >> self.half) * (b >> self.half << (2 * self.half));
        for block in self.halves() {
            let (u, v) = block.operands(a, b);
            sum = sum + (block.product(u, v) << (block.from_a + block.from_b));
        }
        for block in self.quarters() {
            let (u, v) = block.operands(a, b);
            sum = sum + ((block.product(u, v) - u * v) << (block.from_a + block.from_b));
        }
        sum
    }
}

impl Block {
    fn holds(self, i: usize, j: usize) -> bool {
        let spans = |from: u32, bit: usize| (from..from + self.width).contains(&(bit as u32));
        spans(self.from_a, i) && spans(self.from_b, j)
    }

    fn wire(self, gates: &mut Builder, a: &[Net], b: &[Net], heap: &mut Heap) {
        let (w, at) = (self.width as usize, (self.from_a + self.from_b) as usize);
        let (u, v) = (&a[self.from_a as usize..][..w], &b[self.from_b as usize..][..w]);
        let terms = and_array::heap(gates, u, v, false);
        let carry = match *terms.column(w - 1) {
            [x, y] => gates.and(x, y),
            [x, y, z] => gates.full_adder(x, y, z).1,
            [x, y, z, last] => {
                let either = gates.or(z, last);
                gates.ao21(x, y, either)
            }
            ref column => gates.any(column),
        };
        heap.add_bit(at + w, carry);
        for column in w..2 * w {
            terms.column(column).iter().for_each(|&term| heap.add_bit(at + column, term));
        }
        heap.add_constant(((1 << w) - (1 << (w / 2))) << at);
        heap.add_word(at, &terms.sum(gates)[..w / 2]);
    }
}

impl Structure for Awtm {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let n = a.len();
        // Only the forced ones of two 2 x 2 blocks can carry the sum past 2n bits.
        let mut heap = Heap::new(2 * n + usize::from(n == 8 && self.mode <= 2));
        let blocks: Vec<_> = self.halves().into_iter().chain(self.quarters()).collect();
        blocks.iter().for_each(|block| block.wire(gates, a, b, &mut heap));
        for (i, j) in (0..n * n).map(|pair| (pair % n, pair / n)) {
            if !blocks.iter().any(|block| block.holds(i, j)) {
                heap.add_bit(i + j, gates.and(a[i], b[j]));
            }
        }
        heap.sum(gates)
    }
}
