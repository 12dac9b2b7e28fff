//! The cheapest exact multiplier, over both widths, signed or not, and every kind of rows.

use std::collections::HashSet;

use rayon::prelude::*;

use super::trials::{Candidate, Sample, Trials};
use crate::arith::fixed::Format;
use crate::error::Result;
use crate::multiplier::{Design, exact_circuits};
use crate::results::record::details::{Origin, interval_of};

/// A port is tried with up to so many bits more than it needs beside the widest partner.
const SPARE_BITS: u32 = 4;

/// The steps in the bits of magnitude of ports `a` and `b` that may lead to a cheaper format.
const NEIGHBOURS: [[i32; 2]; 6] = [[0, 0], [1, -1], [-1, 1], [0, -1], [-1, 0], [-1, -1]];

/// Finds the answer of this kind. Gives the least that each port needs, unsigned and then signed.
///
/// Half of this search is worth nothing, so it is an error if it is stopped.
pub(crate) fn search_exact(trials: &mut Trials) -> Result<Vec<Format>> {
    // A sample's share of right inputs moves in coarse steps. One design then says little of how
    // the sample errs, and the sample cannot tell near widths apart.
    let is_coarse =
        trials.goal.metrics(0).any(|metric| interval_of(metric).is_some() || metric.is_own());
    if !is_coarse && let Some(near) = least_widths(trials, false)? {
        trials.calibrate(&Design::exact(near))?;
    }
    let (mut least, mut is_sure) = search_by_samples(trials)?;
    let widest = Design::exact(Format::unsigned(trials.widest));
    if trials.exact_format().is_none() && trials.correct_samples(&widest)? {
        (least, is_sure) = (search_by_samples(trials)?.0, false);
        if trials.exact_format().is_none() {
            trials.verify(Origin::Exact, &widest)?;
        }
    }
    if !is_sure || is_coarse {
        descend(trials)?;
    }
    Ok(least)
}

/// Gives the least formats, and whether the answer was found among the widths next to them.
fn search_by_samples(trials: &mut Trials) -> Result<(Vec<Format>, bool)> {
    let least = [false, true].map(|signed| least_widths(trials, signed));
    let least: Vec<_> = least.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
    // Where a sample misleads, the search widens both ports until the whole inputs agree.
    for more in (0..trials.widest).step_by(SPARE_BITS as usize + 1) {
        let first =
            |x: &Format| Format { bits: x.bits.max(4) + more, bits_b: x.bits_b + more, ..*x };
        let formats = least.iter().map(first).flat_map(|first| {
            (first.bits..=trials.widest.min(first.bits + SPARE_BITS))
                .map(move |bits| Format { bits, ..first })
        });
        let found =
            Vec::from_iter(formats).into_par_iter().map(|format| widening_b(trials, format));
        let candidates = found.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        trials.consider(candidates)?;
        if trials.exact_format().is_some() {
            return Ok((least, more == 0));
        } else if trials.has_spent(0.5, 1.0) {
            break;
        }
    }
    Ok((least, false))
}

/// Moves the answer to a cheaper format beside it, judged on the whole inputs, while there is one.
fn descend(trials: &mut Trials) -> Result<()> {
    let (mut tried, mut failed) = (HashSet::new(), Vec::<Format>::new());
    while let Some(format) = trials.exact_format().into_iter().flat_map(neighbours).find(|x| {
        let is_within =
            |y: &Format| x.signed == y.signed && x.bits <= y.bits && x.bits_b <= y.bits_b;
        !tried.contains(x) && !failed.iter().any(is_within)
    }) {
        trials.observer.check()?;
        tried.insert(format);
        for design in exact_circuits(format) {
            let is_cheaper =
                trials.cost(&design)?.is_some_and(|x| x < trials.ceiling(Origin::Exact));
            if is_cheaper && !trials.passes(Origin::Exact, &design)? {
                failed.push(format);
                break;
            }
        }
    }
    Ok(())
}

fn neighbours(format: Format) -> impl Iterator<Item = Format> {
    let of_sign = move |signed: bool| {
        let moved = move |bits: u32, step: i32| {
            bits.saturating_add_signed(step + i32::from(signed) - i32::from(format.signed))
        };
        let moved = move |[a, b]: [i32; 2]| (moved(format.bits, a), moved(format.bits_b, b));
        NEIGHBOURS.map(moved).map(|(bits, bits_b)| Format { bits, bits_b, signed })
    };
    [false, true].into_iter().flat_map(of_sign).filter(|format| format.checked().is_ok())
}

/// The answer of this kind for a study whose ports have up to `widest` bits.
///
/// Some exact multiplier is always good enough, but a larger one is no rival unless one within
/// the study's size is good enough too.
pub(crate) fn cheapest_exact(trials: &mut Trials, widest: u32) -> Result<Option<Design>> {
    search_exact(trials)?;
    let is_in_reach = trials.may_pass(&Design::exact(Format::unsigned(widest)))?;
    let found = trials.answers.remove(&Origin::Exact).map(|answer| answer.design);
    Ok(found.filter(|design| is_in_reach || design.format().product_bits() <= 2 * widest))
}

fn least_widths(trials: &Trials, signed: bool) -> Result<Option<Format>> {
    let passes = |bits, bits_b| {
        trials.observer.check()?;
        trials.may_pass(&Design::exact(Format { bits, bits_b, signed }))
    };
    if !passes(trials.widest, trials.widest)? {
        return Ok(None);
    }
    let (mut failing, mut bits) = (1, trials.widest);
    while bits - failing > 1 {
        let middle = u32::midpoint(failing, bits);
        *if passes(middle, trials.widest)? { &mut bits } else { &mut failing } = middle;
    }
    // Coefficients can round well at one width and badly at the next, so bisection would not do.
    let mut bits_b = 2;
    while bits_b < trials.widest && !passes(trials.widest.min(bits + SPARE_BITS), bits_b)? {
        bits_b += 1;
    }
    Ok(Some(Format { bits, bits_b, signed }))
}

/// The circuits of `format` with ever more bits at port `b`, until two widths are clearly enough.
fn widening_b(trials: &Trials, format: Format) -> Result<Vec<Candidate>> {
    let (mut candidates, mut enough) = (Vec::new(), 0);
    for bits_b in format.bits_b..=trials.widest.min(format.bits_b + 2 * SPARE_BITS) {
        trials.observer.check()?;
        let format = format.with_bits_b(bits_b);
        let error_ratio = trials.worst_error_ratio(Sample::Small, &Design::exact(format))?;
        for design in exact_circuits(format) {
            candidates.extend(trials.cost(&design)?.map(|cost| Candidate {
                design,
                origin: Origin::Exact,
                cost,
                error_ratio,
            }));
        }
        enough += u32::from(error_ratio < 0.9);
        if enough == 2 {
            break;
        }
    }
    Ok(candidates)
}
