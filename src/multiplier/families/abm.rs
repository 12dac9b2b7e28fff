//! Radix-8 Booth multipliers that form 3a with an approximate adder; ABM2 is truncated as well.
//!
//! The low half of `a + 2a` is made of two-bit cells that pass no carry on. A cell is wrong, by
//! two of its units, when its three low inputs read 100 or 011. The top cell may mend that.

use super::parts::and_array::Rows;
use super::parts::booth8;
use super::prelude::*;

const ADDER: Parameter = Parameter {
    key: "adder",
    meaning: "the top cell's error is removed (2r), halved (2c) or left",
    values: |_| Values::Names(&["ara8-2r", "ara8-2c", "ara8"]),
};

pub(super) const ABM1: Family = Family {
    name: "abm1",
    summary: "Radix-8 Booth with an approximate recoding adder",
    source: "Jiang et al., 2016",
    reading: "The paper builds 16 bits; at other widths we use n/4 approximate cells.",
    kind: Kind::Booth,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[ADDER],
    build: |arguments| blueprint(arguments, 0),
};

pub(super) const ABM2: Family = Family {
    name: "abm2",
    summary: "Truncated radix-8 Booth with an approximate adder",
    reading: "We chose the layout of the truncated rows to give the printed errors. The paper \
              builds 16 bits with t = 9 and 15. At other widths we use n/4 approximate cells. \
              The mean loss is added back only when t = n - 1, and then 0 x 0 is not 0; any \
              other t above 0 leaves a negative bias.",
    parameters: &[
        ADDER,
        Parameter {
            key: "t",
            meaning: "low columns not built",
            values: |arguments| {
                let most = arguments.narrower() - 1;
                Range::new(0, most).default(most)
            },
        },
    ],
    build: |arguments| blueprint(arguments, arguments.get("t")),
    ..ABM1
};

fn blueprint(arguments: &Arguments, t: u32) -> Result<Blueprint> {
    let bits = arguments.bits;
    let mean_loss = if t == arguments.narrower() - 1 { (7 * t.div_ceil(3) + 8) / 16 } else { 0 };
    let truncation = Truncation { unbuilt: t, constant: mean_loss.into(), cut: t };
    let mending = [Mending::Whole, Mending::Half, Mending::None][arguments.get("adder") as usize];
    Blueprint::signed(arguments, Abm { top_cell: 2 * (bits / 4) - 1, mending, truncation })
}

/// What is done about the top cell's error. The value is the error left, in that cell's units.
#[derive(Clone, Copy)]
enum Mending {
    Whole = 0,
    Half = 1,
    None = 2,
}

#[derive(Clone)]
struct Abm {
    /// The lower bit of the highest approximate cell.
    top_cell: u32,
    mending: Mending,
    truncation: Truncation,
}

impl StagedForm for Abm {
    /// The approximate triple.
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        let (over, under) = (a & !(a << 1) & !(a << 2), !a & (a << 1) & (a << 2));
        let (top, others) = (1 << self.top_cell, 0xAAAA & low_mask(self.top_cell));
        let top_error = ((over & top) - (under & top)) * self.mending as i64;
        a * 3 + (((over & others) - (under & others)) << 1) + top_error
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        const ROW_STARTS: i64 = 0o111_111_111_111;
        let t = self.truncation.unbuilt;
        // The digits of 3 and -3 take the triple; every other digit is a shifted copy of `a`.
        let (mut with_a, mut with_triple) = (Rows::default(), Rows::default());
        for start in (0..t).step_by(3) {
            let group = (b << 1) >> start;
            let digit = (group & 1) + (group >> 1 & 3) - (group >> 1 & 4);
            let rows = if digit.abs() == 3 { &mut with_triple } else { &mut with_a };
            rows.add(digit.signum() << (start + digit.trailing_zeros() % 64));
        }
        let first_whole = t.next_multiple_of(3);
        let threes = (b ^ (b << 1)) & ((b >> 1) ^ (b >> 2)) & ROW_STARTS;
        let threes = (threes >> first_whole) - 2 * ((threes & (b >> 2)) >> first_whole);
        let others = b.rounded_shift(first_whole) - 3 * threes;
        let [threes, others] = [threes, others].map(|x| x << (first_whole - t));
        #[inline(always)]
        move |a, triple| {
            // A digit of 4 may start a column above t, so `a` is doubled and cut one column higher.
            let sum = with_a.add_cut(a * others + triple * threes, a << 1, t + 1);
            self.truncation.result(with_triple.add_cut(sum, triple, t))
        }
    }
}

impl Abm {
    fn wire_triple(&self, gates: &mut Builder, a: &[Net]) -> Vec<Net> {
        let top = self.top_cell as usize;
        let (mut triple, mut carry, mut is_wrong) = (vec![a[0]], Net::ZERO, Net::ZERO);
        for i in (1..=top).step_by(2) {
            let (differ, against_carry) = (gates.xor(a[i], a[i - 1]), gates.xor(a[i], carry));
            is_wrong = gates.and(differ, against_carry);
            triple.extend([gates.xor(differ, carry), a[i + 1]]);
            carry = a[i];
        }
        match self.mending {
            Mending::None => {}
            Mending::Half => triple[top] = gates.xor(triple[top], is_wrong),
            Mending::Whole => {
                triple[top + 1] = gates.xor(a[top + 1], is_wrong);
                carry = gates.mux(is_wrong, a[top + 1], carry);
            }
        }
        let bits = a.len() - top;
        let [once, twice] = [top + 2, top + 1].map(|from| resized(&a[from..], bits, true));
        [triple, gates.add(&once, &twice, carry, bits)].concat()
    }
}

impl Structure for Abm {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let triple = self.wire_triple(gates, a);
        let mut heap = Heap::new(a.len() + b.len());
        for (j, (row, negative)) in booth8::rows(gates, a, &triple, b).iter().enumerate() {
            heap.add_signed(gates, 3 * j, row);
            heap.add_bit(3 * j, *negative);
        }
        self.truncation.sum(gates, heap, &[])
    }
}
