//! What a report holds, whether it is written as a page, as Markdown or as plots.

use indexmap::IndexSet;
use rayon::prelude::*;

use super::gallery::{Content, Shown};
use super::grid::Grid;
use super::overview::{Overview, Task};
use super::stored::Label;
use super::whole::Report;
use super::{answers, headline, plot, ranking, records, words};
use crate::results::metric::AGREEMENT_PERCENT;
use crate::results::record::Record;
use crate::results::verdict::Ranking;
use crate::results::verdict::summary::{Summary, task_of};
use crate::study::engine::errors::WORKLOAD as ERRORS;

const MOST_SENSITIVITY_PLOTS: usize = 24;
const MOST_ERROR_PLOTS: usize = 300;
/// With more inputs than this, only the records hold the figures on each.
const MOST_INPUT_COLUMNS: usize = 32;
/// With more designs than this, the Pareto front gets a table of its own.
const MOST_IN_ONE_TABLE: usize = 16;

pub(super) struct Contents<'a> {
    pub(super) records: &'a [Record],
    pub(super) label: &'a Label,
    pub(super) command: &'a str,
    /// The answer in a sentence, then what qualifies it.
    pub(super) verdict: Vec<String>,
    pub(super) overview: Overview<'a>,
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
    /// Quality against cost, the parts of the energy, and a network's accuracy and sensitivity.
    pub(super) plots: Vec<Plot>,
    /// With the plot of each signal's spectra.
    pub(super) exhibits: Vec<(Shown, Option<Plot>)>,
    /// Each multiplier's heat map and histogram.
    pub(super) error_plots: Vec<(&'a Record, Vec<Plot>)>,
}

pub(super) struct Plot {
    pub(super) file_name: String,
    pub(super) caption: String,
    pub(super) svg: String,
}

impl<'a> Section<'a> {
    /// The ranking, if it has a Pareto front.
    pub(super) fn costed(&self) -> Option<&Ranking<'a>> {
        self.ranking.filter(|ranking| ranking.has_front())
    }

    /// The ranking, if its designs are so many that a reader wants the front alone.
    pub(super) fn crowded(&self) -> Option<&Ranking<'a>> {
        self.costed().filter(|ranking| ranking.places.len() > MOST_IN_ONE_TABLE)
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

    fn plot_task(&mut self, task: &Task, plotted: &[Ranking]) {
        let Summary { workload, settings, .. } = self.summary;
        let is_same =
            |x: &&Ranking| x.summary.workload == *workload && x.summary.settings == *settings;
        let all = plotted.iter().find(is_same).unwrap_or(task.ranking);
        let accuracy = || plot::accuracy(task.ranking);
        let plots = [
            ("pareto", "Quality against cost", plot::pareto(all, task.ranking)),
            ("energy", "Where the unit's energy goes", plot::energy(all, &task.notable())),
            ("accuracy", "Accuracy", self.summary.has(AGREEMENT_PERCENT).then(accuracy).flatten()),
        ];
        for (name, caption, svg) in plots {
            let caption = format!("{caption} in {}", self.title);
            self.plots.extend(svg.map(|svg| self.named(name, caption, svg)));
        }
    }

    fn plot_records(&mut self) {
        let all = || self.summary.entries.iter().flat_map(|entry| entry.records.iter().copied());
        let sensitivities = all().filter_map(|record| Some((record, plot::sensitivity(record)?)));
        for (index, (record, svg)) in sensitivities.take(MOST_SENSITIVITY_PLOTS).enumerate() {
            let caption = format!("Sensitivity of each layer to {}", described(record));
            let name = format!("{}-sensitivity", numbered(index, record));
            self.plots.push(self.named(&name, caption, svg));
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

    fn take_exhibits(&mut self, exhibits: &[Shown]) {
        let task = task_of(self.summary.entries[0].records[0]);
        let own = exhibits.iter().filter(|shown| task_of(&shown.exhibit.record) == task);
        for (index, shown @ Shown { exhibit, .. }) in own.enumerate() {
            let spectra = match &exhibit.content {
                Content::Pictures(_) => None,
                Content::Signal(spectra, _) => {
                    let name = format!("{}-spectra", numbered(index, &exhibit.record));
                    let caption = format!("Spectra with {}", described(&exhibit.record));
                    Some(self.named(&name, caption, plot::spectra(spectra)))
                }
            };
            self.exhibits.push((shown.clone(), spectra));
        }
    }
}

impl<'a> Contents<'a> {
    /// `plotted` ranks the same tasks with the records that are only for plots, if there are any.
    pub(super) fn new(
        report: &'a Report,
        summaries: &'a [Summary<'a>],
        rankings: &'a [Ranking<'a>],
        plotted: &[Ranking],
    ) -> Self {
        let (overview, exhibits) = (Overview::new(rankings), report.gallery.exhibits());
        let ran: Vec<_> = summaries.iter().filter(|s| s.measured().next().is_some()).collect();
        let mut slugs = IndexSet::new();
        let section = |&summary: &&'a Summary<'a>| {
            let stem = slug(summary.workload);
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let mut free = std::iter::once(stem.clone()).chain(numbered);
            let task = overview.tasks.iter().find(|x| std::ptr::eq(x.ranking.summary, summary));
            let mut section = Section {
                title: records::task_title(summary, &ran),
                slug: free.find(|slug| slugs.insert(slug.clone())).unwrap_or_default(),
                summary,
                ranking: task.map(|task| task.ranking),
                plots: Vec::new(),
                exhibits: Vec::new(),
                error_plots: Vec::new(),
            };
            task.inspect(|task| section.plot_task(task, plotted));
            section.plot_records();
            section.take_exhibits(&exhibits);
            section
        };
        let sections = ran.iter().map(section).collect();
        let verdict = headline::verdict(summaries, &overview, plotted);
        let Report { records, label, command, .. } = report;
        Self { records, label, command, verdict, overview, sections }
    }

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
            section.plots.iter().chain(spectra).chain(errors.flat_map(|(_, plots)| plots))
        })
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
        let (results, tasks) = (words::counted(ran().count(), "result"), self.overview.tasks.len());
        if tasks == 0 {
            let designs: IndexSet<_> = ran().map(|r| (&r.multiplier, r.format())).collect();
            return format!("{results} of {}", words::counted(designs.len(), "design"));
        }
        let designs = words::counted(self.overview.rows.len(), "design");
        format!("{results} of {designs} in {}", words::counted(tasks, "workload"))
    }
}

pub(super) fn described(record: &Record) -> String {
    format!("{} ({})", record.multiplier, record.format())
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
