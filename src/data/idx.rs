//! IDX files, in which MNIST and its kin come. Errors do not name the file: the caller knows it.

use std::io::Read;

use super::array::{Element, Header, Kind, MOST_AXES};
use crate::error::{Error, Result};

/// The element type and the number of axes, if `start` is how an IDX file starts.
fn signature(start: &[u8]) -> Option<(Element, usize)> {
    let &[0, 0, code, axes, ..] = start else { return None };
    let (kind, bytes) = match code {
        0x08 => (Kind::Unsigned, 1),
        0x09 => (Kind::Signed, 1),
        0x0B => (Kind::Signed, 2),
        0x0C => (Kind::Signed, 4),
        0x0D => (Kind::Float, 4),
        0x0E => (Kind::Float, 8),
        _ => return None,
    };
    let axes = usize::from(axes);
    (1..=MOST_AXES).contains(&axes).then(|| (Element::new(kind, bytes, true), axes))
}

pub(super) fn matches(start: &[u8]) -> bool {
    signature(start).is_some()
}

/// Reads up to the first value.
pub(super) fn read_header(reader: &mut impl Read) -> Result<Header> {
    let mut word = || {
        let mut bytes = [0; 4];
        let result = reader.read_exact(&mut bytes).map(|()| bytes);
        result.map_err(|_| Error::input("cut short in the IDX header"))
    };
    let (element, axes) = signature(&word()?).ok_or_else(|| Error::input("not an IDX file"))?;
    let shape = (0..axes).map(|_| Ok(u32::from_be_bytes(word()?) as usize));
    Ok(Header { element, shape: shape.collect::<Result<_>>()?, column_major: false })
}
