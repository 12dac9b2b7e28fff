//! The iterative logarithmic multiplier.
//!
//! With `a'` for `a` without its leading one, a block gives `a b - a' b'` by shifting. Each of `c`
//! further blocks does the same for the product that is still missing.

use super::prelude::*;

pub(super) const ITERLOG: Family = Family {
    name: "iterlog",
    summary: "Shift-and-add blocks, each for the last one's error",
    source: "Babic et al., 2011",
    reading: "The blocks are not pipelined, and one tree sums all their terms. Other papers call \
              this ILM. With c = 0 it is not `mitchell`.",
    kind: Kind::Logarithmic,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[Parameter {
        key: "c",
        meaning: "correction blocks",
        values: |arguments| Range::new(0, (arguments.narrower() - 1).min(7)).default(1),
    }],
    build: |arguments| Blueprint::unsigned(arguments, Iterative { blocks: arguments.get("c") + 1 }),
};

#[derive(Clone)]
struct Iterative {
    blocks: u32,
}

impl StagedForm for Iterative {
    /// What the last block leaves of an operand.
    #[inline(always)]
    fn prepare<W: Word>(&self, mut x: W) -> W {
        for _ in 0..self.blocks {
            x = x - x.leading_one();
        }
        x
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let rest_b = self.prepare(b);
        #[inline(always)]
        move |a, rest_a| a * b - rest_a * rest_b
    }
}

impl Structure for Iterative {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let mut heap = Heap::new(a.len() + b.len());
        let mut operands = [a.to_vec(), b.to_vec()];
        for _ in 0..self.blocks {
            let bits = operands[0].len() + operands[1].len() - 1;
            let [(rest_a, k_a, a_is_nonzero), (rest_b, k_b, b_is_nonzero)] = operands.map(|x| {
                let (leading, is_nonzero) = gates.leading_one(&x);
                let rest: Vec<_> =
                    (0..x.len() - 1).map(|i| gates.and_not(x[i], leading[i])).collect();
                (rest, gates.encode(&leading), is_nonzero)
            });
            let exponent = gates.add(&k_a, &k_b, Net::ZERO, k_a.len().max(k_b.len()) + 1);
            let one = gates.and(a_is_nonzero, b_is_nonzero);
            heap.add_word(0, &gates.shift_left(&[one], &exponent, bits));
            for (rest, shift, is_nonzero) in
                [(&rest_a, &k_b, b_is_nonzero), (&rest_b, &k_a, a_is_nonzero)]
            {
                let rest = gates.keep_if(is_nonzero, rest);
                heap.add_word(0, &gates.shift_left(&rest, shift, bits - 1));
            }
            operands = [rest_a, rest_b];
        }
        heap.sum(gates)
    }
}
