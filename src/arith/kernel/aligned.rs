//! Buffers in which no vector straddles two cache lines, which would take two loads.

use std::ops::{Deref, DerefMut, Range};

const LINE_BYTES: usize = 64;

#[derive(Default)]
pub(crate) struct Aligned<T> {
    values: Vec<T>,
    in_use: Range<usize>,
}

impl<T: Copy + Default> Aligned<T> {
    pub(crate) fn zeros(length: usize) -> Self {
        let spare = LINE_BYTES / size_of::<T>();
        let values = vec![T::default(); length + spare];
        let start = values.as_ptr().align_offset(LINE_BYTES).min(spare);
        Self { values, in_use: start..start + length }
    }

    /// `length` values, holding whatever they held before.
    pub(crate) fn take(&mut self, length: usize) -> &mut [T] {
        if self.len() < length {
            // Freed first, so that the two are never held at once.
            *self = Self::default();
            *self = Self::zeros(length);
        }
        &mut self[..length]
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[self.in_use.clone()]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.in_use.clone()]
    }
}
