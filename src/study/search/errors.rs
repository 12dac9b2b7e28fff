//! Adds up a circuit's products by bit-sliced addition, and squares the errors of the sums.

use super::vectors::{Chunk, Vectors, WORDS, Words};
use crate::circuit::Net;

impl Vectors {
    /// For each word, the squared errors of all its sums together.
    #[inline(always)]
    pub(super) fn squared_errors(
        &self,
        chunk: &Chunk,
        outputs: &[Net],
        nets: &[Words],
    ) -> [f64; WORDS] {
        /// Products of bits that lie further apart add under 2 % to a square.
        const REACH: usize = 6;
        let beyond = outputs.last().filter(|_| self.format.signed).unwrap_or(&Net::ZERO);
        let (mut squares, mut sum, mut rows) = ([0.0; WORDS], [[0; WORDS]; 64], [0; 64]);
        for (bit, row) in rows[..self.sum_bits].iter_mut().enumerate() {
            *row = outputs.get(bit).unwrap_or(beyond).index() * self.steps;
        }
        for (index, start) in chunk.starts.chunks(self.sum_bits).enumerate() {
            sum[1..=self.sum_bits].copy_from_slice(start);
            for step in index * self.length..(index + 1) * self.length {
                let (mut carry, signs) = ([0; WORDS], chunk.signs[step]);
                for (sum, row) in sum[1..=self.sum_bits].iter_mut().zip(&rows) {
                    let (old, product) = (*sum, nets[row + step]);
                    for word in 0..WORDS {
                        let odd = old[word] ^ product[word] ^ signs[word];
                        (sum[word], carry[word]) =
                            (odd ^ carry[word], odd & carry[word] | !odd & old[word]);
                    }
                }
            }
            // A negative number's magnitude is its inverted bits and one more, which is place 0.
            sum[0] = sum[self.sum_bits];
            for place in 1..self.sum_bits {
                (0..WORDS).for_each(|word| sum[place][word] ^= sum[0][word]);
            }
            for high in (0..self.sum_bits).filter(|&place| sum[place] != [0; WORDS]) {
                for low in high.saturating_sub(REACH)..=high {
                    let bits =
                        high.saturating_sub(1) + low.saturating_sub(1) + usize::from(low < high);
                    let weight = f64::from_bits((1023 + bits as u64) << 52);
                    for (word, square) in squares.iter_mut().enumerate() {
                        *square +=
                            weight * f64::from((sum[high][word] & sum[low][word]).count_ones());
                    }
                }
            }
        }
        squares
    }
}
