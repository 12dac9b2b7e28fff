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

use super::parts::and_array::{self, mirrored};
use super::prelude::*;

pub(super) const AWTM: Family = Family {
    name: "awtm",
    summary: "Wallace tree of blocks with forced ones and a guessed carry",
    source: "Bhardwaj et al., 2014",
    reading: "This is the synthesised circuit, not the authors' width-aware C model. Mode 4 gives \
              the printed errors; modes 1 to 3 give the acceptance rates but not the means. The \
              rule for blocks under 4 bits or of odd width is ours. 0 x 0 is not 0.",
    kind: Kind::Cells,
    widths: Range::new(8, 32).step(4),
    widths_b: None,
    parameters: &[Parameter {
        key: "mode",
        meaning: "exact quarters of the top product",
        values: |_| Range::new(1, 4).default(4),
    }],
    build: |arguments| {
        Blueprint::unsigned(
            arguments,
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

/// What a `w` x `w` block adds to the exact product of `u` and `v`.
///
/// `u` may hold several operands, at the set bits of `places`, each `2w` bits from the next.
#[inline(always)]
fn block_error<W: Word>(v: i64, w: u32, places: i64) -> impl Fn(W) -> W {
    let (low_columns, exact_bits) = (low_mask(w) * places, low_mask(w / 2) * places);
    let top_column = mirrored(v, w) * places;
    #[inline(always)]
    move |u| {
        if v == 0 {
            return u.constant(low_columns - exact_bits);
        }
        let column = u & top_column;
        let carrying = match w {
            ..4 => column & ((column >> 1) | (column >> 2)),
            4 => column & ((column >> 1) & (0b0100 * places) | (0b0011 * places)),
            _ => column,
        };
        let carry = (carrying + low_columns) & (places << w);
        let (mut error, mut rows) = (carry | ((u * v) | !exact_bits) & low_columns, v);
        while rows != 0 {
            error = error - ((u << rows.trailing_zeros()) & low_columns);
            rows &= rows - 1;
        }
        error
    }
}

impl StagedForm for Awtm {
    /// The halves of `a` set apart, so that both meet the low half of `b` at once.
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        (a & low_mask(self.half)) | (a >> self.half << (2 * self.half))
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (w, n) = (self.half, 2 * self.half);
        let low_errors = block_error::<W>(b & low_mask(w), w, 1 << n | 1);
        let high_error = block_error::<W>(b >> w, w, 1);
        #[inline(always)]
        move |a, halves| {
            // The two errors lie n bits apart, and the upper one belongs w bits lower.
            let both = low_errors(halves);
            let mut sum = a * b + both + both.rounded_shift(n) * ((1 << w) - (1 << n));
            sum = sum + (high_error(a & low_mask(w)) << w);
            for Block { from_a, from_b, width } in self.quarters() {
                let (u, v) = ((a >> from_a) & low_mask(width), (b >> from_b) & low_mask(width));
                sum = sum + (block_error::<W>(v, width, 1)(u) << (from_a + from_b));
            }
            sum
        }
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
