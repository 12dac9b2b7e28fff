//! The two orders of a signed table.

use crate::arith::fixed::Port;
use crate::error::{Error, Result};

/// The order of a signed operand's values along a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    /// By bit pattern: 0 up to the largest, then the most negative up to -1
    Twos,
    /// By value, from the most negative up
    Offset,
}

impl Index {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let all = [Self::Twos, Self::Offset];
        let known = all.into_iter().find(|index| index.name().eq_ignore_ascii_case(text));
        known.ok_or_else(|| Error::unknown("index", text, all.map(Self::name)))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Twos => "twos",
            Self::Offset => "offset",
        }
    }

    /// The operand at `place` along a table.
    pub(crate) fn operand(self, port: Port, place: i64) -> i64 {
        match self {
            Self::Twos => port.decode(place),
            Self::Offset => port.native_range().start() + place,
        }
    }
}
