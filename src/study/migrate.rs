//! What earlier releases stored, as this one would have. Nothing else knows of their forms.

use serde::Deserialize;

use crate::cost::Cost;
use crate::multiplier::{Design, is_external};
use crate::results::metric::{ENERGY, Kind, Metric, UNIT_ENERGY_PJ};
use crate::results::record::details::UNSEEN;
use crate::results::record::{Record, Role};
use crate::results::report::Label;
use crate::results::verdict::{Baselines, split};
use crate::study::engine::errors;

/// A records file of any release.
#[derive(Deserialize)]
pub(super) struct Document {
    records: Vec<Record>,
    #[serde(flatten)]
    label: Label,
    /// The records that only plots showed, before records had roles.
    #[serde(default)]
    plot_only: Vec<Record>,
}

impl Document {
    pub(super) fn migrated(self) -> (Vec<Record>, Label) {
        let Self { mut records, mut label, mut plot_only } = self;
        records.iter_mut().chain(&mut plot_only).for_each(record);
        // Tasks have been stored for as long as the part that baselines take.
        if label.tasks.is_empty() {
            label.criteria.baselines = baselines(&mut records, &label);
        }
        let is_repeated = |new: &Record| {
            let place = (&new.workload, new.design(), &new.input);
            records.iter().any(|old| (&old.workload, old.design(), &old.input) == place)
        };
        plot_only.retain(|record| !is_repeated(record));
        plot_only.iter_mut().filter(|x| x.exact).for_each(|exact| exact.role = Role::Baseline);
        records.extend(plot_only);

        // The first release priced gates, and no unit in cells.
        let has = |record: &Record, metric| record.metrics.of(metric).is_some();
        if records.iter().any(|record| has(record, ENERGY) && !has(record, UNIT_ENERGY_PJ)) {
            label.criteria.rank.get_or_insert(ENERGY.key.into());
        }
        (records, label)
    }
}

/// What part the exact multipliers took, going by the command that the records are from.
fn baselines(records: &mut [Record], label: &Label) -> Baselines {
    let is_alone = |record: &&Record| record.workload == errors::WORKLOAD;
    let is_plain = |record: &Record| ["exact", "exact-u"].contains(&split(&record.multiplier).0);
    let is_sweep = label.shard.is_some()
        || !label.criteria.every_design && records.iter().filter(is_alone).any(|x| !is_plain(x));
    if records.iter().any(|record| record.detail(UNSEEN).is_some()) {
        Baselines::Searched
    } else if is_sweep {
        let added = records.iter_mut().filter(|x| is_plain(x) && !is_alone(&&**x));
        added.for_each(|exact| exact.role = Role::Baseline);
        Baselines::Competing
    } else {
        Baselines::Beside
    }
}

/// It leaves a record of this release as it is.
pub(super) fn record(record: &mut Record) {
    if let Some(format) = record.format().checked().ok().filter(|_| !record.fingerprint.is_empty())
    {
        record.exact |= record.fingerprint == Design::exact_fingerprint(format);
        record.external |= is_external(&record.multiplier);
    }
}

/// The part of a record that is its cost, for a line of a journal that does not say.
pub(super) fn cost_within(record: &Record) -> Cost {
    let Record { mut metrics, mut settings, mut warnings, .. } = record.clone();
    metrics.retain(|key| Metric::named(key).is_some_and(|metric| metric.kind == Kind::Cost));
    settings.retain(|key, _| key == "delay" || key == "cost_pairs");
    warnings.retain(|text| text.starts_with("its cost ") || text.starts_with("nothing switches"));
    Cost { metrics, settings, warnings }
}
