//! Simulated annealing on the evaluator's readings. Noise has a price, which rises while there is too much.

use std::cmp::Ordering;
use std::sync::Arc;

use super::array::Array;
use super::budget::NoiseBudget;
use super::cliffs::{Cliffs, HIGHEST_CLIFF};
use super::evaluator::{Evaluator, Reading};
use super::proxy::{Proxy, Shape};
use super::rewire::{Signature, rewired};
use crate::circuit::Circuit;
use crate::random::Random;

/// The full test for cliffs tries more pairs than the quick one.
pub(super) const CLIFF_MARGIN: f64 = 0.85;

/// A change that alone has so many times the noise that is allowed is not worth reading.
const MOST_CHANGE: f64 = 2.0;

/// A circuit, and the array that it is for as long as changes are made to that.
#[derive(Clone)]
pub(super) struct State {
    pub(super) array: Option<Array>,
    pub(super) circuit: Circuit,
}

/// One chain of states, which goes on from round to round.
pub(super) struct Annealer {
    pub(super) evaluator: Arc<Evaluator>,
    pub(super) budget: NoiseBudget,
    pub(super) state: State,
    cliffs: Arc<Cliffs>,
    proxy: Proxy,
    random: Random,
    /// The share of the gates' cost that the whole budget of noise is worth.
    noise_price: f64,
    /// The states that no other has beaten in both cost and noise.
    front: Vec<(f64, Reading, State)>,
}

impl Annealer {
    pub(super) fn new(
        evaluator: Arc<Evaluator>,
        cliffs: Arc<Cliffs>,
        budget: NoiseBudget,
        proxy: Proxy,
        state: State,
        seed: u64,
    ) -> Self {
        Self {
            evaluator,
            cliffs,
            budget,
            state,
            proxy,
            random: Random::new(seed),
            noise_price: 0.2,
            front: Vec::new(),
        }
    }

    /// Anneals for `work`, from one of `temperatures` to the other, in units of a mean gate's cost.
    pub(super) fn run(&mut self, work: u64, temperatures: [f64; 2], is_stopped: &dyn Fn() -> bool) {
        /// The trials between changes of the price of noise.
        const PERIOD: u64 = 64;
        let (evaluator, mut nets) = (Arc::clone(&self.evaluator), Vec::new());
        // Most changes are plainly bad, so each is read on ever more chunks only while it looks good.
        let mut ends =
            Vec::from_iter((0..).map(|x| 1 << x).take_while(|&end| end < evaluator.chunk_count()));
        ends.push(evaluator.chunk_count());
        let factors = Vec::from_iter(ends.iter().map(|&end| evaluator.extrapolation(end)));
        let mut read = |circuit: &Circuit, readings: &mut Vec<Reading>| {
            let (mut reading, step) =
                (readings.last().copied().unwrap_or_default(), readings.len());
            let chunks = step.checked_sub(1).map_or(0, |before| ends[before])..ends[step];
            evaluator.read(circuit, chunks.clone(), &mut reading, &mut nets);
            readings.push(reading);
            chunks.len() as u64 * evaluator.work(circuit.gates().len())
        };
        let (mut readings, mut shape) = (Vec::new(), Shape::of(&self.state.circuit));
        (0..factors.len()).for_each(|_| _ = read(&self.state.circuit, &mut readings));
        let mut signatures: Vec<Signature> = evaluator.signatures(&self.state.circuit);
        let gates_cost = self.proxy.of_gates(shape, &readings[factors.len() - 1]);
        let gate_cost = gates_cost / self.state.circuit.gates().len().max(8) as f64;

        let (mut spent, most_change) = (0, MOST_CHANGE * evaluator.per_product(self.budget.most()));
        self.remember(shape, readings[factors.len() - 1]);
        for trial in 0.. {
            let whole = readings[factors.len() - 1];
            let used = self.budget.used_by(&whole);
            if trial % PERIOD == 0 {
                self.noise_price =
                    (self.noise_price * if used > 1.0 { 1.01 } else { 0.99 }).clamp(0.01, 2.0);
                if spent >= work || is_stopped() {
                    break;
                }
            }
            spent += 60 * self.state.circuit.net_count() as u64;
            let Some(next) = self.changed(&signatures, most_change) else {
                spent += evaluator.work(self.state.circuit.gates().len()) / 2;
                continue;
            };
            let temperature = temperatures[0]
                * (temperatures[1] / temperatures[0]).powf(spent as f64 / work as f64);
            let merit = |shape, reading: &Reading| {
                let used = self.budget.used_by(reading);
                let penalty = used + 2.0 * (used - 1.0).max(0.0).powi(2);
                self.proxy.cost(shape, reading) + gates_cost * self.noise_price * penalty
            };
            let limit =
                merit(shape, &whole) - gate_cost * temperature * self.random.fraction().ln();
            let (next_shape, mut next_readings) = (Shape::of(&next.circuit), Vec::new());
            let is_taken = (0..factors.len()).all(|step| {
                spent += read(&next.circuit, &mut next_readings);
                merit(
                    next_shape,
                    &whole.moved(&readings[step], &next_readings[step], &factors[step]),
                ) <= limit
            });
            let mut is_safe = || {
                spent += (self.cliffs.pairs() * next.circuit.net_count() / 128) as u64;
                self.cliffs.height(&next.circuit) <= HIGHEST_CLIFF * CLIFF_MARGIN
            };
            if is_taken && is_safe() {
                signatures = evaluator.signatures(&next.circuit);
                (self.state, shape, readings) = (next, next_shape, next_readings);
                self.remember(shape, readings[factors.len() - 1]);
            }
        }
    }

    fn remember(&mut self, shape: Shape, reading: Reading) {
        let (cost, used) = (self.proxy.cost(shape, &reading), self.budget.used_by(&reading));
        let point =
            |(cost, reading, _): &(f64, Reading, State)| (*cost, self.budget.used_by(reading));
        if !self.front.iter().map(point).any(|other| other.0 <= cost && other.1 <= used) {
            self.front.retain(|other| point(other).0 < cost || point(other).1 < used);
            self.front.push((cost, reading, self.state.clone()));
        }
    }

    /// The cheapest state so far that keeps to the budget, or else the nearest to it.
    pub(super) fn best(&self) -> &State {
        let order = |(cost, reading, _): &(f64, Reading, State)| {
            (self.budget.used_by(reading).max(1.0), *cost)
        };
        let best = self
            .front
            .iter()
            .min_by(|x, y| order(x).partial_cmp(&order(y)).unwrap_or(Ordering::Equal));
        best.map_or(&self.state, |(_, _, state)| state)
    }

    /// Goes on from `state`, as if nothing had come after it.
    pub(super) fn restart(&mut self, state: State) {
        (self.state, self.front) = (state, Vec::new());
    }

    fn changed(&mut self, signatures: &[Signature], most_change: f64) -> Option<State> {
        let Some(array) = &self.state.array else {
            return Some(State {
                array: None,
                circuit: rewired(&self.state.circuit, signatures, most_change, &mut self.random)?,
            });
        };
        let array = array.mutated(&mut self.random);
        Some(State { circuit: array.circuit(), array: Some(array) })
            .filter(|x| x.circuit != self.state.circuit)
    }
}
