//! The exact multipliers that designs are set against.

use std::collections::{BTreeSet, HashMap};
use std::ptr;
use std::sync::Arc;

use super::engine::Observer;
use super::request::Request;
use super::search::{Goal, Trials, cheapest_exact};
use crate::arith::fixed::Format;
use crate::arith::float::{Float, Numbers};
use crate::cost::Pricing;
use crate::error::{Error, Result};
use crate::exchange::select::{Contender, Failures, Roster, Width};
use crate::multiplier::Design;
use crate::results::metric::Kind;
use crate::results::record::Record;
use crate::results::record::details::OWN_BASELINE;
use crate::results::report::Report;
use crate::results::verdict::{Criteria, Requirement, split};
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
        (wanted.kind() == Some(Kind::Quality) || scenario.own_metric(wanted.key()).is_some())
            && wanted.check_ahead(&[scenario.workload]).is_ok()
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

/// The design that `--baseline` names. A built-in one is as wide as the widest of `contenders`.
pub(super) fn own(
    request: &Request,
    contenders: &[Contender],
    observer: &dyn Observer,
) -> Result<Option<Design>> {
    let Some(spec) = &request.baseline else { return Ok(None) };
    let width = widest(contenders).first().map_or(Width::DEFAULT, |exact| exact.format().into());
    let mut roster = Roster::with_cells(&request.cost_options.liberty);
    let all = roster.contenders(&[spec.into()], &[width], width, Failures::Skipped);
    let all = all.map_err(|error| error.about("--baseline"))?;
    let fault = match &Vec::from_iter(all.into_iter().flat_map(|x| x.design))[..] {
        [only] if only.circuit().is_some() => {
            if !only.is_exact() {
                observer.note(&format!("the baseline {} is not exact", only.name()));
            }
            return Ok(Some(only.clone()));
        }
        [_] => "it has no circuit, and so no cost".into(),
        many => format!("it names {} multipliers, where one is needed", many.len()),
    };
    Err(Error::usage(format!("--baseline {spec}: {fault}")))
}

/// Marks the records of the designs that `--baseline` names.
pub(super) fn mark(records: &mut [Record], own: &[Design]) {
    for design in own {
        let named = design.record("", "");
        let its = records.iter_mut().filter(|record| record.design() == named.design());
        its.for_each(|record| record.set_detail(OWN_BASELINE, true));
    }
}

impl Report {
    /// With the design of these records that is called `name` as the baseline.
    pub(crate) fn against(mut self, name: &str) -> Result<Self> {
        let all = BTreeSet::from_iter(self.records.iter().map(|record| record.multiplier.clone()));
        let kin = Vec::from_iter(all.iter().filter(|own| split(own).0.eq_ignore_ascii_case(name)));
        let Some(own) = all.get(name).or(kin.first().copied().filter(|_| kin.len() == 1)) else {
            return Err(
                Error::unknown("design", name, all.iter().map(String::as_str)).about("--baseline")
            );
        };
        for record in &mut self.records {
            record.remove_detail(OWN_BASELINE);
            if record.multiplier == *own {
                record.set_detail(OWN_BASELINE, true);
            }
        }
        Ok(self.rebased())
    }

    /// With every ratio against the user's own baseline, in the tasks that have one.
    pub(super) fn rebased(mut self) -> Self {
        if self.records.iter().all(|record| record.detail(OWN_BASELINE).is_none()) {
            return self;
        }
        let mut baselines = HashMap::new();
        self.with_verdict(|verdict| {
            for task in verdict.rankings() {
                let Some(own) = task.baseline().filter(|x| x.entry.is_own_baseline()) else {
                    continue;
                };
                let pairs =
                    task.summary.entries.iter().flat_map(|x| x.on.iter().zip(&own.entry.on));
                for (record, own) in pairs.filter_map(|(x, y)| x.zip(*y)) {
                    baselines.insert(
                        ptr::from_ref(record),
                        (own.multiplier.clone(), own.metrics.clone()),
                    );
                }
            }
        });
        for record in &mut self.records {
            if let Some((name, figures)) = baselines.remove(&ptr::from_ref(record)) {
                record.metrics.add_ratios(&figures);
                record.settings.insert("baseline".into(), name.into());
            }
        }
        self
    }
}
