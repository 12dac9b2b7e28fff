//! The cheapest exact multiplier, over both widths, signed or not, and every kind of rows.

use rayon::prelude::*;

use super::trials::{Candidate, Sample, Trials};
use crate::arith::fixed::Format;
use crate::error::Result;
use crate::multiplier::{Design, exact_circuits};
use crate::results::record::details::Origin;

const WIDEST: u32 = 32;

/// A port is tried with up to so many bits more than it needs beside the widest partner.
const SPARE_BITS: u32 = 4;

/// Finds the answer of this kind. Gives the least that each port needs, unsigned and then signed.
pub(crate) fn search_exact(trials: &mut Trials) -> Result<Vec<Format>> {
    if let Some(near) = least_widths(trials, false)? {
        trials.calibrate(&Design::exact(near))?;
    }
    let least = [false, true].map(|signed| least_widths(trials, signed));
    let least: Vec<_> = least.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
    // Where a sample misleads, the search widens both ports until the whole inputs agree.
    for more in (0..WIDEST).step_by(SPARE_BITS as usize + 1) {
        let first =
            |x: &Format| Format { bits: x.bits.max(4) + more, bits_b: x.bits_b + more, ..*x };
        let formats = least.iter().map(first).flat_map(|first| {
            (first.bits..=WIDEST.min(first.bits + SPARE_BITS))
                .map(move |bits| Format { bits, ..first })
        });
        let found =
            Vec::from_iter(formats).into_par_iter().map(|format| widening_b(trials, format));
        let candidates = found.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        trials.consider(candidates)?;
        if trials.answers.contains_key(&Origin::Exact) {
            break;
        }
    }
    Ok(least)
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
    let passes = |bits, bits_b| trials.may_pass(&Design::exact(Format { bits, bits_b, signed }));
    if !passes(WIDEST, WIDEST)? {
        return Ok(None);
    }
    let (mut failing, mut bits) = (1, WIDEST);
    while bits - failing > 1 {
        let middle = u32::midpoint(failing, bits);
        *if passes(middle, WIDEST)? { &mut bits } else { &mut failing } = middle;
    }
    // Coefficients can round well at one width and badly at the next, so bisection would not do.
    let mut bits_b = 2;
    while bits_b < WIDEST && !passes(WIDEST.min(bits + SPARE_BITS), bits_b)? {
        bits_b += 1;
    }
    Ok(Some(Format { bits, bits_b, signed }))
}

/// The circuits of `format` with ever more bits at port `b`, until two widths are clearly enough.
fn widening_b(trials: &Trials, format: Format) -> Result<Vec<Candidate>> {
    let (mut candidates, mut enough) = (Vec::new(), 0);
    for bits_b in format.bits_b..=WIDEST.min(format.bits_b + 2 * SPARE_BITS) {
        let format = format.with_bits_b(bits_b);
        let strain = trials.worst_strain(Sample::Small, &Design::exact(format))?;
        for design in exact_circuits(format) {
            candidates.extend(trials.cost(&design)?.map(|cost| Candidate {
                design,
                origin: Origin::Exact,
                cost,
                strain,
            }));
        }
        enough += u32::from(strain < 0.9);
        if enough == 2 {
            break;
        }
    }
    Ok(candidates)
}
