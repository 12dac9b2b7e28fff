//! Verilog's literals.

use crate::exchange::fault::{Fault, Outcome, quoted};

/// The most bits in a vector or an expression.
pub(super) const MOST_BITS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bit {
    Zero,
    One,
    X,
    Z,
}

#[derive(Clone)]
pub(super) struct Number {
    /// Those that are written, from the least significant up.
    bits: Vec<Bit>,
    /// What stands above them.
    fill: Bit,
    pub(super) width: usize,
    pub(super) signed: bool,
    /// Whether it fills any context, as `'1` and `'bx` do.
    pub(super) is_endless: bool,
}

fn unknown(digit: char) -> Option<Bit> {
    match digit {
        'x' | 'X' => Some(Bit::X),
        'z' | 'Z' | '?' => Some(Bit::Z),
        _ => None,
    }
}

fn bits_of(value: u128, count: u32) -> impl Iterator<Item = Bit> {
    (0..count).map(move |bit| if value >> bit & 1 == 1 { Bit::One } else { Bit::Zero })
}

impl Number {
    /// A literal from its leading digits and its part from the apostrophe on. It has one or both.
    pub(super) fn parse(digits: Option<&str>, based: Option<&str>, line: usize) -> Outcome<Self> {
        let text = || quoted(&[digits, based].into_iter().flatten().collect::<String>());
        let malformed = || Fault::at(line, format!("{} is not a number", text()));
        let (size, signed, base, digits) = match based.map(|based| &based[1..]) {
            None => (None, true, "d", digits.unwrap_or_default()),
            Some(only @ ("0" | "1" | "x" | "X" | "z" | "Z")) if digits.is_none() => {
                let known = if only == "1" { Bit::One } else { Bit::Zero };
                let fill = only.chars().find_map(unknown).unwrap_or(known);
                return Ok(Self { bits: vec![], fill, width: 1, signed: false, is_endless: true });
            }
            Some(rest) => {
                let unsigned = rest.trim_start_matches(['s', 'S']);
                (digits, unsigned.len() < rest.len(), &unsigned[..1], unsigned[1..].trim_start())
            }
        };
        let digits = digits.replace('_', "");
        let fill = unknown(digits.chars().next().ok_or_else(malformed)?).unwrap_or(Bit::Zero);
        let mut bits = Vec::new();
        if !base.eq_ignore_ascii_case("d") {
            let each = ["b", "", "o", "h"].iter().position(|own| base.eq_ignore_ascii_case(own));
            let each = 1 + each.ok_or_else(malformed)? as u32;
            for digit in digits.chars().rev().take(MOST_BITS) {
                match (unknown(digit), digit.to_digit(1 << each)) {
                    (Some(bit), _) => bits.extend((0..each).map(|_| bit)),
                    (_, value) => bits.extend(bits_of(value.ok_or_else(malformed)?.into(), each)),
                }
            }
        } else if fill == Bit::Zero || digits.len() > 1 {
            let value: u128 = digits.parse().map_err(|_| malformed())?;
            bits.extend(bits_of(value, 128 - value.leading_zeros()));
        }
        let used = bits.iter().rposition(|bit| *bit != Bit::Zero).map_or(0, |top| top + 1);
        let width = match size {
            None => 32.max(used + usize::from(based.is_none())),
            Some(size) => (size.replace('_', "").parse().ok())
                .filter(|width| (1..=MOST_BITS).contains(width))
                .ok_or_else(|| {
                    Fault::at(line, format!("{} must have 1 to {MOST_BITS} bits", text()))
                })?,
        };
        Ok(Self { bits, fill, width, signed, is_endless: size.is_none() && fill != Bit::Zero })
    }

    pub(super) fn integer(value: u32) -> Self {
        let bits = bits_of(value.into(), 32).collect();
        Self { bits, fill: Bit::Zero, width: 32, signed: true, is_endless: false }
    }

    /// A string has eight bits for each byte.
    pub(super) fn string(text: &str) -> Self {
        let bits: Vec<_> = text.bytes().rev().flat_map(|byte| bits_of(byte.into(), 8)).collect();
        Self { width: bits.len().max(8), bits, fill: Bit::Zero, signed: false, is_endless: false }
    }

    pub(super) fn bit(&self, index: usize) -> Bit {
        self.bits.get(index).copied().unwrap_or(self.fill)
    }

    /// The value, if it is plainly a small one. Most indices are.
    pub(super) fn small(&self) -> Option<i64> {
        let is_small = self.fill == Bit::Zero && self.bits.len() < self.width.min(32);
        self.bits.iter().try_rfold(is_small.then_some(0)?, |value, bit| match bit {
            Bit::Zero | Bit::One => Some(2 * value + i64::from(*bit == Bit::One)),
            _ => None,
        })
    }
}

pub(super) fn checked_width(width: u64, line: usize) -> Outcome<usize> {
    match usize::try_from(width) {
        Ok(width @ 1..=MOST_BITS) => Ok(width),
        _ => Err(Fault::at(
            line,
            format!("a vector has {width} bits, but the limit is 1 to {MOST_BITS}"),
        )),
    }
}
