//! The widths that `--bits` gives to built-in designs: `8`, `8x6`, `4..12` or `8x4..6`.

use std::fmt;
use std::ops::RangeInclusive;

use crate::arith::fixed::Format;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Width {
    pub(crate) bits: u32,
    pub(crate) bits_b: u32,
}

impl Width {
    /// Where neither the user nor a workload gives one.
    pub(crate) const DEFAULT: Self = Self::square(16);

    pub(crate) const fn square(bits: u32) -> Self {
        Self { bits, bits_b: bits }
    }

    pub(crate) fn list(text: &str) -> Result<Vec<Self>> {
        let square = |bits: &str| Ok(range(bits, 4..=32)?.map(Self::square).collect());
        let Some((bits, bits_b)) = text.split_once(['x', 'X', '×']) else { return square(text) };
        let (bits, bits_b) = (range(bits, 4..=32)?, range(bits_b, Format::WIDTHS)?);
        Ok(bits.flat_map(|bits| bits_b.clone().map(move |bits_b| Self { bits, bits_b })).collect())
    }

    pub(crate) fn one(text: &str) -> Result<Self> {
        match Self::list(text)?[..] {
            [only] => Ok(only),
            _ => Err(Error::usage("one width is needed here, such as 8 or 8x6")),
        }
    }
}

impl From<Format> for Width {
    fn from(Format { bits, bits_b, .. }: Format) -> Self {
        Self { bits, bits_b }
    }
}

impl fmt::Display for Width {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.bits, self.bits_b)
    }
}

fn range(text: &str, allowed: RangeInclusive<u32>) -> Result<RangeInclusive<u32>> {
    let (least, most) = allowed.clone().into_inner();
    let end = |end: &str| {
        let bits = end.trim().parse().ok().filter(|bits| allowed.contains(bits));
        bits.ok_or_else(|| Error::usage(format!("{} is not in {least}..{most}", end.trim())))
    };
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let range = end(first)?..=end(last)?;
    if range.is_empty() {
        Err(Error::usage(format!("{text} is not a rising range")))
    } else {
        Ok(range)
    }
}
