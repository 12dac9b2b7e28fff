//! Tables in bare 16-bit words, and in NumPy arrays.

use super::entries::{Entries, check_count};
use crate::data::npy;
use crate::exchange::fault::{Fault, Outcome};
use crate::exchange::reader::choices::Choices;

/// Little-endian words with no header.
pub(super) fn read_words(bytes: &[u8], choices: &Choices) -> Outcome<Entries> {
    let (words, []) = bytes.as_chunks() else {
        return Err(Fault::new(format!(
            "{} bytes are not a whole number of 16-bit entries",
            bytes.len()
        )));
    };
    check_count(words.len())?;
    if choices.bits.is_none() && words.len().is_power_of_two() && words.len().ilog2() % 2 == 1 {
        return Err(Fault::new(format!(
            "{} bytes are not a square table of 16-bit entries. For unequal widths give the keys \
             bits= and bits_b=, and for one of ApproxTrain's tables give format=",
            bytes.len()
        )));
    }
    let values = words.iter().map(|&word| u16::from_le_bytes(word).into()).collect();
    Ok(Entries { values, shape: None, is_plainly_signed: false })
}

pub(super) fn read_npy(bytes: &[u8]) -> Outcome<Entries> {
    let header = npy::read_header(&mut &*bytes).map_err(Fault::new)?;
    let shape = match header.shape[..] {
        [_] => None,
        [rows, columns] => Some((rows, columns)),
        _ => {
            return Err(Fault::new(format!(
                "a table has one or two axes, not shape {:?}",
                header.shape
            )));
        }
    };
    check_count(header.shape.iter().fold(1, |count, &extent| extent.saturating_mul(count)))?;
    let array = npy::decode(bytes).map_err(Fault::new)?;
    let value = |(place, stored)| {
        array.element.integer(stored).and_then(|value| value.try_into().ok()).ok_or_else(|| {
            Fault::new(format!(
                "entry {place} is {}, which is not an integer product",
                array.element.float(stored)
            ))
        })
    };
    let values = array
        .stored
        .chunks_exact(array.element.bytes)
        .enumerate()
        .map(value)
        .collect::<Outcome<_>>()?;
    Ok(Entries { values, shape, is_plainly_signed: false })
}
