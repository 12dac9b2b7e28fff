//! Radix-4 Booth with simpler cells in the `p` low columns.
//!
//! A simple cell never doubles. Kind 1 gives 0 for a digit of 2 or -2; kind 2 takes every digit,
//! zero included, as 1 or -1.

use super::parts::booth::{self, Digits};
use super::prelude::*;

pub(super) const R4ABM: Family = Family {
    name: "r4abm",
    summary: "Booth with simplified cells in the low columns",
    source: "Liu et al., 2017",
    reading: "The last row's negation bit is dropped, as in the paper, so even p = 0 is inexact. \
              The printed NMED is met at p = 14 of 16 bits, but ours is 22 to 36 % higher at \
              p = 12. A zero operand need not give 0.",
    kind: Kind::Booth,
    widths: Range::EVEN_WIDTH,
    widths_b: Some(Range::EVEN_WIDTH_B),
    parameters: &[
        Parameter {
            key: "kind",
            meaning: "the paper's first or second cell",
            values: |_| Range::new(1, 2).default(2),
        },
        Parameter {
            key: "p",
            meaning: "low columns of simple cells",
            values: |arguments| {
                Range::new(0, arguments.bits + arguments.bits_b).default(arguments.narrower() - 2)
            },
        },
    ],
    build: |arguments| {
        let (format, p) = (arguments.format(true), arguments.get("p"));
        Blueprint::signed(
            arguments,
            Simplified { format, p, is_first_kind: arguments.get("kind") == 1 },
        )
    },
};

#[derive(Clone)]
struct Simplified {
    format: Format,
    p: u32,
    is_first_kind: bool,
}

impl Simplified {
    /// The simple cells in the row that starts in `column`. Its sign bit is never one.
    #[inline(always)]
    fn simple_cells(&self, column: u32) -> u32 {
        self.p.saturating_sub(column).min(self.format.bits)
    }
}

impl StagedForm for Simplified {
    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let (digits, last) = (Digits::of(b), self.format.bits_b - 2);
        let dropped = i64::from(digits.at(last) < 0) << last;
        // Simple cells are right for a digit of 1 or -1.
        let wrong_rows = !(b ^ (b << 1)) & 0x5555_5555 & low_mask(self.p.min(last + 1));
        #[inline(always)]
        move |a, _| {
            let (mut sum, mut rows) = (a * b - dropped, wrong_rows);
            while rows != 0 {
                let column = rows.trailing_zeros();
                let (digit, cells) = (digits.at(column), low_mask(self.simple_cells(column)));
                if digit != 0 {
                    sum = sum - ((((a << 1) ^ digit.sign()) & cells) << column);
                }
                if !self.is_first_kind {
                    sum = sum + (((a ^ -(b >> (column + 1) & 1)) & cells) << column);
                }
                rows &= rows - 1;
            }
            sum
        }
    }
}

impl Structure for Simplified {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let mut heap = Heap::new(a.len() + b.len());
        for (column, digit) in (0..).step_by(2).zip(booth::recode(gates, b)) {
            let simple = &a[..self.simple_cells(column as u32) as usize];
            let simple = gates.invert_if(b[column + 1], simple);
            let simple =
                if self.is_first_kind { gates.keep_if(digit.one, &simple) } else { simple };
            let mut row = digit.row(gates, a);
            row[..simple.len()].copy_from_slice(&simple);
            heap.add_signed(gates, column, &row);
            if column + 2 < b.len() {
                heap.add_bit(column, digit.negative);
            }
        }
        heap.sum(gates)
    }
}
