//! Reports on disk. Each file is written whole or not at all, and never over an input.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::contents::Contents;
use super::latex;
use super::markdown::markdown;
use super::page::page;
use super::records::csv;
use crate::data::file;
use crate::error::{Error, Result};
use crate::results::record::Record;

pub(super) const RECORDS_FILE: &str = "records.json";
pub(super) const PLOTS_FOLDER: &str = "plots";

/// The files of a report's folder, besides its plots.
pub(super) const FOLDER: [(&str, FileKind); 3] = [
    (RECORDS_FILE, FileKind::Json),
    ("records.csv", FileKind::Csv),
    ("report.html", FileKind::Page),
];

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
    for (name, _) in FOLDER {
        file::check_output(&folder.join(name), inputs)?;
    }
    fs::create_dir_all(folder).map_err(|cause| Error::in_file(folder, cause))
}

/// Markdown shows the plots if they are in the folder `plots`.
pub(super) fn write(
    path: &Path,
    kind: FileKind,
    contents: &Contents,
    plots: Option<&Path>,
    inputs: &[PathBuf],
) -> Result<()> {
    let text = match kind {
        FileKind::Json => Record::to_json_with(contents.records, contents.label),
        FileKind::Csv => csv(contents.records),
        FileKind::Latex => latex::document(contents),
        FileKind::Page => page(contents),
        FileKind::Markdown => {
            markdown(contents, plots.map(|x| address(path, x)).transpose()?.as_deref())
        }
    };
    file::write(path, text.as_bytes(), inputs)
}

pub(super) fn write_plots(folder: &Path, contents: &Contents, inputs: &[PathBuf]) -> Result<()> {
    contents
        .plots()
        .try_for_each(|x| file::write(&folder.join(&x.file_name), x.svg.as_bytes(), inputs))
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
