//! RoBA: round both operands to powers of two, and multiply by shifting.
//!
//! With `R(x)` the power of two nearest to `x` (ties go up, but 3 goes to 2):
//!
//! ```text
//! R(a) b + R(b) a - R(a) R(b)  =  a b - (R(a) - a) (R(b) - b)
//! ```

use super::parts::words::around_magnitudes;
use super::prelude::*;

pub(super) const ROBA: Family = Family {
    name: "roba",
    summary: "Rounds operands to powers of two; exact negations",
    source: "Zendegani et al., 2017",
    reading: "The printed subtractor (eq. 4) has a slip; we use the form that subtracts exactly.",
    kind: Kind::Logarithmic,
    widths: Range::ANY_WIDTH,
    widths_b: Some(Range::ANY_WIDTH_B),
    parameters: &[],
    build: |arguments| Blueprint::signed(arguments, Signed),
};

pub(super) const ROBA_U: Family = Family {
    name: "roba-u",
    summary: "RoBA without sign handling",
    build: |arguments| Blueprint::unsigned(arguments, Unsigned),
    ..ROBA
};

pub(super) const ROBA_AS: Family = Family {
    name: "roba-as",
    summary: "RoBA that negates by inversion alone",
    reading: "Inputs as well as the output are inverted, as the paper's error counts require, so 0 \
              times a negative number is -1. The optional bypass for an operand of -1 is left out.",
    build: |arguments| Blueprint::signed(arguments, Inverting),
    ..ROBA
};

#[derive(Clone)]
struct Unsigned;

#[derive(Clone)]
struct Signed;

#[derive(Clone)]
struct Inverting;

/// `R(x) - x` for a magnitude.
#[inline(always)]
fn rounding_error<W: Word>(x: W) -> W {
    let leading = x.leading_one();
    leading + ((x << 1) & leading & !x.equals(3)) - x
}

#[inline(always)]
fn less_both_errors<W: Word>(b: i64, error_b: i64) -> impl Fn(W, W) -> W {
    #[inline(always)]
    move |a, error_a| a * b - error_a * error_b
}

impl StagedForm for Unsigned {
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        rounding_error(a)
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        less_both_errors(b, self.prepare(b))
    }
}

impl StagedForm for Signed {
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        rounding_error(a.with_sign(a.sign())).with_sign(a.sign())
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        less_both_errors(b, self.prepare(b))
    }
}

impl StagedForm for Inverting {
    #[inline(always)]
    fn prepare<W: Word>(&self, a: W) -> W {
        rounding_error(a ^ a.sign())
    }

    #[inline(always)]
    fn bind<W: Word>(&self, b: i64) -> impl Fn(W, W) -> W {
        let times = Unsigned.bind::<W>(b ^ b.sign());
        #[inline(always)]
        move |a, error| times(a ^ a.sign(), error) ^ a.sign() ^ b.sign()
    }
}

/// `R(x)` with one bit set, and whether `x` is not zero.
fn round(gates: &mut Builder, x: &[Net]) -> (Vec<Net>, Net) {
    let (leading, is_nonzero) = gates.leading_one(x);
    let goes_up = |i: usize| if i >= 2 { bit_of(x, i - 1) } else { Net::ZERO };
    let rounded = (0..=x.len()).map(|i| {
        let stays = gates.and_not(bit_of(&leading, i), goes_up(i));
        i.checked_sub(1).map_or(stays, |below| gates.ao21(leading[below], goes_up(below), stays))
    });
    (rounded.collect(), is_nonzero)
}

/// The low `bits` bits of the product of magnitudes: three shifters, an adder and a subtractor.
fn multiply(gates: &mut Builder, a: &[Net], b: &[Net], bits: usize) -> Vec<Net> {
    let (rounded_a, a_is_nonzero) = round(gates, a);
    let (rounded_b, b_is_nonzero) = round(gates, b);
    let mut times = |x: &[Net], power: &[Net], is_nonzero| {
        let (x, exponent) = (gates.keep_if(is_nonzero, x), gates.encode(power));
        gates.shift_left(&x, &exponent, bits)
    };
    let first = times(a, &rounded_b, b_is_nonzero);
    let second = times(b, &rounded_a, a_is_nonzero);
    let power = times(&rounded_a, &rounded_b, b_is_nonzero);
    let sum = gates.add(&first, &second, Net::ZERO, bits);
    // The sum is at most three times the power of two, so a borrow travels one column at most.
    let mut borrow = Net::ZERO;
    (sum.iter().zip(&power))
        .map(|(&sum, &power)| {
            let flipped = gates.xor(sum, power);
            let difference = gates.and_not(flipped, borrow);
            borrow = gates.and_not(power, sum);
            difference
        })
        .collect()
}

impl Structure for Unsigned {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        multiply(gates, a, b, a.len() + b.len())
    }
}

impl Structure for Signed {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        around_magnitudes(gates, a, b, Builder::negate_if, multiply_magnitudes)
    }
}

impl Structure for Inverting {
    fn wire(&self, gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
        around_magnitudes(gates, a, b, Builder::invert_if, multiply_magnitudes)
    }
}

fn multiply_magnitudes(gates: &mut Builder, a: &[Net], b: &[Net]) -> Vec<Net> {
    multiply(gates, a, b, a.len() + b.len() - 1)
}
