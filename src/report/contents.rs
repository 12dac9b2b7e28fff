//! What a report holds, whether it is written as a page, as Markdown or as plots.

use std::sync::Arc;

use indexmap::IndexSet;
use rayon::prelude::*;

use super::gallery::{Content, Exhibit};
use super::grid::Grid;
use super::stored::Label;
use super::{answers, plot, ranking, records};
use crate::engine::errors::WORKLOAD as ERRORS;
use crate::metric::{ACCURACY_PERCENT, AGREEMENT_PERCENT};
use crate::record::{Fields, Record};
use crate::verdict::Ranking;
use crate::verdict::summary::{Summary, task_of};

const MOST_SENSITIVITY_PLOTS: usize = 24;
const MOST_ERROR_PLOTS: usize = 300;
/// With more inputs than this, only the records hold the figures on each.
const MOST_INPUT_COLUMNS: usize = 32;

pub(super) struct Contents<'a> {
    pub(super) records: &'a [Record],
    pub(super) label: &'a Label,
    pub(super) command: &'a str,
    pub(super) sections: Vec<Section<'a>>,
}

/// One workload with one set of settings.
pub(super) struct Section<'a> {
    /// The workload, and the settings that tell it from the report's other tasks.
    pub(super) title: String,
    /// For anchors and file names.
    pub(super) slug: String,
    pub(super) summary: &'a Summary<'a>,
    pub(super) ranking: Option<&'a Ranking<'a>>,
    /// The Pareto plot, or else the quality of each multiplier.
    pub(super) plot: Option<Plot>,
    /// Accuracy with its intervals, then each design's sensitivity by layer.
    pub(super) network_plots: Vec<Plot>,
    /// With the plot of each signal's spectra.
    pub(super) exhibits: Vec<(Arc<Exhibit>, Option<Plot>)>,
    /// Each multiplier's heat map and histogram.
    pub(super) error_plots: Vec<(&'a Record, Vec<Plot>)>,
}

pub(super) struct Plot {
    pub(super) file_name: String,
    pub(super) caption: String,
    pub(super) svg: String,
}

impl<'a> Section<'a> {
    /// A section for each of `summaries` in which anything ran.
    pub(super) fn all(
        summaries: &'a [Summary<'a>],
        rankings: &'a [Ranking<'a>],
        exhibits: &[Arc<Exhibit>],
    ) -> Vec<Self> {
        let ran: Vec<_> = summaries.iter().filter(|s| s.measured().next().is_some()).collect();
        let mut slugs = IndexSet::new();
        let task = |&summary: &&'a Summary<'a>| {
            let stem = slug(summary.workload);
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let mut free = std::iter::once(stem.clone()).chain(numbered);
            let slug = free.find(|slug| slugs.insert(slug.clone())).unwrap_or_default();
            let mut task = Section {
                title: title(summary, &ran),
                slug,
                summary,
                ranking: rankings.iter().find(|ranking| std::ptr::eq(ranking.summary, summary)),
                plot: None,
                network_plots: Vec::new(),
                exhibits: Vec::new(),
                error_plots: Vec::new(),
            };
            task.plot_ranking();
            task.plot_records();
            task.take_exhibits(exhibits);
            task
        };
        ran.iter().map(task).collect()
    }

    /// The ranking, if it has a Pareto front.
    pub(super) fn costed(&self) -> Option<&Ranking<'a>> {
        self.ranking.filter(|ranking| ranking.has_front())
    }

    pub(super) fn answer(&self) -> Vec<String> {
        self.ranking.into_iter().flat_map(ranking::answer).collect()
    }

    /// What `design` or `--rivals` has found.
    pub(super) fn findings(&self) -> Vec<Grid> {
        self.ranking
            .into_iter()
            .flat_map(answers::answers)
            .chain(answers::rivals(self.summary))
            .collect()
    }

    /// A row for each multiplier, or for each input of a single multiplier.
    pub(super) fn table(&self) -> Grid {
        match (self.costed(), &self.summary.measured().collect::<Vec<_>>()[..]) {
            (Some(ranking), _) => ranking::everything(ranking),
            (None, [only]) if self.summary.inputs.len() > 1 => {
                records::by_input(self.summary, only)
            }
            _ => records::by_multiplier(self.summary),
        }
    }

    /// The quality on each input, or the layers of each point of a search.
    pub(super) fn breakdown(&self) -> Option<Grid> {
        let is_of_use = (2..=MOST_INPUT_COLUMNS).contains(&self.summary.inputs.len())
            && self.summary.measured().count() > 1;
        let ranking = self.ranking?;
        let on_each_input =
            || is_of_use.then(|| records::on_each_input(self.summary, ranking.quality.key));
        ranking::mixtures(ranking).or_else(on_each_input)
    }

    fn named(&self, name: &str, caption: String, svg: String) -> Plot {
        Plot { file_name: format!("{}-{name}.svg", self.slug), caption, svg }
    }

    fn plot_ranking(&mut self) {
        let Some(ranking) = self.ranking else { return };
        let is_network = self.summary.has(AGREEMENT_PERCENT);
        let quality = |metric| plot::quality(self.summary, metric);
        let accuracy =
            is_network.then(|| quality(ACCURACY_PERCENT).or_else(|| quality(ranking.quality)));
        let accuracy = accuracy.flatten();
        let accuracy = accuracy.map(|svg| self.named("accuracy", "Accuracy".into(), svg));
        let caption = format!("Quality against cost in {}", self.title);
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
        let with_maps = all().filter(|record| record.workload == ERRORS);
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

impl<'a> Contents<'a> {
    /// The sections on the multipliers alone, and the others.
    pub(super) fn errors_and_workloads(&self) -> (Vec<&Section<'a>>, Vec<&Section<'a>>) {
        self.sections.iter().partition(|section| section.summary.workload == ERRORS)
    }

    /// The plots to save as files. Those of each multiplier's errors count only if there is no more.
    pub(super) fn plots(&self) -> impl Iterator<Item = &Plot> {
        let only_errors = self.errors_and_workloads().1.is_empty();
        self.sections.iter().flat_map(move |section| {
            let spectra = section.exhibits.iter().filter_map(|(_, plot)| plot.as_ref());
            let errors = section.error_plots.iter().filter(move |_| only_errors);
            (section.plot.iter().chain(&section.network_plots).chain(spectra))
                .chain(errors.flat_map(|(_, plots)| plots))
        })
    }

    /// The overview of all tasks' choices, if there is more than one.
    pub(super) fn choices(&self) -> Option<Grid> {
        let rankings = self.sections.iter().filter_map(|x| Some((x.title.as_str(), x.costed()?)));
        Some(ranking::choices(rankings)).filter(|table| table.rows.len() > 1)
    }

    /// A row for each task, with its inputs and the settings that all its records share.
    pub(super) fn settings(&self) -> Grid {
        const MOST_LISTED: usize = 16;
        let mut table = Grid::new(["task", "inputs", "settings"]).titled("Settings");
        for Section { title, summary, .. } in &self.sections {
            let all = summary.entries.iter().flat_map(|entry| &entry.records);
            let mut ran =
                all.filter(|record| record.error.is_none()).map(|record| &record.settings);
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
    pub(super) fn extent(&self) -> String {
        let ran = || self.records.iter().filter(|record| record.error.is_none());
        let designs: IndexSet<_> = ran().map(|r| (&r.multiplier, r.format())).collect();
        let counted = |count: usize, noun: &str| match count {
            1 => format!("1 {noun}"),
            _ => format!("{count} {noun}s"),
        };
        format!("{} of {}", counted(ran().count(), "result"), counted(designs.len(), "design"))
    }
}

pub(super) fn described(record: &Record) -> String {
    format!("{} ({})", record.multiplier, record.format())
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
