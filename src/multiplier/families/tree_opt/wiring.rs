//! Chooses which bit feeds which pin in Bickerstaff's reduced-area tree, from probabilities alone.

use rayon::prelude::*;

use crate::random::Random;

/// Activities closer than this count as equal, so that rounding never decides the wiring.
const RESOLUTION: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    Best,
    Sorted,
    Worst,
    Random(u32),
}

impl Order {
    pub(super) fn searches(self) -> bool {
        matches!(self, Self::Best | Self::Worst)
    }
}

/// Signals are numbered: the terms `a[i] b[j]` by `j`, then `i`; then each adder's sum and carry.
pub(super) struct Wiring {
    /// The signals on pins A, B and C. A half adder has no C.
    pub(super) adders: Vec<(usize, usize, Option<usize>)>,
    /// What is left in each column: two signals at most.
    pub(super) columns: Vec<Vec<usize>>,
    /// Each signal's chance of being 1, taking all as independent.
    chances: Vec<f64>,
    /// The expected toggles of the adders' gates.
    estimate: f64,
    /// The number of full adders in each column of each stage.
    full_adders: Vec<usize>,
}

fn activity(chance: f64) -> f64 {
    2.0 * chance * (1.0 - chance)
}

/// Every useful way to deal ranks to the pins A, B, C of `adders` full adders, sorted order first.
///
/// Pin C has the shortest path, so it takes a higher rank than A and B.
fn dealings(adders: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for adder in 0..adders {
        let extend = |on_c: &Vec<usize>| {
            let least = on_c.last().map_or(0, |rank| rank + 1).max(3 * adder + 2);
            (least..=2 * adders + adder)
                .map(|rank| [&on_c[..], &[rank]].concat())
                .collect::<Vec<_>>()
        };
        all = all.iter().flat_map(extend).collect();
    }
    let deal = |on_c: Vec<usize>| {
        let others: Vec<_> = (0..3 * adders).filter(|rank| !on_c.contains(rank)).collect();
        others.chunks(2).zip(&on_c).flat_map(|(pair, &c)| [pair[0], pair[1], c]).collect()
    };
    all.into_iter().map(deal).collect()
}

impl Wiring {
    /// Fixes one column at a time, each by the estimate for the whole tree with the rest sorted.
    pub(super) fn new(order: Order, a: &[f64], b: &[f64]) -> Self {
        let sorted = Self::dealt(order, a, b, &[]);
        if !order.searches() {
            return sorted;
        }
        let sense = if order == Order::Worst { -1.0 } else { 1.0 };
        let most = sorted.full_adders.iter().copied().max().unwrap_or(0);
        let candidates: Vec<_> = (0..=most).map(dealings).collect();
        let mut chosen: Vec<&[usize]> = Vec::new();
        for candidates in sorted.full_adders.iter().map(|&adders| &candidates[adders]) {
            let score = |dealing: &Vec<usize>| {
                sense * Self::dealt(order, a, b, &[&chosen[..], &[dealing]].concat()).estimate
            };
            let scores: Vec<_> = candidates.par_iter().map(score).collect();
            let better = |best: usize, next: usize| {
                if scores[next] < scores[best] - RESOLUTION { next } else { best }
            };
            chosen.push(&candidates[(0..scores.len()).fold(0, better)]);
        }
        Self::dealt(order, a, b, &chosen)
    }

    /// The tree with its first columns dealt as `chosen`, and the others in order of rank.
    fn dealt(order: Order, a: &[f64], b: &[f64], chosen: &[&[usize]]) -> Self {
        let n = a.len();
        let mut wiring = Self {
            adders: Vec::new(),
            columns: vec![Vec::new(); 2 * n],
            chances: b.iter().flat_map(|y| a.iter().map(move |x| x * y)).collect(),
            estimate: 0.0,
            full_adders: Vec::new(),
        };
        (0..n * n).for_each(|term| wiring.columns[term % n + term / n].push(term));
        let mut random =
            if let Order::Random(seed) = order { Some(Random::new(seed.into())) } else { None };
        let limits = std::iter::successors(Some(2), |limit| Some(limit * 3 / 2));
        let limits: Vec<usize> = limits.take_while(|&limit| limit < n).collect();
        for &limit in limits.iter().rev() {
            let lowest_pair = wiring.columns.iter().position(|signals| signals.len() == 2);
            let mut carries = Vec::new();
            for column in 0..2 * n {
                let mut ranked = std::mem::take(&mut wiring.columns[column]);
                match &mut random {
                    Some(random) => random.shuffle(&mut ranked),
                    None => ranked.sort_by_key(|&signal| {
                        let steps = (activity(wiring.chances[signal]) / RESOLUTION).round() as i64;
                        if order == Order::Worst { -steps } else { steps }
                    }),
                }
                let is_crowded = ranked.len() - ranked.len() / 3 * 2 + carries.len() > limit;
                let wants_half_adder = is_crowded || lowest_pair == Some(column);
                let dealing = chosen.get(wiring.full_adders.len()).copied();
                let (sums, waiting) = wiring.reduce(&ranked, dealing, wants_half_adder);
                wiring.columns[column] = [&carries, &sums, waiting].concat();
                carries = sums.iter().map(|sum| sum + 1).collect();
            }
        }
        wiring
    }

    /// Adds one column's adders, and returns their sums and the signals that wait.
    fn reduce<'a>(
        &mut self,
        ranked: &'a [usize],
        dealing: Option<&[usize]>,
        wants_half_adder: bool,
    ) -> (Vec<usize>, &'a [usize]) {
        let full_adders = ranked.len() / 3;
        self.full_adders.push(full_adders);
        let on = |pin: usize| ranked[dealing.map_or(pin, |ranks| ranks[pin])];
        let adder = |k| self.add(on(3 * k), on(3 * k + 1), Some(on(3 * k + 2)));
        let mut sums: Vec<_> = (0..full_adders).map(adder).collect();
        match &ranked[3 * full_adders..] {
            &[x, y] if wants_half_adder => {
                sums.push(self.add(x, y, None));
                (sums, &[])
            }
            waiting => (sums, waiting),
        }
    }

    /// Adds an adder, and returns its sum. Its carry is the next signal.
    fn add(&mut self, x: usize, y: usize, z: Option<usize>) -> usize {
        let half_adder = |x: f64, y: f64| (x + y - 2.0 * x * y, x * y);
        let (mut sum, mut carry) = half_adder(self.chances[x], self.chances[y]);
        self.estimate += activity(sum) + activity(carry);
        if let Some(z) = z {
            let (whole_sum, passed_on) = half_adder(sum, self.chances[z]);
            (sum, carry) = (whole_sum, carry + passed_on);
            self.estimate += activity(sum) + activity(passed_on) + activity(carry);
        }
        self.adders.push((x, y, z));
        self.chances.extend([sum, carry]);
        self.chances.len() - 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_candidates_number_as_in_the_paper_s_table_2() {
        assert_eq!([1, 2, 3, 4, 6, 8].map(|f| dealings(f).len()), [1, 3, 12, 55, 1428, 43263]);
        assert_eq!(dealings(2), [[0, 1, 2, 3, 4, 5], [0, 1, 3, 2, 4, 5], [0, 1, 4, 2, 3, 5]]);
    }

    #[test]
    fn the_tree_has_the_reduced_area_scheme_s_adders() {
        let wiring = |n| Wiring::new(Order::Sorted, &vec![0.5; n], &vec![0.5; n]);
        let counts = |wiring: Wiring| {
            let full: usize = wiring.full_adders.iter().sum();
            (full, wiring.adders.len() - full)
        };
        assert_eq!([8, 12].map(|n| counts(wiring(n))), [(39, 7), (104, 11)]);
        assert!((wiring(8).estimate - 64.3504).abs() < 5e-5, "{}", wiring(8).estimate);
    }
}
