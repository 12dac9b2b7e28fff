//! An application that takes a [`Mul`]: its run in double precision, and its runs with designs.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::case::Run;
use super::figures::check_repeats;
use super::mul::{Mul, Scaled, Survey, fit};
use super::{Application, Score};
use crate::arith::fixed::Scale;
use crate::cost::PAIRS;
use crate::error::{Error, Result};
use crate::multiplier::{Design, Stream};
use crate::random::Random;
use crate::results::metric::SATURATED_PERCENT;
use crate::results::record::details::{PLACES, PlaceUse};

/// Operands are sampled in runs of so many consecutive pairs.
const RUN: u64 = 128;

/// A run that takes so many times the products of double precision is taken never to end.
const ENDLESS: u64 = 100;

/// The share of operands from which a warning is given.
const MOST_SATURATED_PERCENT: f64 = 1.0;

/// The run in double precision.
pub(super) struct Ideal {
    pub(super) score: Score,
    products: u64,
    survey: Survey,
    scale: Scale,
}

impl Ideal {
    /// It runs twice: once to count the products, and once to sample them.
    pub(super) fn of(application: &dyn Application, scale: Scale, seed: u64) -> Result<Self> {
        let run = |wanted| {
            let mut mul = Mul::default();
            mul.survey.wanted = wanted;
            let score = application.run(&mut mul).map_err(Error::input)?;
            Ok(Self { score, products: mul.products, survey: mul.survey, scale })
        };
        let first = run(Vec::new())?;
        if first.products == 0 {
            return Err(Error::input("it never multiplies with the multiplier that it is given"));
        }
        let second = run(sampled(first.products, seed))?;
        check_repeats(&first.score, &second.score).map(|()| second)
    }

    /// Tells apart applications of one name.
    pub(super) fn hash(&self) -> u64 {
        let operands = self.survey.sample.iter().flat_map(|pair| pair.operands);
        xxh3_64(&Vec::from_iter(operands.flat_map(f64::to_le_bytes)))
    }

    pub(super) fn run(&self, application: &dyn Application, design: &Design) -> Result<Run> {
        let (format, mut mul) = (design.fixed_format(), Mul::default());
        let most_products = ENDLESS * self.products;
        let spare = self.survey.widest().scaled(format, design.scale(self.scale));
        let places = self.survey.places.keys().cloned().zip(self.scaled(design)).collect();
        mul.scaled = Some(Scaled { design: design.clone(), places, spare, most_products });
        let score = application.run(&mut mul).map_err(Error::input);
        let is_endless = mul.products > most_products;
        let mut run = Run::new(if is_endless { Score::Figures(Vec::new()) } else { score? });
        let places = mul.scaled.map(|scaled| scaled.places).unwrap_or_default();

        let total = |count: fn(&PlaceUse) -> u64| places.values().map(count).sum::<u64>() as f64;
        let percent = 100.0 * total(|x| x.saturated) / total(|x| x.operands).max(1.0);
        let worst = places.iter().max_by_key(|(_, place)| place.saturated);
        let warnings = [
            is_endless.then(|| format!("the run was ended at {ENDLESS} times the products of double precision")),
            worst.filter(|_| percent >= MOST_SATURATED_PERCENT).map(|(name, _)| {
                format!("{percent:.1} % of the operands saturate, most of them at {name}, so the figures may show clipping")
            }),
            places.get_index(self.survey.places.len()).map(|(name, _)| {
                format!("double precision never multiplies at {name}, so its scales are those that suit all other places")
            }),
        ];
        run.record.warnings.extend(warnings.into_iter().flatten());
        run.record.metrics.set(SATURATED_PERCENT, percent);
        run.record.set_detail(PLACES, places);
        Ok(run)
    }

    /// The sampled operands, as `design` gets them.
    pub(super) fn stream(&self, design: &Design) -> Stream {
        let (format, places, mut stream) =
            (design.fixed_format(), self.scaled(design), Stream::default());
        for pair in &self.survey.sample {
            let ([a, b], [shift_a, shift_b]) = (pair.operands, places[pair.place].shifts);
            stream.push(fit(format.a(), shift_a)(a).0, fit(format.b(), shift_b)(b).0);
            stream.starts.push(pair.starts_sum);
        }
        let gains = self.survey.places.values().zip(&places);
        stream.gain = gains.map(|(x, y)| (x.gain * 2f64.powi(y.shifts[1])).round() as u64).max();
        stream
    }

    fn scaled(&self, design: &Design) -> Vec<PlaceUse> {
        let (format, scale) = (design.fixed_format(), design.scale(self.scale));
        self.survey.places.values().map(|place| place.scaled(format, scale)).collect()
    }
}

/// A run from each of as many equal stretches of the products, from the last.
fn sampled(products: u64, seed: u64) -> Vec<Range<u64>> {
    let (runs, mut random) = (PAIRS as u64 / RUN, Random::new(seed));
    let run = |index: u64| {
        let [start, end] = [index, index + 1].map(|x| x * products / runs);
        let first = start + random.below(end - start - RUN + 1);
        first..first + RUN
    };
    match products <= PAIRS as u64 {
        true => std::iter::once(0..products).collect(),
        false => (0..runs).rev().map(run).collect(),
    }
}
