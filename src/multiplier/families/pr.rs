//! Perforation and rounding: a Booth array without its `k` low rows and `m` low bits of each row.
//!
//! That rounds `b` to a multiple of `4^k`, and `a` to one of `2^m`. The bit that rounds `a` needs
//! no adder: it joins the one that a negative row adds anyway.

use super::parts::booth;
use super::prelude::*;

pub(super) const PR: Family = Family {
    name: "pr",
    summary: "Booth with both operands rounded",
    source: "Leon et al., 2018 (IEEE Micro)",
    reading: "One printed figure has been reproduced. The gates that round are our own. The paper \
              builds 16 bits; the defaults are in proportion at other widths.",
    kind: Kind::Booth,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        Parameter {
            key: "k",
            meaning: "low Booth rows left out",
            values: |&Arguments { bits_b, .. }| Range::new(0, (bits_b - 1) / 2).default(bits_b / 8),
        },
        Parameter {
            key: "m",
            meaning: "low bits of a rounded away",
            values: |&Arguments { bits, .. }| Range::new(0, bits - 1).default(bits / 4),
        },
    ],
    build: |arguments| {
        Blueprint::signed(arguments, Rounded { k: arguments.get("k"), m: arguments.get("m") })
    },
};

#[derive(Clone)]
struct Rounded {
    k: u32,
    m: u32,
}

impl StagedForm for Rounded {
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        a.rounded_shift(self.m) << self.m
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let b = b.rounded_shift(2 * self.k) << (2 * self.k);
        #[inline(always)]
        move |_, a| a * b
    }
}

impl Structure for Rounded {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let m = self.m as usize;
        let with_half = [&[Net::ZERO], a].concat().split_off(m);
        let mut heap = Heap::new(a.len() + b.len());
        for (j, digit) in booth::recode(gates, b).into_iter().enumerate().skip(self.k as usize) {
            let row = digit.row(gates, &with_half);
            heap.add_signed(gates, 2 * j + m, &row[1..]);
            let is_nonzero = gates.or(digit.one, digit.two);
            let half = gates.and(with_half[0], is_nonzero);
            heap.add_bit(2 * j + m, gates.xor(half, digit.negative));
        }
        heap.sum(gates)
    }
}
