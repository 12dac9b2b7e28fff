//! Records with what was asked of them: the result of a command, and what its files are made from.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use super::contents::Contents;
use super::files::{self, FileKind, RECORDS_FILE};
use super::gallery::Gallery;
use super::stored::{self, Label};
use crate::error::{Error, Result};
use crate::results::record::Record;
use crate::results::verdict::summary::{summarise, task_of};
use crate::results::verdict::{Criteria, Ranking, Requirement, Verdict};
use crate::workload::Workload;

/// Records, with the requirements that they are judged by.
#[derive(Default)]
pub struct Report {
    pub(crate) records: Vec<Record>,
    pub(crate) label: Label,
    /// Records of `errors` for the page alone, if `records` has none.
    pub(crate) errors: Vec<Record>,
    pub(crate) gallery: Gallery,
    /// Further files of its folder, by their paths in it.
    pub(crate) attachments: Vec<(PathBuf, Vec<u8>)>,
    /// The command line that made it.
    pub(crate) command: String,
    /// The user's files, which no output may replace.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Report {
    /// A report of `records` that has no requirements yet.
    pub fn new(records: Vec<Record>) -> Self {
        Self { records, ..Self::default() }
    }

    /// Reads a `records.json`, or the folder that holds one, with its requirements.
    pub fn open(path: impl Into<PathBuf>) -> Result<Self> {
        Self::merged(&[path.into()], Err)
    }

    /// Every result.
    pub fn records(&self) -> &[Record] {
        &self.records
    }

    /// Replaces the requirements, which needs no new run. One design in each task must meet them.
    pub fn require(self, requirements: &[&str]) -> Result<Self> {
        self.requiring(requirements.iter().map(|text| text.parse()).collect::<Result<_>>()?, false)
    }

    /// What is not met, in words. The commands exit with 3 unless this is empty.
    pub fn shortfalls(&self) -> Vec<String> {
        self.with_verdict(|verdict| verdict.shortfalls)
    }

    /// The records of the cheapest design that is good enough in `workload`, one for each input.
    pub fn cheapest(&self, workload: Workload) -> Option<Vec<Record>> {
        self.with_verdict(|Verdict { rankings, .. }| {
            let own = rankings.iter().find(|ranking| ranking.summary.workload == workload.name());
            Some(own.and_then(Ranking::choice)?.entry.records.iter().copied().cloned().collect())
        })
    }

    /// Writes an `.html`, `.md`, `.tex`, `.csv` or `.json` file, or a folder as the commands' `--out` does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match FileKind::of(path.as_ref())? {
            Some(kind) => self.write_file(path.as_ref(), kind, None),
            None => self.write_folder(path.as_ref()).map(drop),
        }
    }

    pub(crate) fn judged(records: Vec<Record>, criteria: Criteria, inputs: Vec<PathBuf>) -> Self {
        Self { inputs, label: Label { criteria, ..Label::default() }, ..Self::new(records) }
    }

    /// The records of files or folders. `on_gap` decides about a study that lacks a shard.
    pub(crate) fn merged(paths: &[PathBuf], on_gap: impl Fn(Error) -> Result<()>) -> Result<Self> {
        let file =
            |path: &PathBuf| if path.is_dir() { path.join(RECORDS_FILE) } else { path.clone() };
        let inputs: Vec<_> = paths.iter().map(file).collect();
        let (records, label, gaps) = stored::merge(&inputs)?;
        gaps.into_iter().try_for_each(on_gap)?;
        if records.is_empty() {
            return Err(Error::in_file(&inputs[0], "holds no records"));
        }
        Ok(Self { inputs, label, ..Self::new(records) })
    }

    pub(crate) fn requiring(mut self, require: Vec<Requirement>, of_all: bool) -> Result<Self> {
        let keys = || {
            self.records.iter().flat_map(|x| x.metrics.iter().map(|(key, _)| (&*x.workload, key)))
        };
        require.iter().try_for_each(|requirement| requirement.check(keys()))?;
        let every_design = of_all && !require.is_empty();
        self.label.criteria = Criteria { require, every_design, ..self.label.criteria };
        Ok(self)
    }

    pub(crate) fn with_verdict<T>(&self, read: impl FnOnce(Verdict) -> T) -> T {
        read(self.label.criteria.judge(&summarise(&self.records)))
    }

    pub(crate) fn to_json(&self) -> String {
        Record::to_json_with(&self.records, &self.label)
    }

    /// Single failures are records, but a workload without any result has not been studied.
    pub(crate) fn check_that_all_ran(&self) -> Result<()> {
        Workload::all().try_for_each(|workload| {
            let own = self.records.iter().filter(|record| record.workload == workload.name());
            match own.map(|record| record.error.as_ref()).collect::<Option<Vec<_>>>().as_deref() {
                Some([reason, ..]) => {
                    Err(Error::input(format!("nothing ran in {workload}: {reason}")))
                }
                _ => Ok(()),
            }
        })
    }

    /// Writes the records, the plots and the page, whose path it returns. A shard has only records.
    pub(crate) fn write_folder(&self, folder: &Path) -> Result<PathBuf> {
        files::prepare_folder(folder, &self.inputs)?;
        for (path, content) in &self.attachments {
            crate::data::file::write(&folder.join(path), content, &self.inputs)?;
        }
        let names = if self.label.shard.is_some() { &files::FOLDER[..1] } else { &files::FOLDER };
        self.with_contents(|contents| {
            for &(name, kind) in names {
                files::write(&folder.join(name), kind, contents, None, &self.inputs)?;
            }
            let plots = Some(folder.join(files::PLOTS_FOLDER)).filter(|_| names.len() > 1);
            plots.map_or(Ok(()), |plots| files::write_plots(&plots, contents, &self.inputs))
        })?;
        Ok(folder.join(names[names.len() - 1].0))
    }

    /// Markdown shows the plots if they are in the folder `plots`.
    pub(crate) fn write_file(
        &self,
        path: &Path,
        kind: FileKind,
        plots: Option<&Path>,
    ) -> Result<()> {
        self.with_contents(|contents| files::write(path, kind, contents, plots, &self.inputs))
    }

    pub(crate) fn write_plots(&self, folder: &Path) -> Result<()> {
        self.with_contents(|contents| files::write_plots(folder, contents, &self.inputs))
    }

    /// The records, then those that are only for plots and repeat none before them. Empty if there
    /// are none of the latter.
    pub(super) fn plotted(&self) -> Vec<Record> {
        if self.label.plot_only.is_empty() {
            return Vec::new();
        }
        let identity = |x: &Record| (task_of(x), x.multiplier.clone(), x.format(), x.input.clone());
        let mut known: HashSet<_> = self.records.iter().map(identity).collect();
        let others = self.label.plot_only.iter().filter(|record| known.insert(identity(record)));
        self.records.iter().chain(others).cloned().collect()
    }

    fn with_contents<T>(&self, write: impl FnOnce(&Contents) -> T) -> T {
        let (mut summaries, plotted) = (summarise(&self.records), self.plotted());
        summaries.extend(summarise(&self.errors));
        summaries.retain(|_| self.label.shard.is_none());
        let plotted = summarise(&plotted);
        let [verdict, plotted] = [&summaries, &plotted].map(|x| self.label.criteria.judge(x));
        write(&Contents::new(self, &summaries, &verdict.rankings, &plotted.rankings))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("records", &self.records).finish_non_exhaustive()
    }
}
