//! The folder of a result. A new result replaces all of the earlier one, and nothing else.
//!
//! A hidden list holds the name and the hash of each file that was written. A file that is not
//! on it, or has changed since, is the user's.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3;

use super::unlisted;
use crate::data::file;
use crate::data::seal::Seal;
use crate::error::{Error, Result};

const LIST: &str = ".dspbench";
const DRAFT: &str = ".dspbench-draft";

/// The files of a new result, which wait in a hidden folder until all of them are there.
pub(crate) struct Draft {
    waiting: TempDir,
    names: Mutex<BTreeSet<PathBuf>>,
}

impl Draft {
    pub(crate) fn new(folder: &Path) -> Result<Self> {
        let waiting = fs::create_dir_all(folder)
            .and_then(|()| tempfile::Builder::new().prefix(DRAFT).tempdir_in(folder));
        Ok(Self { waiting: waiting.map_err(file::unwritable(folder))?, names: Mutex::default() })
    }

    /// Where to write the file that is to have `name` in the folder.
    pub(crate) fn path(&self, name: &Path) -> PathBuf {
        self.names.lock().unwrap_or_else(PoisonError::into_inner).insert(name.into());
        self.waiting.path().join(name)
    }

    fn take(&self) -> impl Iterator<Item = (PathBuf, PathBuf)> {
        let names = std::mem::take(&mut *self.names.lock().unwrap_or_else(PoisonError::into_inner));
        names.into_iter().map(|name| (self.waiting.path().join(&name), name))
    }
}

/// A folder, and the result that it holds so far.
pub(super) struct Folder<'a> {
    path: &'a Path,
    /// A name has two hashes if a command was killed while it replaced the file.
    listed: BTreeSet<(PathBuf, u64)>,
    /// It stays locked, since the shards of a sweep may share the folder.
    list: Option<File>,
}

impl<'a> Folder<'a> {
    pub(super) fn open(path: &'a Path) -> Result<Self> {
        let (list_path, mut text) = (path.join(LIST), String::new());
        let list = match File::options().read(true).write(true).open(&list_path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            list => Some(list.map_err(file::unwritable(path))?),
        };
        if let Some(mut list) = list.as_ref() {
            // A file system without locks is no reason to stop.
            let _ = list.lock();
            list.read_to_string(&mut text).map_err(|cause| Error::in_file(&list_path, cause))?;
        }
        let entry = |line: &str| {
            let (hash, name) = line.split_once(' ')?;
            let is_within = Path::new(name).components().all(|x| matches!(x, Component::Normal(_)));
            is_within.then_some((name.into(), u64::from_str_radix(hash, 16).ok()?))
        };
        let hashed = |name| hash(&path.join(&name)).ok().map(|hash| (name, hash));
        let listed = match text.is_empty() {
            true => unlisted::result_in(path).into_iter().filter_map(hashed).collect(),
            false => text.lines().filter_map(entry).collect(),
        };
        Ok(Self { path, listed, list })
    }

    /// Refuses a new result with files called `names` if the user would lose anything by it.
    pub(super) fn check(&self, names: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
        let inputs = BTreeSet::from_iter(inputs.iter().flat_map(|input| input.canonicalize()));
        let earlier = self.listed.iter().map(|(name, _)| name);
        for path in earlier.chain(names).map(|name| self.path.join(name)) {
            if path.canonicalize().is_ok_and(|real| inputs.contains(&real)) {
                let cause = "is an input, and belongs to the result that a new one in its folder \
                    would replace; use another --out";
                return Err(Error::in_file(&path, cause));
            }
            file::check_output(&path, &[])?;
        }
        names.iter().try_for_each(|x| file::check_own(&self.path.join(x), || self.is_own(x)))
    }

    fn is_own(&self, name: &Path) -> bool {
        let path = self.path.join(name);
        hash(&path).is_ok_and(|hash| self.listed.contains(&(name.into(), hash)))
            || file::has_extension(name, &["svg"]) && Seal::PLOT.is_intact(&path)
            || file::has_extension(name, &["pdf"]) && Seal::PDF.is_intact(&path)
    }

    /// Makes the result of the folder at `path` what `fill` writes, and what is in `begun`.
    pub(super) fn replace(
        path: &Path,
        begun: Option<&Draft>,
        inputs: &[PathBuf],
        fill: &dyn Fn(&Draft) -> Result<()>,
    ) -> Result<()> {
        let list = || File::options().append(true).create(true).open(path.join(LIST));
        fs::create_dir_all(path).and_then(|()| list()).map_err(file::unwritable(path))?;
        let (folder, draft) = (Folder::open(path)?, Draft::new(path)?);
        fill(&draft)?;
        let (drafts, names): (Vec<_>, Vec<_>) =
            draft.take().chain(begun.into_iter().flat_map(Draft::take)).unzip();
        folder.check(&names, inputs)?;
        folder.take_in(&drafts, &names).map_err(file::unwritable(path))
    }

    /// Removes the result at `path`, unless one of its files is an input or write-protected.
    pub(super) fn discard(path: &Path, inputs: &[PathBuf]) {
        let folder = path.join(LIST).exists().then(|| Folder::open(path).ok()).flatten();
        if let Some(folder) = folder.filter(|folder| folder.check(&[], inputs).is_ok()) {
            let emptied = folder.take_in(&[], &[]).and_then(|()| fs::remove_file(path.join(LIST)));
            // On Windows and NFS, a removed file may stay in its folder until it is closed.
            drop(folder);
            let _ = emptied.and_then(|()| fs::remove_dir(path));
        }
    }

    /// At every step, the list has all the files that are in place.
    fn take_in(&self, drafts: &[PathBuf], names: &[PathBuf]) -> io::Result<()> {
        let hashed = drafts.iter().zip(names).map(|(draft, name)| Ok((name.clone(), hash(draft)?)));
        let new = hashed.collect::<io::Result<BTreeSet<_>>>()?;
        self.write_list(self.listed.union(&new))?;
        let kept = BTreeSet::from_iter(names);
        for (name, _) in self.listed.iter().filter(|(x, _)| !kept.contains(x) && self.is_own(x)) {
            fs::remove_file(self.path.join(name))?;
            // A folder goes only if it is empty.
            let mut folders = name.ancestors().skip(1).filter(|x| !x.as_os_str().is_empty());
            let _ = folders.try_for_each(|folder| fs::remove_dir(self.path.join(folder)));
        }
        drafts.iter().zip(names).try_for_each(|(x, name)| file::put(x, &self.path.join(name)))?;
        self.write_list(new.iter())?;
        // Commands that were killed have left their drafts too.
        for entry in self.path.read_dir()?.flatten() {
            if entry.file_name().to_string_lossy().starts_with(DRAFT) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
        Ok(())
    }

    /// Keeps a file in its folder's result, if it was in it before a command wrote it by name.
    pub(super) fn relist(path: &Path) -> Result<()> {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(()) };
        let folder = folder.join(LIST).exists().then(|| Folder::open(folder).ok()).flatten();
        let Some(folder) = folder.filter(|x| x.listed.iter().any(|(listed, _)| listed == name))
        else {
            return Ok(());
        };
        let list = |hash| folder.write_list(folder.listed.iter().chain([&(name.into(), hash)]));
        hash(path).and_then(list).map_err(file::unwritable(folder.path))
    }

    fn write_list<'b>(&self, files: impl Iterator<Item = &'b (PathBuf, u64)>) -> io::Result<()> {
        // Every system reads a slash, so the folder can move between them.
        let plain = |name: &Path| name.to_string_lossy().replace(MAIN_SEPARATOR, "/");
        let lines = files.map(|(name, hash)| format!("{hash:016x} {}\n", plain(name)));
        let mut list = self.list.as_ref().ok_or(io::ErrorKind::NotFound)?;
        list.set_len(0)?;
        list.rewind()?;
        list.write_all(String::from_iter(lines).as_bytes())
    }
}

fn hash(path: &Path) -> io::Result<u64> {
    if !path.is_file() {
        return Err(io::ErrorKind::NotFound.into());
    }
    let (mut file, mut hasher) =
        (BufReader::with_capacity(1 << 16, File::open(path)?), Xxh3::new());
    while let length @ 1.. = file.fill_buf()?.len() {
        hasher.update(file.buffer());
        file.consume(length);
    }
    Ok(hasher.digest())
}
