//! What an answer must keep on data that the inputs lack, and the bound that leaves it least to spare.

use std::sync::{Arc, PoisonError};

use super::{Sample, Trials};
use crate::arith::fixed::Format;
use crate::arith::float::Numbers;
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::metric::CLIFF;
use crate::results::record::details::Reading;
use crate::results::record::{Metrics, Record};
use crate::results::verdict::Requirement;
use crate::study::search::cliffs::{Cliffs, HIGHEST_CLIFF};
use crate::study::search::goal::RESPONSE;

/// The most pairs in the quick test for cliffs, and in the full one.
const CLIFF_PAIRS: [usize; 2] = [1 << 14, 1 << 21];

impl Trials<'_> {
    /// A quick test for cliffs. Only a full one has the last word.
    pub(in crate::study::search) fn cliffs(&self, format: Format) -> Result<Arc<Cliffs>> {
        let (stream, known) = (self.stream(Numbers::Integer(format))?, self.cliffs.lock());
        let make = || Cliffs::new(format, &stream, CLIFF_PAIRS[0]).into();
        Ok(Arc::clone(
            known.unwrap_or_else(PoisonError::into_inner).entry(format).or_insert_with(make),
        ))
    }

    /// The cliff of a design that must have none, if it has one.
    pub(super) fn cliff(&self, design: &Design) -> Result<Option<Reading>> {
        let is_suspect = self.goal.is_guarded && !design.is_exact();
        let Some(circuit) = design.circuit().filter(|_| is_suspect) else { return Ok(None) };
        let stream = self.stream(design.numbers())?;
        let height = Cliffs::new(design.format(), &stream, CLIFF_PAIRS[1]).height(&circuit);
        let requirement = Requirement::at_most(CLIFF, HIGHEST_CLIFF);
        let guard = Some("data that the inputs lack".into());
        Ok((height > HIGHEST_CLIFF).then_some(Reading { requirement, guard, figure: Some(height) }))
    }

    /// The figures on each input, and on each guard, which the large sample holds whole.
    pub(super) fn on_all(&self, design: &Design, records: &[Record]) -> Result<Vec<Metrics>> {
        let figures = |input: usize| match input < self.scenario.cases.len() {
            true => Ok(records[input].metrics.clone()),
            false => self.quality(Sample::Large, input, design),
        };
        (0..self.cases.len()).map(figures).collect()
    }

    /// Of all bounds on all inputs, the one of which the multiplier takes the greatest share.
    pub(super) fn tightest_bound(&self, figures: &[Metrics]) -> Option<Reading> {
        let mut all = Vec::new();
        for (input, (own, bounds)) in figures.iter().zip(&self.goal.bounds).enumerate() {
            for (metric, wanted) in bounds {
                let loss = |figure: Option<f64>| figure.map(|figure| metric.loss(figure));
                let floor = loss(metric.beside.and_then(|beside| own.of(beside))).unwrap_or(0.0);
                let share = (loss(own.of(metric)).unwrap_or(f64::INFINITY) - floor)
                    / (metric.loss(wanted.bound()) - floor);
                let is_guard = input >= self.scenario.cases.len() && !RESPONSE.contains(metric);
                let guard = is_guard.then(|| self.cases[input].input().to_owned());
                all.push((
                    share,
                    Reading { requirement: wanted.clone(), guard, figure: own.of(metric) },
                ));
            }
        }
        all.into_iter().filter(|x| !x.0.is_nan()).max_by(|x, y| x.0.total_cmp(&y.0)).map(|x| x.1)
    }
}
