//! A circuit for one task: many formats compete as arrays, and the best go on to change their gates.

use rayon::prelude::*;

use super::anneal::{Annealer, CLIFF_MARGIN, State};
use super::array::Array;
use super::cliffs::HIGHEST_CLIFF;
use super::evaluator::Evaluator;
use super::proxy::Shape;
use super::surrogate::Surrogate;
use super::trials::{Candidate, Sample, Trials};
use crate::arith::fixed::Format;
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::record::details::Origin;

/// A stage of the search. After each round, a real run corrects what each chain may spend on noise.
struct Stage {
    /// The chains that are still in.
    chains: usize,
    changes_gates: bool,
    rounds: u32,
    /// For all chains and rounds together, in about seconds of one core at an effort of 1.
    seconds: f64,
    /// At the start and the end.
    temperatures: [f64; 2],
    sample: Sample,
}

#[rustfmt::skip]
const STAGES: [Stage; 4] = [
    Stage { chains: 24, changes_gates: false, rounds: 2, seconds: 5.0, temperatures: [0.5, 0.1], sample: Sample::Small },
    Stage { chains: 10, changes_gates: false, rounds: 2, seconds: 6.0, temperatures: [0.8, 0.05], sample: Sample::Small },
    Stage { chains: 6, changes_gates: true, rounds: 3, seconds: 11.0, temperatures: [0.2, 0.04], sample: Sample::Small },
    Stage { chains: 2, changes_gates: true, rounds: 8, seconds: 16.0, temperatures: [0.2, 0.02], sample: Sample::Large },
];

/// In the units that the annealer counts. No clock is read, so results do not depend on the machine.
const WORK_PER_SECOND: f64 = 6e8;

/// What [`tailor`] adds to the progress.
pub(crate) const TAILORING_STEPS: f64 = 38.0;

struct Chain {
    annealer: Annealer,
    /// The least cost that it has shown, with a fine for too much error.
    merit: f64,
    /// The last state that a real run found sound.
    sound: State,
}

/// Finds the answer of this kind.
pub(crate) fn tailor(
    trials: &mut Trials,
    surrogate: &Surrogate,
    effort: f64,
    seed: u64,
) -> Result<()> {
    let least = surrogate.least[0];
    let widths_b = least.bits_b.saturating_sub(2).max(2)..=least.bits_b + 3;
    let formats = (least.bits..least.bits + 4).flat_map(|bits| {
        widths_b.clone().map(move |bits_b| Format { bits, bits_b, signed: false })
    });
    let formats = Vec::from_iter(
        formats.filter(|format| format.product_bits() <= Evaluator::MOST_PRODUCT_BITS),
    );
    let chain = |(index, format)| {
        Chain::new(trials, surrogate, format, seed.wrapping_mul(64).wrapping_add(index as u64))
    };
    let mut chains: Vec<_> =
        formats.into_par_iter().enumerate().map(chain).collect::<Result<_>>()?;

    let mut count = 0;
    for stage in STAGES {
        chains.sort_by(|x, y| x.merit.total_cmp(&y.merit));
        chains.truncate(stage.chains);
        let seconds = stage.seconds / f64::from(stage.rounds) / chains.len() as f64;
        let (mut candidates, width) = (Vec::new(), chains.len());
        for round in 0..stage.rounds {
            let [first, last] = stage.temperatures;
            let temperatures = [round, round + 1]
                .map(|x| first * (last / first).powf(f64::from(x) / f64::from(stage.rounds)));
            let run = |(index, chain): (usize, &mut Chain)| {
                chain.annealer.state.array.take_if(|_| stage.changes_gates);
                let work = (WORK_PER_SECOND * seconds * effort) as u64;
                chain.annealer.run(work, temperatures, &|| trials.observer.is_stopped());
                trials.observer.advance(seconds);
                let mut found =
                    vec![chain.try_out(trials, surrogate, stage.sample, count + index + 1)?];
                // The correction may point to another state that it has passed through.
                if stage.sample == Sample::Large
                    && chain.annealer.best().circuit != chain.sound.circuit
                {
                    found.push(chain.try_out(
                        trials,
                        surrogate,
                        stage.sample,
                        count + width + index + 1,
                    )?);
                }
                Ok(found)
            };
            let found: Vec<_> =
                chains.par_iter_mut().enumerate().map(run).collect::<Result<_>>()?;
            candidates.extend(found.into_iter().flatten().flatten());
            count += 2 * width;
            let is_over = trials.observer.is_stopped() || trials.has_spent(1.0, effort);
            if round % 2 == 1 || round + 1 == stage.rounds || is_over {
                trials.consider(std::mem::take(&mut candidates))?;
            }
            if is_over {
                return Ok(());
            }
        }
    }
    Ok(())
}

impl Chain {
    /// Starts from the best plain truncation.
    fn new(trials: &Trials, surrogate: &Surrogate, format: Format, seed: u64) -> Result<Self> {
        let (evaluator, budget) = surrogate.at(trials, format)?;
        let (cliffs, mut starts) = (trials.cliffs(format)?, Vec::new());
        for (columns, doubles) in
            (0..format.product_bits() - 1).flat_map(|x| [(x, false), (x, true)])
        {
            let array = Array::truncated(format, columns, doubles);
            let (circuit, array) = (array.circuit(), Some(array));
            if cliffs.height(&circuit) > HIGHEST_CLIFF * CLIFF_MARGIN {
                continue;
            }
            let reading = surrogate.read(trials, &circuit)?;
            let cost = surrogate.proxy.cost(Shape::of(&circuit), &reading);
            starts.push(((budget.used_by(&reading).max(1.0), cost), State { array, circuit }));
        }
        starts.sort_by(|(x, _), (y, _)| x.0.total_cmp(&y.0).then(x.1.total_cmp(&y.1)));
        let sound = starts.swap_remove(0).1;
        let annealer =
            Annealer::new(evaluator, cliffs, budget, surrogate.proxy, sound.clone(), seed);
        Ok(Self { annealer, merit: f64::INFINITY, sound })
    }

    /// Runs and prices the best state, and learns from that.
    fn try_out(
        &mut self,
        trials: &Trials,
        surrogate: &Surrogate,
        sample: Sample,
        number: usize,
    ) -> Result<Option<Candidate>> {
        /// Beyond this, the circuit fails on operands that the test vectors lack.
        const BROKEN: f64 = 3.0;
        let state = self.annealer.best().clone();
        let design = Design::from_circuit(format!("tailored-{number}"), state.circuit.tidied());
        let (error_ratios, reading) =
            (trials.error_ratios(sample, &design)?, surrogate.read(trials, &state.circuit)?);
        let error_ratio = error_ratios.iter().copied().fold(0.0, f64::max);
        let used = self.annealer.budget.used_by(&reading);
        let cost = trials.cost(&design)?;
        surrogate.correct(&mut self.annealer.budget, &reading, &error_ratios);
        if error_ratio > BROKEN * used.max(1.0) {
            self.annealer.restart(self.sound.clone());
        } else {
            self.sound = state;
            self.annealer.state = self.annealer.best().clone();
        }
        self.merit =
            cost.map_or(f64::INFINITY, |cost| cost * error_ratio.max(1.0).powi(2)).min(self.merit);
        Ok(cost.map(|cost| Candidate { design, origin: Origin::Tailored, cost, error_ratio }))
    }
}
