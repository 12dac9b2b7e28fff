//! The surrogate model of a task: how much noise each format can afford, and what a circuit costs.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::array::Array;
use super::budget::NoiseBudget;
use super::evaluator::{Evaluator, Reading};
use super::proxy::{Proxy, Shape};
use super::sampling::Sampling;
use super::trials::{Sample, Trials};
use super::vectors::{MOST_INPUTS, PerInput};
use crate::arith::fixed::Format;
use crate::circuit::Circuit;
use crate::cost::PAIRS;
use crate::error::Result;
use crate::multiplier::{Design, Stream};
use crate::random::Random;

/// Wide enough to round no coefficient that matters.
const WIDE: u32 = 26;

/// The circuits that the cost is fitted to.
const FITTED_CIRCUITS: u64 = 72;

pub(crate) struct Surrogate {
    /// The least that each port of an exact multiplier needs, unsigned and then signed.
    pub(super) least: Vec<Format>,
    sampling: Sampling,
    /// The inputs that it models: the tightest.
    inputs: Vec<usize>,
    pub(super) proxy: Proxy,
    /// The error ratio that a unit of noise adds.
    slopes: PerInput,
    known: Mutex<HashMap<Format, (Arc<Evaluator>, PerInput)>>,
}

impl Surrogate {
    /// `None` if no width is enough, the widths are beyond it, or nothing is multiplied.
    pub(crate) fn new(trials: &Trials, least: Vec<Format>) -> Result<Option<Self>> {
        let inputs = Vec::from_iter(trials.tightest.iter().copied().take(MOST_INPUTS));
        let sampling =
            Sampling::new(streams(trials, &inputs, Format::unsigned(WIDE.min(trials.widest)))?);
        let near = least
            .first()
            .filter(|x| !x.signed && x.product_bits() + 8 <= Evaluator::MOST_PRODUCT_BITS);
        let (Some(sampling), Some(&near)) = (sampling, near) else { return Ok(None) };
        let (proxy, slopes, known) = (Proxy::fitted(&[]), [0.0; MOST_INPUTS], Mutex::default());
        let mut surrogate = Self { least, sampling, inputs, proxy, slopes, known };

        let priced = |seed| {
            let mut random = Random::new(seed);
            let [bits, bits_b] = [near.bits, near.bits_b].map(|bits| bits + random.below(4) as u32);
            let circuit =
                Array::at_random(Format::unsigned(bits).with_bits_b(bits_b), &mut random).circuit();
            let (shape, reading) = (Shape::of(&circuit), surrogate.read(trials, &circuit)?);
            let cost =
                trials.figures(&Design::from_circuit(String::new(), circuit))?.of(trials.goal.cost);
            Ok(cost.map(|cost| (shape, reading, cost)))
        };
        let priced: Vec<_> =
            (0..FITTED_CIRCUITS).into_par_iter().map(priced).collect::<Result<_>>()?;
        surrogate.proxy = Proxy::fitted(&Vec::from_iter(priced.into_iter().flatten()));

        // The first truncation that is too coarse shows what noise does.
        let format = Format::unsigned(near.bits + 2).with_bits_b(near.bits_b + 2);
        let floors = surrogate.evaluator(trials, format)?.1;
        for columns in 1..format.product_bits() {
            let circuit = Array::truncated(format, columns, true).circuit();
            let noise = surrogate.read(trials, &circuit)?.noise;
            let error_ratios = surrogate.modelled(
                &trials
                    .error_ratios(Sample::Small, &Design::from_circuit(String::new(), circuit))?,
            );
            surrogate.slopes = std::array::from_fn(|x| {
                (error_ratios[x] - floors[x]).max(1e-3 * error_ratios[x]) / noise[x]
            });
            if error_ratios.iter().any(|&error_ratio| error_ratio > 1.0) {
                break;
            }
        }
        Ok(Some(surrogate))
    }

    /// The error ratios of the inputs that it models. The first stands for all the others too.
    fn modelled(&self, error_ratios: &[f64]) -> PerInput {
        let mut own =
            std::array::from_fn(|x| self.inputs.get(x).map_or(0.0, |&input| error_ratios[input]));
        let others = (0..error_ratios.len()).filter(|input| !self.inputs.contains(input));
        own[0] = others.map(|input| error_ratios[input]).fold(own[0], f64::max);
        own
    }

    /// Corrects `budget` by the `error_ratios` that a real run gave on every input.
    pub(super) fn correct(
        &self,
        budget: &mut NoiseBudget,
        reading: &Reading,
        error_ratios: &[f64],
    ) {
        budget.correct(reading, &self.modelled(error_ratios)[..self.inputs.len()]);
    }

    /// The evaluator of `format`, and its floors.
    fn evaluator(&self, trials: &Trials, format: Format) -> Result<(Arc<Evaluator>, PerInput)> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(&format) {
            return Ok(found.clone());
        }
        let evaluator =
            Evaluator::new(&self.sampling, format, &streams(trials, &self.inputs, format)?);
        let is_kin = |other: &Format| other.a() == format.a();
        let floors =
            known().iter().find(|(other, _)| is_kin(other)).map(|(_, (_, floors))| *floors);
        let floors = match floors {
            Some(floors) => floors,
            None => self.modelled(&trials.error_ratios(
                Sample::Small,
                &Design::exact(format.with_bits_b(WIDE.min(trials.widest))),
            )?),
        };
        Ok(known().entry(format).or_insert((Arc::new(evaluator), floors)).clone())
    }

    pub(super) fn at(
        &self,
        trials: &Trials,
        format: Format,
    ) -> Result<(Arc<Evaluator>, NoiseBudget)> {
        let (evaluator, floors) = self.evaluator(trials, format)?;
        Ok((evaluator, NoiseBudget::new(floors, self.slopes)))
    }

    pub(super) fn read(&self, trials: &Trials, circuit: &Circuit) -> Result<Reading> {
        Ok(self.evaluator(trials, circuit.format())?.0.read_all(circuit))
    }
}

fn streams(trials: &Trials, inputs: &[usize], format: Format) -> Result<Vec<Stream>> {
    let exact = Design::exact(format);
    let stream = |&input: &usize| {
        let own = trials.or_uniform(format, trials.cases[input].operands(&exact, PAIRS))?;
        if trials.scenario.application().is_none() {
            return Ok(own);
        }
        // A sample needs the same number at every format, which a command need not give.
        let mut filled = Stream::default();
        filled.append(&own, (0..own.len()).cycle().take(PAIRS));
        Ok(filled)
    };
    inputs.iter().map(stream).collect()
}
