//! Every design in a folder and those below it, once each.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::fault::listed;
use super::file_type::{EXTENSIONS, FileType};
use super::load::{self, Reading};
use super::reader::choices::{Choices, is_among};
use super::reader::loaded::{says, says_multiplier, stem};
use super::reader::project::Project;
use crate::data::file;
use crate::error::{Error, Result};
use crate::multiplier::Candidate;
use crate::multiplier::{Design, Keys, parse_flag};

/// The key that lets a folder's C, C++, Python and MATLAB files run.
const RUN_C: &str = "c";

/// The most multiplier files, and the most folders, below one folder.
const MOST_ENTRIES: usize = 20_000;

/// What is further than this from a product, and is not named as one, is something else. The
/// smaller of two numbers, at a product's scale, has a misfit of 0.33.
const WORST_UNNAMED_MISFIT: f64 = 0.3;

/// Words that name a part, even beside one that names a multiplier.
const PARTS: &str = "partial adder shift multiplex compress";

pub(super) fn candidates(folder: &Path, keys: &Keys, project: &Project) -> Result<Vec<Candidate>> {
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
    let left_out: Vec<_> = files.extract_if(.., |(kind, _)| kind.is_code() && !runs_c).collect();
    let names: HashSet<_> = files.iter().map(|(_, path)| design_name(path)).collect();
    if let count @ 1.. =
        left_out.iter().filter(|(_, path)| !names.contains(&design_name(path))).count()
    {
        problems.push(Error::in_file(
            folder,
            format!("{count} C, C++, Python or MATLAB file(s), which are run only with the key {RUN_C}=1"),
        ));
    }

    let load = |(kind, path): &(FileType, PathBuf)| {
        let keys = keys.iter().filter(|(key, _)| is_among(key, kind.keys())).cloned().collect();
        load::read(path, &keys, project)
    };
    let readings: Vec<_> = files.par_iter().map(load).collect();
    let reasons = reasons_to_pass_over(&files, &readings);
    let mut seen = HashMap::<_, Vec<(&Path, Design)>>::new();
    let (mut candidates, mut passed_over) = (Vec::new(), Vec::new());
    for (((_, path), reading), reason) in files.iter().zip(readings).zip(reasons) {
        if let Some(reason) = reason {
            passed_over.push((path, reason));
            continue;
        }
        let candidate = Candidate { optional: true, ..reading.candidate };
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
    if candidates.iter().all(|candidate| candidate.design.is_err()) {
        let failures = candidates.drain(..).filter_map(|candidate| candidate.design.err());
        let all = failures
            .chain(passed_over.drain(..).map(|(_, reason)| reason))
            .chain(problems.drain(..));
        let reasons: String = all.map(|reason| format!("\n  {reason}")).collect();
        if reasons.is_empty() {
            let cause =
                format!("the folder has no multiplier files ({})", FileType::extensions(|_| true));
            return Err(Error::in_file(folder, cause));
        }
        problems.push(Error::in_file(folder, format!("no file gives a multiplier:{reasons}")));
    } else if let count @ 1.. = passed_over.len() {
        let names: Vec<_> = passed_over
            .iter()
            .map(|(path, _)| path.file_name().unwrap_or_default().to_string_lossy())
            .collect();
        let names = listed(names.iter().map(|name| &name[..]));
        let cause = format!(
            "{count} file(s) of parts, test benches or notes ({names}); name one to read it alone"
        );
        problems.push(Error::unsupported(cause).about(folder.display()));
    }
    let name = || folder.display().to_string();
    candidates.extend(problems.into_iter().map(|error| Candidate {
        name: name(),
        design: Err(error),
        optional: true,
    }));
    Ok(candidates)
}

/// For each file, why it is not one of the folder's multipliers, if it is not.
fn reasons_to_pass_over(files: &[(FileType, PathBuf)], readings: &[Reading]) -> Vec<Option<Error>> {
    let multiplies = |kind: FileType, path: &Path, reading: &Reading| {
        reading.top.as_ref().is_some_and(|(name, misfit)| {
            // A project may start the name of every file with its own.
            let file = stem(path);
            let is_named = says_multiplier(name) || says_multiplier(&file) && !says(&file, PARTS);
            *misfit <= WORST_UNNAMED_MISFIT
                || is_named && !says(name, PARTS)
                || matches!(kind, FileType::Table(_))
        })
    };
    let all = || files.iter().zip(readings);
    let mut users = HashMap::<_, Vec<_>>::new();
    for ((_, path), reading) in all().filter(|((kind, path), own)| multiplies(*kind, path, own)) {
        for (file, part) in reading
            .files
            .iter()
            .flat_map(|file| file.canonicalize())
            .map(|file| (file, &reading.parts))
        {
            users.entry(file).or_default().push((path, part));
        }
    }
    let reason = |((kind, path), reading): (&(FileType, PathBuf), &Reading)| {
        let Some((name, _)) = &reading.top else {
            return reading.candidate.design.as_ref().err().filter(|_| reading.holds_none).cloned();
        };
        let mut own_users =
            users.get(&path.canonicalize().unwrap_or_default()).into_iter().flatten();
        match own_users.find(|(user, parts)| *user != path && parts.contains(name)) {
            Some((user, _)) => {
                Some(Error::in_file(path, format!("it is a part of {}", user.display())))
            }
            None => (!multiplies(*kind, path, reading))
                .then(|| Error::in_file(path, "its results are far from products")),
        }
    };
    let mut reasons: Vec<_> = all().map(reason).collect();
    // A part is often flawed alone, as when its user leaves an output open.
    for (reason, ((_, path), reading)) in reasons.iter_mut().zip(all()) {
        if reading.top.is_none()
            && users.contains_key(&path.canonicalize().unwrap_or_default())
            && !says_multiplier(&stem(path))
        {
            *reason = reading.candidate.design.as_ref().err().cloned();
        }
    }
    reasons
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
fn files_below(top: &Path, problems: &mut Vec<Error>) -> Result<Vec<(FileType, PathBuf)>> {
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
                files
                    .extend(here.into_iter().filter_map(|path| Some((FileType::of(&path)?, path))));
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
