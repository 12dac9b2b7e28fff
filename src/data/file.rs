//! Bounded reads, folder listings, and writes that are atomic and never replace an input or a
//! write-protected file.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// What file managers and archivers leave in folders, besides hidden files.
const STRAY_NAMES: [&str; 5] = ["thumbs.db", "desktop.ini", "__macosx", "icon\r", "@eadir"];

/// The whole content. A file of more than `most_bytes` is refused, unread if its size is known.
pub(crate) fn read(path: &Path, most_bytes: u64) -> Result<Vec<u8>> {
    let read = || -> io::Result<Vec<u8>> {
        let too_large =
            || io::Error::other(format!("larger than the limit of {}", size(most_bytes)));
        if path.is_dir() {
            return Err(io::Error::other("is a folder, where a file is needed"));
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.len() > most_bytes {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(metadata.len() as usize)?;
        file.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > most_bytes { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|cause| Error::in_file(path, cause))
}

/// The first bytes of a regular file, by which its type is told. Empty if it cannot be read.
pub(crate) fn head(path: &Path) -> Vec<u8> {
    const LENGTH: u64 = 32;
    let mut bytes = Vec::new();
    if path.is_file() {
        // Whoever reads the file in earnest reports the failure.
        let _ = File::open(path).and_then(|file| file.take(LENGTH).read_to_end(&mut bytes));
    }
    bytes
}

/// Whether the name ends in one of `extensions`, in any case.
pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|x| own.eq_ignore_ascii_case(x)))
}

/// The files and folders in `folder`, in order of name, without hidden, backup and system files.
pub(crate) fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<_>> { folder.read_dir()?.map(|x| Ok(x?.path())).collect() };
    let mut paths = list().map_err(|cause| Error::in_file(folder, cause))?;
    paths.retain(|path| !is_stray(path));
    paths.sort();
    Ok(paths)
}

fn is_stray(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.starts_with('.')
        || name.starts_with("~$")
        || name.ends_with('~')
        || name.ends_with(":zone.identifier")
        || STRAY_NAMES.contains(&name.as_str())
}

/// Refuses `path` as an output if it is one of `inputs`, under any name, or is write-protected.
pub(crate) fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(real) = path.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real)) {
        return Err(Error::in_file(path, "is an input, and so is not replaced"));
    }
    // Renaming heeds no file's permissions, and the superuser may open any.
    let is_protected = real.metadata().is_ok_and(|x| x.is_file() && x.permissions().readonly())
        || real.is_file() && File::options().write(true).open(&real).is_err();
    let or_open = if cfg!(windows) { " or open in another program" } else { "" };
    let cause = format!("is write-protected{or_open}, and so is not replaced");
    match is_protected {
        true => Err(Error::in_file(path, cause)),
        false => Ok(()),
    }
}

/// Refuses `path`, which the user did not name, if something is there that is not our own.
pub(crate) fn check_own(path: &Path, is_own: impl FnOnce() -> bool) -> Result<()> {
    let cause = "was edited, or not written by dspbench, and so is not replaced; \
        move it, or write elsewhere";
    if path.symlink_metadata().is_ok() && !is_own() {
        return Err(Error::in_file(path, cause));
    }
    match path.ancestors().skip(1).find(|folder| folder.is_file()) {
        Some(file) => Err(Error::in_file(file, "is a file, where a folder is needed")),
        None => Ok(()),
    }
}

/// Writes a file whole or not at all, and makes its folder if need be.
pub(crate) fn write(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<()> {
    write_with(path, inputs, |file| file.write_all(bytes))
}

/// As [`write()`], for content that `fill` makes piece by piece.
pub(crate) fn write_with(
    path: &Path,
    inputs: &[PathBuf],
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        fill(&mut writer).and_then(|()| writer.flush())
    };
    let write = || -> io::Result<()> {
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            // A device or a pipe must be written to, not replaced.
            return fill(&File::options().write(true).open(path)?);
        }
        let target = target_of(path)?;
        let folder = target.parent().unwrap_or(&target);
        let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        fill(draft.as_file())?;
        put(&draft.into_temp_path(), path)
    };
    check_output(path, inputs)?;
    write().map_err(unwritable(path))
}

/// Moves the finished file `draft` to `path`, which keeps its permissions.
pub(crate) fn put(draft: &Path, path: &Path) -> io::Result<()> {
    let target = target_of(path)?;
    if let Ok(existing) = target.metadata() {
        // Some file systems have no permissions to keep.
        let _ = fs::set_permissions(draft, existing.permissions());
    }
    fs::rename(draft, &target).or_else(|cause| match cause.kind() {
        io::ErrorKind::CrossesDevices => fs::copy(draft, &target).map(drop),
        _ => Err(cause),
    })
}

/// The file that is replaced, since a link stays a link. Its folder is made if need be.
fn target_of(path: &Path) -> io::Result<PathBuf> {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    target.parent().map_or(Ok(()), fs::create_dir_all).map(|()| target)
}

pub(crate) fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::in_file(path, format!("cannot be written: {cause}"))
}

fn size(bytes: u64) -> String {
    let mut units = [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter();
    let (bits, unit) =
        units.find(|(bits, _)| bytes.trailing_zeros() >= *bits).unwrap_or((0, "bytes"));
    format!("{} {unit}", bytes >> bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_read_up_to_its_limit() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new folder/é.txt");
        write(&path, &[7; 1025], &[]).unwrap();
        assert_eq!(read(&path, 1025).unwrap(), [7; 1025]);
        let error = read(&path, 1024).unwrap_err().to_string();
        assert!(error.ends_with("é.txt: larger than the limit of 1 KiB"), "{error}");
    }

    #[test]
    fn a_write_that_fails_or_is_refused_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        write(&path, b"old", &[]).unwrap();
        let full = write_with(&path, &[], |file| {
            file.write_all(&[0; 1 << 17])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(
            full.unwrap_err().to_string().contains("kept: cannot be written: no storage space")
        );
        let refused = write(&path, b"new", &[folder.path().join("./kept")]);
        assert!(refused.unwrap_err().to_string().contains("is an input"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_listing_is_sorted_and_has_no_stray_files() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["b.wav", ".DS_Store", "._b.wav", "Thumbs.db", "a.wav", "a.wav~", "__MACOSX/x"]
        {
            write(&folder.path().join(name), b"", &[]).unwrap();
        }
        let expected = ["a.wav", "b.wav"].map(|name| folder.path().join(name));
        assert_eq!(entries(folder.path()).unwrap(), expected);
    }
}
