//! What a report holds, whether it is written as a page, as Markdown or as plots.

use std::sync::Arc;

use indexmap::IndexSet;
use rayon::prelude::*;

use super::gallery::{Content, Exhibit};
use super::{Gallery, Table, plot, ranking, records};
use crate::record::{Fields, Record};
use crate::study::ranking::Ranking;
use crate::study::requirement::Requirement;
use crate::study::summary::{Summary, format_of, task_of};

/// The workload of records that describe a multiplier alone.
pub(super) const ERRORS: &str = "errors";

const MOST_SENSITIVITY_PLOTS: usize = 24;
const MOST_ERROR_PLOTS: usize = 300;
/// With more inputs than this, only the records hold the figures on each.
const MOST_INPUT_COLUMNS: usize = 32;

/// What a report is made from. Only `records` is needed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Report<'a> {
    pub(crate) records: &'a [Record],
    /// Records of `errors` for the page alone, if `records` has none.
    pub(crate) errors: &'a [Record],
    pub(crate) gallery: Option<&'a Gallery>,
    pub(crate) requirements: &'a [Requirement],
    /// The command line that made the records.
    pub(crate) command: &'a str,
}

/// One workload with one set of settings.
pub(super) struct Task<'a> {
    /// The workload, and the settings that tell it from the report's other tasks.
    pub(super) title: String,
    /// For anchors and file names.
    pub(super) slug: String,
    pub(super) summary: &'a Summary<'a>,
    pub(super) ranking: Option<Ranking<'a>>,
    /// The Pareto plot, or else the quality of each multiplier.
    pub(super) plot: Option<Plot>,
    /// Accuracy with its intervals, then each design's sensitivity by layer.
    pub(super) network_plots: Vec<Plot>,
    /// With the plot of each signal's spectra.
    pub(super) exhibits: Vec<(Arc<Exhibit>, Option<Plot>)>,
    /// Each multiplier's heat map and histogram.
    pub(super) error_plots: Vec<(&'a Record, Vec<Plot>)>,
}

#[derive(serde::Serialize)]
pub(super) struct Plot {
    pub(super) file_name: String,
    pub(super) caption: String,
    pub(super) svg: String,
}

impl Report<'_> {
    /// A task for each of `summaries` in which anything ran.
    pub(super) fn tasks<'a>(&self, summaries: &'a [Summary<'a>]) -> Vec<Task<'a>> {
        let ran: Vec<_> = summaries.iter().filter(|s| s.measured().next().is_some()).collect();
        let exhibits = self.gallery.map(Gallery::exhibits).unwrap_or_default();
        let mut slugs = IndexSet::new();
        let task = |&summary: &&'a Summary<'a>| {
            let stem = slug(summary.workload);
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let mut free = std::iter::once(stem.clone()).chain(numbered);
            let slug = free.find(|slug| slugs.insert(slug.clone())).unwrap_or_default();
            let mut task = Task {
                title: title(summary, &ran),
                slug,
                summary,
                ranking: Ranking::new(summary, self.requirements),
                plot: None,
                network_plots: Vec::new(),
                exhibits: Vec::new(),
                error_plots: Vec::new(),
            };
            task.plot_ranking();
            task.plot_records();
            task.take_exhibits(&exhibits);
            task
        };
        ran.iter().map(task).collect()
    }
}

impl<'a> Task<'a> {
    /// The ranking, if it has a Pareto front.
    pub(super) fn costed(&self) -> Option<&Ranking<'a>> {
        self.ranking.as_ref().filter(|ranking| ranking.has_front())
    }

    pub(super) fn answer(&self) -> Vec<String> {
        self.ranking.iter().flat_map(ranking::answer).collect()
    }

    /// A row for each multiplier, or for each input of a single multiplier.
    pub(super) fn table(&self) -> Table {
        match (self.costed(), &self.summary.measured().collect::<Vec<_>>()[..]) {
            (Some(ranking), _) => ranking::everything(ranking),
            (None, [only]) if self.summary.inputs.len() > 1 => {
                records::by_input(self.summary, only)
            }
            _ => records::by_multiplier(self.summary),
        }
    }

    /// The quality on each input, or the layers of each point of a search.
    pub(super) fn breakdown(&self) -> Option<Table> {
        let is_of_use = (2..=MOST_INPUT_COLUMNS).contains(&self.summary.inputs.len())
            && self.summary.measured().count() > 1;
        let ranking = self.ranking.as_ref()?;
        let on_each_input =
            || is_of_use.then(|| records::on_each_input(self.summary, ranking.quality));
        ranking::mixtures(ranking).or_else(on_each_input)
    }

    fn named(&self, name: &str, caption: String, svg: String) -> Plot {
        Plot { file_name: format!("{}-{name}.svg", self.slug), caption, svg }
    }

    fn plot_ranking(&mut self) {
        let Some(ranking) = &self.ranking else { return };
        let quality = |key| plot::quality(self.summary, key);
        let is_network = self.summary.keys.contains("agreement_percent");
        let accuracy = is_network
            .then(|| quality("accuracy_percent").or_else(|| quality("agreement_percent")));
        let accuracy = accuracy.flatten();
        let accuracy = accuracy.map(|svg| self.named("accuracy", "Accuracy".into(), svg));
        let caption = format!("Quality against energy in {}", self.title);
        self.plot = match plot::pareto(ranking) {
            Some(svg) => Some(self.named("pareto", caption, svg)),
            None if is_network || self.summary.measured().count() < 2 => None,
            None => quality(ranking.quality)
                .map(|svg| self.named("quality", format!("Quality in {}", self.title), svg)),
        };
        self.network_plots.extend(accuracy);
    }

    fn plot_records(&mut self) {
        let all = || self.summary.entries.iter().flat_map(|entry| entry.records.iter().copied());
        let sensitivities = all().filter_map(|record| Some((record, plot::sensitivity(record)?)));
        for (index, (record, svg)) in sensitivities.take(MOST_SENSITIVITY_PLOTS).enumerate() {
            let caption = format!("Sensitivity of each layer to {}", described(record));
            let name = format!("{}-sensitivity", numbered(index, record));
            self.network_plots.push(self.named(&name, caption, svg));
        }
        let with_maps = all().filter(|record| record.details.contains_key("heat_map"));
        let with_maps: Vec<_> = with_maps.take(MOST_ERROR_PLOTS).collect();
        let plotted = with_maps.into_par_iter().enumerate().map(|(index, record)| {
            let plots =
                [("heat-map", plot::heat_map(record)), ("histogram", plot::histogram(record))];
            let plots = plots.into_iter().filter_map(|(kind, svg)| {
                let name = format!("{}-{kind}", numbered(index, record));
                Some(self.named(&name, format!("Errors of {}", described(record)), svg?))
            });
            (record, plots.collect())
        });
        self.error_plots = plotted.collect();
    }

    fn take_exhibits(&mut self, exhibits: &[Arc<Exhibit>]) {
        let task = task_of(self.summary.entries[0].records[0]);
        let own = exhibits.iter().filter(|exhibit| task_of(&exhibit.record) == task);
        for (index, exhibit) in own.enumerate() {
            let spectra = match &exhibit.content {
                Content::Pictures(_) => None,
                Content::Signal(spectra, _) => {
                    let name = format!("{}-spectra", numbered(index, &exhibit.record));
                    let caption = format!("Spectra with {}", described(&exhibit.record));
                    Some(self.named(&name, caption, plot::spectra(spectra)))
                }
            };
            self.exhibits.push((Arc::clone(exhibit), spectra));
        }
    }
}

/// The plots to save as files. Those of each multiplier's errors count only if there is no more.
pub(super) fn plots<'a>(tasks: &'a [Task]) -> impl Iterator<Item = &'a Plot> {
    let only_errors = tasks.iter().all(|task| task.summary.workload == ERRORS);
    tasks.iter().flat_map(move |task| {
        let spectra = task.exhibits.iter().filter_map(|(_, plot)| plot.as_ref());
        let errors = task.error_plots.iter().filter(move |_| only_errors);
        (task.plot.iter().chain(&task.network_plots).chain(spectra))
            .chain(errors.flat_map(|(_, plots)| plots))
    })
}

/// The overview of all tasks' choices, if there is more than one.
pub(super) fn choices(tasks: &[Task]) -> Option<Table> {
    let rankings = tasks.iter().filter_map(|task| Some((task.title.as_str(), task.costed()?)));
    Some(ranking::choices(rankings)).filter(|table| table.rows.len() > 1)
}

/// A row for each task, with its inputs and the settings that all its records share.
pub(super) fn settings(tasks: &[Task]) -> Table {
    const MOST_LISTED: usize = 16;
    let mut table = Table::new(["task", "inputs", "settings"]).titled("Settings");
    for Task { title, summary, .. } in tasks {
        let all = summary.entries.iter().flat_map(|entry| &entry.records);
        let mut ran = all.filter(|record| record.error.is_none()).map(|record| &record.settings);
        let mut shared = ran.next().cloned().unwrap_or_default();
        ran.for_each(|settings| shared.retain(|key, value| settings.get(key) == Some(value)));
        let mut inputs =
            Vec::from_iter(summary.inputs.iter().take(MOST_LISTED).copied()).join(", ");
        if summary.inputs.len() > MOST_LISTED {
            inputs += &format!(" and {} more", summary.inputs.len() - MOST_LISTED);
        }
        table.push([
            title.clone(),
            inputs,
            Vec::from_iter(records::settings_text(&shared)).join(", "),
        ]);
    }
    table.note("The records also hold the settings that depend on the design, such as shifts.");
    table
}

/// How much the report covers, in a few words.
pub(super) fn extent(records: &[Record]) -> String {
    let ran = || records.iter().filter(|record| record.error.is_none());
    let designs: IndexSet<_> = ran().map(|r| (&r.multiplier, format_of(r))).collect();
    let counted = |count: usize, noun: &str| match count {
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    };
    format!("{} of {}", counted(ran().count(), "result"), counted(designs.len(), "design"))
}

pub(super) fn described(record: &Record) -> String {
    format!("{} ({})", record.multiplier, format_of(record))
}

fn title(summary: &Summary, all: &[&Summary]) -> String {
    let kin = || all.iter().filter(|other| other.workload == summary.workload);
    let mut telling: Fields = summary.settings.clone();
    telling.retain(|key, value| kin().any(|other| other.settings.get(key) != Some(value)));
    let words =
        std::iter::once(summary.workload.to_owned()).chain(records::settings_text(&telling));
    Vec::from_iter(words).join(", ")
}

fn numbered(index: usize, record: &Record) -> String {
    format!("{}-{}", index + 1, slug(&record.multiplier))
}

/// The letters and digits of `name`, fit for a file name on any system.
fn slug(name: &str) -> String {
    const LONGEST: usize = 40;
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let slug = Vec::from_iter(words).join("-").to_lowercase();
    if slug.is_empty() { "unnamed".into() } else { slug.chars().take(LONGEST).collect() }
}
