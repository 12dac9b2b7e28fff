//! What a report holds, whether it is written as a page, as Markdown or as plots.

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::gallery::{Content, Shown};
use super::grid::{Cell, Grid};
use super::overview::Overview;
use super::plot::Drawing;
use super::tables::{self, Shape};
use super::whole::Report;
use super::{headline, plot, remarks, words};
use crate::results::metric::{AGREEMENT_PERCENT, Kind};
use crate::results::record::Record;
use crate::results::record::details::KEEPS_ZERO;
use crate::results::verdict::{Entry, Ranking, Verdict, listed, spelled};

const MOST_SENSITIVITY_PLOTS: usize = 24;
const MOST_ERROR_PLOTS: usize = 300;
/// With more designs than this, the Pareto front gets a table of its own.
const MOST_IN_ONE_TABLE: usize = 16;

pub(super) struct Contents<'a> {
    pub(super) report: &'a Report,
    /// The answer in a sentence, then what qualifies it.
    pub(super) verdict: Vec<String>,
    pub(super) overview: Overview<'a>,
    pub(super) workloads: Vec<Section<'a>>,
    /// On the multipliers alone.
    pub(super) alone: Vec<Section<'a>>,
}

pub(super) struct Section<'a> {
    pub(super) task: &'a Ranking<'a>,
    /// For anchors and file names.
    pub(super) slug: String,
    /// What its figures come to, and what to know when reading them.
    pub(super) answer: Vec<String>,
    /// Quality against cost, the parts of the energy, and a network's accuracy and sensitivity.
    pub(super) plots: Vec<Plot>,
    /// With the design of each, and the plot of a signal's spectra.
    pub(super) exhibits: Vec<(Shown, &'a Entry<'a>, Option<Plot>)>,
    /// Each multiplier's heat map and histogram.
    pub(super) error_plots: Vec<(&'a Entry<'a>, Vec<Plot>)>,
}

pub(super) struct Plot {
    pub(super) file_name: String,
    pub(super) caption: String,
    pub(super) drawing: Drawing,
}

impl<'a> Section<'a> {
    fn new(task: &'a Ranking<'a>, slug: String, answer: Vec<String>, exhibits: &[Shown]) -> Self {
        let (title, entries) = (&task.summary.title, &task.summary.entries);
        let named = |name: &str, caption: String, drawing: Drawing| Plot {
            file_name: format!("{slug}-{name}.svg"),
            caption,
            drawing,
        };
        let accuracy = task.summary.has(AGREEMENT_PERCENT).then(|| plot::accuracy(task)).flatten();
        let plots = [
            (
                "pareto",
                "Quality against cost",
                plot::pareto(task).filter(|_| task.quality.kind == Kind::Quality),
            ),
            ("energy", "Where the unit's energy goes", plot::energy(task)),
            ("accuracy", "Accuracy", accuracy),
            ("response", "Frequency response", plot::response(task)),
        ];
        let plots = plots.into_iter().filter_map(|(name, caption, svg)| {
            Some(named(name, format!("{caption} in {title}"), svg?))
        });
        let records = || entries.iter().flat_map(|entry| entry.records().map(move |x| (entry, x)));
        let layers = records().filter_map(|(entry, x)| Some((entry, plot::sensitivity(x)?)));
        let layers =
            layers.take(MOST_SENSITIVITY_PLOTS).enumerate().map(|(index, (entry, svg))| {
                let caption = format!("Sensitivity of each layer to {}", entry.described());
                named(&format!("{}-sensitivity", numbered(index, entry)), caption, svg)
            });
        let pairs = plot::pairs(task).into_iter().filter_map(|[x, y]| {
            let name = format!("{}-vs-{}", self::slug(y.key), self::slug(x.key));
            let caption = format!("{} against {} in {title}", y.heading(), x.heading());
            Some(named(&name, caption, plot::scatter(task, x, y)?))
        });
        let plots = pairs.chain(plots).chain(layers).collect();

        let with_maps = entries.iter().filter(|entry| entry.first.detail(KEEPS_ZERO).is_some());
        let with_maps = Vec::from_iter(with_maps.take(MOST_ERROR_PLOTS));
        let error_plots = with_maps.into_par_iter().enumerate().map(|(index, entry)| {
            let plots = [
                ("heat-map", plot::heat_map(entry.first)),
                ("histogram", plot::histogram(entry.first)),
            ];
            let plots = plots.into_iter().filter_map(|(kind, svg)| {
                let caption = format!("Errors of {}", entry.described());
                Some(named(&format!("{}-{kind}", numbered(index, entry)), caption, svg?))
            });
            (entry, plots.collect())
        });
        let error_plots = error_plots.collect();

        let own = exhibits.iter().filter_map(|shown| {
            let own = &shown.exhibit.record;
            let is_it = |x: &Record| {
                (&x.workload, x.design(), &x.input) == (&own.workload, own.design(), &own.input)
                    && own.settings.iter().all(|(key, value)| x.settings.get(key) == Some(value))
            };
            Some((shown, records().find(|(_, record)| is_it(record))?.0))
        });
        let exhibits = own.enumerate().map(|(index, (shown, entry))| {
            let Content::Signal(spectra, _) = &shown.exhibit.content else {
                return (shown.clone(), entry, None);
            };
            let name = format!("{}-spectra", numbered(index, entry));
            let caption = format!("Spectra with {}", entry.described());
            (shown.clone(), entry, Some(named(&name, caption, plot::spectra(spectra))))
        });
        let exhibits = exhibits.collect();
        Self { task, slug, answer, plots, exhibits, error_plots }
    }

    /// The outputs on each picture, side by side. Only the first may be a crop.
    pub(super) fn pictures(&self) -> Vec<Plot> {
        let mut by_input = IndexMap::<_, Vec<_>>::new();
        for (shown, entry, _) in &self.exhibits {
            by_input.entry(&shown.exhibit.record.input).or_default().push((shown, *entry));
        }
        let plot = |(index, (input, outputs)): (usize, (&String, Vec<(&Shown, _)>))| {
            (index == 0 || outputs.iter().all(|(shown, _)| shown.wide.is_some())).then_some(())?;
            let name = input.rsplit(['/', '\\']).next().unwrap_or_default();
            Some((slug(name), plot::side_by_side(self.task, &outputs)?))
        };
        let mut names = IndexSet::new();
        let all = by_input.into_iter().enumerate().filter_map(plot).map(|(name, drawing)| {
            let name = unique(&name, &mut names);
            Plot { file_name: format!("{}-{name}-pictures", self.slug), caption: name, drawing }
        });
        all.collect()
    }

    /// The Pareto front, if the designs are so many that a reader wants it alone.
    pub(super) fn front(&self) -> Option<Grid> {
        let is_crowded = self.task.is_priced() && self.task.places.len() > MOST_IN_ONE_TABLE;
        (is_crowded && self.task.quality.kind == Kind::Quality).then(|| tables::front(self.task))
    }

    /// Every design.
    pub(super) fn table(&self) -> Grid {
        match self.task.is_priced() && self.task.quality != self.task.cost {
            _ if self.task.quality.kind != Kind::Quality => tables::paper(self.task),
            true => tables::ranked(self.task),
            false => tables::every_figure(self.task),
        }
    }
}

impl<'a> Contents<'a> {
    pub(super) fn new(report: &'a Report, verdict: &'a Verdict<'a>) -> Self {
        let (headline, exhibits) = (headline::of_report(verdict), report.gallery.exhibits());
        let mut slugs = IndexSet::new();
        let mut section = |task: &'a Ranking<'a>| {
            let slug = unique(&slug(task.summary.workload()), &mut slugs);
            let is_answered = verdict.is_sound() && task.is_judged() && verdict.workloads.len() > 1;
            let answer = is_answered.then(|| headline::of_tasks(&Overview::new([task])));
            let answer = [answer.unwrap_or_default(), remarks::on_figures(task)].concat();
            Section::new(task, slug, answer, &exhibits)
        };
        let [workloads, alone] =
            [&verdict.workloads, &verdict.alone].map(|all| all.iter().map(&mut section).collect());
        Self {
            report,
            verdict: headline,
            overview: Overview::new(&verdict.workloads),
            workloads,
            alone,
        }
    }

    pub(super) fn sections(&self) -> impl Iterator<Item = &Section<'a>> {
        self.workloads.iter().chain(&self.alone)
    }

    pub(super) fn summary(&self, shape: Shape) -> Option<Grid> {
        tables::summary(&self.overview, &self.overview.shortlist(), shape)
    }

    /// The plots to save as files. Those of each multiplier's errors count only if there is no more.
    pub(super) fn plots(&self) -> impl Iterator<Item = &Plot> {
        self.sections().flat_map(|section| {
            let spectra = section.exhibits.iter().filter_map(|(.., plot)| plot.as_ref());
            let errors = section.error_plots.iter().filter(|_| self.workloads.is_empty());
            section.plots.iter().chain(spectra).chain(errors.flat_map(|(_, plots)| plots))
        })
    }

    /// A row for each task, with its inputs and the settings that all its records share.
    pub(super) fn settings(&self) -> Grid {
        let mut table = Grid::new(["task", "inputs", "settings"]).titled("Settings");
        for summary in self.sections().map(|section| section.task.summary) {
            let mut all = summary.entries.iter().flat_map(Entry::records).map(|x| &x.settings);
            let mut shared = all.next().cloned().unwrap_or_default();
            all.for_each(|settings| shared.retain(|key, value| settings.get(key) == Some(value)));
            let shared = Vec::from_iter(spelled(&shared)).join(", ");
            table.push([summary.title.clone(), listed(&summary.inputs), shared]);
        }
        table.note("The records also hold the settings that depend on the design, such as shifts.");
        table
    }

    /// How the figures were made: each statement, after the tasks that it holds for.
    pub(super) fn method(&self) -> Vec<(String, &str)> {
        let mut subjects = IndexMap::<_, IndexSet<_>>::new();
        for task in self.sections().map(|section| section.task.summary.task) {
            task.method
                .iter()
                .for_each(|text| _ = subjects.entry(&**text).or_default().insert(&task.name));
        }
        subjects.into_iter().map(|(text, names)| (listed(&Vec::from_iter(names)), text)).collect()
    }

    /// The cells that priced the designs.
    pub(super) fn cells(&self) -> Option<String> {
        let settings = self.report.records.iter().map(|record| &record.settings);
        let names = settings.filter_map(|own| own.get("cells").or(own.get("liberty")));
        let names = IndexSet::<_>::from_iter(names.map(|name| Cell::json(name).shown));
        (!names.is_empty())
            .then(|| format!("Priced in the cells of {}.", listed(&Vec::from_iter(names))))
    }

    /// How much the report covers, in a few words.
    pub(super) fn extent(&self) -> String {
        let ran = self.report.records.iter().filter(|record| record.error.is_none());
        let results = words::counted(ran.count(), "result");
        if self.workloads.is_empty() {
            let designs = Overview::new(self.alone.iter().map(|section| section.task)).rows.len();
            return format!("{results} of {}", words::counted(designs, "design"));
        }
        let designs = words::counted(self.overview.rows.len(), "design");
        format!("{results} of {designs} in {}", words::counted(self.workloads.len(), "workload"))
    }
}

/// `stem`, with a number if it is taken.
fn unique(stem: &str, taken: &mut IndexSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    [stem.into()].into_iter().chain(numbered).find(|x| taken.insert(x.clone())).unwrap_or_default()
}

fn numbered(index: usize, entry: &Entry) -> String {
    format!("{}-{}", index + 1, slug(&entry.label))
}

/// The letters and digits of `name`, fit for a file name on any system.
fn slug(name: &str) -> String {
    const LONGEST: usize = 40;
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let slug = Vec::from_iter(words).join("-").to_lowercase();
    if slug.is_empty() { "unnamed".into() } else { slug.chars().take(LONGEST).collect() }
}
