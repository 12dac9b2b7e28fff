//! A bit heap: weighted bits waiting to be summed.

use std::cmp::Reverse;

use super::{Builder, Net, bit_of};

/// Bits by column, summed modulo 2^columns. Bits beyond the last column are dropped.
pub(crate) struct Heap {
    columns: Vec<Vec<Net>>,
    constant: i128,
}

impl Heap {
    pub(crate) fn new(columns: usize) -> Self {
        Self { columns: vec![Vec::new(); columns], constant: 0 }
    }

    pub(crate) fn add_constant(&mut self, constant: i128) {
        self.constant += constant;
    }

    pub(crate) fn add_bit(&mut self, column: usize, bit: Net) {
        match (bit, self.columns.get_mut(column)) {
            (Net::ZERO, _) | (_, None) => {}
            (Net::ONE, _) => self.constant += 1 << column,
            (_, Some(bits)) => bits.push(bit),
        }
    }

    /// Adds `-bit` as its inverse less one, so that nothing needs sign extension.
    pub(crate) fn subtract_bit(&mut self, gates: &mut Builder, column: usize, bit: Net) {
        self.add_bit(column, gates.not(bit));
        self.constant -= 1 << column;
    }

    /// Adds an unsigned word whose bit 0 lies in `column`.
    pub(crate) fn add_word(&mut self, column: usize, word: &[Net]) {
        for (i, &bit) in word.iter().enumerate() {
            self.add_bit(column + i, bit);
        }
    }

    /// Adds a two's complement word whose bit 0 lies in `column`.
    pub(crate) fn add_signed(&mut self, gates: &mut Builder, column: usize, word: &[Net]) {
        if let Some((&sign, rest)) = word.split_last() {
            self.add_word(column, rest);
            self.subtract_bit(gates, column + rest.len(), sign);
        }
    }

    /// The bits that lie in `column`.
    pub(crate) fn column(&self, column: usize) -> &[Net] {
        &self.columns[column]
    }

    /// Leaves out the bits of the lowest `columns` columns.
    pub(crate) fn truncate(&mut self, columns: usize) {
        self.columns[..columns].iter_mut().for_each(Vec::clear);
    }

    /// The sum. Each column is reduced to two bits with Dadda's number of adders, which take the
    /// earliest bits first (Oklobdzija et al., 1996); one fast adder follows.
    pub(crate) fn sum(self, gates: &mut Builder) -> Vec<Net> {
        let mut rows = [Vec::new(), Vec::new()];
        let mut carries = Vec::new();
        for (column, mut bits) in self.columns.into_iter().enumerate() {
            bits.append(&mut carries);
            if self.constant >> column & 1 == 1 {
                bits.push(Net::ONE);
            }
            while bits.len() > 2 {
                bits.sort_by_key(|&bit| Reverse((gates.depth(bit), bit)));
                let inputs = if bits.len() % 2 == 1 { 2 } else { 3 };
                let earliest: Vec<_> = bits.drain(bits.len() - inputs..).rev().collect();
                let (sum, carry) = gates.full_adder(earliest[0], earliest[1], bit_of(&earliest, 2));
                bits.push(sum);
                carries.push(carry);
            }
            rows[0].push(bit_of(&bits, 0));
            rows[1].push(bit_of(&bits, 1));
        }
        gates.add(&rows[0], &rows[1], Net::ZERO, rows[0].len())
    }
}
