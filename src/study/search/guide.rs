//! The quick model of a task: how much noise each format can afford, and what a circuit costs.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::array::Array;
use super::ground::{Ground, Layout, MOST_INPUTS, Reading};
use super::proxy::{Proxy, Shape};
use super::trials::{Sample, Trials};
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

type PerInput = [f64; MOST_INPUTS];

pub(crate) struct Guide {
    /// The least that each port of an exact multiplier needs, unsigned and then signed.
    pub(super) least: Vec<Format>,
    layout: Layout,
    /// The inputs that it models: the tightest.
    inputs: Vec<usize>,
    pub(super) proxy: Proxy,
    /// The strain that a unit of noise adds.
    slopes: PerInput,
    known: Mutex<HashMap<Format, (Arc<Ground>, PerInput)>>,
}

/// Strain as a straight line in the noise, on each input.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// The strain that rounding the data alone brings.
    floors: PerInput,
    /// The noise at which the strain is 1.
    noise: PerInput,
}

impl Allowance {
    /// The greatest share of the allowed noise that `reading` has.
    pub(super) fn used_by(&self, reading: &Reading) -> f64 {
        reading
            .noise
            .iter()
            .zip(self.noise)
            .map(|(noise, allowed)| noise / allowed)
            .fold(0.0, f64::max)
    }

    /// Lays each line through a real run, as far as one run can be trusted.
    pub(super) fn correct(&mut self, guide: &Guide, reading: &Reading, strains: &[f64]) {
        for (input, strain) in
            guide.modelled(strains).into_iter().enumerate().take(guide.inputs.len())
        {
            let allowed = reading.noise[input] * room(self.floors[input])
                / (strain - self.floors[input]).max(1e-9);
            // A lucky run moves it less than an unlucky one. Without noise, a run tells nothing.
            if allowed > 0.0 {
                let (least, most) = (self.noise[input] / 4.0, self.noise[input] * 1.6);
                self.noise[input] = (0.99 * allowed).clamp(least, most);
            }
        }
    }
}

/// What a floor leaves of the allowed strain. Some always stays, as a sample's floor may be too high.
fn room(floor: f64) -> f64 {
    (1.0 - floor).max(0.01)
}

impl Guide {
    /// `None` if no width is enough, the widths are beyond it, or nothing is multiplied.
    pub(crate) fn new(trials: &Trials, least: Vec<Format>) -> Result<Option<Self>> {
        let inputs = Vec::from_iter(trials.tightest.iter().copied().take(MOST_INPUTS));
        let layout = Layout::new(streams(trials, &inputs, Format::unsigned(WIDE))?);
        let near = least
            .first()
            .filter(|x| !x.signed && x.product_bits() + 8 <= Ground::MOST_PRODUCT_BITS);
        let (Some(layout), Some(&near)) = (layout, near) else { return Ok(None) };
        let (proxy, slopes, known) = (Proxy::fitted(&[]), [0.0; MOST_INPUTS], Mutex::default());
        let mut guide = Self { least, layout, inputs, proxy, slopes, known };

        let priced = |seed| {
            let mut random = Random::new(seed);
            let [bits, bits_b] = [near.bits, near.bits_b].map(|bits| bits + random.below(4) as u32);
            let circuit =
                Array::at_random(Format::unsigned(bits).with_bits_b(bits_b), &mut random).circuit();
            let (shape, reading) = (Shape::of(&circuit), guide.read(trials, &circuit)?);
            let cost =
                trials.figures(&Design::from_circuit(String::new(), circuit))?.of(trials.goal.cost);
            Ok(cost.map(|cost| (shape, reading, cost)))
        };
        let priced: Vec<_> =
            (0..FITTED_CIRCUITS).into_par_iter().map(priced).collect::<Result<_>>()?;
        guide.proxy = Proxy::fitted(&Vec::from_iter(priced.into_iter().flatten()));

        // The first truncation that is too coarse shows what noise does.
        let format = Format::unsigned(near.bits + 2).with_bits_b(near.bits_b + 2);
        let floors = guide.ground(trials, format)?.1;
        for columns in 1..format.product_bits() {
            let circuit = Array::truncated(format, columns, true).circuit();
            let noise = guide.read(trials, &circuit)?.noise;
            let strains = guide.modelled(
                &trials.strains(Sample::Small, &Design::from_circuit(String::new(), circuit))?,
            );
            guide.slopes =
                std::array::from_fn(|x| (strains[x] - floors[x]).max(1e-3 * strains[x]) / noise[x]);
            if strains.iter().any(|&strain| strain > 1.0) {
                break;
            }
        }
        Ok(Some(guide))
    }

    /// The strains of the inputs that it models. The first stands for all the others too.
    fn modelled(&self, strains: &[f64]) -> PerInput {
        let mut own =
            std::array::from_fn(|x| self.inputs.get(x).map_or(0.0, |&input| strains[input]));
        let others = (0..strains.len()).filter(|input| !self.inputs.contains(input));
        own[0] = others.map(|input| strains[input]).fold(own[0], f64::max);
        own
    }

    /// The ground of `format`, and its floors.
    fn ground(&self, trials: &Trials, format: Format) -> Result<(Arc<Ground>, PerInput)> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(&format) {
            return Ok(found.clone());
        }
        let ground = Ground::new(&self.layout, format, &streams(trials, &self.inputs, format)?);
        let is_kin = |other: &Format| other.a() == format.a();
        let floors =
            known().iter().find(|(other, _)| is_kin(other)).map(|(_, (_, floors))| *floors);
        let floors = match floors {
            Some(floors) => floors,
            None => self.modelled(
                &trials.strains(Sample::Small, &Design::exact(format.with_bits_b(WIDE)))?,
            ),
        };
        Ok(known().entry(format).or_insert((Arc::new(ground), floors)).clone())
    }

    pub(super) fn at(&self, trials: &Trials, format: Format) -> Result<(Arc<Ground>, Allowance)> {
        let (ground, floors) = self.ground(trials, format)?;
        let allowed = |x: usize| {
            Some(room(floors[x]) / self.slopes[x]).filter(|x| !x.is_nan()).unwrap_or(f64::INFINITY)
        };
        Ok((
            ground,
            Allowance { floors, noise: std::array::from_fn(|x| allowed(x).max(f64::MIN_POSITIVE)) },
        ))
    }

    pub(super) fn read(&self, trials: &Trials, circuit: &Circuit) -> Result<Reading> {
        Ok(self.ground(trials, circuit.format())?.0.read_all(circuit))
    }
}

fn streams(trials: &Trials, inputs: &[usize], format: Format) -> Result<Vec<Stream>> {
    let exact = Design::exact(format);
    inputs.iter().map(|&input| trials.scenario.cases[input].operands(&exact, PAIRS)).collect()
}
