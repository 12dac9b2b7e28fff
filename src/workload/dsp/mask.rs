//! Masks for sharpening and smoothing: those of Zendegani et al. (2017), and the user's.

use std::path::Path;

use super::taps::check_exists;
use crate::arith::fixed::Coefficients;
use crate::data::numbers::{Numbers, variables};
use crate::data::source::{Array, Source};
use crate::error::{Error, Result};

pub(super) const GAUSSIAN: &str = "gaussian";
pub(super) const SMOOTHING: &str = "smoothing";
const UNSHARP: &str = "unsharp";

const LONGEST_SIDE: usize = 31;
const MOST_BYTES: u64 = 1 << 20;

/// A sum below this share of the magnitudes' sum is what rounding leaves of zero.
const ROUNDING: f64 = 1e-12;

pub(crate) struct Mask {
    /// Row by row.
    pub(crate) values: Vec<f64>,
    /// Rows and columns, both odd.
    pub(crate) size: [usize; 2],
}

/// Whether `name` is that of a mask that sharpens by itself, rather than one that blurs.
pub(super) fn sharpens(name: &Source) -> bool {
    name.path().is_some_and(|name| name == UNSHARP)
}

impl Mask {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let corner: [[i16; 3]; 3] = match name {
            GAUSSIAN => [[1, 4, 7], [4, 16, 26], [7, 26, 41]],
            UNSHARP => [[-1, -4, -6], [-4, -16, -24], [-6, -24, 476]],
            SMOOTHING => [[1, 1, 1], [1, 4, 4], [1, 4, 12]],
            _ => return None,
        };
        let mirrored = [0, 1, 2, 1, 0];
        let rows = mirrored.map(|row| mirrored.map(|column| f64::from(corner[row][column])));
        Some(Self { values: rows.concat(), size: [5, 5] })
    }

    pub(super) fn read(path: &Path) -> Result<Self> {
        check_exists(path, "mask", &[GAUSSIAN, UNSHARP, SMOOTHING])?;
        // A data frame's labels add a row and a column.
        let limits = (MOST_BYTES, (LONGEST_SIDE + 1).pow(2));
        variables::read(path, limits, |all| Self::new(variables::only(all)?.numbers))
    }

    fn new(numbers: Numbers<f64>) -> Result<Self> {
        let has_odd_rows = numbers.shape().is_ok_and(|(rows, _)| rows % 2 == 1);
        let is_from_zero = numbers.values[0] == 0.0;
        let numbers =
            numbers.unlabelled().filter(|_| is_from_zero && !has_odd_rows).unwrap_or(numbers);
        let size: [usize; 2] = numbers.shape()?.into();
        let (length, side) = (numbers.values.len(), numbers.values.len().isqrt());
        if size.contains(&1)
            && side > 1
            && side % 2 == 1
            && side * side == length
            && !numbers.is_matrix
        {
            return Err(Error::input(format!(
                "{length} numbers in one list may be a {side}x{side} mask or a {}x{} one; write {side} rows, or else [[1, 2, ...]] for a row or [1; 2; ...] for a column",
                size[0], size[1]
            )));
        }
        Self::checked(numbers.values, size)
    }

    pub(super) fn of_array(array: &Array) -> Result<Self> {
        let mask = match array.shape[..] {
            [rows, columns] => Self::checked(array.reals().collect(), [rows, columns]),
            // A list whose length is a square could be that square too.
            [rows] if rows.isqrt().pow(2) != rows => {
                Self::checked(array.reals().collect(), [rows, 1])
            }
            _ => Err(array.misshapen("a mask has rows and columns")),
        };
        mask.map_err(|error| error.about(&array.name))
    }

    fn checked(values: Vec<f64>, size: [usize; 2]) -> Result<Self> {
        if size.iter().any(|&side| side % 2 == 0 || side > LONGEST_SIDE) {
            return Err(Error::input(format!(
                "the mask has {} rows of {}, but its sides must be odd and at most {LONGEST_SIDE}",
                size[0], size[1]
            )));
        }
        Coefficients::check(&values)?;
        Ok(Self { values, size })
    }

    /// The sum, or 1 if that is not positive.
    pub(crate) fn divisor(&self) -> f64 {
        let sum: f64 = self.values.iter().sum();
        if sum > ROUNDING * self.magnitude() { sum } else { 1.0 }
    }

    /// The sum of the magnitudes.
    pub(super) fn magnitude(&self) -> f64 {
        self.values.iter().map(|value| value.abs()).sum()
    }

    pub(super) fn is_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0)
    }

    /// The row and column of each value.
    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.values.len()).map(|index| (index / self.size[1], index % self.size[1]))
    }
}
