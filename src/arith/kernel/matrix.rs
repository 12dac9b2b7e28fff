//! What a workload asks of a multiplier: sums of products over a block of data.

use std::ops::Range;

use crate::arith::fixed::Fit;

/// One term of a sum of products: output `i` gets `mul(data[offset + i], coefficient)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tap {
    pub(crate) offset: usize,
    pub(crate) coefficient: i64,
}

/// Rows of taps, each of which gives `outputs` sums. The results lie row by row.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a> {
    /// Row by row.
    pub(crate) taps: &'a [Tap],
    /// The taps in a row: from 1 to [`Self::MOST_TERMS`].
    pub(crate) terms: usize,
    pub(crate) outputs: usize,
    /// Whether the coefficients go to port `a`, and the data to port `b`.
    pub(crate) is_swapped: bool,
}

impl<'a> Matrix<'a> {
    /// With more, the sums of half words could overflow a 32-bit lane.
    pub(crate) const MOST_TERMS: usize = 1 << 14;

    pub(crate) fn new(taps: &'a [Tap], terms: usize, outputs: usize) -> Self {
        Self { taps, terms, outputs, is_swapped: false }
    }

    pub(crate) fn rows(self) -> impl Iterator<Item = &'a [Tap]> {
        self.taps.chunks(self.terms)
    }

    pub(crate) fn result_count(self) -> usize {
        self.taps.len() / self.terms * self.outputs
    }
}

/// The results of a [`Matrix`]. One value serves many calls, which then share its memory.
#[derive(Debug)]
pub(crate) enum Totals {
    /// Sums of at most 48 bits, which double precision holds too.
    Narrow(Vec<i64>),
    Wide(Vec<i128>),
}

impl Default for Totals {
    fn default() -> Self {
        Self::Narrow(Vec::new())
    }
}

impl Totals {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Narrow(sums) => sums.len(),
            Self::Wide(sums) => sums.len(),
        }
    }

    /// Room for narrow sums, which holds any values.
    pub(crate) fn narrow(&mut self, length: usize) -> &mut [i64] {
        match self {
            Self::Narrow(sums) => {
                sums.resize(length, 0);
                sums
            }
            Self::Wide(_) => {
                *self = Self::default();
                self.narrow(length)
            }
        }
    }

    /// Wide sums that are all zero.
    pub(crate) fn zeros(&mut self, length: usize) -> &mut [i128] {
        *self = Self::Wide(vec![0; length]);
        self.widened()
    }

    /// The same sums in 128 bits.
    pub(crate) fn widened(&mut self) -> &mut [i128] {
        match self {
            Self::Wide(sums) => sums,
            Self::Narrow(_) => {
                *self = Self::Wide(std::mem::take(self).into_wide());
                self.widened()
            }
        }
    }

    /// Makes the sums narrow if all of them are small enough.
    pub(crate) fn shrink(&mut self) {
        if let Self::Wide(sums) = self
            && sums.iter().all(|sum| sum.unsigned_abs() < 1 << 47)
        {
            *self = Self::Narrow(sums.iter().map(|&sum| sum as i64).collect());
        }
    }

    pub(crate) fn into_wide(self) -> Vec<i128> {
        match self {
            Self::Narrow(sums) => sums.into_iter().map(i128::from).collect(),
            Self::Wide(sums) => sums,
        }
    }

    /// Fits the sums in `range`, and counts those that saturate.
    #[inline(always)]
    pub(crate) fn fit(&self, range: Range<usize>, fit: Fit, fitted: &mut [i64]) -> usize {
        match self {
            Self::Narrow(sums) => fit.narrow(&sums[range], fitted),
            Self::Wide(sums) => fit.wide(&sums[range], fitted),
        }
    }
}
