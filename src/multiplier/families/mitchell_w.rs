//! Mitchell's multiplier with a cheaper sum of the fractions: cut short, or inexact in its low bits.

use super::parts::logarithm::{Core, Logarithmic, antilog, wire_antilog};
use super::prelude::*;

/// The unbiased form adds `2^-BIAS_PLACE` to the sum.
const BIAS_PLACE: u32 = 4;

const KEPT: Parameter = Parameter {
    key: "w",
    meaning: "bits kept of each operand, the leading one included",
    values: |arguments| Range::new(2, arguments.wider()).default_near(6),
};

pub(super) const MITCHELL_W: Family = Family {
    name: "mitchell-w",
    summary: "Mitchell with the fractions cut short",
    source: "Kim et al., 2019",
    reading: "The unbiased form is checked against printed figures only; the authors' VHDL adds \
              no constant. Its sum can reach 2, which we carry into the exponent, so its result \
              has one more bit.",
    kind: Kind::Logarithmic,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        KEPT,
        Parameter {
            key: "unbiased",
            meaning: "set each fraction's last bit, and add 1/16; needs w of 5 or more",
            values: |_| Values::Flag(false),
        },
    ],
    build: |arguments| {
        let bits = arguments.get("w") - 1;
        if !arguments.is_set("unbiased") {
            return Logarithmic::blueprint(arguments, FractionAdder::exact(bits));
        }
        if bits < BIAS_PLACE {
            return Err(Error::unsupported("unbiased=1 needs w of 5 or more, to hold its 1/16"));
        }
        let bias = 1 << (bits - BIAS_PLACE);
        Logarithmic::overflowing(arguments, FractionAdder { bits, inexact: 1, low: Low::Set, bias })
    },
};

pub(super) const DRALM: Family = Family {
    name: "dralm",
    summary: "Mitchell with short fractions that end in a one",
    source: "Yin et al., 2021",
    reading: "This is the unsigned core; the paper's signed form is not modelled.",
    parameters: &[Parameter { key: "t", ..KEPT }],
    build: |arguments| {
        let exact = FractionAdder::exact(arguments.get("t") - 1);
        Logarithmic::blueprint(
            arguments,
            FractionAdder { inexact: 1, low: Low::SetWithCarry, ..exact },
        )
    },
    ..MITCHELL_W
};

pub(super) const ALM: Family = Family {
    name: "alm",
    summary: "Mitchell with an inexact adder",
    source: "Liu et al., 2018",
    reading: "A zero operand gives zero, which one public circuit omits. The `loa` form follows \
              the description alone, and the paper's third adder is not modelled.",
    parameters: &[
        Parameter {
            key: "adder",
            meaning: "its inexact bits are ones (soa), or the OR of its inputs (loa)",
            values: |_| Values::Names(&["soa", "loa"]),
        },
        Parameter {
            key: "m",
            meaning: "inexact low bits of the adder",
            values: |arguments| {
                let bits = arguments.wider();
                Range::new(1, bits - 1).default_near(bits.saturating_sub(5))
            },
        },
    ],
    build: |arguments| {
        let low = [Low::Ones, Low::Or][arguments.get("adder") as usize];
        let exact = FractionAdder::exact(arguments.wider() - 1);
        Logarithmic::blueprint(
            arguments,
            FractionAdder { inexact: arguments.get("m"), low, ..exact },
        )
    },
    ..MITCHELL_W
};

/// What stands in for the sum of the inexact bits.
#[derive(Clone, Copy, PartialEq)]
enum Low {
    /// Their OR, with a carry if both top bits are set.
    Or,
    /// Ones, with the same carry.
    Ones,
    /// One bit that is set in both fractions: 0, and a carry.
    Set,
    /// The same with a carry in: 1, and a carry.
    SetWithCarry,
}

#[derive(Clone)]
struct FractionAdder {
    bits: u32,
    inexact: u32,
    low: Low,
    bias: i64,
}

impl FractionAdder {
    fn exact(bits: u32) -> Self {
        Self { bits, inexact: 0, low: Low::Or, bias: 0 }
    }
}

impl Core for FractionAdder {
    #[inline(always)]
    fn fraction_bits(&self) -> (u32, u32) {
        (self.bits, self.bits)
    }

    #[inline(always)]
    fn combine<W: Word>(&self, xa: W, xb: i64, _: W) -> (W, W) {
        let low = low_mask(self.inexact);
        let top = xb & low & !(low >> 1);
        let (ored, carrying, constant) = match self.low {
            Low::Or => (low & !xb, top, xb & low),
            Low::Ones => (0, top, low),
            Low::Set => (0, 0, 2),
            Low::SetWithCarry => (0, 0, 3),
        };
        let sum = (xa & (!low | ored)) + ((xa & carrying) << 1);
        antilog(sum + ((xb & !low) + constant + self.bias), self.bits)
    }

    fn wire(&self, gates: &mut Builder, xa: &[Net], xb: &[Net], _: Net) -> (Vec<Net>, Vec<Net>) {
        let (bits, m) = (self.bits as usize, self.inexact as usize);
        let carry = match self.low {
            _ if m == 0 => Net::ZERO,
            Low::Or | Low::Ones => gates.and(xa[m - 1], xb[m - 1]),
            Low::Set | Low::SetWithCarry => Net::ONE,
        };
        let low_bit = |i: usize| match self.low {
            Low::Or => gates.or(xa[i], xb[i]),
            low => Net::constant(low != Low::Set),
        };
        let mut sum: Vec<_> = (0..m).map(low_bit).collect();
        sum.extend(gates.add(&xa[m..], &xb[m..], carry, bits - m + 1));
        if self.bias != 0 {
            let bias: Vec<_> = (0..bits).map(|i| Net::constant(self.bias >> i & 1 == 1)).collect();
            sum = gates.add(&sum, &bias, Net::ZERO, bits + 2);
        }
        wire_antilog(&sum, self.bits)
    }
}
