//! Reports on disk. Each file is written whole or not at all, and never over one of the user's.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;

use super::contents::{Contents, Section};
use super::documents::{bibliography, latex, markdown, paper_tables};
use super::folder::{Draft, Folder};
use super::page::page;
use super::tables::csv;
use super::unlisted;
use super::whole::{Label, Report};
use crate::data::file;
use crate::data::seal::Seal;
use crate::error::{Error, Result};
use crate::results::record::Record;

pub(crate) const RECORDS_FILE: &str = "records.json";
pub(super) const PLOTS_FOLDER: &str = "plots";
/// Within `--out`, so that a stopped search replaces no finished result.
pub(crate) const STOPPED_FOLDER: &str = "stopped";

/// The files of a report's folder, besides its plots.
const FOLDER: [(&str, FileKind); 3] = [
    (RECORDS_FILE, FileKind::Json),
    ("records.csv", FileKind::Csv),
    ("report.html", FileKind::Page),
];

type Writer = fn(&Contents) -> String;

/// What a paper takes from it.
const PAPER: [(&str, Writer); 2] = [("table.tex", paper_tables), ("multipliers.bib", bibliography)];

#[derive(Clone, Copy)]
pub(crate) enum FileKind {
    Page,
    Markdown,
    Latex,
    Csv,
    Json,
}

impl FileKind {
    /// By the extension. `None` for a folder.
    pub(crate) fn of(path: &Path) -> Result<Option<Self>> {
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let Some(extension) = path.extension().filter(|_| !is_folder) else { return Ok(None) };
        Ok(Some(match extension.to_string_lossy().to_lowercase().as_str() {
            "html" | "htm" => Self::Page,
            "md" | "markdown" => Self::Markdown,
            "tex" => Self::Latex,
            "csv" => Self::Csv,
            "json" => Self::Json,
            _ => {
                return Err(Error::usage(format!(
                    "{}: a report is an .html, .md, .tex, .csv or .json file; \
                     end a folder's name with a slash, and use --plots for SVG and PDF",
                    path.display()
                )));
            }
        }))
    }
}

/// Makes `folder`, and refuses it if a report there would cost the user a file.
///
/// For use before a long run, so that it does not end in that refusal.
pub(crate) fn prepare_folder(folder: &Path, inputs: &[PathBuf]) -> Result<()> {
    prepare_folder_for(folder, Vec::new(), inputs)
}

/// The same for a result that may also have files called `names`.
pub(crate) fn prepare_folder_for(
    folder: &Path,
    mut names: Vec<PathBuf>,
    inputs: &[PathBuf],
) -> Result<()> {
    // Only the results decide which plots there will be, so any may be.
    let own = FOLDER.map(|(name, _)| name).into_iter().chain(PAPER.map(|(name, _)| name));
    names.extend(own.map(PathBuf::from).chain(unlisted::plots_in(folder)));
    let check = || Folder::open(folder)?.check(&names, inputs);
    // The first shard to finish may write its records while there is no list to lock.
    check().or_else(|_| check())?;
    file::check_own(&folder.join(PLOTS_FOLDER).join("*"), || true)?;
    Draft::new(folder).map(drop)
}

impl Report {
    /// Writes an `.html`, `.md`, `.tex`, `.csv` or `.json` file, or a folder as the commands' `--out` does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match FileKind::of(path.as_ref())? {
            Some(kind) => self.write_file(path.as_ref(), kind, None),
            None => self.write_folder(path.as_ref()).map(drop),
        }
    }

    /// Replaces the result in `folder`, and gives the path of the page. A shard has only records.
    pub(crate) fn write_folder(&self, folder: &Path) -> Result<PathBuf> {
        let names = if self.label.shard.is_some() { &FOLDER[..1] } else { &FOLDER };
        let fill = |draft: &Draft, contents: &Contents| {
            let write = |name: &Path, bytes: &[u8]| file::write(&draft.path(name), bytes, &[]);
            self.attachments.iter().try_for_each(|(name, bytes)| write(name, bytes))?;
            for &(name, kind) in names {
                let text = text(kind, contents, &self.records, None, &files_beside(contents));
                write(name.as_ref(), text.as_bytes())?;
            }
            for (name, text) in PAPER.iter().filter(|_| self.label.shard.is_none()) {
                write(name.as_ref(), text(contents).as_bytes())?;
            }
            let plots = plots(PLOTS_FOLDER.as_ref(), contents);
            plots.iter().try_for_each(|(name, _, text)| write(name, text.as_bytes()))
        };
        let fill = |draft: &Draft| self.with_contents(|contents| fill(draft, contents));
        Folder::replace(folder, self.outputs.as_ref(), &self.inputs, &fill)?;
        let stopped = folder.join(STOPPED_FOLDER);
        if holds_stopped_search(&stopped) {
            Folder::discard(&stopped, &self.inputs);
        }
        Ok(folder.join(names[names.len() - 1].0))
    }

    /// Markdown shows the plots if they are in the folder `plots`.
    pub(crate) fn write_file(
        &self,
        path: &Path,
        kind: FileKind,
        plots: Option<&Path>,
    ) -> Result<()> {
        let plots = plots.map(|plots| address(path, plots)).transpose()?;
        let stored = self.inputs.iter().filter(|input| file::has_extension(input, &["json"]));
        let stored = Vec::from_iter(stored.map(|input| (input.display().to_string(), None)));
        let records = self.shown_records();
        let text = self.with_contents(|own| text(kind, own, &records, plots.as_deref(), &stored));
        file::write(path, text.as_bytes(), &self.inputs)?;
        Folder::relist(path)
    }

    /// The plots of other reports stay in `folder`, since their Markdown may show them.
    pub(crate) fn write_plots(&self, folder: &Path) -> Result<()> {
        let plots = self.with_contents(|contents| plots(folder, contents));
        for (path, seal, _) in &plots {
            file::check_output(path, &self.inputs).and_then(|()| seal.check(path))?;
        }
        plots.iter().try_for_each(|(path, _, text)| file::write(path, text.as_bytes(), &[]))
    }

    fn with_contents<T>(&self, write: impl FnOnce(&Contents) -> T) -> T {
        self.with_verdict(|verdict| write(&Contents::new(self, verdict)))
    }
}

/// The user may have given a finished result's folder the same name.
fn holds_stopped_search(folder: &Path) -> bool {
    let records = std::fs::read_to_string(folder.join(RECORDS_FILE)).unwrap_or_default();
    serde_json::from_str::<Label>(&records).is_ok_and(|label| label.criteria.is_stopped)
}

/// What a page names in its folder: the Verilog, the records and the plots, each with its address.
fn files_beside(contents: &Contents) -> Vec<(String, Option<String>)> {
    let attachments = contents.report.attachments.iter().filter_map(|(path, _)| path.iter().next());
    let attachments = attachments.map(|name| name.to_string_lossy().into_owned());
    let plots = contents.plots().next().map(|_| PLOTS_FOLDER);
    let others = [FOLDER[0].0, FOLDER[1].0, PAPER[0].0, PAPER[1].0]
        .into_iter()
        .chain(plots)
        .map(String::from);
    let names = indexmap::IndexSet::<_>::from_iter(attachments.chain(others));
    names.into_iter().map(|name| (name.clone(), Some(name))).collect()
}

fn text(
    kind: FileKind,
    contents: &Contents,
    records: &[Record],
    plots: Option<&str>,
    files: &[(String, Option<String>)],
) -> String {
    match kind {
        FileKind::Json => contents.report.to_json(records),
        FileKind::Csv => csv(records),
        FileKind::Latex => latex(contents),
        FileKind::Page => page(contents, files),
        FileKind::Markdown => markdown(contents, plots),
    }
}

/// Each plot as SVG and as PDF, and the pictures side by side as PDF.
fn plots(folder: &Path, contents: &Contents) -> Vec<(PathBuf, &'static Seal, String)> {
    let pictures = Vec::from_iter(contents.sections().flat_map(Section::pictures));
    let svg = contents
        .plots()
        .map(|x| (folder.join(&x.file_name), &Seal::PLOT, Seal::PLOT.sealed(&x.drawing.svg)));
    let pdf = Vec::from_iter(contents.plots().chain(&pictures)).into_par_iter().map(|plot| {
        let path = folder.join(&plot.file_name).with_extension("pdf");
        (path, &Seal::PDF, Seal::PDF.sealed(&plot.drawing.pdf()))
    });
    svg.chain(pdf.collect::<Vec<_>>()).collect()
}

/// How the file `from` links to what is in `folder`, wherever the two are moved together.
fn address(from: &Path, folder: &Path) -> Result<String> {
    let plain = |path: &Path| -> Result<PathBuf> {
        let mut plain = PathBuf::new();
        for step in std::path::absolute(path).map_err(|e| Error::in_file(path, e))?.components() {
            match step {
                Component::ParentDir => drop(plain.pop()),
                step => plain.push(step),
            }
        }
        Ok(plain)
    };
    let way = pathdiff::diff_paths(plain(folder)?, plain(&from.join(".."))?).unwrap_or_default();
    let encoded = |&byte: &u8| match byte {
        b'-' | b'.' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let step = |step: &OsStr| String::from_iter(step.as_encoded_bytes().iter().map(encoded)) + "/";
    Ok(way.iter().map(step).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markdown_links_to_plots_by_a_relative_address() {
        for (from, folder, expected) in [
            ("results/a.md", "results/plots", "plots/"),
            ("a.md", ".", ""),
            ("docs/x/../a.md", "my plots (2)", "../my%20plots%20%282%29/"),
        ] {
            assert_eq!(address(Path::new(from), Path::new(folder)).unwrap(), expected);
        }
    }
}
