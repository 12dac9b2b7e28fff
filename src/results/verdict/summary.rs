//! Records grouped by workload and multiplier, with means over the inputs.

use indexmap::{IndexMap, IndexSet};

use crate::arith::fixed::Format;
use crate::cost;
use crate::multiplier::Design;
use crate::results::metric::{Kind, Metric};
use crate::results::record::details::{ORIGIN, Origin};
use crate::results::record::{Fields, Record};
use crate::workload::{CONTENT_HASH, Workload};

/// The settings of commands that define a task, as the workloads' options and the pricing do.
const COMMAND_SETTINGS: &[&str] = &["variant", "sigma", "energy", "max_drop"];

/// Settings that may differ from input to input. Where they differ on one, the data did.
const WITNESSES: [&str; 2] = ["inputs", CONTENT_HASH];

/// The records of one workload with one set of settings.
pub(crate) struct Summary<'a> {
    pub(crate) workload: &'a str,
    /// The settings that define the task.
    pub(crate) settings: Fields,
    /// The inputs on which at least one multiplier ran.
    pub(crate) inputs: IndexSet<&'a str>,
    /// The keys of the metrics that any record has.
    pub(crate) keys: IndexSet<&'a str>,
    pub(crate) entries: Vec<Entry<'a>>,
}

/// One multiplier at one format, on each input that it was given.
pub(crate) struct Entry<'a> {
    /// Never empty.
    pub(crate) records: Vec<&'a Record>,
    means: IndexMap<&'a str, Option<Mean>>,
}

/// The arithmetic mean of the figures that are defined.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Mean {
    pub(crate) value: f64,
    /// Whether some of the figures, but not all, were infinite. Those then count as the highest
    /// finite figure of any multiplier, so that one flawless input neither hides the rest nor
    /// ranks a design below one that erred there.
    pub(crate) is_lower_bound: bool,
}

/// One summary for each workload and set of settings, in the order of first appearance.
pub(crate) fn summarise<'a>(records: &'a [Record]) -> Vec<Summary<'a>> {
    let mut tasks: IndexMap<_, Vec<&Record>> = IndexMap::new();
    let mut seen: IndexMap<_, IndexSet<_>> = IndexMap::new();
    for record in records {
        let task = task_of(record);
        let versions = WITNESSES.map(|key| {
            let seen = seen.entry((task.clone(), &record.input, key)).or_default();
            record.settings.get(key).map_or(0, |value| seen.insert_full(value).0)
        });
        tasks.entry((task, versions)).or_default().push(record);
    }
    let summary = |((_, versions), records): ((_, [usize; 2]), Vec<&'a Record>)| {
        let mut settings = task_settings(records[0]);
        for (key, _) in WITNESSES.into_iter().zip(versions).filter(|(_, version)| *version > 0) {
            settings.insert(key.into(), records[0].settings[key].clone());
        }
        Summary::new(&records[0].workload, settings, records)
    };
    tasks.into_iter().map(summary).collect()
}

/// The same text for records that belong to one summary.
pub(crate) fn task_of(record: &Record) -> String {
    let mut settings = task_settings(record);
    settings.sort_keys();
    format!("{} {}", record.workload, serde_json::Value::from(settings))
}

fn task_settings(record: &Record) -> Fields {
    let mut settings = record.settings.clone();
    settings.retain(|key, value| {
        // A seed changes a sample's error statistics only within their intervals.
        let is_chance =
            key == "seed" && Kind::Error.metrics().any(|x| record.metrics.of(x).is_some());
        let mut options = Workload::all_settings().filter(|setting| setting.key == Some(key));
        options.next().is_some_and(|setting| !setting.is_default(value) && !is_chance)
            || COMMAND_SETTINGS.contains(&key.as_str())
            || cost::is_task_setting(key, value)
    });
    settings
}

impl<'a> Summary<'a> {
    fn new(workload: &'a str, settings: Fields, records: Vec<&'a Record>) -> Self {
        let ran = records.iter().filter(|record| record.error.is_none());
        let inputs = ran.map(|record| record.input.as_str()).collect();
        let mut ceilings: IndexMap<&str, f64> = IndexMap::new();
        for (key, figure) in records.iter().flat_map(|record| record.metrics.iter()) {
            let ceiling = ceilings.entry(key).or_insert(f64::MIN);
            *ceiling = figure.filter(|x| x.is_finite()).map_or(*ceiling, |x| x.max(*ceiling));
        }
        // A multiplier that comes twice on one input, as from two runs, makes two entries.
        let mut repeats: IndexMap<_, usize> = IndexMap::new();
        let mut designs: IndexMap<_, Vec<&Record>> = IndexMap::new();
        for record in records {
            let design = design_of(record);
            let repeat = repeats.entry((design, &record.input)).or_default();
            designs.entry((design, *repeat)).or_default().push(record);
            *repeat += 1;
        }
        let entries = designs.into_values().map(|records| Entry::new(records, &ceilings)).collect();
        Self { workload, settings, inputs, keys: ceilings.into_keys().collect(), entries }
    }

    /// The entries that have figures for at least one input.
    pub(crate) fn measured(&self) -> impl Iterator<Item = &Entry<'a>> {
        self.entries.iter().filter(|entry| !entry.means.is_empty())
    }

    pub(crate) fn has(&self, metric: &Metric) -> bool {
        self.keys.contains(metric.key)
    }

    /// Whether a front can be drawn on `metric`.
    pub(super) fn is_quality(&self, metric: &Metric) -> bool {
        let is_known = || self.measured().any(|entry| entry.mean(metric.key).is_some());
        metric.kind == Kind::Quality && metric.is_more_better && is_known()
    }

    pub(super) fn quality(&self) -> Option<&'static Metric> {
        Kind::Quality.metrics().find(|metric| self.is_quality(metric))
    }

    /// The format, if all that ran have the same.
    pub(crate) fn common_format(&self) -> Option<Format> {
        let first = self.measured().next()?.format();
        self.measured().all(|entry| entry.format() == first).then_some(first)
    }

    /// Whether `entry` has figures for every input.
    pub(crate) fn is_complete(&self, entry: &Entry) -> bool {
        entry.records.iter().filter(|record| record.error.is_none()).count() == self.inputs.len()
    }
}

impl<'a> Entry<'a> {
    fn new(records: Vec<&'a Record>, ceilings: &IndexMap<&'a str, f64>) -> Self {
        let keys: IndexSet<_> =
            records.iter().flat_map(|record| record.metrics.iter()).map(|(key, _)| key).collect();
        let mean = |key| {
            let figures: Vec<_> = records.iter().filter_map(|r| r.metrics.get(key)).collect();
            (key, Mean::of(&figures, ceilings[key]))
        };
        Self { means: keys.into_iter().map(mean).collect(), records }
    }

    pub(crate) fn name(&self) -> &'a str {
        &self.records[0].multiplier
    }

    pub(crate) fn format(&self) -> Format {
        self.records[0].format()
    }

    pub(crate) fn described(&self) -> String {
        format!("{} ({})", self.name(), self.format())
    }

    /// Whether its products are exact, whatever its name.
    pub(crate) fn is_exact(&self) -> bool {
        self.format()
            .checked()
            .is_ok_and(|x| self.records[0].fingerprint == Design::exact_fingerprint(x))
    }

    /// Its kind, if a search found it.
    pub(crate) fn origin(&self) -> Option<Origin> {
        self.records[0].detail(ORIGIN)
    }

    pub(crate) fn is_same_design(&self, other: &Self) -> bool {
        design_of(self.records[0]) == design_of(other.records[0])
    }

    pub(crate) fn on(&self, input: &str) -> Option<&'a Record> {
        self.records.iter().find(|record| record.input == input).copied()
    }

    /// Whether any record has the metric, if only undefined.
    pub(crate) fn has(&self, key: &str) -> bool {
        self.means.contains_key(key)
    }

    pub(crate) fn mean(&self, key: &str) -> Option<Mean> {
        *self.means.get(key)?
    }
}

fn design_of(record: &Record) -> (&str, Format, &str) {
    (&record.multiplier, record.format(), &record.fingerprint)
}

impl Mean {
    fn of(figures: &[f64], ceiling: f64) -> Option<Self> {
        let first = *figures.first()?;
        if figures.iter().all(|&figure| figure == first) {
            return Some(Self { value: first, is_lower_bound: false });
        }
        let value = figures.iter().map(|x| x.min(ceiling)).sum::<f64>() / figures.len() as f64;
        Some(Self { value, is_lower_bound: value.is_finite() && figures.contains(&f64::INFINITY) })
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    const INF: f64 = f64::INFINITY;

    /// A record of an 8-bit signed multiplier.
    pub(crate) fn record(multiplier: &str, input: &str, metrics: &[(&str, f64)]) -> Record {
        let mut record = Record {
            workload: "fir".into(),
            multiplier: multiplier.into(),
            input: input.into(),
            bits: 8,
            bits_b: 8,
            signed: true,
            ..Record::default()
        };
        metrics.iter().for_each(|&(key, x)| record.metrics.set(Metric::named(key).unwrap(), x));
        record
    }

    fn means(designs: &[[f64; 2]]) -> Vec<Option<(f64, bool)>> {
        let mut records = Vec::new();
        for (name, figures) in designs.iter().enumerate() {
            for (input, &figure) in ["x", "y"].iter().zip(figures) {
                records.push(record(&name.to_string(), input, &[("sqnr_db", figure)]));
            }
        }
        let mean = |entry: &Entry| entry.mean("sqnr_db").map(|m| (m.value, m.is_lower_bound));
        summarise(&records)[0].entries.iter().map(mean).collect()
    }

    #[test]
    fn one_flawless_input_neither_hides_the_rest_nor_counts_against_a_design() {
        let expected = [(45.0, true), (45.0, false), (INF, false), (-INF, false)].map(Some);
        assert_eq!(means(&[[INF, 30.0], [60.0, 30.0], [INF, INF], [INF, -INF]]), expected);
    }

    #[test]
    fn undefined_figures_are_left_out() {
        assert_eq!(means(&[[f64::NAN, 30.0], [f64::NAN; 2]]), [Some((30.0, false)), None]);
    }

    #[test]
    fn other_settings_are_another_task() {
        let mut records = [record("a", "x", &[]), record("b", "x", &[]), record("c", "x", &[])];
        records[1].settings.insert("scale".into(), "raw".into());
        records[2].settings.insert("data_shift".into(), 3.into());
        let sizes: Vec<_> = summarise(&records).iter().map(|task| task.entries.len()).collect();
        assert_eq!(sizes, [2, 1]);
    }
}
