//! Multiplying only the leading bits of each operand.

use super::and_array;
use crate::multiplier::families::prelude::*;

/// Keeps `bits` bits of each operand, from its leading one down.
#[derive(Clone)]
pub(crate) struct Segments {
    pub(crate) bits: u32,
    /// Whether a shortened operand's last bit is set, to stand for the mean of what it lost.
    pub(crate) unbiased: bool,
}

impl StagedForm for Segments {
    #[inline(always)]
    fn prepare<W: Word>(&self, x: W) -> W {
        let last_bit = (x.leading_one() >> (self.bits - 1)).larger(x.constant(1));
        x & !(last_bit - 1) | last_bit & if self.unbiased { !1 } else { 0 }
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let segment_b = self.prepare(b);
        #[inline(always)]
        move |_, segment_a| segment_a * segment_b
    }
}

impl Structure for Segments {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        let [(segment_a, shift_a), (segment_b, shift_b)] = [a, b].map(|x| {
            let bits = x.len().min(self.bits as usize);
            let (leading, is_shortened) = gates.leading_one(&x[bits..]);
            let shift = gates.encode(&[&[Net::ZERO], &leading[..]].concat());
            let mut segment = resized(&gates.shift_right(x, &shift), bits, false);
            segment[bits - 1] = gates.or(x[bits - 1], is_shortened);
            if self.unbiased {
                segment[0] = gates.or(segment[0], is_shortened);
            }
            (segment, shift)
        });
        let product = and_array::multiply(gates, &segment_a, &segment_b, false);
        let shift = gates.add(&shift_a, &shift_b, Net::ZERO, shift_a.len().max(shift_b.len()) + 1);
        gates.shift_left(&product, &shift, a.len() + b.len())
    }
}
