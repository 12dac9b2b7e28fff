//! The exact multipliers that designs are set against.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::engine::Observer;
use super::search::{Goal, Trials, cheapest_exact};
use crate::arith::fixed::Format;
use crate::arith::float::{Float, Numbers};
use crate::cost::Pricing;
use crate::exchange::select::Contender;
use crate::multiplier::Design;
use crate::results::metric::Kind;
use crate::results::verdict::{Criteria, Requirement};
use crate::workload::Scenario;

/// The line of exact multipliers starts here, unless a design is nearly as narrow.
const NARROWEST: u32 = 4;

fn formats(contenders: &[Contender]) -> impl Iterator<Item = Format> + Clone {
    designs(contenders).filter(|design| design.float().is_none()).map(Design::format)
}

fn designs(contenders: &[Contender]) -> impl Iterator<Item = &Design> + Clone {
    contenders.iter().flat_map(|contender| &contender.design)
}

/// The exact floats of each format that `serves` for one among `contenders`.
fn floats(contenders: &[Contender], serves: fn(Float, Float) -> bool) -> Vec<Design> {
    let is_wanted = |&x: &Float| designs(contenders).flat_map(Design::float).any(|y| serves(x, y));
    Float::ALL.into_iter().filter(is_wanted).map(Numbers::Float).map(Design::exact_of).collect()
}

/// Those of the widest width among `contenders`, in each sign and float format that any has.
pub(super) fn widest(contenders: &[Contender]) -> Vec<Design> {
    let widest = formats(contenders).max_by_key(|format| (format.product_bits(), format.bits));
    let signs = BTreeSet::from_iter(formats(contenders).map(|format| format.signed));
    let each = signs.into_iter().rev().filter_map(|signed| Some(Format { signed, ..widest? }));
    each.map(Design::exact).chain(floats(contenders, |x, own| x == own)).collect()
}

/// Those of every width up to the widest port, signed and not, and then [`widest`].
pub(super) fn line(contenders: &[Contender]) -> Vec<Design> {
    let floats = floats(contenders, |x, own| x.bits() <= own.bits());
    let ports = formats(contenders).flat_map(|format| [format.bits, format.bits_b]);
    let Some((least, most)) = ports.clone().min().zip(ports.max()) else { return floats };
    let widths = least.saturating_sub(2).clamp(2, NARROWEST)..=most;
    let square = widths.clone().map(Format::signed).chain(widths.map(Format::unsigned));
    square.map(Design::exact).chain(floats).chain(widest(contenders)).collect()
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
        wanted.kind() == Some(Kind::Quality) && wanted.check_ahead(&[scenario.workload]).is_ok()
    };
    let widest = designs(contenders).map(Design::format).map(|x| x.bits.max(x.bits_b)).max();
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
