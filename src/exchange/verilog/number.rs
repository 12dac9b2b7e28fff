//! Verilog's integer literals.

use crate::exchange::fault::{Fault, Outcome, quoted};

/// The most bits in a vector or an expression.
pub(super) const MOST_BITS: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    value: u128,
    /// The bits that are x or z. The top one stands for all above it.
    unknown: i128,
    pub(super) width: usize,
    pub(super) signed: bool,
}

impl Number {
    /// A literal from its leading digits and its part from the apostrophe on. It has one or both.
    pub(super) fn parse(digits: Option<&str>, based: Option<&str>, line: usize) -> Outcome<Self> {
        let text = || quoted(&[digits, based].into_iter().flatten().collect::<String>());
        let malformed = || Fault::at(line, format!("{} is not a number", text()));
        let too_long = || Fault::beyond(line, format!("the long number {}", text()));
        let (size, signed, base, digits) = match based.map(|based| &based[1..]) {
            None => (None, true, "d", digits.unwrap_or_default()),
            Some(rest) => {
                let unsigned = rest.trim_start_matches(['s', 'S']);
                (digits, unsigned.len() < rest.len(), &unsigned[..1], unsigned[1..].trim_start())
            }
        };
        let radix = match base {
            "b" | "B" => 2,
            "o" | "O" => 8,
            "d" | "D" => 10,
            _ => 16,
        };
        if digits.is_empty() || digits.starts_with('_') {
            return Err(malformed());
        }
        let is_unknown = |digit: char| "xXzZ?".contains(digit);
        let (mut value, mut unknown) = (0u128, -i128::from(digits.starts_with(is_unknown)));
        for digit in digits.chars().filter(|&digit| digit != '_') {
            let known = if is_unknown(digit) { Some(0) } else { digit.to_digit(radix) };
            let known = known.ok_or_else(malformed)?;
            let longer = value.checked_mul(radix.into()).and_then(|x| x.checked_add(known.into()));
            value = longer.ok_or_else(too_long)?;
            let added = if is_unknown(digit) { radix - 1 } else { 0 };
            unknown = match radix {
                10 => unknown | -i128::from(is_unknown(digit)),
                _ => unknown.checked_mul(radix.into()).ok_or_else(too_long)? | i128::from(added),
            };
        }
        let width = match size {
            None => 32.max(128 - value.leading_zeros() as usize + usize::from(based.is_none())),
            Some(size) => (size.replace('_', "").parse().ok())
                .filter(|width| (1..=MOST_BITS).contains(width))
                .ok_or_else(|| {
                    Fault::at(line, format!("{} must have 1 to {MOST_BITS} bits", text()))
                })?,
        };
        Ok(Self { value, unknown, width, signed })
    }

    /// `None` for x or z.
    pub(super) fn bit(self, index: usize) -> Option<bool> {
        let is_known = self.unknown >> index.min(127) & 1 == 0;
        is_known.then(|| self.value.unbounded_shr(index as u32) & 1 == 1)
    }

    /// The value, if it is plainly a small one. Most indices are.
    pub(super) fn small(self) -> Option<i64> {
        (self.unknown == 0 && self.value >> (self.width.min(32) - 1) == 0)
            .then_some(self.value as i64)
    }
}
