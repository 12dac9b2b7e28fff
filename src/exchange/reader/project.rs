//! The files around a design, among which its other modules, macros and headers are sought.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::loaded::MOST_SOURCE_BYTES;
use crate::cost::cells::Liberty;
use crate::data::{file, text};
use crate::error::{Error, Result};

/// The most files and folders looked at below one folder.
const MOST_ENTRIES: usize = 20_000;

/// The most folders between a file and the top of its project.
const MOST_LEVELS: usize = 6;

/// Folders that are a part of a project by their very name.
const INNER_FOLDERS: [&str; 9] =
    ["src", "rtl", "hdl", "source", "sources", "verilog", "vhdl", "design", "top"];

/// What has been seen is kept, since a folder's designs all search the same files.
#[derive(Default)]
pub(crate) struct Project {
    /// The folder that the user named, which belongs to the project whatever it holds.
    folder: Option<PathBuf>,
    liberty_files: Vec<PathBuf>,
    liberty: OnceLock<Result<Liberty>>,
    listings: Memo<Vec<PathBuf>>,
    definitions: Memo<HashSet<String>>,
}

type Memo<T> = Mutex<HashMap<PathBuf, Arc<T>>>;

fn recall<T>(memo: &Memo<T>, path: &Path, find: impl FnOnce() -> T) -> Arc<T> {
    let mut memo = memo.lock().unwrap_or_else(PoisonError::into_inner);
    Arc::clone(memo.entry(path.to_owned()).or_insert_with(|| find().into()))
}

impl Project {
    /// That of the file or folder that the user named.
    pub(crate) fn new(named: &Path, liberty_files: Vec<PathBuf>) -> Self {
        Self { folder: named.canonicalize().ok(), liberty_files, ..Self::default() }
    }

    /// A cell of the user's Liberty files, as Verilog. They are read when one is first asked for.
    pub(crate) fn cell(&self, name: &str) -> Result<Option<String>> {
        let liberty = self.liberty.get_or_init(|| Liberty::read(&self.liberty_files));
        liberty.as_ref().map(|liberty| liberty.verilog(name)).map_err(Error::clone)
    }

    /// The wanted files in the folder of `design`.
    pub(crate) fn beside(&self, design: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
        let Some(folder) = folder_of(design) else { return Vec::new() };
        self.listing(&folder).iter().filter(|path| is_wanted(path)).cloned().collect()
    }

    /// The wanted files that are nearest: beside `design`, below it, or below ever higher folders.
    pub(crate) fn nearest(&self, design: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
        let mut found = self.beside(design, &is_wanted);
        for folder in folder_of(design).map(|folder| self.folders(&folder)).unwrap_or_default() {
            if found.is_empty() {
                found = self.below(folder).into_iter().filter(|path| is_wanted(path)).collect();
            }
        }
        found
    }

    /// The wanted files of the whole project.
    pub(crate) fn all(&self, design: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
        match folder_of(design).and_then(|folder| self.folders(&folder).pop()) {
            Some(top) => self.below(top).into_iter().filter(|path| is_wanted(path)).collect(),
            None => self.beside(design, is_wanted),
        }
    }

    /// The names that `scan` finds defined in a file. One that cannot be read has none.
    pub(crate) fn definitions(
        &self,
        path: &Path,
        scan: fn(&str) -> HashSet<String>,
    ) -> Arc<HashSet<String>> {
        recall(&self.definitions, path, || read(path).map(|text| scan(&text)).unwrap_or_default())
    }

    fn listing(&self, folder: &Path) -> Arc<Vec<PathBuf>> {
        recall(&self.listings, folder, || file::entries(folder).unwrap_or_default())
    }

    fn below(&self, top: PathBuf) -> Vec<PathBuf> {
        let (mut folders, mut paths) = (VecDeque::from([top]), Vec::new());
        while let Some(folder) = folders.pop_front().filter(|_| paths.len() < MOST_ENTRIES) {
            let listing = self.listing(&folder);
            // A link may lead out of the project, or round in a circle.
            let is_folder = |path: &&PathBuf| path.symlink_metadata().is_ok_and(|own| own.is_dir());
            folders.extend(listing.iter().filter(is_folder).cloned());
            paths.extend(listing.iter().cloned());
        }
        paths
    }

    /// `folder` and those above it, up to the top of its project.
    fn folders(&self, folder: &Path) -> Vec<PathBuf> {
        let shared = [std::env::home_dir(), Some(std::env::temp_dir())];
        let shared: Vec<_> = shared.iter().flatten().flat_map(|path| path.canonicalize()).collect();
        let is_private =
            |path: &&Path| path.parent().is_some() && !shared.iter().any(|own| own == path);
        let above: Vec<_> = folder.ancestors().take(MOST_LEVELS).take_while(is_private).collect();
        let is_inner = |path: &Path| {
            let name = path.file_name().unwrap_or_default();
            INNER_FOLDERS.iter().any(|inner| name.eq_ignore_ascii_case(inner))
        };
        let has_front_page = |path: &&Path| self.listing(path).iter().any(|x| is_front_page(x));
        let top = above.iter().position(|path| path.join(".git").exists()).or_else(|| {
            // A part of a project may have its own front page, so the run of them is followed.
            let first = above.iter().position(has_front_page)?;
            Some(first + above[first + 1..].iter().take_while(|path| has_front_page(path)).count())
        });
        let named = above.iter().position(|path| Some(*path) == self.folder.as_deref());
        let top = top.max(named).unwrap_or(is_inner(folder).into());
        above.into_iter().take(top + 1).map(Path::to_owned).collect()
    }
}

fn is_front_page(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default();
    ["readme", "license", "licence"].iter().any(|name| stem.eq_ignore_ascii_case(name))
        || file::has_extension(path, &["xpr", "qpf", "xise"])
}

/// `None` if there is no such file, as when text comes from memory.
fn folder_of(design: &Path) -> Option<PathBuf> {
    let whole = std::path::absolute(design).ok().filter(|path| path.is_file())?;
    whole.parent()?.canonicalize().ok()
}

/// The text of a regular file of source code.
pub(crate) fn read(path: &Path) -> Result<String> {
    if !path.is_file() {
        return Err(Error::in_file(path, "is not a regular file"));
    }
    text::read(path, MOST_SOURCE_BYTES)
}

/// The way to `path` from the folder of `design`, which is the same on every machine.
pub(crate) fn shown(path: &Path, design: &Path) -> String {
    let (from, to) = (folder_of(design).unwrap_or_default(), folder_of(path).unwrap_or_default());
    let way = pathdiff::diff_paths(to, from).unwrap_or_default();
    let steps = way.iter().chain(path.file_name()).map(|name| name.to_string_lossy());
    steps.collect::<Vec<_>>().join("/")
}
