//! Partial-product perforation: the `k` rows from row `j` up are left out.

use super::parts::{and_array, words};
use super::prelude::*;

pub(super) const PPP: Family = Family {
    name: "ppp",
    summary: "Perforated array: k rows left out",
    source: "Zervakis et al., 2016",
    reading: "The rows are AND terms. The two fixes are checked against printed means only, and \
              need ports of equal width.",
    kind: Kind::Array,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[
        Parameter {
            key: "j",
            meaning: "first row left out",
            values: |arguments| Range::new(0, arguments.bits_b - 1).default(1),
        },
        Parameter {
            key: "k",
            meaning: "rows left out",
            values: |arguments| {
                let bits = arguments.bits_b;
                Range::new(1, bits - arguments.get("j")).default_near(bits / 4 + 1)
            },
        },
        Parameter {
            key: "fix",
            meaning: "exchange the operands if b would lose more (1), or if a > b (2)",
            values: |&Arguments { bits, bits_b, .. }| {
                Range::new(0, if bits == bits_b { 2 } else { 0 }).default(0)
            },
        },
    ],
    build: |arguments| {
        let field = low_mask(arguments.get("k")) << arguments.get("j");
        let fix = [Fix::None, Fix::ByField, Fix::ByOperand][arguments.get("fix") as usize];
        Blueprint::unsigned(arguments, Perforated { field, fix })
    },
};

#[derive(Clone, Copy)]
enum Fix {
    None,
    ByField,
    ByOperand,
}

#[derive(Clone)]
struct Perforated {
    /// The bits whose rows are missing.
    field: i64,
    fix: Fix,
}

impl ClosedForm for Perforated {
    #[inline(always)]
    fn product<W: Word>(&self, a: W, b: i64) -> W {
        let plain = a * (b & !self.field);
        let is_exchanged = match self.fix {
            Fix::None => return plain,
            Fix::ByField => ((a & self.field) - (b & self.field)).sign(),
            Fix::ByOperand => (a.constant(b) - a).sign(),
        };
        is_exchanged.choose((a & !self.field) * b, plain)
    }
}

/// Whether `x > y`: the carry out of `x + !y`.
fn exceeds(gates: &mut Builder, x: &[Net], y: &[Net]) -> Net {
    let inverse = gates.invert_if(Net::ONE, y);
    gates.add(x, &inverse, Net::ZERO, x.len() + 1)[x.len()]
}

impl Structure for Perforated {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let field = self.field.trailing_zeros() as usize..self.field.ilog2() as usize + 1;
        let is_exchanged = match self.fix {
            Fix::None => Net::ZERO,
            Fix::ByField => exceeds(gates, &b[field.clone()], &a[field.clone()]),
            Fix::ByOperand => exceeds(gates, a, b),
        };
        let [a, mut b] = [(a, b), (b, a)].map(|(own, other)| {
            words::either(gates, is_exchanged, &resized(other, own.len(), false), own)
        });
        b[field].fill(Net::ZERO);
        and_array::multiply(gates, &a, &b, false)
    }
}
