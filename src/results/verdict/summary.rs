//! Records grouped by task and multiplier, with means over the inputs.

use std::collections::{BTreeSet, HashMap};

use indexmap::{IndexMap, IndexSet};

use super::names::{listed, short_names, spelled, split};
use super::source::Source;
use crate::arith::fixed::Format;
use crate::arith::float::Numbers;
use crate::results::metric::{Description, Metric};
use crate::results::record::details::{ORIGIN, OWN_BASELINE, Origin};
use crate::results::record::{CONTENT_HASH, Fields, INPUT_HASH, Record, Role, Task};

/// Settings that may differ from input to input. Where they differ on one, the task did.
const PER_INPUT: [&str; 2] = ["inputs", CONTENT_HASH];

/// The records of one workload, with one set of settings, on one set of inputs.
pub(crate) struct Summary<'a> {
    pub(crate) task: &'a Task,
    /// The workload, with the settings or inputs that tell this job from the others.
    pub(crate) title: String,
    /// The settings that define the job.
    pub(crate) settings: Fields,
    /// What each input is called. No two are called alike.
    pub(crate) inputs: Vec<String>,
    /// Those that any record has.
    pub(crate) metrics: IndexMap<&'a str, &'static Metric>,
    /// The multipliers that have figures for at least one input.
    pub(crate) entries: Vec<Entry<'a>>,
    /// The whole filters, which are no multipliers and so are ranked with none.
    pub(crate) filters: Vec<Entry<'a>>,
    /// A failure that leaves the task incomplete: on one input of a design that ran on others,
    /// or of every design.
    pub(crate) failure: Option<&'a Record>,
}

/// One multiplier at one format.
pub(crate) struct Entry<'a> {
    /// Its name, without the folders of a long path.
    pub(crate) label: String,
    /// That of its family, if it is built in.
    pub(crate) source: Option<&'a Source>,
    /// The first of its records that holds figures.
    pub(crate) first: &'a Record,
    /// For each input of the task, its record if it ran there.
    pub(crate) on: Vec<Option<&'a Record>>,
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

/// An input's hash or, in records that have none, its name; and which of several copies it is.
type Content<'a> = (Result<&'a str, &'a str>, usize);

/// The records of one multiplier, by the numbers of their inputs.
type Results<'a> = IndexMap<usize, &'a Record>;

/// The summaries in the order of first appearance. `tasks` describes every workload of `records`.
///
/// Designs that were given different inputs are kept apart, unless the study `is_partial`.
pub(crate) fn summarise<'a>(
    records: impl IntoIterator<Item = &'a Record>,
    tasks: &'a [Task],
    is_partial: bool,
) -> Vec<Summary<'a>> {
    let tasks = HashMap::<_, _>::from_iter(tasks.iter().map(|task| (&task.name, task)));
    let mut jobs: IndexMap<_, (_, _, Vec<_>)> = IndexMap::new();
    let mut versions: HashMap<_, IndexSet<_>> = HashMap::new();
    for record in records {
        let Some(&task) = tasks.get(&record.workload) else { continue };
        let mut settings = task.settings_of(record);
        let job = (&task.name, settings.clone());
        for (key, value) in PER_INPUT.iter().filter_map(|&x| Some((x, record.settings.get(x)?))) {
            let seen = versions.entry((job.clone(), &record.input, key)).or_default();
            settings.extend((seen.insert_full(value).0 > 0).then(|| (key.into(), value.clone())));
        }
        let own = jobs.entry((&task.name, settings.clone()));
        own.or_insert((task, settings, Vec::new())).2.push(record);
    }
    let all = jobs.values().flat_map(|job| &job.2);
    let labels = short_names(all.flat_map(|record| [&*record.multiplier, &*record.input]));
    let mut summaries = Vec::new();
    for (task, settings, records) in jobs.into_values() {
        let (inputs, designs) = by_design(&records, &labels);
        let is_candidate = |own: &&Results| own[0].role != Role::Baseline;
        let inputs_of = |own: &Results| BTreeSet::from_iter(own.keys().copied());
        let mut sets = IndexSet::<_>::from_iter(designs.iter().filter(is_candidate).map(inputs_of));
        if is_partial || sets.is_empty() {
            sets = IndexSet::from([(0..inputs.len()).collect()]);
        }
        for set in sets {
            // A baseline serves every set of inputs that it covers.
            let belongs = |own: &&Results| {
                let is_covering = set.iter().all(|input| own.contains_key(input));
                is_partial || is_covering && (own.len() == set.len() || !is_candidate(own))
            };
            let on_set = |own: &Results<'a>| set.iter().map(|x| own.get(x).copied()).collect();
            let designs = designs.iter().filter(belongs).map(on_set).collect();
            let inputs = set.iter().map(|&input| inputs[input].clone()).collect();
            summaries.push(Summary::new(task, settings.clone(), inputs, designs, &labels));
        }
    }
    let titles = Vec::from_iter(summaries.iter().map(|summary| summary.title_among(&summaries)));
    summaries.iter_mut().zip(titles).for_each(|(summary, title)| summary.title = title);
    summaries
}

/// What each input of one job is called, and the results of each multiplier.
fn by_design<'a>(
    records: &[&'a Record],
    labels: &HashMap<&str, String>,
) -> (Vec<String>, Vec<Results<'a>>) {
    let mut inputs: IndexMap<Content, &str> = IndexMap::new();
    let mut copies: HashMap<_, IndexSet<_>> = HashMap::new();
    // A multiplier that comes twice on one input, as from two runs, makes two entries.
    let mut repeats: HashMap<_, usize> = HashMap::new();
    let mut designs: IndexMap<_, Results> = IndexMap::new();
    for &record in records {
        let design = (record.design(), record.role);
        let hash = record.settings.get(INPUT_HASH).and_then(|hash| hash.as_str());
        let content = hash.ok_or(&*record.input);
        let (copy, _) = copies.entry((design, content)).or_default().insert_full(&record.input);
        let input = inputs.entry((content, copy));
        let number = input.index();
        input.or_insert(&record.input);
        let repeat = repeats.entry((design, number)).or_default();
        designs.entry((design, *repeat)).or_default().insert(number, record);
        *repeat += 1;
    }
    let mut uses = HashMap::<_, usize>::new();
    inputs.values().for_each(|name| *uses.entry(name).or_default() += 1);
    let label = |((content, _), name): (&Content, &&str)| match content {
        _ if uses[name] == 1 => labels[name].clone(),
        Ok(hash) => format!("{} ({hash:.6})", labels[name]),
        Err(_) => format!("{} (no hash)", labels[name]),
    };
    (inputs.iter().map(label).collect(), designs.into_values().collect())
}

impl<'a> Summary<'a> {
    fn new(
        task: &'a Task,
        settings: Fields,
        inputs: Vec<String>,
        designs: Vec<Vec<Option<&'a Record>>>,
        labels: &HashMap<&str, String>,
    ) -> Self {
        let has_run = |record: &&Record| record.error.is_none();
        let mut ceilings: IndexMap<&str, f64> = IndexMap::new();
        let ran = designs.iter().flatten().flatten().copied().filter(has_run);
        for (key, figure) in ran.flat_map(|record| record.metrics.iter()) {
            let ceiling = ceilings.entry(key).or_insert(f64::MIN);
            *ceiling = figure.filter(|x| x.is_finite()).map_or(*ceiling, |x| x.max(*ceiling));
        }
        let (mut entries, mut failures) = (Vec::new(), [None; 2]);
        for records in designs {
            let failure = records.iter().flatten().copied().find(|x| !has_run(x));
            let on = Vec::from_iter(records.into_iter().map(|record| record.filter(has_run)));
            let first = on.iter().flatten().next().copied();
            let kind = usize::from(first.is_none());
            failures[kind] = failures[kind].or(failure);
            entries.extend(first.map(|first| Entry::new(labels, first, on, &ceilings)));
        }
        let is_idle = entries.iter().all(|entry| entry.is_baseline());
        let failure = failures[0].or(failures[1].filter(|_| is_idle));
        let filters = entries.extract_if(.., |entry| entry.first.role == Role::Filter).collect();
        let keys =
            ceilings.into_keys().filter(|key| entries.iter().any(|x| x.means.contains_key(key)));
        let metrics = keys.map(|key| (key, described(task, key))).collect();
        Self { task, title: String::new(), settings, inputs, metrics, entries, filters, failure }
    }

    fn title_among(&self, all: &[Self]) -> String {
        let kin = || all.iter().filter(|x| x.task.name == self.task.name && !x.entries.is_empty());
        let mut telling = self.settings.clone();
        telling.retain(|key, value| kin().any(|other| other.settings.get(key) != Some(value)));
        let title = Vec::from_iter([self.task.name.clone()].into_iter().chain(spelled(&telling)));
        match kin().filter(|other| other.settings == self.settings).count() {
            0 | 1 => title.join(", "),
            _ => format!("{} on {}", title.join(", "), listed(&self.inputs)),
        }
    }

    pub(crate) fn workload(&self) -> &'a str {
        &self.task.name
    }

    pub(crate) fn has(&self, metric: &Metric) -> bool {
        self.metrics.get(metric.key).is_some_and(|own| *own == metric)
    }

    /// The metric that a bound or a ranking calls `name` here, whether or not it was measured.
    pub(crate) fn metric(&self, name: &str) -> &'static Metric {
        let is_own = self.task.metrics.iter().any(|metric| metric.own && metric.key == name);
        let Some(meant) = Metric::meant_by(name, |metric| self.has(metric)).filter(|_| !is_own)
        else {
            return described(self.task, name);
        };
        // Records that lack the fair figure are not judged by the same-width one in its place.
        let fair =
            meant.judged_as.last().filter(|x| name == meant.key && self.task.declares(x.key));
        fair.copied().unwrap_or(meant)
    }
}

fn described(task: &Task, key: &str) -> &'static Metric {
    let own = task.metrics.iter().find(|metric| metric.key == key);
    own.map_or_else(|| Description::plain(key).metric(), Description::metric)
}

impl<'a> Entry<'a> {
    fn new(
        labels: &HashMap<&str, String>,
        first: &'a Record,
        on: Vec<Option<&'a Record>>,
        ceilings: &IndexMap<&'a str, f64>,
    ) -> Self {
        let mut figures: IndexMap<_, Vec<_>> = IndexMap::new();
        for (key, figure) in on.iter().flatten().flat_map(|record| record.metrics.iter()) {
            figures.entry(key).or_default().extend(figure);
        }
        let means = figures.into_iter().map(|(key, all)| (key, Mean::of(&all, ceilings[key])));
        let label = labels[&*first.multiplier].clone();
        Self { label, source: None, first, means: means.collect(), on }
    }

    /// Its name and its keys in a paper.
    pub(crate) fn title_and_keys(&self) -> (&str, Vec<&str>) {
        // A network's mix of designs has no keys of its own.
        let is_mix = self.label.contains(") + ");
        let (subject, keys) = if is_mix { (&*self.label, Vec::new()) } else { split(&self.label) };
        let source = self.source.filter(|_| self.first.spec.is_none());
        (source.map_or(subject, |source| &source.title), keys)
    }

    /// Whether it is what `--baseline` names.
    pub(crate) fn is_own_baseline(&self) -> bool {
        self.first.detail(OWN_BASELINE) == Some(true)
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = &'a Record> {
        self.on.iter().flatten().copied()
    }

    pub(crate) fn format(&self) -> Format {
        self.first.format()
    }

    pub(crate) fn numbers(&self) -> Numbers {
        self.first.numbers()
    }

    pub(crate) fn described(&self) -> String {
        format!("{} ({})", self.label, self.numbers())
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.first.exact
    }

    pub(crate) fn is_baseline(&self) -> bool {
        self.first.role == Role::Baseline
    }

    /// Its kind, if a search found it.
    pub(crate) fn origin(&self) -> Option<Origin> {
        self.first.detail(ORIGIN)
    }

    /// Whether the user asked for it.
    pub(crate) fn is_named(&self) -> bool {
        !self.is_baseline() && self.origin().is_none()
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.on.iter().all(Option::is_some)
    }

    /// Whether any record has the metric, if only undefined.
    pub(crate) fn has(&self, metric: &Metric) -> bool {
        self.means.contains_key(metric.key)
    }

    pub(crate) fn mean(&self, metric: &Metric) -> Option<Mean> {
        *self.means.get(metric.key)?
    }
}

/// The mean of one design's figures, where no other design is there to compare with.
pub(crate) fn mean_of(records: &[Record], metric: &Metric) -> Option<f64> {
    let figures = Vec::from_iter(records.iter().filter_map(|record| record.metrics.of(metric)));
    Mean::of(&figures, f64::INFINITY).map(|mean| mean.value)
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
