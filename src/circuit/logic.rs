//! Word-wide logic: detectors, encoders and shifters. Words are lists of nets from bit 0 up.

use super::{Builder, Cell, Net, bit_of, resized};

impl Builder {
    /// Whether any of `bits` is set, by a balanced tree.
    pub(crate) fn any(&mut self, bits: &[Net]) -> Net {
        if bits.len() <= 1 {
            return bit_of(bits, 0);
        }
        let (low, high) = bits.split_at(bits.len() / 2);
        let (low, high) = (self.any(low), self.any(high));
        self.or(low, high)
    }

    /// `bits`, with the first one set if no other is, so that they sum to one at least.
    pub(crate) fn at_least_one(&mut self, bits: &[Net]) -> Vec<Net> {
        let any_other = self.any(&bits[1..]);
        [&[self.gate(Cell::OrNot, &[bits[0], any_other])], &bits[1..]].concat()
    }

    /// `word` if `enable`, else zero.
    pub(crate) fn keep_if(&mut self, enable: Net, word: &[Net]) -> Vec<Net> {
        word.iter().map(|&bit| self.and(bit, enable)).collect()
    }

    pub(crate) fn invert_if(&mut self, invert: Net, word: &[Net]) -> Vec<Net> {
        word.iter().map(|&bit| self.xor(bit, invert)).collect()
    }

    /// `word` with only its leading one left, and whether it has one.
    pub(crate) fn leading_one(&mut self, word: &[Net]) -> (Vec<Net>, Net) {
        let from_top = std::iter::once(Net::ZERO).chain(word.iter().rev().copied());
        let mut any_above = self.prefixes(from_top.collect(), Self::or);
        any_above.reverse();
        let alone = word.iter().zip(&any_above[1..]).map(|(&bit, &above)| self.and_not(bit, above));
        (alone.collect(), any_above[0])
    }

    /// The position of the only set bit of `one_hot`, or 0 if none is set.
    pub(crate) fn encode(&mut self, one_hot: &[Net]) -> Vec<Net> {
        (0..one_hot.len().next_power_of_two().ilog2())
            .map(|bit| {
                let positions = (0..one_hot.len()).filter(|position| position >> bit & 1 == 1);
                self.any(&positions.map(|position| one_hot[position]).collect::<Vec<_>>())
            })
            .collect()
    }

    /// The low `bits` bits of `word << amount`, by a logarithmic shifter.
    pub(crate) fn shift_left(&mut self, word: &[Net], amount: &[Net], bits: usize) -> Vec<Net> {
        let mut word = resized(word, bits, false);
        for (level, &select) in amount.iter().enumerate() {
            let moved = |i: usize| i.checked_sub(1 << level).map_or(Net::ZERO, |from| word[from]);
            word = (0..bits).map(|i| self.mux(select, moved(i), word[i])).collect();
        }
        word
    }

    /// `word >> amount`. The longest step comes first, so that unused top bits cost nothing.
    pub(crate) fn shift_right(&mut self, word: &[Net], amount: &[Net]) -> Vec<Net> {
        let mut word = word.to_vec();
        for (level, &select) in amount.iter().enumerate().rev() {
            let moved = |i: usize| bit_of(&word, i + (1 << level));
            word = (0..word.len()).map(|i| self.mux(select, moved(i), word[i])).collect();
        }
        word
    }
}
