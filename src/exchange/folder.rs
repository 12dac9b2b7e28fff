//! Every design in a folder and those below it, once each.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::choices::{Choices, is_among};
use super::kind::{EXTENSIONS, Kind};
use super::load::candidate;
use super::loaded::stem;
use crate::data::file;
use crate::error::{Error, Result};
use crate::multiplier::Candidate;
use crate::multiplier::{Design, Keys, parse_flag};

/// The key that lets a folder's C files run.
const RUN_C: &str = "c";

/// The most multiplier files, and the most folders, below one folder.
const MOST_ENTRIES: usize = 20_000;

pub(super) fn candidates(folder: &Path, keys: &Keys) -> Result<Vec<Candidate>> {
    let mut known: Vec<_> =
        EXTENSIONS.iter().flat_map(|(_, kind)| kind.keys()).copied().chain([RUN_C]).collect();
    known.sort_unstable();
    known.dedup();
    let about = |error: Error| error.about(folder.display());
    Choices::parse(keys, &known).map_err(about)?;
    let runs_c = keys
        .iter()
        .find(|(key, _)| key == RUN_C)
        .map_or(Ok(false), |(key, value)| parse_flag(key, value));
    let runs_c = runs_c.map_err(about)?;

    let mut problems = Vec::new();
    let mut files = files_below(folder, &mut problems)?;
    // Of two files for one design the first is kept, so those with gates come first.
    files.sort();
    let left_out: Vec<_> = files.extract_if(.., |(kind, _)| *kind == Kind::C && !runs_c).collect();
    let names: HashSet<_> = files.iter().map(|(_, path)| design_name(path)).collect();
    if let count @ 1.. =
        left_out.iter().filter(|(_, path)| !names.contains(&design_name(path))).count()
    {
        problems.push(Error::in_file(
            folder,
            format!("{count} C file(s), which are compiled and run only with the key {RUN_C}=1"),
        ));
    }

    let load = |(kind, path): &(Kind, PathBuf)| {
        let keys = keys.iter().filter(|(key, _)| is_among(key, kind.keys())).cloned().collect();
        Candidate { optional: true, ..candidate(path, &keys) }
    };
    let loaded: Vec<_> = files.par_iter().map(load).collect();
    let mut seen = HashMap::<_, Vec<(&Path, Design)>>::new();
    let mut candidates = Vec::new();
    for ((_, path), candidate) in files.iter().zip(loaded) {
        if let Ok(design) = &candidate.design {
            let alike = seen.entry((design_name(path), design.fingerprint())).or_default();
            let is_copy = alike
                .iter()
                .any(|(other_path, other)| is_same_hardware((path, design), (other_path, other)));
            alike.push((path.as_path(), design.clone()));
            if is_copy {
                continue;
            }
        }
        candidates.push(candidate);
    }
    candidates.sort_by(|x, y| x.name.cmp(&y.name));
    let name = || folder.display().to_string();
    candidates.extend(problems.into_iter().map(|error| Candidate {
        name: name(),
        design: Err(error),
        optional: true,
    }));
    if candidates.is_empty() {
        return Err(Error::in_file(
            folder,
            format!("the folder has no multiplier files ({})", Kind::extensions()),
        ));
    }
    Ok(candidates)
}

/// EvoApproxLib has a second netlist of some designs, in library cells.
fn design_name(path: &Path) -> String {
    stem(path).trim_end_matches("_pdk45").to_owned()
}

/// Of two files with one name and behaviour: exact designs behave alike, but their gates differ.
fn is_same_hardware(
    (path, design): (&Path, &Design),
    (other_path, other): (&Path, &Design),
) -> bool {
    path.parent() == other_path.parent()
        || design.circuit().zip(other.circuit()).is_none_or(|(x, y)| x == y)
}

/// The multiplier files. A folder that cannot be listed is added to `problems`.
fn files_below(top: &Path, problems: &mut Vec<Error>) -> Result<Vec<(Kind, PathBuf)>> {
    let mut files = Vec::new();
    let (mut folders, mut visited) = (vec![top.to_owned()], HashSet::new());
    while let Some(folder) = folders.pop() {
        // Links may lead to a folder twice, or round in a circle.
        if !visited.insert(folder.canonicalize().unwrap_or_else(|_| folder.clone())) {
            continue;
        }
        match file::entries(&folder) {
            Ok(paths) => {
                let (below, here): (Vec<_>, Vec<_>) =
                    paths.into_iter().partition(|path| path.is_dir());
                folders.extend(below.into_iter().rev());
                files.extend(here.into_iter().filter_map(|path| Some((Kind::of(&path)?, path))));
            }
            Err(error) => problems.push(error),
        }
        if files.len().max(visited.len()) > MOST_ENTRIES {
            return Err(Error::in_file(
                top,
                format!("it is over the limit of {MOST_ENTRIES} multiplier files or folders"),
            ));
        }
    }
    Ok(files)
}
