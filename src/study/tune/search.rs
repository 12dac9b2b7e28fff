//! The search itself, which knows layers and candidates only by their numbers.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{ErrorKind, Result};
use crate::random::Random;
use crate::results::verdict::front;

/// The assignments that are measured together, and the proposals that each is the best of.
const GENERATION: usize = 16;
const PROPOSALS: usize = 24;

/// The candidate of each layer.
pub(super) type Choice = Vec<usize>;

/// What one candidate does in one layer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub(super) cost: f64,
    /// The damage when it is the only approximate layer. The search takes such damage to add up.
    pub(super) error: f64,
}

pub(super) struct Search {
    /// By layer and then candidate.
    effects: Vec<Vec<Effect>>,
    budget: f64,
    /// The loss of accuracy of every choice that has been measured.
    losses: BTreeMap<Choice, f64>,
}

impl Search {
    /// Measures each candidate in all layers, and up to `trials` mixtures.
    ///
    /// `measure` gives the losses of choices. They come sorted, so neighbours start alike.
    /// If it is stopped, the search ends with the choices that it has, provided there are any.
    pub(super) fn run(
        effects: Vec<Vec<Effect>>,
        budget: f64,
        trials: usize,
        random: &mut Random,
        mut measure: impl FnMut(&[Choice]) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let mut search = Self { effects, budget, losses: BTreeMap::new() };
        let descent = search.descent();
        let step = descent.len().div_ceil(trials.div_ceil(2).max(1));
        let mut next: BTreeSet<_> = descent.into_iter().step_by(step).collect();
        next.extend(search.singles());
        let most = trials.saturating_add(search.singles().count());
        while !next.is_empty() {
            let choices = Vec::from_iter(next);
            let losses = match measure(&choices) {
                Err(error) if error.kind() == ErrorKind::Stopped && !search.losses.is_empty() => {
                    break;
                }
                losses => losses?,
            };
            search.losses.extend(choices.into_iter().zip(losses));
            next =
                search.generation(GENERATION.min(most.saturating_sub(search.losses.len())), random);
        }
        Ok(search)
    }

    fn total(&self, choice: &[usize], of: fn(&Effect) -> f64) -> f64 {
        self.effects.iter().zip(choice).map(|(effects, &candidate)| of(&effects[candidate])).sum()
    }

    pub(super) fn cost(&self, choice: &[usize]) -> f64 {
        self.total(choice, |effect| effect.cost)
    }

    /// The choices that have one candidate in every layer.
    pub(super) fn singles(&self) -> impl Iterator<Item = Choice> + use<> {
        let layers = self.effects.len();
        (0..self.effects[0].len()).map(move |candidate| vec![candidate; layers])
    }

    /// The measured choices that lose less than all cheaper ones, cheapest first.
    pub(super) fn front(&self) -> Vec<&Choice> {
        let all: Vec<_> = self.losses.iter().map(|(x, &loss)| (x, (self.cost(x), -loss))).collect();
        let mut front = front(all.iter().map(|(_, point)| Some(*point)));
        front.dedup_by_key(|index| all[*index].1);
        front.into_iter().map(|index| all[index].0).collect()
    }

    /// The cheapest of `choices` whose loss is within the budget.
    pub(super) fn cheapest(&self, choices: impl Iterator<Item = Choice>) -> Option<Choice> {
        let within = choices.filter(|choice| self.losses[choice] <= self.budget);
        within.min_by(|a, b| self.cost(a).total_cmp(&self.cost(b)))
    }

    pub(super) fn best(&self) -> Option<Choice> {
        self.cheapest(self.front().into_iter().cloned())
    }

    /// From the least error to the least cost, always by the change that saves most for its error.
    fn descent(&self) -> Vec<Choice> {
        let gentlest = |effects: &Vec<Effect>| {
            (0..effects.len())
                .min_by(|&a, &b| effects[a].error.total_cmp(&effects[b].error))
                .unwrap_or(0)
        };
        let first: Choice = self.effects.iter().map(gentlest).collect();
        let next = |choice: &Choice| {
            let changes = self.effects.iter().enumerate().flat_map(|(layer, effects)| {
                let now = effects[choice[layer]];
                let cheaper = effects.iter().enumerate().filter(move |(_, x)| x.cost < now.cost);
                cheaper.map(move |(to, x)| ((x.error - now.error) / (now.cost - x.cost), layer, to))
            });
            let (_, layer, candidate) = changes.min_by(|a, b| a.0.total_cmp(&b.0))?;
            let mut next = choice.clone();
            next[layer] = candidate;
            Some(next)
        };
        std::iter::successors(Some(first), next).collect()
    }

    /// Up to `count` new choices near the best so far and, for a quarter of them, near the front.
    fn generation(&self, count: usize, random: &mut Random) -> BTreeSet<Choice> {
        let (front, best) = (self.front(), self.best());
        let mut pick = |count: usize| random.below(count as u64) as usize;
        let mut chosen = BTreeSet::new();
        for turn in 0..count {
            let parent =
                best.as_ref().filter(|_| turn % 4 != 3).unwrap_or(front[pick(front.len())]);
            let mut propose = |_| {
                let mut child = parent.clone();
                for _ in 0..=pick(3) {
                    let layer = pick(child.len());
                    child[layer] = pick(self.effects[layer].len());
                }
                child
            };
            let proposals =
                (0..PROPOSALS * self.effects[0].len()).map(&mut propose).filter(|child| {
                    self.cost(child) < self.cost(parent)
                        && !self.losses.contains_key(child)
                        && !chosen.contains(child)
                });
            let error = |choice: &Choice| self.total(choice, |effect| effect.error);
            let child = proposals.min_by(|a, b| error(a).total_cmp(&error(b)));
            chosen.extend(child);
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_comes_close_to_trying_everything() {
        const LAYERS: usize = 7;
        for seed in 0..10 {
            let mut random = Random::new(seed);
            let of_layer = |_| {
                let (macs, sensitivity) = (1.0 + 9.0 * random.fraction(), random.fraction());
                let effect =
                    |(cost, error)| Effect { cost: macs * cost, error: sensitivity * error };
                [(1.0, 0.0), (0.8, 0.2), (0.6, 0.7), (0.4, 2.0)].map(effect).to_vec()
            };
            let effects: Vec<_> = (0..LAYERS).map(of_layer).collect();
            // The true loss is not quite the sum of the errors.
            let loss = |choice: &Choice| -> f64 {
                (0..LAYERS).map(|i| effects[i][choice[i]].error * (0.9 + 0.03 * i as f64)).sum()
            };
            let mut measured = 0;
            let search = Search::run(effects.clone(), 1.0, 100, &mut random, |choices| {
                measured += choices.len();
                Ok(choices.iter().map(loss).collect())
            })
            .unwrap();
            let all = (0..1 << (2 * LAYERS))
                .map(|n: usize| (0..LAYERS).map(|i| n >> (2 * i) & 3).collect());
            let least =
                all.filter(|x| loss(x) <= 1.0).map(|x| search.cost(&x)).fold(f64::MAX, f64::min);
            let best = search.best().unwrap();
            assert!(measured <= 104 && loss(&best) <= 1.0);
            assert!(
                search.cost(&best) <= 1.02 * least,
                "{seed}: {} for {least}",
                search.cost(&best)
            );
            let front = search.front();
            assert!(
                front.is_sorted_by(|a, b| search.cost(a) < search.cost(b) && loss(a) > loss(b))
            );
        }
    }
}
