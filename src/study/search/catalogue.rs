//! The cheapest design of the catalogue, or among the user's. Only a few of them run: the surrogate
//! rules out those that err too much, and puts the rest in order of cost.

use rayon::prelude::*;

use super::cliffs::HIGHEST_CLIFF;
use super::evaluator::Evaluator;
use super::proxy::Shape;
use super::surrogate::Surrogate;
use super::trials::{Candidate, Sample, Trials};
use crate::arith::fixed::Format;
use crate::cost::comparable_circuit;
use crate::error::Result;
use crate::multiplier::{Design, FAMILIES, Family};
use crate::results::record::details::Origin;
use crate::results::verdict::front;

/// A port gets up to so many bits more than an exact multiplier needs.
const SPARE_BITS: u32 = 6;
const SPARE_BITS_B: u32 = 3;

/// The most designs of one family at one format. Long ranges of keys are thinned to keep to it.
const MOST_VARIANTS: usize = 64;

/// The surrogate errs by less than these factors, in noise and in cost.
const NOISE_DOUBT: f64 = 3.0;
const COST_DOUBT: f64 = 1.1;

/// The designs that run together, and how many may run in vain at an effort of 1.
const BATCH: usize = 8;
const PATIENCE: f64 = 64.0;

/// A design, with what the surrogate makes of it.
#[derive(Clone)]
struct Screened {
    design: Design,
    origin: Origin,
    cost: f64,
    /// Its share of the allowed noise.
    noise: f64,
}

/// Finds the answer of this kind. A design with exact products counts as an exact one.
pub(crate) fn search_catalogue(
    trials: &mut Trials,
    surrogate: Option<&Surrogate>,
    own: &[Design],
    effort: f64,
) -> Result<()> {
    let mut screened = screen(trials, surrogate, own.to_vec())?;
    // A few designs of the user's all run, as do those that the surrogate knows nothing of.
    let unscreened =
        screened.extract_if(.., |x| x.cost == 0.0 || own.len() <= BATCH).collect::<Vec<_>>();
    try_out(trials, &unscreened)?;
    let Some(surrogate) = surrogate else { return Ok(()) };

    // A third of an application's runs is left for tailoring.
    let is_over = |x: &Trials| x.observer.is_stopped() || x.has_spent(2.0 / 3.0, effort);
    let (mut families, mut most_noise) = (FAMILIES.to_vec(), 1.0_f64);
    for spare in 0..=SPARE_BITS {
        if is_over(trials) {
            return Ok(());
        }
        let of_family = |family: &&Family| {
            screen(trials, Some(surrogate), variants(family, &surrogate.least, spare))
        };
        let found: Vec<_> = families.par_iter().map(of_family).collect::<Result<_>>()?;
        screened.extend(found.iter().flatten().cloned());
        most_noise = bisect(trials, &screened)?.map_or(most_noise, |noise| noise.max(most_noise));
        // A family costs more at each width, so one that is too dear now stays so.
        let mut found = found.iter();
        let is_in = |own: &Vec<Screened>| own.is_empty() || own.iter().any(|x| is_cheap(trials, x));
        families.retain(|_| found.next().is_some_and(is_in));
    }

    // Of those that would be cheaper, the likeliest first.
    screened.retain(|x| x.noise <= NOISE_DOUBT * most_noise);
    screened.sort_by(|x, y| x.noise.total_cmp(&y.noise).then(x.cost.total_cmp(&y.cost)));
    let (mut left, mut in_vain) = (screened.into_iter(), 0.0);
    while in_vain < PATIENCE * effort.max(0.25) && !is_over(trials) {
        let batch = Vec::from_iter(left.by_ref().filter(|x| is_cheap(trials, x)).take(BATCH));
        if batch.is_empty() {
            break;
        }
        let before = trials.ceiling(Origin::Catalogue);
        // Pricing one takes about a tenth of the time that running it does.
        in_vain += try_out(trials, &batch)? as f64 + batch.len() as f64 / 10.0;
        if trials.ceiling(Origin::Catalogue) < before {
            in_vain = 0.0;
        }
    }
    Ok(())
}

fn is_cheap(trials: &Trials, screened: &Screened) -> bool {
    screened.cost < COST_DOUBT * trials.ceiling(screened.origin)
}

/// Finds the cheapest design that is good enough on the surrogate's front of cost against noise, and
/// gives its noise. Only designs that would be better than the answer so far take part.
fn bisect(trials: &mut Trials, screened: &[Screened]) -> Result<Option<f64>> {
    let ceiling = trials.ceiling(Origin::Catalogue);
    let point = |x: &Screened| {
        (x.origin == Origin::Catalogue && x.cost < ceiling).then_some((x.cost, -x.noise))
    };
    let mut left = &front(screened.iter().map(point))[..];
    let mut passing = Vec::new();
    while let Some(&middle) = left.get(left.len() / 2) {
        left = if trials.worst_error_ratio(Sample::Small, &screened[middle].design)? <= 1.0 {
            passing.push(screened[middle].clone());
            &left[..left.len() / 2]
        } else {
            &left[left.len() / 2 + 1..]
        };
    }
    try_out(trials, &passing)?;
    Ok(passing.last().map(|cheapest| cheapest.noise))
}

/// Prices designs, and runs those that are cheap enough. Gives how many ran.
fn try_out(trials: &mut Trials, screened: &[Screened]) -> Result<usize> {
    let candidate = |Screened { design, origin, .. }: &Screened| {
        let Some(cost) = trials.cost(design)?.filter(|&cost| cost < trials.ceiling(*origin)) else {
            return Ok(None);
        };
        let error_ratio = trials.worst_error_ratio(Sample::Small, design)?;
        Ok(Some(Candidate { design: design.clone(), origin: *origin, cost, error_ratio }))
    };
    let candidates: Vec<_> =
        screened.par_iter().filter_map(|x| candidate(x).transpose()).collect::<Result<_>>()?;
    let count = candidates.len();
    trials.consider(candidates)?;
    Ok(count)
}

/// The family's designs whose port `a` has `spare` bits more than it needs.
fn variants(family: &Family, least: &[Format], spare: u32) -> Vec<Design> {
    let mut designs = Vec::new();
    for least in least {
        let is_square = family.widths_b.is_none();
        let bits = spare + least.bits.max(if is_square { least.bits_b } else { 0 }).max(4);
        let suits = |bits_b: &u32| {
            is_square || (least.bits_b..=least.bits_b + SPARE_BITS_B).contains(bits_b)
        };
        for (_, bits_b) in
            family.port_widths().filter(|(own, bits_b)| *own == bits && suits(bits_b))
        {
            let mut spreads =
                [32, 8, 4, 2].into_iter().map(|most| family.variants(bits, bits_b, most));
            let own = spreads
                .find(|all| all.len() <= MOST_VARIANTS)
                .unwrap_or_else(|| family.variants(bits, bits_b, 2));
            designs.extend(own.into_iter().filter(|design| design.format().signed == least.signed));
        }
    }
    designs
}

/// Leaves out the designs whose gates do not give their figures. Those beyond the surrogate get no cost.
fn screen(
    trials: &Trials,
    surrogate: Option<&Surrogate>,
    designs: Vec<Design>,
) -> Result<Vec<Screened>> {
    let screened = |design: Design| {
        let Some(circuit) = comparable_circuit(&design).filter(|_| !design.corrects_sums()) else {
            return Ok(None);
        };
        let surrogate =
            surrogate.filter(|_| design.format().product_bits() <= Evaluator::MOST_PRODUCT_BITS);
        let origin = |is_exact| if is_exact { Origin::Exact } else { Origin::Catalogue };
        let Some(surrogate) = surrogate else {
            return Ok(Some(Screened {
                origin: origin(design.is_exact()),
                design,
                cost: 0.0,
                noise: 0.0,
            }));
        };
        // A user's gates may be spelt dearly.
        let circuit = if !design.source.is_empty() { circuit.tidied() } else { circuit };
        // A few of the user's own all run, so that the report says what rules them out.
        if trials.goal.is_guarded
            && design.is_built_in
            && trials.cliffs(design.format())?.height(&circuit) > HIGHEST_CLIFF
        {
            return Ok(None);
        }
        let (reading, (evaluator, budget)) =
            (surrogate.read(trials, &circuit)?, surrogate.at(trials, design.format())?);
        Ok(Some(Screened {
            origin: origin(reading.noise == evaluator.exact_noise && design.is_exact()),
            cost: surrogate.proxy.cost(Shape::of(&circuit), &reading),
            noise: budget.used_by(&reading),
            design,
        }))
    };
    designs.into_par_iter().filter_map(|design| screened(design).transpose()).collect()
}
