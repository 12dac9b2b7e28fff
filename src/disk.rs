//! Bounded reads of text, and writes that are atomic and never replace an input.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub(crate) fn read_text(path: &Path, most_bytes: u64) -> Result<String> {
    let mut text = String::new();
    let read =
        File::open(path).and_then(|file| file.take(most_bytes + 1).read_to_string(&mut text));
    if read.map_err(|cause| Error::in_file(path, cause))? as u64 > most_bytes {
        return Err(Error::in_file(path, format!("larger than {most_bytes} bytes")));
    }
    Ok(text)
}

pub(crate) fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(real) = path.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real)) {
        return Err(Error::in_file(path, "is an input, and so is not replaced"));
    }
    Ok(())
}

pub(crate) fn write(path: &Path, bytes: &[u8], inputs: &[PathBuf]) -> Result<()> {
    check_output(path, inputs)?;
    let write = || -> io::Result<()> {
        let whole = std::path::absolute(path)?;
        let folder = whole.parent().unwrap_or(&whole);
        fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        file.write_all(bytes)?;
        file.persist(path)?;
        Ok(())
    };
    write().map_err(|cause| Error::in_file(path, cause))
}
