//! Totals that come out the same whatever the number of threads.

use std::collections::BTreeMap;
use std::ops::AddAssign;

/// Adds parts in the order of their indices, in whatever order they arrive.
pub(super) struct Ordered<T> {
    pub(super) total: T,
    next: usize,
    waiting: BTreeMap<usize, T>,
}

impl<T: AddAssign> Ordered<T> {
    pub(super) fn new(zero: T) -> Self {
        Self { total: zero, next: 0, waiting: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, index: usize, part: T) {
        self.waiting.insert(index, part);
        while let Some(part) = self.waiting.remove(&self.next) {
            self.total += part;
            self.next += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_that_arrive_early_wait_their_turn() {
        let mut sum = Ordered::new(0.0);
        for (index, part) in [(2, -1e20), (0, 1e20), (3, 2.0), (1, 1.0)] {
            sum.add(index, part);
        }
        assert_eq!(sum.total, 1e20 + 1.0 - 1e20 + 2.0);
    }
}
