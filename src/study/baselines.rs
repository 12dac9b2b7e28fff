//! The exact multipliers that designs are set against.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::engine::Observer;
use super::search::{Goal, Trials, cheapest_exact};
use crate::arith::fixed::Format;
use crate::cost::Pricing;
use crate::exchange::select::Contender;
use crate::multiplier::Design;
use crate::results::metric::Kind;
use crate::results::verdict::{Criteria, Requirement};
use crate::workload::Scenario;

/// The line of exact multipliers starts here, unless a design is nearly as narrow.
const NARROWEST: u32 = 4;

fn formats(contenders: &[Contender]) -> impl Iterator<Item = Format> + Clone {
    contenders.iter().flat_map(|contender| contender.design.as_ref().map(Design::format))
}

/// Those of the widest width among `contenders`, in each sign that any of them has.
pub(super) fn widest(contenders: &[Contender]) -> Vec<Design> {
    let widest = formats(contenders).max_by_key(|format| (format.product_bits(), format.bits));
    let signs = BTreeSet::from_iter(formats(contenders).map(|format| format.signed));
    let each = signs.into_iter().rev().filter_map(|signed| Some(Format { signed, ..widest? }));
    each.map(Design::exact).collect()
}

/// Those of every width up to the widest port, signed and not, and then [`widest`].
pub(super) fn line(contenders: &[Contender]) -> Vec<Design> {
    let ports = formats(contenders).flat_map(|format| [format.bits, format.bits_b]);
    let Some((least, most)) = ports.clone().min().zip(ports.max()) else { return Vec::new() };
    let widths = least.saturating_sub(2).clamp(2, NARROWEST)..=most;
    let square = widths.clone().map(Format::signed).chain(widths.map(Format::unsigned));
    square.map(Design::exact).chain(widest(contenders)).collect()
}

/// As there are too many with unequal ports to run, the cheapest that a search finds to be good
/// enough. `None` if quality is bounded, and yet no search could be made.
pub(super) fn searched(
    contenders: &[Contender],
    scenario: &Arc<Scenario>,
    pricing: &Arc<Pricing>,
    Criteria { require, rank, .. }: &Criteria,
    observer: &dyn Observer,
) -> Option<Vec<Design>> {
    let bounds_quality = |wanted: &Requirement| {
        (wanted.kind() == Some(Kind::Quality) || scenario.own_metric(wanted.key()).is_some())
            && wanted.check_ahead(&[scenario.workload]).is_ok()
    };
    let widest = formats(contenders).map(|format| format.bits.max(format.bits_b)).max();
    let Some(widest) = widest.filter(|_| require.iter().any(bounds_quality)) else {
        return Some(Vec::new());
    };
    // Inputs that are bad become records of their own.
    let goal = Goal::required(scenario, require, rank.as_deref()).ok()?;
    let found =
        cheapest_exact(&mut Trials::new(scenario, pricing, goal, observer).ok()?, widest).ok()?;
    Some(Vec::from_iter(found))
}

/// Adds those of `exact` that are not among `contenders` already.
pub(super) fn add(contenders: &mut Vec<Contender>, exact: impl IntoIterator<Item = Design>) {
    let mut known = BTreeSet::from_iter(contenders.iter().map(Contender::key));
    let new = exact.into_iter().filter(|design| known.insert(design.spec.clone()));
    contenders.extend(new.map(Contender::baseline));
}
