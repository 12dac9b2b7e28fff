//! Reports on disk. Each file is written whole or not at all, and never over an input.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::contents::{self, Report, Task};
use super::{csv, markdown, page};
use crate::data::file;
use crate::error::{Error, Result};
use crate::record::Record;
use crate::study::summary::summarise;

pub(crate) const RECORDS_FILE: &str = "records.json";
const TABLE_FILE: &str = "records.csv";
const PAGE_FILE: &str = "report.html";
const PLOTS_FOLDER: &str = "plots";

#[derive(Clone, Copy)]
pub(crate) enum FileKind {
    Page,
    Markdown,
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
            "csv" => Self::Csv,
            "json" => Self::Json,
            _ => {
                return Err(Error::usage(format!(
                    "{}: a report is an .html, .md, .csv or .json file; \
                     end a folder's name with a slash, and use --plots for SVG",
                    path.display()
                )));
            }
        }))
    }
}

/// Makes `folder`, and refuses it if a report there would replace one of `inputs`.
///
/// For use before a long run, so that it does not end in that refusal.
pub(crate) fn prepare_folder(folder: &Path, inputs: &[PathBuf]) -> Result<()> {
    for name in [RECORDS_FILE, TABLE_FILE, PAGE_FILE] {
        file::check_output(&folder.join(name), inputs)?;
    }
    fs::create_dir_all(folder).map_err(|cause| Error::in_file(folder, cause))
}

/// Writes `records.json`, `records.csv`, `plots/*.svg` and `report.html`, whose path it returns.
pub(crate) fn write_folder(folder: &Path, report: &Report, inputs: &[PathBuf]) -> Result<PathBuf> {
    prepare_folder(folder, inputs)?;
    write(&folder.join(RECORDS_FILE), &Record::to_json(report.records), inputs)?;
    write(&folder.join(TABLE_FILE), &csv(report.records), inputs)?;
    let path = folder.join(PAGE_FILE);
    with_tasks(report, |tasks| {
        save_plots(&folder.join(PLOTS_FOLDER), tasks, inputs)?;
        write(&path, &page::page(report, tasks), inputs)
    })?;
    Ok(path)
}

/// Writes one file. Markdown shows the plots if they are in the folder `plots`.
pub(crate) fn write_file(
    path: &Path,
    kind: FileKind,
    report: &Report,
    plots: Option<&Path>,
    inputs: &[PathBuf],
) -> Result<()> {
    let text = match kind {
        FileKind::Json => Record::to_json(report.records),
        FileKind::Csv => csv(report.records),
        FileKind::Page => with_tasks(report, |tasks| page::page(report, tasks)),
        FileKind::Markdown => {
            let plots = plots.map(|folder| address(path, folder)).transpose()?;
            with_tasks(report, |tasks| markdown::markdown(report, tasks, plots.as_deref()))
        }
    };
    write(path, &text, inputs)
}

pub(crate) fn write_plots(folder: &Path, report: &Report, inputs: &[PathBuf]) -> Result<()> {
    with_tasks(report, |tasks| save_plots(folder, tasks, inputs))
}

fn with_tasks<T>(report: &Report, use_tasks: impl FnOnce(&[Task]) -> T) -> T {
    let mut summaries = summarise(report.records);
    summaries.extend(summarise(report.errors));
    use_tasks(&report.tasks(&summaries))
}

fn save_plots(folder: &Path, tasks: &[Task], inputs: &[PathBuf]) -> Result<()> {
    contents::plots(tasks)
        .try_for_each(|plot| write(&folder.join(&plot.file_name), &plot.svg, inputs))
}

fn write(path: &Path, text: &str, inputs: &[PathBuf]) -> Result<()> {
    file::write(path, text.as_bytes(), inputs)
}

/// How the file `from` links to what is in `folder`, wherever the two are moved together.
fn address(from: &Path, folder: &Path) -> Result<String> {
    let steps = |path: &Path| -> Result<Vec<_>> {
        let mut steps = Vec::new();
        for step in std::path::absolute(path).map_err(|e| Error::in_file(path, e))?.components() {
            match step {
                Component::ParentDir => drop(steps.pop()),
                step => steps.push(step.as_os_str().to_string_lossy().into_owned()),
            }
        }
        Ok(steps)
    };
    let (mut from, to) = (steps(from)?, steps(folder)?);
    from.pop();
    let shared = from.iter().zip(&to).take_while(|(x, y)| x == y).count();
    let encoded = |byte: u8| match byte {
        b'-' | b'.' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    let down = to[shared..].iter().map(|step| step.bytes().map(encoded).collect::<String>() + "/");
    Ok("../".repeat(from.len() - shared) + &down.collect::<String>())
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
