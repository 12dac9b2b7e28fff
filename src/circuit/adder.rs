//! Adders. Words are lists of nets from bit 0 up.

use super::{Builder, Net, bit_of};

impl Builder {
    /// The sum and the carry.
    pub(crate) fn half_adder(&mut self, a: Net, b: Net) -> (Net, Net) {
        (self.xor(a, b), self.and(a, b))
    }

    /// The sum and the carry. `c` has the shortest path.
    pub(crate) fn full_adder(&mut self, a: Net, b: Net, c: Net) -> (Net, Net) {
        let (propagate, generate) = self.half_adder(a, b);
        (self.xor(propagate, c), self.ao21(propagate, c, generate))
    }

    /// The low `bits` bits of `x + y + carry`, by Brent and Kung's tree: small, and shallow enough.
    pub(crate) fn add(&mut self, x: &[Net], y: &[Net], carry: Net, bits: usize) -> Vec<Net> {
        let columns: Vec<_> =
            (0..bits).map(|i| self.half_adder(bit_of(x, i), bit_of(y, i))).collect();
        let groups =
            self.prefixes([&[(Net::ZERO, carry)], &columns[..]].concat(), Self::join_carries);
        columns.iter().zip(groups).map(|(column, below)| self.xor(column.0, below.1)).collect()
    }

    /// `x + y + carry` at the width of `x`, with a carry that ripples: the smallest, and slow.
    pub(crate) fn add_ripple(&mut self, x: &[Net], y: &[Net], mut carry: Net) -> Vec<Net> {
        let column = |(&x, &y): (&Net, &Net)| {
            let (sum, next) = self.full_adder(x, y, carry);
            carry = next;
            sum
        };
        x.iter().zip(y).map(column).collect()
    }

    /// `x + y + carry` at the width of `x`, by Kogge and Stone's tree: the fastest, and large.
    pub(crate) fn add_kogge_stone(&mut self, x: &[Net], y: &[Net], carry: Net) -> Vec<Net> {
        let columns: Vec<_> = x.iter().zip(y).map(|(&x, &y)| self.half_adder(x, y)).collect();
        let mut groups = columns.clone();
        groups[0].1 = self.ao21(groups[0].0, carry, groups[0].1);
        for span in (0..).map(|level| 1 << level).take_while(|&span| span < x.len()) {
            for i in (span..x.len()).rev() {
                groups[i] = self.join_carries(groups[i - span], groups[i]);
            }
        }
        let carries = std::iter::once(carry).chain(groups.iter().map(|group| group.1));
        columns.iter().zip(carries).map(|(column, carry)| self.xor(column.0, carry)).collect()
    }

    /// The propagate and generate signals of two adjacent groups of columns together.
    fn join_carries(&mut self, lower: (Net, Net), upper: (Net, Net)) -> (Net, Net) {
        (self.and(upper.0, lower.0), self.ao21(upper.0, lower.1, upper.1))
    }

    /// `-word` if `negative`, else `word`: every bit above the lowest one is inverted.
    pub(crate) fn negate_if(&mut self, negative: Net, word: &[Net]) -> Vec<Net> {
        let any_below = self.prefixes([&[Net::ZERO], word].concat(), Self::or);
        word.iter()
            .zip(any_below)
            .map(|(&bit, any_below)| {
                let invert = self.and(negative, any_below);
                self.xor(bit, invert)
            })
            .collect()
    }

    /// Every running total of `items` under `join`, by Brent and Kung's tree.
    pub(crate) fn prefixes<T: Copy>(
        &mut self,
        mut items: Vec<T>,
        join: fn(&mut Self, T, T) -> T,
    ) -> Vec<T> {
        let spans: Vec<_> =
            (0..).map(|level| 1 << level).take_while(|&s| s < items.len()).collect();
        let up = spans.iter().map(|span| (span, 2 * span - 1));
        let down = spans.iter().rev().map(|span| (span, 3 * span - 1));
        for (span, first) in up.chain(down) {
            for i in (first..items.len()).step_by(2 * span) {
                items[i] = join(self, items[i - span], items[i]);
            }
        }
        items
    }
}
