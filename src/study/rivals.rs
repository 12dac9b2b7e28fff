//! `run --rivals`: the cheapest exact and catalogue designs that are as good as a given one.

use std::sync::Arc;

use crate::arith::float::{Float, Numbers};
use crate::cost::Pricing;
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::record::details::{RIVALS, Rival};
use crate::results::record::{Record, Role};
use crate::results::verdict::mean_of;
use crate::study::engine::Observer;
use crate::study::search::{Goal, Surrogate, Trials, search_catalogue, search_exact};
use crate::workload::Scenario;

/// Names the rivals of each design in its first record, and adds the records of those that are new.
///
/// The records of the designs in `scenario` lie together, design by design.
pub(super) fn add(
    all: &mut Vec<Record>,
    scenario: &Arc<Scenario>,
    pricing: &Arc<Pricing>,
    rank: Option<&str>,
    observer: &dyn Observer,
) -> Result<()> {
    let is_own = |x: &Record| x.workload == scenario.workload.name() && x.role != Role::Baseline;
    let first = all.iter().position(is_own).unwrap_or(0);
    let end = first + all.iter().filter(|record| is_own(record)).count();
    let records = &mut all[first..end];
    let (inputs, mut added) = (scenario.cases.len(), Vec::<Record>::new());
    observer.begin(&format!("rivals in {}", scenario.workload), records.len() / inputs);
    for own in records.chunks_mut(inputs).take_while(|_| !observer.is_stopped()) {
        let mut trials = Trials::new(scenario, pricing, Goal::matching(own, rank), observer)?;
        let searched = search_exact(&mut trials).and_then(|least| {
            let surrogate = Surrogate::new(&trials, least)?;
            search_catalogue(&mut trials, surrogate.as_ref(), &[], 1.0)?;
            let mut floats = Float::ALL.into_iter().filter(|_| own[0].float.is_some());
            floats.try_for_each(|float| trials.challenge(&Design::exact_of(Numbers::Float(float))))
        });
        // Rivals that half a search has found would flatter the design.
        if observer.is_stopped() {
            break;
        }
        searched?;
        let key = trials.goal.cost.key;
        let own_cost = mean_of(own, trials.goal.cost);
        let rivals = trials.answers.iter().map(|(&origin, answer)| Rival {
            origin,
            multiplier: answer.design.spec.clone(),
            metric: key.into(),
            cost: answer.cost,
            own_cost,
        });
        own[0].set_detail(RIVALS, rivals.collect());
        added.extend(trials.answers.into_values().flat_map(|answer| answer.records));
        observer.advance(1.0);
    }
    let identity = |x: &Record| (x.multiplier.clone(), x.format(), x.input.clone());
    let mut known: std::collections::HashSet<_> = records.iter().map(identity).collect();
    added.retain(|record| known.insert(identity(record)));
    all.splice(end..end, added);
    Ok(())
}
