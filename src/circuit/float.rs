//! The parts of floating-point circuits. Words are lists of nets from bit 0 up.

use super::{Builder, Heap, Net, bit_of, resized};
use crate::arith::float::{Float, Shell};

/// A number taken apart. Its significand and exponent mean nothing if a flag is set.
pub(crate) struct Unpacked {
    pub(crate) sign: Net,
    /// Biased, in two's complement.
    pub(crate) exponent: Vec<Net>,
    /// The bits below the leading one.
    pub(crate) fraction: Vec<Net>,
    pub(crate) is_zero: Net,
    /// Infinite, or NaN.
    pub(crate) is_special: Net,
    pub(crate) is_nan: Net,
}

impl Builder {
    fn all(&mut self, bits: &[Net]) -> Net {
        let inverted = self.invert_if(Net::ONE, bits);
        let any = self.any(&inverted);
        self.not(any)
    }

    fn either(&mut self, select: Net, if_set: &[Net], if_clear: &[Net]) -> Vec<Net> {
        if_set.iter().zip(if_clear).map(|(&x, &y)| self.mux(select, x, y)).collect()
    }

    /// `bits` bits of the two's complement `words` plus `constant`, less the unsigned `less`.
    pub(crate) fn total(
        &mut self,
        words: &[&[Net]],
        constant: i64,
        less: &[Net],
        bits: usize,
    ) -> Vec<Net> {
        let mut heap = Heap::new(bits);
        words.iter().for_each(|word| heap.add_signed(self, 0, word));
        heap.add_constant(constant.into());
        less.iter().enumerate().for_each(|(column, &bit)| heap.subtract_bit(self, column, bit));
        heap.sum(self)
    }

    /// `word` with its leading one at the top, which is at most `most` places; and those places.
    pub(crate) fn normalised(&mut self, word: &[Net], most: usize) -> (Vec<Net>, Vec<Net>) {
        let (mut word, mut places) = (word.to_vec(), Vec::new());
        for step in (0..usize::BITS - most.leading_zeros()).rev().map(|level| 1 << level) {
            let stays = self.any(&word[word.len() - step..]);
            let moved = [&vec![Net::ZERO; step], &word[..]].concat();
            word = self.either(stays, &word, &moved);
            places.insert(0, self.not(stays));
        }
        (word, places)
    }

    /// `word >> amount`, whose lowest bit is also set if any set bit was lost.
    fn shift_right_sticky(&mut self, word: &[Net], amount: &[Net]) -> Vec<Net> {
        let levels = amount.len().min(word.len().next_power_of_two().ilog2() as usize);
        let (mut word, is_far) = (word.to_vec(), self.any(&amount[levels..]));
        for (level, &select) in amount[..levels].iter().enumerate() {
            let mut moved =
                Vec::from_iter((0..word.len()).map(|i| bit_of(&word, i + (1 << level))));
            moved[0] = self.any(&word[..=1 << level]);
            let select = self.or(select, is_far);
            word = self.either(select, &moved, &word);
        }
        word
    }

    pub(crate) fn unpack(&mut self, float: Float, subnormals: bool, pattern: &[Net]) -> Unpacked {
        let (&sign, magnitude) = pattern.split_last().expect("a pattern has a sign");
        let (fraction, field) = magnitude.split_at(float.fraction_bits() as usize);
        let (is_normal, has_fraction) = (self.any(field), self.any(fraction));
        let is_special = self.all(if float.has_infinity() { field } else { magnitude });
        let is_nan =
            if float.has_infinity() { self.and(is_special, has_fraction) } else { is_special };
        let is_zero = self.nor(is_normal, if subnormals { has_fraction } else { Net::ZERO });
        let (mut fraction, mut exponent) = (fraction.to_vec(), [field, &[Net::ZERO]].concat());
        if subnormals {
            let (shifted, places) =
                self.normalised(&[&fraction[..], &[is_normal]].concat(), fraction.len());
            exponent[0] = self.gate(super::Cell::OrNot, &[field[0], is_normal]);
            exponent = self.total(&[&exponent], 0, &places, exponent.len());
            fraction = shifted[..fraction.len()].to_vec();
        }
        Unpacked { sign, exponent, fraction, is_zero, is_special, is_nan }
    }

    /// The pattern of `number`, whose exponent has at least two bits more than the format's.
    pub(crate) fn pack(&mut self, shell: Shell, number: Unpacked) -> Vec<Net> {
        let Unpacked { sign, mut exponent, fraction, is_zero, is_special, is_nan } = number;
        let (float, top) = (shell.float, exponent.len() - 1);
        let (m, e) = (float.fraction_bits() as usize, float.exponent_bits() as usize);
        let is_tiny = |gates: &mut Self, exponent: &[Net]| {
            let is_set = gates.any(&exponent[..top]);
            gates.gate(super::Cell::OrNot, &[exponent[top], is_set])
        };

        // Below the bits that are kept come the next one, and whether any other is set.
        let padded = [&vec![Net::ZERO; m + 2], &fraction[..]].concat();
        let (lost, kept) = padded.split_at(padded.len() - m - 1);
        let mut word = [&[self.any(lost)], kept, &[Net::ONE]].concat();
        if shell.subnormals {
            let is_tiny = is_tiny(self, &exponent);
            let places = self.total(&[], 1, &exponent, exponent.len());
            let places = self.keep_if(is_tiny, &places);
            word = self.shift_right_sticky(&word, &places);
            exponent = exponent.iter().map(|&bit| self.and_not(bit, is_tiny)).collect();
        }
        let breaks_tie = self.or(word[0], word[2]);
        let rounds_up = if shell.nearest { self.and(word[1], breaks_tie) } else { Net::ZERO };
        let magnitude = [&word[2..m + 2], &exponent].concat();
        let magnitude = self.add(&magnitude, &[], rounds_up, magnitude.len());

        let exponent = &magnitude[m..];
        let is_flushed = if shell.subnormals { Net::ZERO } else { is_tiny(self, exponent) };
        let vanishes = self.or(is_zero, is_flushed);
        let is_last = self.all(&magnitude[if float.has_infinity() { m } else { 0 }..m + e]);
        let is_large = self.any(&[&exponent[e..top], &[is_last]].concat());
        let overflows = self.and_not(is_large, vanishes);
        let is_replaced = self.any(&[vanishes, overflows, is_special]);
        let overflows = self.and_not(overflows, is_special);
        let (beyond, limit) = (float.beyond(), float.beyond() - i64::from(shell.saturate));
        let mut pattern = Vec::new();
        for (i, &bit) in magnitude[..m + e].iter().enumerate() {
            let special = if beyond >> i & 1 == 1 { is_special } else { is_nan };
            let other = self.ao21(overflows, Net::constant(limit >> i & 1 == 1), special);
            let own = self.and_not(bit, is_replaced);
            pattern.push(self.or(own, other));
        }
        [pattern, vec![self.and_not(sign, is_nan)]].concat()
    }

    /// The pattern in fp32 of one in `float`, with fp32's subnormals flushed.
    pub(crate) fn widened(&mut self, float: Float, pattern: &[Net]) -> Vec<Net> {
        let x = self.unpack(float, float.bias() < Float::Fp32.bias(), pattern);
        let more = Float::Fp32.bias() - float.bias();
        let exponent = self.total(&[&x.exponent], more.into(), &[], 8);
        let padding = vec![Net::ZERO; 23 - x.fraction.len()];
        let is_set = self.not(x.is_zero);
        let mut wide = self.keep_if(is_set, &[padding, x.fraction, exponent].concat());
        wide[23..].iter_mut().for_each(|bit| *bit = self.or(*bit, x.is_special));
        [wide, vec![x.sign]].concat()
    }

    /// IEEE 754's sum in fp32, of operands that are not subnormal. A subnormal sum is flushed.
    pub(crate) fn add_fp32(&mut self, x: &[Net], y: &[Net]) -> Vec<Net> {
        const GUARD: [Net; 3] = [Net::ZERO; 3];
        let is_less = self.total(&[&resized(&x[..31], 32, false)], 0, &y[..31], 32)[31];
        let [large, small] = [[y, x], [x, y]].map(|[p, q]| self.either(is_less, p, q));
        let places = self.total(&[&resized(&large[23..31], 9, false)], 0, &small[23..31], 8);
        let [large, small] = [large, small].map(|x| self.unpack(Float::Fp32, false, &x));
        let [kept, moved] =
            [&large, &small].map(|x| [&GUARD[..], &x.fraction, &[self.not(x.is_zero)]].concat());
        let subtracts = self.xor(x[31], y[31]);
        let moved = self.shift_right_sticky(&moved, &places);
        let moved = self.invert_if(subtracts, &resized(&moved, 28, false));
        let sum = self.add(&kept, &moved, subtracts, 28);
        let (mut fraction, places) = self.normalised(&sum, 27);
        let is_zero = self.not(fraction.remove(27));
        let cancels = self.and(is_zero, subtracts);
        let number = Unpacked {
            sign: self.and_not(large.sign, cancels),
            exponent: self.total(&[&large.exponent], 1, &places, 10),
            is_nan: self.ao21(small.is_special, subtracts, large.is_nan),
            is_special: large.is_special,
            fraction,
            is_zero,
        };
        self.pack(Shell { subnormals: false, ..Shell::ieee(Float::Fp32) }, number)
    }
}
