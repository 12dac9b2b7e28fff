//! An unsigned array whose partial products can each be left out, doubled or merged.

use std::collections::VecDeque;

use crate::arith::fixed::Format;
use crate::circuit::{Builder, Circuit, Net};
use crate::random::Random;

#[derive(Clone)]
pub(super) struct Array {
    format: Format,
    /// In the order in which a column's adders take them.
    terms: Vec<Term>,
    constant: u64,
}

/// The product of one bit of each operand.
#[derive(Clone, Copy)]
struct Term {
    bits: [usize; 2],
    is_kept: bool,
    is_doubled: bool,
    /// Whether an OR gate joins it to the term before it in its column, in place of an adder.
    is_merged: bool,
}

impl Term {
    fn column(self) -> usize {
        self.bits[0] + self.bits[1] + usize::from(self.is_doubled)
    }
}

impl Array {
    /// Without the low `columns`. If it `doubles`, the last of those counts twice instead.
    pub(super) fn truncated(format: Format, columns: u32, doubles: bool) -> Self {
        let term = |(a, b): (u32, u32)| {
            let is_doubled = doubles && a + b + 1 == columns;
            Term {
                bits: [a as usize, b as usize],
                is_kept: is_doubled || a + b >= columns,
                is_doubled,
                is_merged: false,
            }
        };
        // High bits of data seldom change, and the adders that take them first then seldom do.
        let terms = (0..format.bits).rev().flat_map(|a| (0..format.bits_b).map(move |b| (a, b)));
        Self { format, terms: terms.map(term).collect(), constant: 0 }
    }

    /// Truncated anywhere in its lower half, and without some of its terms and operand bits.
    pub(super) fn at_random(format: Format, random: &mut Random) -> Self {
        let columns = random.below((format.product_bits() / 2 + 2).into()) as u32;
        let mut array = Self::truncated(format, columns.min(format.product_bits() - 2), false);
        let (share, unread) =
            (random.fraction() / 2.0, random.below(2 * u64::from(format.bits)) as usize);
        for term in &mut array.terms[1..] {
            term.is_kept &= random.fraction() > share && term.bits[0] != unread;
        }
        array
    }

    /// With one to three changes, mostly among the terms of least weight.
    pub(super) fn mutated(&self, random: &mut Random) -> Self {
        let (mut array, mut pick) =
            (self.clone(), |count: usize| random.below(count as u64) as usize);
        let lowest = self.terms.iter().filter(|x| x.is_kept).map(|x| x.column()).min().unwrap_or(0);
        for _ in 0..=pick(3).min(pick(3)) {
            let places = [(); 3].map(|()| pick(self.terms.len()));
            let distance = |&at: &usize| self.terms[at].column().abs_diff(lowest);
            let (any, low) = (places[0], places.into_iter().min_by_key(distance).unwrap_or(0));
            let terms = &mut array.terms;
            match pick(16) {
                0..5 => terms[low].is_kept ^= true,
                5..8 => {
                    (terms[low].is_kept, terms[low].is_doubled) = (true, !terms[low].is_doubled)
                }
                8..11 => terms[[any, low][pick(2)]].is_merged ^= true,
                11 => array.constant ^= 1 << (lowest + pick(3)).saturating_sub(1),
                12 => {
                    // A whole bit of an operand, or a whole column, saves a flip-flop too.
                    let (chosen, part) = (terms[low], pick(3));
                    for term in terms.iter_mut() {
                        match part {
                            2 if term.column() == lowest => {
                                (term.is_kept, term.is_doubled) =
                                    (term.is_kept && !term.is_doubled && pick(2) == 0, true)
                            }
                            0 | 1 if term.bits[part] == chosen.bits[part] => term.is_kept = false,
                            _ => {}
                        }
                    }
                }
                _ => {
                    let kin = Vec::from_iter(
                        (0..terms.len()).filter(|&x| terms[x].column() == terms[any].column()),
                    );
                    terms.swap(any, kin[pick(kin.len())]);
                }
            }
        }
        array
    }

    /// Each column is added down to one bit, so carries ripple. That takes the fewest gates.
    pub(super) fn circuit(&self) -> Circuit {
        Builder::literal(self.format).build(|gates, a, b| {
            let mut carries = Vec::new();
            let column = |column: usize| {
                let mut bits =
                    VecDeque::from_iter((self.constant >> column & 1 == 1).then_some(Net::ONE));
                for term in self.terms.iter().filter(|term| term.is_kept && term.column() == column)
                {
                    let bit = gates.and(a[term.bits[0]], b[term.bits[1]]);
                    let before = if term.is_merged { bits.pop_back() } else { None };
                    bits.push_back(before.map_or(bit, |before| gates.or(before, bit)));
                }
                bits.extend(carries.drain(..));
                while bits.len() > 1 {
                    let count = if bits.len() % 2 == 0 { 2 } else { 3 };
                    let [x, y, z] =
                        [0, 1, 2].map(|at| if at < count { bits[at] } else { Net::ZERO });
                    let (sum, carry) = gates.full_adder(x, y, z);
                    bits.drain(..count);
                    bits.push_back(sum);
                    carries.push(carry);
                }
                bits.pop_front().unwrap_or(Net::ZERO)
            };
            (0..a.len() + b.len()).map(column).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::multiplier::Stream;

    #[test]
    fn an_array_gives_the_sum_of_its_terms() {
        let format = Format::unsigned(5).with_bits_b(3);
        let pairs = Stream::exhaustive(format);
        for (columns, doubles) in [(0, false), (3, false), (3, true)] {
            let weight = |column: i64| match columns - column {
                ..=0 => 1 << column,
                1 if doubles => 2 << column,
                _ => 0,
            };
            let product = |(a, b): (i64, i64)| {
                (0..15)
                    .map(|x| (a >> (x / 3) & b >> (x % 3) & 1) * weight(x / 3 + x % 3))
                    .sum::<i64>()
                    .into()
            };
            let circuit = Array::truncated(format, columns as u32, doubles).circuit();
            assert_eq!(
                circuit.evaluate(&pairs.a, &pairs.b),
                pairs.pairs().map(product).collect::<Vec<i128>>()
            );
        }
    }
}
