//! A workload's outputs as files: pictures, sounds and spectra.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use ndarray::{Array3, Zip, s};

use crate::data::{audio, file, image};
use crate::error::Result;
use crate::multiplier::Design;
use crate::results::report::Draft;
use crate::workload::Media;

/// The files of one workload: a folder for each input, which holds each format's reference and
/// each design's output and difference.
pub(super) struct MediaFolder {
    folders: Vec<PathBuf>,
    /// For each design, its own name and that of the reference, if it is the one to write that.
    names: Vec<(String, Option<String>)>,
}

impl MediaFolder {
    pub(super) fn new<'a>(
        workload: &str,
        input_names: impl Iterator<Item = &'a str>,
        designs: &[Design],
    ) -> Self {
        let (folder, mut taken) = (Path::new(workload), HashSet::new());
        let folders = input_names.map(|name| folder.join(file_name(name, &mut taken))).collect();
        let (mut taken, mut formats) = (HashSet::new(), HashSet::new());
        let names = |design: &Design| {
            let format = design.numbers();
            let reference =
                formats.insert(format).then(|| file_name(&format!("exact {format}"), &mut taken));
            (file_name(design.name(), &mut taken), reference)
        };
        Self { folders, names: designs.iter().map(names).collect() }
    }

    /// The names of all that it may write.
    pub(super) fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        for folder in &self.folders {
            for (name, reference) in &self.names {
                let difference = format!("{name}.difference");
                for stem in [name, &difference].into_iter().chain(reference) {
                    files.extend(["png", "wav", "csv"].map(|x| folder.join(format!("{stem}.{x}"))));
                }
            }
        }
        files
    }

    /// Writes the outputs of the design at one index on the input at another.
    pub(super) fn save(
        &self,
        draft: &Draft,
        input: usize,
        design: usize,
        media: &Media,
    ) -> Result<()> {
        let (name, reference) = &self.names[design];
        let path = |name: &str, ending: &str| {
            draft.path(&self.folders[input].join(format!("{name}.{ending}")))
        };
        match media {
            Media::Pictures { exact, approximate } => {
                let write = |path: PathBuf, pixels: &Array3<u8>| image::write(&path, pixels.view());
                reference.iter().try_for_each(|name| write(path(name, "png"), exact))?;
                write(path(name, "png"), approximate)?;
                write(path(name, "difference.png"), &amplified_difference(exact, approximate))
            }
            Media::Audio { rate_hz, exact, approximate } => {
                let write = |path: PathBuf, sample: &dyn Fn(usize, usize) -> f32| {
                    audio::write(&path, *rate_hz, exact.dim(), sample)
                };
                reference
                    .iter()
                    .try_for_each(|name| write(path(name, "wav"), &|x, y| exact[(x, y)]))?;
                write(path(name, "wav"), &|x, y| approximate[(x, y)])?;
                write(path(name, "difference.wav"), &|x, y| approximate[(x, y)] - exact[(x, y)])
            }
            Media::Spectra { rate_hz, exact_db, approximate_db, error_db } => {
                let bin_hz = f64::from(*rate_hz) / (2 * (exact_db.len() - 1)) as f64;
                let mut text = String::from("frequency_hz,exact_db,approximate_db,error_db\n");
                for (bin, exact) in exact_db.iter().enumerate() {
                    let hz = bin as f64 * bin_hz;
                    writeln!(text, "{hz},{exact},{},{}", approximate_db[bin], error_db[bin])
                        .expect("writing to memory cannot fail");
                }
                file::write(&path(name, "csv"), text.as_bytes(), &[])
            }
            Media::Logits { .. } => Ok(()),
        }
    }
}

/// Mid-grey where the colours agree, and scaled so that the largest difference is black or white.
fn amplified_difference(exact: &Array3<u8>, approximate: &Array3<u8>) -> Array3<u8> {
    let colours = s![.., .., ..image::colours(exact.dim().2)];
    let pairs = || Zip::from(exact.slice(colours)).and(approximate.slice(colours));
    let gain = 127.0 / f32::from(pairs().fold(1, |most, x, y| x.abs_diff(*y).max(most)));
    pairs().map_collect(|&x, &y| (128.5 + gain * (f32::from(y) - f32::from(x))) as u8)
}

/// `name` made safe for any file system, and unlike those in `taken` even where case is ignored.
fn file_name(name: &str, taken: &mut HashSet<String>) -> String {
    const LONGEST: usize = 60;
    let words = name.split(|c: char| !c.is_alphanumeric() && !"_=".contains(c));
    let joined = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    // The end of a long path says more than its start.
    let stem: String =
        joined.chars().skip(joined.chars().count().saturating_sub(LONGEST)).collect();
    let stem = if stem.is_empty() { "unnamed".into() } else { stem };
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    let mut free = std::iter::once(stem.clone()).chain(numbered);
    free.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_inside_their_folder_and_apart() {
        let mut taken = HashSet::new();
        let names = ["drum:k=4", "../café.png", "Café png", "..", "C:\\a"]
            .map(|x| file_name(x, &mut taken));
        assert_eq!(names, ["drum-k=4", "café-png", "Café-png-2", "unnamed", "C-a"]);
    }
}
