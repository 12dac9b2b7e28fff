//! What earlier releases stored, as this one would have. Nothing else knows of their forms.

use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64;

use crate::cost::Cost;
use crate::multiplier::{Design, is_external};
use crate::results::metric::*;
use crate::results::record::details::{AT_CHANCE, HITS, LAYERS, SUPERSEDED, UNSEEN};
use crate::results::record::{Metrics, Record, Role};
use crate::results::report::Label;
use crate::results::verdict::{Baselines, Criteria, split};
use crate::study::engine::errors;
use crate::workload::cnn::{add_input_energy, name_of_mix};

/// The setting of a network whose costs were sums over its layers. It says where `energy` came from.
const SUMMED: &str = "energy";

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
        if let Some(source) = records.iter().find_map(|record| record.settings.get(SUMMED)) {
            let Criteria { require, rank, .. } = &mut label.criteria;
            let on_energy = require.iter_mut().filter(|wanted| wanted.key() == UNIT_ENERGY_PJ.key);
            on_energy.for_each(|wanted| *wanted = wanted.on(INPUT_ENERGY_PJ.key));
            let has_units = records[0].metrics.of(UNIT_ENERGY_PJ).is_some();
            if source == "published" && rank.as_deref().map_or(!has_units, |x| x == ENERGY.key) {
                *rank = Some(PUBLISHED_POWER_MW.key.into());
            }
        }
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
    let is_plain = |record: &Record| {
        record.exact && ["exact", "exact-u"].contains(&split(&record.multiplier).0)
    };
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
    let stored = record.metrics.clone();
    network(record);
    keep_superseded(record, stored);
    if record.format().checked().is_ok() && !record.fingerprint.is_empty() {
        record.exact |= record.fingerprint == Design::exact_fingerprint(record.numbers());
        record.external |= record.spec.is_none() && is_external(&record.multiplier);
    }
}

/// No figure is lost, even if its key now means something else.
fn keep_superseded(record: &mut Record, mut stored: Metrics) {
    let before = stored.clone();
    stored.retain(|key| before.get(key) != record.metrics.get(key));
    if stored != Metrics::default() {
        record.set_detail(SUPERSEDED, stored);
    }
}

/// A network's record from before it stored its hits.
fn network(record: &mut Record) {
    let Some(layers) = record.detail(LAYERS).filter(|_| record.detail(HITS).is_none()) else {
        return;
    };
    let macs: u64 = layers.iter().map(|layer| layer.macs).sum();
    let is_narrowed = layers.iter().any(|layer| layer.narrowed);
    if !is_narrowed && record.warnings.iter().any(|text| text.contains("near chance")) {
        record.set_detail(AT_CHANCE, true);
    }
    if let Some(sqnr_db) = record.metrics.of(SQNR_DB)
        && !is_narrowed
        && record.metrics.of(FLOAT_AGREEMENT_PERCENT).is_none()
    {
        record.metrics.set(IDEAL_SQNR_DB, sqnr_db);
    }

    // With `--layer`, the name, the published figures and any other cost were only `--mult`'s.
    let name = name_of_mix(layers.iter().map(|x| (&*x.layer, x.multiplier.clone())));
    if record.settings.contains_key("layers") && record.multiplier != name {
        let is_priced =
            record.metrics.of(ENERGY).is_some() && !record.settings.contains_key(SUMMED);
        let is_stale = |x: &Metric| x.kind == Kind::Published || is_priced && x.kind == Kind::Cost;
        record.metrics.retain(|key| !Metric::named(key).is_some_and(is_stale));
        let why = "its cost covered only some of the layers, and was set aside; run it again";
        record.warnings.extend(is_priced.then(|| why.into()));
        record.fingerprint = format!("{:016x}", xxh3_64(name.as_bytes()));
        record.multiplier = name;
    }
    if let Some(source) = record.settings.shift_remove(SUMMED) {
        record.settings.shift_remove("cost_per");
        per_product(record, macs, source == "published");
    }
    add_input_energy(&mut record.metrics, macs);
}

/// From sums over layers. Those of areas say nothing of one unit, and are set aside.
fn per_product(record: &mut Record, macs: u64, is_published: bool) {
    let sums = record.metrics.clone();
    for metric in Kind::Cost.metrics() {
        let (cost, sum) = (metric.ratio_of.unwrap_or(metric), sums.of(metric));
        if cost.over_layers == Some(OverLayers::PerUnit) || is_published && cost == ENERGY {
            record.metrics.retain(|key| key != metric.key);
        }
        let own = if is_published && metric == ENERGY { PUBLISHED_POWER_MW } else { metric };
        if let Some(sum) = sum.filter(|_| metric.over_layers == Some(OverLayers::PerProduct)) {
            record.metrics.set(own, sum / macs as f64);
        }
    }
}

/// Whether a journal's result would now come out otherwise, though its revision is the same.
pub(super) fn is_outdated(record: &Record) -> bool {
    let signs = ["pass full scale and were clipped", "even exact products reach"];
    record.warnings.iter().any(|text| signs.iter().any(|sign| text.contains(sign)))
}

/// The part of a record that is its cost, for a line of a journal that does not say.
pub(super) fn cost_within(record: &Record) -> Cost {
    let Record { mut metrics, mut settings, mut warnings, .. } = record.clone();
    metrics.retain(|key| Metric::named(key).is_some_and(|metric| metric.kind == Kind::Cost));
    settings.retain(|key, _| key == "delay" || key == "cost_pairs");
    warnings.retain(|text| text.starts_with("its cost ") || text.starts_with("nothing switches"));
    Cost { metrics, settings, warnings }
}
