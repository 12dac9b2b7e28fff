//! Radix-4 Booth recoding of `b`.
//!
//! Digit `j` is `b[2j-1] + b[2j] - 2 b[2j+1]`. Its row starts in column `2j` and holds the digit
//! times `a` in ones' complement; a negative digit adds its missing one in that same column.
//! The triplet 111 is a zero row, not a negation.

use super::and_array::{Rows, mirrored};
use crate::multiplier::families::prelude::*;

const ROW_STARTS: i64 = 0x5555_5555_5555_5555;

/// The digits as two sets of powers of two: bit `2j` for a magnitude of 1, bit `2j + 1` for 2.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    positive: i64,
    negative: i64,
}

impl Digits {
    #[inline(always)]
    pub(crate) fn of(b: i64) -> Self {
        let changes = b ^ (b << 1);
        let ones = changes & ROW_STARTS;
        let magnitudes = ones | changes & !ROW_STARTS & !(ones << 1);
        let signs = (b >> 1) & ROW_STARTS;
        let signs = signs | signs << 1;
        Self { positive: magnitudes & !signs, negative: magnitudes & signs }
    }

    /// The digits whose rows start below column `t`.
    #[inline(always)]
    pub(crate) fn below(self, t: u32) -> Self {
        let rows = low_mask(t.next_multiple_of(2));
        Self { positive: self.positive & rows, negative: self.negative & rows }
    }

    /// The same digits with 2 and -2 taken as 1 and -1.
    #[inline(always)]
    pub(crate) fn signs(self) -> Self {
        Self {
            positive: (self.positive | self.positive >> 1) & ROW_STARTS,
            negative: (self.negative | self.negative >> 1) & ROW_STARTS,
        }
    }

    #[inline(always)]
    pub(crate) fn nonzero_count(self) -> i64 {
        (self.positive | self.negative).ones()
    }

    #[inline(always)]
    pub(crate) fn negative_count(self) -> i64 {
        self.negative.ones()
    }

    /// The digit whose row starts in `column`.
    #[inline(always)]
    pub(crate) fn at(self, column: u32) -> i64 {
        (self.positive >> column & 3) - (self.negative >> column & 3)
    }

    /// As a function of `a`, the sum of column `t` and above in units of `2^t`.
    #[inline(always)]
    pub(crate) fn kept<W: Word>(self, t: u32) -> impl Fn(W) -> W {
        let Self { positive, negative } = self.below(t);
        let whole = ((self.positive - positive) - (self.negative - negative)) >> t;
        #[inline(always)]
        move |a| Rows { positive, negative }.add_cut(a * whole, a, t)
    }

    /// The product, with `bias` added in the lowest built column.
    #[inline(always)]
    pub(crate) fn truncated<W: Word>(
        self,
        truncation: Truncation,
        bias: i64,
    ) -> impl Fn(W, W) -> W {
        let (kept, truncation) = (self.kept(truncation.unbuilt), truncation.plus(bias));
        #[inline(always)]
        move |a, _| truncation.result(kept(a))
    }

    /// As a function of `a`, the number of row bits that are set in column `t - 1`.
    #[inline(always)]
    pub(crate) fn ones_below<W: Word>(self, t: u32) -> impl Fn(W) -> W {
        let Self { positive, negative } = self.below(t);
        let (inverted, all) = (mirrored(negative, t + 1), mirrored(positive | negative, t + 1));
        // `a` is doubled, so that a row of 2a finds the zero under bit 0.
        #[inline(always)]
        move |a| (((a << 1) ^ inverted) & all).ones()
    }
}

/// One digit in gates.
#[derive(Clone, Copy)]
pub(crate) struct Digit {
    pub(crate) one: Net,
    pub(crate) two: Net,
    pub(crate) negative: Net,
}

/// The digits of a two's complement word, lowest first.
pub(crate) fn recode(gates: &mut Builder, b: &[Net]) -> Vec<Digit> {
    let bits = [&[Net::ZERO], &resized(b, b.len().next_multiple_of(2), true)[..]].concat();
    (bits.array_windows().step_by(2))
        .map(|&[low, middle, top]| {
            let one = gates.xor(middle, low);
            let (differ, both) = (gates.xor(top, middle), gates.and(middle, low));
            Digit { one, two: gates.and_not(differ, one), negative: gates.and_not(top, both) }
        })
        .collect()
}

impl Digit {
    /// Once or twice the unsigned `word`, one bit longer than it.
    pub(crate) fn select(self, gates: &mut Builder, word: &[Net]) -> Vec<Net> {
        let doubled = [&[Net::ZERO], word].concat();
        (doubled.iter().enumerate())
            .map(|(i, &twice)| gates.ao22(self.one, bit_of(word, i), self.two, twice))
            .collect()
    }

    /// The row for a two's complement `a`, one bit longer than it.
    pub(crate) fn row(self, gates: &mut Builder, a: &[Net]) -> Vec<Net> {
        let multiple = self.select(gates, &resized(a, a.len() + 1, true));
        gates.invert_if(self.negative, &multiple[..=a.len()])
    }
}

/// The whole array in gates.
pub(crate) struct Array {
    pub(crate) heap: Heap,
    pub(crate) rows: Vec<Vec<Net>>,
    pub(crate) is_negative: Vec<Net>,
    pub(crate) is_nonzero: Vec<Net>,
}

impl Array {
    pub(crate) fn new(gates: &mut Builder, a: &[Net], b: &[Net]) -> Self {
        let digits = recode(gates, b);
        let mut heap = Heap::new(a.len() + b.len());
        let rows: Vec<_> = digits.iter().map(|digit| digit.row(gates, a)).collect();
        for (j, (row, digit)) in rows.iter().zip(&digits).enumerate() {
            heap.add_signed(gates, 2 * j, row);
            heap.add_bit(2 * j, digit.negative);
        }
        let is_negative = digits.iter().map(|digit| digit.negative).collect();
        let is_nonzero = digits.iter().map(|digit| gates.or(digit.one, digit.two)).collect();
        Self { heap, rows, is_negative, is_nonzero }
    }
}

/// Bits of which as many are set as of `bits`, less one if any is.
pub(crate) fn all_but_one(gates: &mut Builder, bits: &[Net]) -> Vec<Net> {
    let any_so_far = gates.prefixes(bits.to_vec(), Builder::or);
    bits[1..].iter().zip(any_so_far).map(|(&bit, any_before)| gates.and(bit, any_before)).collect()
}

/// An array with nothing but a constant to make up for its missing columns.
#[derive(Clone)]
pub(crate) struct Truncated(pub(crate) Truncation);

impl StagedForm for Truncated {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        Digits::of(b).truncated(self.0, 0)
    }
}

impl Structure for Truncated {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let array = Array::new(gates, a, b);
        self.0.sum(gates, array.heap, &[])
    }
}

/// The parameter of the fixed-width designs that sum some columns below their result.
pub(crate) const EXTRA_COLUMNS: Parameter = Parameter {
    key: "w",
    meaning: "columns built below the result",
    values: |arguments| Range::new(1, arguments.narrower() - 1).default(1),
};
