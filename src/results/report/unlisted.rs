//! The result in a folder that has no list of its files, known by their names and contents.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::files::{PLOTS_FOLDER, RECORDS_FILE};
use crate::data::file;
use crate::data::seal::Seal;

const MOST_BYTES: u64 = 1 << 30;

/// What the folders of outputs are called, and how the names of plots start and end.
const TASKS: [&str; 9] =
    ["multiply", "fir", "fft", "dct", "sharpen", "smooth", "sobel", "cnn", "errors"];
const PLOTS: [&str; 9] = [
    "pareto",
    "energy",
    "accuracy",
    "sensitivity",
    "spectra",
    "heat-map",
    "histogram",
    "pictures",
    "response",
];

/// A file that changed so much later than the records has been edited.
const LONGEST_WRITING: Duration = Duration::from_secs(60);

pub(super) fn result_in(folder: &Path) -> Vec<PathBuf> {
    let holds = |name: &Path, start: &str, mark: &str| {
        let path = folder.join(name);
        file::head(&path).starts_with(start.as_bytes())
            && file::read(&path, MOST_BYTES)
                .is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(mark))
    };
    let is_design = |name: &PathBuf| holds(name, "// Task: ", "\n// Written by dspbench ");
    let mut names =
        Vec::from_iter(tailored_in(folder).chain(["design.v".into()]).filter(is_design));
    if names.last().is_some_and(|name| name == Path::new("design.v")) {
        let bench = PathBuf::from("design_tb.v");
        names.extend(Seal::TEST_BENCH.is_intact(&folder.join(&bench)).then_some(bench));
    }
    for (name, start, mark) in [
        (RECORDS_FILE, "{\n  \"schema\": ", "\n  \"records\": ["),
        ("records.csv", "workload,multiplier,", ",warnings,error"),
        ("report.html", "", "<footer>Made by dspbench "),
        ("table.tex", "% Written by dspbench", ""),
        ("multipliers.bib", "% Written by dspbench", ""),
    ] {
        names.extend(holds(name.as_ref(), start, mark).then(|| name.into()));
    }
    let is_sealed =
        |name: &PathBuf| [Seal::PLOT, Seal::PDF].iter().any(|x| x.is_intact(&folder.join(name)));
    names.extend(plots_in(folder).filter(is_sealed));
    for input in TASKS.iter().flat_map(|task| names_in(folder, task.as_ref())) {
        let is_output = |name: &PathBuf| {
            let ending = name.extension().unwrap_or_default().to_string_lossy();
            let stem = name.file_stem().unwrap_or_default().to_string_lossy();
            let is_reference = stem.starts_with("exact-") && stem.ends_with("signed");
            let is_paired =
                || folder.join(name.with_extension(format!("difference.{ending}"))).exists();
            match &*ending {
                "png" | "wav" => is_reference || stem.ends_with(".difference") || is_paired(),
                _ => holds(name, "frequency_hz,exact_db,", ",error_db\n"),
            }
        };
        names.extend(names_in(folder, &input).filter(is_output));
    }
    let changed = |name: &Path| folder.join(name).metadata().and_then(|x| x.modified()).ok();
    let latest = changed(RECORDS_FILE.as_ref()).map(|time| time + LONGEST_WRITING);
    names.retain(|name| latest.is_none() || changed(name) <= latest);
    names
}

/// The files that are called as plots are, whoever wrote them.
pub(super) fn plots_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    names_in(folder, PLOTS_FOLDER.as_ref()).filter(|name| {
        let is_figure = file::has_extension(name, &["svg", "pdf"]);
        let name = name.file_stem().unwrap_or_default().to_string_lossy();
        is_figure
            && TASKS.iter().any(|task| name.starts_with(&format!("{task}-")))
            && (name.contains("-vs-")
                || PLOTS.iter().any(|kind| name.ends_with(&format!("-{kind}"))))
    })
}

/// The files that are called as a search's other designs are, whoever wrote them.
pub(crate) fn tailored_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    names_in(folder, "others".as_ref()).filter(|name| {
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        let number = name.strip_prefix("tailored").and_then(|rest| rest.strip_suffix(".v"));
        number.is_some_and(|number| number.chars().all(|c| c == '-' || c.is_ascii_digit()))
    })
}

/// What is in `subfolder`, as paths from `folder`.
fn names_in(folder: &Path, subfolder: &Path) -> std::vec::IntoIter<PathBuf> {
    let entries = folder.join(subfolder).read_dir().into_iter().flatten().flatten();
    Vec::from_iter(entries.map(|entry| subfolder.join(entry.file_name()))).into_iter()
}
