//! The integer type that closed forms are written in: one number, or a block of vector lanes.

use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use fearless_simd::prelude::*;

use super::{Level, Totals, dispatch};

/// Arithmetic with a right-hand side of type `T`.
pub(crate) trait Operators<T>:
    Sized
    + Add<T, Output = Self>
    + Sub<T, Output = Self>
    + Mul<T, Output = Self>
    + BitAnd<T, Output = Self>
    + BitOr<T, Output = Self>
    + BitXor<T, Output = Self>
{
}

/// Signed integers that wrap, wide enough for a product's bits. `>>` is arithmetic.
///
/// A product may fill the word, so a closed form must not shift it right or compare it.
pub(crate) trait Word:
    Copy
    + Operators<Self>
    + Operators<i64>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// The width of one lane.
    const BITS: u32;

    /// A word of the same kind as `self` that holds `value`.
    fn constant(self, value: i64) -> Self;

    fn larger(self, other: Self) -> Self;

    /// All ones where the word equals `value`, else zero.
    fn equals(self, value: i64) -> Self;

    /// The value of the leading one of an operand's magnitude, or 0 for 0.
    fn leading_one(self) -> Self;

    /// The place of the leading one of an operand's magnitude, which must not be 0.
    fn exponent(self) -> Self;

    /// A number that is not negative times `2^by`, cut to an integer.
    fn scaled(self, by: Self) -> Self;

    fn ones(self) -> Self;

    /// `if_set` where the word is all ones, and `if_clear` where it is zero.
    #[inline(always)]
    fn choose(self, if_set: Self, if_clear: Self) -> Self {
        self & if_set | !self & if_clear
    }

    /// All ones where the word is negative, else zero.
    #[inline(always)]
    fn sign(self) -> Self {
        self >> (Self::BITS - 1)
    }

    /// Negated where `sign` is all ones.
    #[inline(always)]
    fn with_sign(self, sign: Self) -> Self {
        (self ^ sign) - sign
    }

    /// `self / 2^bits`, rounded half up.
    #[inline(always)]
    fn rounded_shift(self, bits: u32) -> Self {
        (self + ((1 << bits) >> 1)) >> bits
    }
}

/// The methods of [`Word`] for a single number, given how to wrap and unwrap it.
macro_rules! scalar_word {
    ($word:ty, $integer:ty, $wrap:expr, $unwrap:expr) => {
        impl Word for $word {
            const BITS: u32 = <$integer>::BITS;

            #[inline(always)]
            fn constant(self, value: i64) -> Self {
                $wrap(<$integer>::from(value))
            }

            #[inline(always)]
            fn larger(self, other: Self) -> Self {
                self.max(other)
            }

            #[inline(always)]
            fn equals(self, value: i64) -> Self {
                self.constant(-i64::from(self == self.constant(value)))
            }

            #[inline(always)]
            fn leading_one(self) -> Self {
                self.constant(($unwrap(self) as u64).checked_ilog2().map_or(0, |bit| 1 << bit))
            }

            #[inline(always)]
            fn exponent(self) -> Self {
                self.constant(($unwrap(self) as u64).ilog2().into())
            }

            #[inline(always)]
            fn scaled(self, by: Self) -> Self {
                let by = $unwrap(by);
                if by < 0 { self >> -by as u32 } else { self << by as u32 }
            }

            #[inline(always)]
            fn ones(self) -> Self {
                self.constant($unwrap(self).count_ones().into())
            }
        }
    };
}

// For the coefficient's share of a closed form.
impl Operators<i64> for i64 {}
scalar_word!(i64, i64, i64::from, i64::from);

/// One number that no product overflows: the reference for the vector words.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Wide(pub(crate) i128);

scalar_word!(Wide, i128, Wide, |word: Wide| word.0);

impl Wide {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> Self {
        Self(operation(self.0, other.0))
    }

    #[inline(always)]
    fn map(self, operation: impl Fn(i128) -> i128) -> Self {
        Self(operation(self.0))
    }
}

/// Implements the operators for a word whose `zip` and `map` work on it part by part.
macro_rules! operators {
    ([$($generics:tt)*] $word:ty) => {
        operators!(@binary [$($generics)*] $word, Add add);
        operators!(@binary [$($generics)*] $word, Sub sub);
        operators!(@binary [$($generics)*] $word, Mul mul);
        operators!(@binary [$($generics)*] $word, BitAnd bitand);
        operators!(@binary [$($generics)*] $word, BitOr bitor);
        operators!(@binary [$($generics)*] $word, BitXor bitxor);
        operators!(@shift [$($generics)*] $word, Shl shl);
        operators!(@shift [$($generics)*] $word, Shr shr);
        impl<$($generics)*> Operators<$word> for $word {}
        impl<$($generics)*> Operators<i64> for $word {}
        impl<$($generics)*> Not for $word {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                self ^ -1
            }
        }
    };
    (@binary [$($generics:tt)*] $word:ty, $trait:ident $method:ident) => {
        impl<$($generics)*> $trait for $word {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, #[inline(always)] |x, y| x.$method(y))
            }
        }
        impl<$($generics)*> $trait<i64> for $word {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: i64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
    (@shift [$($generics:tt)*] $word:ty, $trait:ident $method:ident) => {
        impl<$($generics)*> $trait<u32> for $word {
            type Output = Self;
            #[inline(always)]
            fn $method(self, bits: u32) -> Self {
                self.map(#[inline(always)] move |x| x.$method(bits))
            }
        }
    };
}

operators!([] Wide);

/// One lane of a [`Block`].
pub(super) trait Lane: Copy + Default + BitAnd<Output = Self> {
    fn low_bits(value: i64) -> Self;

    fn plus(self, other: Self) -> Self;

    /// Sums from their low bits and from the sums of their terms' upper halves. `shape` is the
    /// number of rows, the sums in each, and the distance from one to the next.
    fn join(level: Level, halves: [&[Self]; 2], shape: (usize, usize, usize), totals: &mut Totals);
}

/// A [`Word`] of several vectors, so that the coefficient's share of the work is spread thin.
pub(super) trait Block<S: Simd>: Word {
    type Lane: Lane;
    const LANES: usize;

    fn load(simd: S, lanes: &[Self::Lane]) -> Self;
    fn store(self, lanes: &mut [Self::Lane]);
}

macro_rules! block {
    ($block:ident, [$($index:literal),*], $lane:ident, $double:ident, $room:ident, $vector:ident, $floats:ident, $float:ident) => {
        #[derive(Clone, Copy)]
        pub(super) struct $block<S: Simd>([S::$vector; [$($index),*].len()]);

        impl<S: Simd> $block<S> {
            /// `vectorize` makes each operation a small function, which the compiler simplifies
            /// once and then inlines. Expanding it raw into every formula takes minutes.
            #[inline(always)]
            fn zip(self, other: Self, operation: impl Fn(S::$vector, S::$vector) -> S::$vector) -> Self {
                let simd = self.0[0].token();
                simd.vectorize(#[inline(always)] move || Self([$(operation(self.0[$index], other.0[$index])),*]))
            }

            #[inline(always)]
            fn map(self, operation: impl Fn(S::$vector) -> S::$vector) -> Self {
                let simd = self.0[0].token();
                simd.vectorize(#[inline(always)] move || Self([$(operation(self.0[$index])),*]))
            }
        }

        operators!([S: Simd] $block<S>);

        impl<S: Simd> Word for $block<S> {
            const BITS: u32 = $lane::BITS;

            #[inline(always)]
            fn constant(self, value: i64) -> Self {
                self.map(#[inline(always)] move |x| S::$vector::splat(x.token(), value as $lane))
            }

            #[inline(always)]
            fn larger(self, other: Self) -> Self {
                self.zip(other, #[inline(always)] |x, y| x.max(y))
            }

            #[inline(always)]
            fn equals(self, value: i64) -> Self {
                self.map(#[inline(always)] move |x| x.simd_eq(value as $lane).to_vector())
            }

            /// An operand is exact as a float, whose exponent alone is then its leading one.
            #[inline(always)]
            fn leading_one(self) -> Self {
                let exponent = $float::INFINITY.to_bits() as $lane;
                self.map(#[inline(always)] move |x| {
                    let bits: S::$vector = x.to_float::<S::$floats>().bitcast();
                    (bits & exponent).bitcast::<S::$floats>().to_int()
                })
            }

            #[inline(always)]
            fn exponent(self) -> Self {
                let floats = self.map(#[inline(always)] |x| x.to_float::<S::$floats>().bitcast());
                (floats >> ($float::MANTISSA_DIGITS - 1)) - i64::from($float::MAX_EXP - 1)
            }

            #[inline(always)]
            fn scaled(self, by: Self) -> Self {
                let up = by.larger(self.constant(0));
                self.zip(up, #[inline(always)] |x, by| x << by).zip(up - by, #[inline(always)] |x, by| x >> by)
            }

            #[inline(always)]
            fn ones(self) -> Self {
                self.map(#[inline(always)] |x| x.count_ones())
            }
        }

        impl Lane for $lane {
            #[inline(always)]
            fn low_bits(value: i64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            fn join(
                level: Level,
                [wrapped, upper]: [&[Self]; 2],
                (rows, outputs, stride): (usize, usize, usize),
                totals: &mut Totals,
            ) {
                let rows = totals.$room(rows * outputs).chunks_mut(outputs.max(1));
                let rows = rows.zip(wrapped.chunks(stride).zip(upper.chunks(stride)));
                dispatch!(level, _simd => for (sums, (wrapped, upper)) in rows {
                    for ((sum, &wrapped), &upper) in sums.iter_mut().zip(wrapped).zip(upper) {
                        let lower = wrapped.wrapping_sub(upper << (Self::BITS / 2));
                        *sum = ($double::from(upper) << (Self::BITS / 2)) + $double::from(lower);
                    }
                });
            }
        }

        impl<S: Simd> Block<S> for $block<S> {
            type Lane = $lane;
            const LANES: usize = [$($index),*].len() * S::$vector::LEN;

            #[inline(always)]
            fn load(simd: S, lanes: &[$lane]) -> Self {
                simd.vectorize(#[inline(always)] move || {
                    let (lanes, step) = (&lanes[..Self::LANES], S::$vector::LEN);
                    Self([$(S::$vector::from_slice(simd, &lanes[$index * step..][..step])),*])
                })
            }

            #[inline(always)]
            fn store(self, lanes: &mut [$lane]) {
                self.0[0].token().vectorize(#[inline(always)] move || {
                    let (lanes, step) = (&mut lanes[..Self::LANES], S::$vector::LEN);
                    $(self.0[$index].store_slice(&mut lanes[$index * step..][..step]);)*
                })
            }
        }
    };
}

block!(Block32, [0, 1, 2, 3], i32, i64, narrow, i32s, f32s, f32);
block!(Block64, [0, 1], i64, i128, zeros, i64s, f64s, f64);
