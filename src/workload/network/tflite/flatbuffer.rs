//! A reader for FlatBuffers tables that checks every offset.

use crate::error::{Error, Result};

fn damaged() -> Error {
    Error::input("the TFLite file is damaged or cut short")
}

/// A number that a table can hold.
pub(super) trait Scalar: Sized {
    fn read(bytes: &[u8]) -> Option<Self>;
}

macro_rules! scalars {
    ($($type:ty),*) => {$(
        impl Scalar for $type {
            fn read(bytes: &[u8]) -> Option<Self> {
                bytes.first_chunk().copied().map(Self::from_le_bytes)
            }
        }
    )*};
}
scalars!(u8, i8, u16, i32, u32, i64, u64, f32);

fn read<T: Scalar>(file: &[u8], at: usize) -> Result<T> {
    file.get(at..).and_then(T::read).ok_or_else(damaged)
}

/// Where the offset stored at `at` points.
fn follow(file: &[u8], at: usize) -> Result<usize> {
    at.checked_add(read::<u32>(file, at)? as usize).ok_or_else(damaged)
}

/// Fields are named by their place in the schema, from 0.
#[derive(Clone, Copy)]
pub(super) struct FlatTable<'a> {
    file: &'a [u8],
    start: usize,
    /// The offset of each field, in two bytes.
    offsets: &'a [u8],
}

impl<'a> FlatTable<'a> {
    /// A table in which every field has its default.
    pub(super) const EMPTY: Self = Self { file: &[], start: 0, offsets: &[] };

    pub(super) fn root(file: &'a [u8]) -> Result<Self> {
        Self::behind(file, 0)
    }

    fn behind(file: &'a [u8], pointer: usize) -> Result<Self> {
        let start = follow(file, pointer)?;
        let layout = start as i64 - i64::from(read::<i32>(file, start)?);
        let layout = usize::try_from(layout).map_err(|_| damaged())?;
        let end = layout + usize::from(read::<u16>(file, layout)?);
        Ok(Self { file, start, offsets: file.get(layout + 4..end).ok_or_else(damaged)? })
    }

    fn place(&self, field: usize) -> Option<usize> {
        let offset = self.offsets.get(2 * field..).and_then(u16::read)?;
        (offset > 0).then_some(self.start + usize::from(offset))
    }

    pub(super) fn has(&self, field: usize) -> bool {
        self.place(field).is_some()
    }

    pub(super) fn scalar<T: Scalar>(&self, field: usize, default: T) -> Result<T> {
        self.place(field).map_or(Ok(default), |at| read(self.file, at))
    }

    pub(super) fn table(&self, field: usize) -> Result<Self> {
        self.place(field).map_or(Ok(Self::EMPTY), |at| Self::behind(self.file, at))
    }

    /// Where a vector's elements of `size` bytes start, and their bytes.
    fn elements(&self, field: usize, size: usize) -> Result<(usize, &'a [u8])> {
        let Some(pointer) = self.place(field) else { return Ok((0, &[])) };
        let at = follow(self.file, pointer)?;
        let length = (read::<u32>(self.file, at)? as usize).checked_mul(size);
        let bytes = length.and_then(|length| self.file[at + 4..].get(..length));
        Ok((at + 4, bytes.ok_or_else(damaged)?))
    }

    pub(super) fn bytes(&self, field: usize) -> Result<&'a [u8]> {
        Ok(self.elements(field, 1)?.1)
    }

    /// The start of a string, which is enough for a message.
    pub(super) fn text(&self, field: usize) -> Result<String> {
        let bytes = self.bytes(field)?;
        Ok(String::from_utf8_lossy(&bytes[..bytes.len().min(80)]).into_owned())
    }

    /// A vector of at most `most` numbers.
    pub(super) fn vector<T: Scalar>(&self, field: usize, most: usize) -> Result<Vec<T>> {
        let bytes = self.elements(field, size_of::<T>())?.1;
        if bytes.len() / size_of::<T>() > most {
            return Err(Error::input(format!("a list is over the limit of {most} values")));
        }
        Ok(numbers(bytes))
    }

    pub(super) fn tables(&self, field: usize) -> Result<FlatTables<'a>> {
        let (start, pointers) = self.elements(field, 4)?;
        Ok(FlatTables { file: self.file, start, len: pointers.len() / 4 })
    }
}

pub(super) fn numbers<T: Scalar>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks(size_of::<T>()).filter_map(T::read).collect()
}

/// A vector of tables.
#[derive(Clone, Copy)]
pub(super) struct FlatTables<'a> {
    file: &'a [u8],
    start: usize,
    pub(super) len: usize,
}

impl<'a> FlatTables<'a> {
    pub(super) fn get(&self, index: impl TryInto<usize>) -> Result<FlatTable<'a>> {
        let index = index.try_into().ok().filter(|&index| index < self.len).ok_or_else(damaged)?;
        FlatTable::behind(self.file, self.start + 4 * index)
    }
}
