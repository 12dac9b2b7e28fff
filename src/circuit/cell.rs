//! The gates that circuits are made of.

use std::ops::{BitAnd, BitOr, BitXor, Not};

/// A kind of gate, on inputs `a`, `b`, `c` and `d`.
///
/// Tying any inputs of a cell to constants leaves another cell, a wire or a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cell {
    Not,
    And,
    Or,
    Nand,
    Nor,
    Xor,
    Xnor,
    /// `a & !b`
    AndNot,
    /// `a | !b`
    OrNot,
    /// `b` if `a`, else `c`
    Mux,
    /// `a & b | c`
    Ao21,
    /// `(a | b) & c`
    Oa21,
    /// `!(a & b | c)`
    Aoi21,
    /// `!((a | b) & c)`
    Oai21,
    /// `a & b | c & d`
    Ao22,
    /// `(a | b) & (c | d)`
    Oa22,
    /// `!(a & b | c & d)`
    Aoi22,
}

/// The truth tables of four free variables.
pub(crate) const VARIABLES: [u16; 4] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

/// A bit, or a word of independent bits.
pub(crate) trait Bits:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
}

impl<T> Bits for T where
    T: Copy + BitAnd<Output = T> + BitOr<Output = T> + BitXor<Output = T> + Not<Output = T>
{
}

impl Cell {
    pub(crate) const ALL: [Self; 17] = {
        use Cell::*;
        [
            Not, And, Or, Nand, Nor, Xor, Xnor, AndNot, OrNot, Mux, Ao21, Oa21, Aoi21, Oai21, Ao22,
            Oa22, Aoi22,
        ]
    };

    #[inline(always)]
    pub(crate) fn arity(self) -> usize {
        use Cell::*;
        match self {
            Not => 1,
            And | Or | Nand | Nor | Xor | Xnor | AndNot | OrNot => 2,
            Mux | Ao21 | Oa21 | Aoi21 | Oai21 => 3,
            Ao22 | Oa22 | Aoi22 => 4,
        }
    }

    /// The output for the given inputs, of which those past the arity are ignored.
    #[inline(always)]
    pub(crate) fn apply<T: Bits>(self, [a, b, c, d]: [T; 4]) -> T {
        match self {
            Self::Not => !a,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Nand => !(a & b),
            Self::Nor => !(a | b),
            Self::Xor => a ^ b,
            Self::Xnor => !(a ^ b),
            Self::AndNot => a & !b,
            Self::OrNot => a | !b,
            Self::Mux => a & b | !a & c,
            Self::Ao21 => a & b | c,
            Self::Oa21 => (a | b) & c,
            Self::Aoi21 => !(a & b | c),
            Self::Oai21 => !((a | b) & c),
            Self::Ao22 => a & b | c & d,
            Self::Oa22 => (a | b) & (c | d),
            Self::Aoi22 => !(a & b | c & d),
        }
    }

    /// The cell with the opposite output on the same pins, if there is one.
    pub(crate) fn inverse(self) -> Option<Self> {
        use Cell::*;
        let pairs =
            [(And, Nand), (Or, Nor), (Xor, Xnor), (Ao21, Aoi21), (Oa21, Oai21), (Ao22, Aoi22)];
        let mut both_ways = pairs.into_iter().flat_map(|(x, y)| [(x, y), (y, x)]);
        both_ways.find(|(cell, _)| *cell == self).map(|(_, inverse)| inverse)
    }

    /// The size in NAND2 equivalents: the transistors of the static CMOS gate, over four.
    pub(crate) fn area(self) -> f64 {
        use Cell::*;
        let transistors = match self {
            Not => 2,
            Nand | Nor => 4,
            And | Or | AndNot | OrNot | Aoi21 | Oai21 => 6,
            Ao21 | Oa21 | Aoi22 => 8,
            Xor | Xnor | Ao22 | Oa22 => 10,
            Mux => 12,
        };
        f64::from(transistors) / 4.0
    }
}
