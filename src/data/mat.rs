//! The numeric arrays of MATLAB's `.mat` files, versions 5 to 7.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::array::{Array, Element, Header, Kind, MOST_AXES};
use crate::error::{Error, Result};

/// The first bytes of every file.
pub(super) const MAGIC: &[u8] = b"MATLAB ";

const COMPRESSED: u32 = 15;
/// From `double` to `uint64`. The others are cells, structures, objects, text and sparse arrays.
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
const COMPLEX_FLAG: u32 = 0x800;

/// Data elements, each with a tag that gives its type and size.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

/// The name, shape and values of each array that has any. None may unpack to over `most_bytes`.
pub(super) fn decode(file: &[u8], most_bytes: u64) -> Result<Vec<(String, Vec<usize>, Array)>> {
    let (big_endian, rest) = match file.get(124..).unwrap_or_default() {
        [0, 1, b'I', b'M', rest @ ..] => (false, rest),
        [1, 0, b'M', b'I', rest @ ..] => (true, rest),
        _ => {
            return Err(Error::input(
                "only .mat files of versions 5 to 7 are read; save it with -v7",
            ));
        }
    };
    let (mut elements, mut arrays) = (Elements { rest, big_endian }, Vec::new());
    while !elements.rest.is_empty() {
        let (kind, mut rest) = elements.take()?;
        let mut unpacked = Vec::new();
        if kind == COMPRESSED {
            ZlibDecoder::new(rest)
                .take(most_bytes)
                .read_to_end(&mut unpacked)
                .map_err(Error::input)?;
            if unpacked.len() as u64 == most_bytes {
                return Err(Error::input(format!(
                    "a variable is over the limit of {most_bytes} bytes; save the one array alone"
                )));
            }
            rest = Elements { rest: &unpacked, big_endian }.take()?.1;
        }
        arrays.extend(Elements { rest, big_endian }.array(most_bytes)?);
    }
    Ok(arrays)
}

impl<'a> Elements<'a> {
    fn words(&self, bytes: &'a [u8]) -> impl Iterator<Item = u32> + use<'a> {
        let word = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        bytes.as_chunks().0.iter().copied().map(word)
    }

    /// The type and the data of the next.
    fn take(&mut self) -> Result<(u32, &'a [u8])> {
        let mut tag = self.words(self.rest).chain(std::iter::repeat(0));
        let (first, second) = (tag.next().unwrap_or(0), tag.next().unwrap_or(0));
        // Up to four bytes may lie within the tag.
        let (start, size) = if first >> 16 == 0 { (8, second) } else { (4, first >> 16) };
        let end = start + size as usize;
        let data = self.rest.get(start..end).ok_or_else(|| Error::input("cut short"))?;
        let padded = if first == COMPRESSED { end } else { end.next_multiple_of(8) };
        self.rest = self.rest.get(padded..).unwrap_or_default();
        Ok((first & 0xFFFF, data))
    }

    fn array(mut self, most_bytes: u64) -> Result<Option<(String, Vec<usize>, Array)>> {
        let flags = self.take()?.1;
        let flags = self.words(flags).next().unwrap_or(0);
        if !NUMERIC_CLASSES.contains(&(flags & 0xFF)) {
            return Ok(None);
        }
        let extents = self.take()?.1;
        let shape: Vec<_> = self.words(extents).take(MOST_AXES).map(|x| x as usize).collect();
        let name = String::from_utf8_lossy(self.take()?.1).into_owned();
        let (kind, stored) = self.take()?;
        let (kind, bytes) = match kind {
            _ if flags & COMPLEX_FLAG != 0 => {
                return Err(Error::input(format!("'{name}' is complex")));
            }
            1 | 3 | 5 => (Kind::Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (Kind::Unsigned, 1 << (kind / 2 - 1)),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(Error::input(format!("'{name}' is damaged"))),
        };
        let element = Element::new(kind, bytes, self.big_endian);
        let header = Header { element, shape: shape.clone(), column_major: true };
        let array = header.read_values(stored, most_bytes)?;
        // An array without a name holds the insides of objects.
        Ok((!name.is_empty() && !stored.is_empty()).then_some((name, shape, array)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Random, damaged, fuzz_cases};

    const PLAIN: &[u8] = include_bytes!("../../tests/fixtures/taps/scipy.mat");
    const PACKED: &[u8] = include_bytes!("../../tests/fixtures/taps/octave.mat");

    #[test]
    fn damaged_files_give_errors_and_never_panic() {
        let mut random = Random::new(1);
        for file in [PLAIN, PACKED] {
            assert_eq!(decode(file, 1 << 16).unwrap().len(), 2);
            assert!(decode(&file[..file.len() - 9], 1 << 16).is_err());
            for _ in 0..fuzz_cases(1000) {
                decode(&damaged(file, &mut random), 1 << 16).ok();
            }
        }
    }
}
