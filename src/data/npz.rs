//! The arrays in one of NumPy's `.npz` files, which are zip archives.
//!
//! Errors do not name the file: the caller knows it.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, FileReader, RangeReader, ZipArchive, ZipArchiveEntryWayfinder};

use super::signature::PICKLE;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone)]
pub(crate) struct Member {
    /// Without `.npy`.
    pub(crate) name: String,
    is_deflated: bool,
    place: ZipArchiveEntryWayfinder,
}

fn damaged(cause: rawzip::Error) -> Error {
    Error::input(format!("the archive is cut short or damaged: {cause}"))
}

fn open(path: &Path) -> Result<ZipArchive<FileReader>> {
    let file = File::open(path).map_err(Error::input)?;
    ZipArchive::from_file(file, &mut vec![0; BUFFER_BYTES]).map_err(damaged)
}

pub(super) fn members(path: &Path) -> Result<Vec<Member>> {
    let (archive, mut buffer, mut all) = (open(path)?, vec![0; BUFFER_BYTES], Vec::new());
    let mut entries = archive.entries(&mut buffer);
    while let Some(entry) = entries.next_entry().map_err(damaged)? {
        let name = String::from_utf8_lossy(entry.file_path().as_ref()).into_owned();
        if name.ends_with("data.pkl") {
            return Err(Error::input(format!("saved by PyTorch as {PICKLE}")));
        } else if let Some(name) = name.strip_suffix(".npy").filter(|x| !x.starts_with("__MACOSX"))
        {
            let is_deflated = entry.compression_method() != CompressionMethod::STORE;
            all.push(Member { name: name.into(), is_deflated, place: entry.wayfinder() });
        }
    }
    match all.len() {
        0 => Err(Error::input(
            "an archive or a workbook without .npy files; unpack it, or save it as CSV",
        )),
        _ => Ok(all),
    }
}

impl Member {
    /// Its content, which fails at its end unless the checksum is right, and the length of that.
    pub(super) fn open(&self, path: &Path) -> Result<(impl Read + Send + use<>, u64)> {
        let archive = open(path)?;
        let entry = archive.get_entry(self.place).map_err(damaged)?;
        let (start, end) = entry.compressed_data_range();
        let file = FileReader::from(File::open(path).map_err(Error::input)?);
        let stored = RangeReader::new(file, start..end);
        let content: Box<dyn Read + Send> =
            if self.is_deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) };
        let verified = BufReader::with_capacity(BUFFER_BYTES, entry.verifying_reader(content));
        Ok((verified, self.place.uncompressed_size_hint()))
    }
}
