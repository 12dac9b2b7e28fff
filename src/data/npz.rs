//! The arrays in one of NumPy's `.npz` files, which are zip archives.
//!
//! Errors do not name the file: the caller knows it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::CrcReader;
use flate2::read::DeflateDecoder;

use super::signature::PICKLE;
use crate::error::{Error, Result};

const MOST_DIRECTORY_BYTES: u64 = 1 << 20;
/// In a field of 4 bytes, this says that the value is among those of 8.
const ELSEWHERE: u64 = u32::MAX as u64;

#[derive(Clone)]
pub(crate) struct Member {
    /// Without `.npy`.
    pub(crate) name: String,
    is_deflated: bool,
    checksum: u32,
    /// Its size, its size in the archive, and where its header is.
    extent: [u64; 3],
}

fn damaged() -> Error {
    Error::input("the archive is cut short or damaged")
}

/// A little-endian number of `size` bytes.
fn field(bytes: &[u8], at: usize, size: usize) -> Option<u64> {
    Some(bytes.get(at..)?.get(..size)?.iter().rfold(0, |high, &low| high << 8 | u64::from(low)))
}

/// Up to `length` bytes from `start` on.
fn part(file: &mut File, start: u64, length: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))
        .and_then(|_| file.take(length).read_to_end(&mut bytes))
        .ok()?;
    Some(bytes)
}

pub(super) fn members(path: &Path) -> Result<Vec<Member>> {
    let mut all = directory(&mut File::open(path).map_err(Error::input)?).ok_or_else(damaged)?;
    if all.iter().any(|member| member.name.ends_with("data.pkl")) {
        return Err(Error::input(format!("saved by PyTorch as {PICKLE}")));
    }
    all.retain(|member| member.name.ends_with(".npy") && !member.name.starts_with("__MACOSX"));
    all.iter_mut().for_each(|member| member.name.truncate(member.name.len() - ".npy".len()));
    match all.len() {
        0 => Err(Error::input(
            "an archive or a workbook without .npy files; unpack it, or save it as CSV",
        )),
        _ => Ok(all),
    }
}

fn directory(file: &mut File) -> Option<Vec<Member>> {
    let length = file.metadata().ok()?.len();
    let tail = part(file, length.saturating_sub(1 << 17), u64::MAX)?;
    let end = tail.windows(4).rposition(|mark| mark == b"PK\x05\x06")?;
    // The record of a large archive lies just before, with 20 bytes between.
    let (size, start) =
        match end.checked_sub(76).filter(|&at| tail[at..].starts_with(b"PK\x06\x06")) {
            Some(large) => (field(&tail, large + 40, 8)?, field(&tail, large + 48, 8)?),
            None => (field(&tail, end + 12, 4)?, field(&tail, end + 16, 4)?),
        };
    let entries = part(file, start, Some(size).filter(|&size| size <= MOST_DIRECTORY_BYTES)?)?;
    let (mut rest, mut members) = (&entries[..], Vec::new());
    while rest.starts_with(b"PK\x01\x02") {
        let [name, extra, comment] =
            [28, 30, 32].map(|at| field(rest, at, 2).unwrap_or(0) as usize);
        let mut wide = rest.get(46 + name..46 + name + extra)?;
        while field(wide, 0, 2).is_some_and(|kind| kind != 1) {
            wide = wide.get(4 + field(wide, 2, 2)? as usize..)?;
        }
        let mut wide = (4..).step_by(8).map(|at| field(wide, at, 8));
        let mut value =
            |at| field(rest, at, 4).filter(|&x| x != ELSEWHERE).or_else(|| wide.next()?);
        members.push(Member {
            name: String::from_utf8_lossy(&rest[46..46 + name]).into_owned(),
            is_deflated: field(rest, 10, 2)? != 0,
            checksum: field(rest, 16, 4)? as u32,
            extent: [value(24)?, value(20)?, value(42)?],
        });
        rest = rest.get(46 + name + extra + comment..)?;
    }
    Some(members)
}

impl Member {
    /// Its content, and the length of that.
    pub(super) fn open(&self, archive: &Path) -> Result<(impl Read + Send + use<>, u64)> {
        let (mut file, [length, stored, at]) =
            (File::open(archive).map_err(Error::input)?, self.extent);
        let header = part(&mut file, at, 30).ok_or_else(damaged)?;
        let rest = field(&header, 26, 2).zip(field(&header, 28, 2)).ok_or_else(damaged)?;
        file.seek_relative((rest.0 + rest.1) as i64).map_err(Error::input)?;
        let stream = BufReader::with_capacity(1 << 16, file).take(stored);
        let stream: Box<dyn Read + Send> = match self.is_deflated {
            true => Box::new(BufReader::with_capacity(1 << 16, DeflateDecoder::new(stream))),
            false => Box::new(stream),
        };
        Ok((Verified(CrcReader::new(stream), self.checksum), length))
    }
}

/// Fails at its end unless what was read has the checksum.
struct Verified<R>(CrcReader<R>, u32);

impl<R: Read> Read for Verified<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() && self.0.crc().sum() != self.1 => {
                Err(io::Error::other("the archive is damaged: a checksum is wrong"))
            }
            count => Ok(count),
        }
    }
}
