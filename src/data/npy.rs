//! NumPy's `.npy` files, versions 1 to 3. Errors do not name the file: the caller knows it.
//!
//! `npyz` and `ndarray-npy` parse the header with `pest`, which brings a dozen crates to compile.

use std::io::Read;

use super::array::{Array, Element, Header, Kind, MOST_AXES};
use super::signature::PICKLE;
use crate::error::{Error, Result};

/// The first bytes of every file.
pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// NumPy itself refuses headers of over 10,000 bytes.
const MOST_HEADER_BYTES: usize = 1 << 16;

/// The array in a whole file.
pub(crate) fn decode(mut file: &[u8]) -> Result<Array> {
    read_header(&mut file)?.read_values(file, isize::MAX as u64)
}

/// A type of value that can be written.
pub(crate) trait Number: Copy {
    /// NumPy's name for it.
    const DESCRIPTOR: &str;

    fn stored(self) -> impl IntoIterator<Item = u8>;
}

macro_rules! numbers {
    ($($type:ty = $descriptor:literal),*) => {
        $(impl Number for $type {
            const DESCRIPTOR: &str = $descriptor;

            fn stored(self) -> impl IntoIterator<Item = u8> {
                self.to_le_bytes()
            }
        })*
    };
}

numbers!(u8 = "|u1", i8 = "|i1", i32 = "<i4", i64 = "<i8", u64 = "<u8", f32 = "<f4", f64 = "<f8");

/// The file for `values`, whose last index changes fastest.
pub(crate) fn encode<T: Number>(shape: &[usize], values: &[T]) -> Vec<u8> {
    let extents = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let (descriptor, comma) = (T::DESCRIPTOR, if shape.len() == 1 { "," } else { "" });
    let header =
        format!("{{'descr': '{descriptor}', 'fortran_order': False, 'shape': ({extents}{comma})}}");
    // Spaces and a newline make the values start at a multiple of 64 bytes.
    let start = MAGIC.len() + 4;
    let length = (start + header.len() + 1).next_multiple_of(64) - start;
    let header = format!("{header:0$}\n", length - 1);
    let mut file = [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), header.as_bytes()].concat();
    file.extend(values.iter().flat_map(|value| value.stored()));
    file
}

/// Reads up to the first value.
pub(crate) fn read_header(reader: &mut impl Read) -> Result<Header> {
    let mut read = |count: usize| {
        let mut bytes = vec![0; count];
        let result = reader.read_exact(&mut bytes).map(|()| bytes);
        result.map_err(|_| Error::input("cut short in the .npy header"))
    };
    let start = read(MAGIC.len() + 2)?;
    let length_bytes = match start.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        Some(version) => return Err(Error::input(format!("unknown .npy version {}", version[0]))),
        None if start.starts_with(b"PK") => {
            return Err(Error::input("an .npz archive; save the one array with numpy.save"));
        }
        None => return Err(Error::input("not an .npy file")),
    };
    let length = read(length_bytes)?.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte));
    if length > MOST_HEADER_BYTES {
        return Err(Error::input(format!(
            "the .npy header has {length} bytes, over the limit of {MOST_HEADER_BYTES}"
        )));
    }
    let text = String::from_utf8_lossy(&read(length)?).replace('"', "'");
    parse_header(&text.split_whitespace().collect::<String>())
}

/// Parses `{'descr':'<i2','fortran_order':False,'shape':(3,4),}`, whose keys may be in any order.
fn parse_header(text: &str) -> Result<Header> {
    let malformed = |key: &str| Error::input(format!("the .npy header has no valid '{key}'"));
    let after = |key: &str| Some(text.split_once(&format!("'{key}':"))?.1);
    let between = |key: &str, open: char, close: char| {
        let inner = after(key).and_then(|rest| rest.strip_prefix(open)?.split_once(close));
        inner.map(|(inner, _)| inner).ok_or_else(|| malformed(key))
    };
    if after("descr").is_some_and(|rest| rest.starts_with('[')) {
        return Err(Error::input("a structured array; save a plain array of numbers"));
    }
    let element = parse_element(between("descr", '\'', '\'')?)?;
    let column_major = match after("fortran_order") {
        Some(rest) if rest.starts_with("True") => true,
        Some(rest) if rest.starts_with("False") => false,
        _ => return Err(malformed("fortran_order")),
    };
    // Python 2 wrote long integers as `256L`.
    let extents = between("shape", '(', ')')?.split_terminator(',');
    let shape: Option<Vec<_>> = extents.map(|x| x.trim_end_matches('L').parse().ok()).collect();
    let shape = shape.filter(|shape| shape.len() <= MOST_AXES).ok_or_else(|| malformed("shape"))?;
    Ok(Header { element, shape, column_major })
}

fn parse_element(descriptor: &str) -> Result<Element> {
    let (kind, bytes) = match descriptor.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'i', bytes @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Signed, bytes),
        [b'u', bytes @ (b'1' | b'2' | b'4' | b'8')] | [b'b', bytes @ b'1'] => {
            (Kind::Unsigned, bytes)
        }
        [b'f', bytes @ (b'2' | b'4' | b'8')] => (Kind::Float, bytes),
        [b'O', ..] => {
            return Err(Error::input(format!("an array of objects ('{descriptor}') is {PICKLE}")));
        }
        _ => {
            return Err(Error::input(format!(
                "the array's type is '{descriptor}', but only integers and floats of up to 64 bits are read"
            )));
        }
    };
    Ok(Element::new(kind, usize::from(bytes - b'0'), descriptor.starts_with('>')))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(descriptor: &str, order: &str, shape: &str, values: &[u8]) -> Vec<u8> {
        let header =
            format!("{{'descr': {descriptor}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
        [MAGIC, &[1, 0], &(header.len() as u16).to_le_bytes(), header.as_bytes(), values].concat()
    }

    fn values<T>(file: &[u8], read: fn(Element, &[u8]) -> T) -> Vec<T> {
        let Array { element, stored } = decode(file).unwrap();
        stored.chunks(element.bytes).map(|value| read(element, value)).collect()
    }

    fn integers(file: Vec<u8>) -> Vec<i128> {
        values(&file, |element, value| element.integer(value).unwrap())
    }

    #[test]
    fn a_written_header_is_a_python_literal_padded_to_64_bytes() {
        for (shape, tuple) in [(&[2][..], "(2,)"), (&[1, 2], "(1, 2)")] {
            let header = format!("{{'descr': '<i4', 'fortran_order': False, 'shape': {tuple}}}");
            let header = format!("{header:117}\n");
            let values = [1, 0, 0, 0, 254, 255, 255, 255];
            let expected = [MAGIC, &[1, 0, 118, 0], header.as_bytes(), &values].concat();
            assert_eq!(encode(shape, &[1, -2]), expected);
        }
    }

    #[test]
    fn what_is_written_is_read_back() {
        assert_eq!(integers(encode(&[2], &[-128i8, 127])), [-128, 127]);
        assert_eq!(integers(encode(&[2], &[i32::MIN, 7])), [i32::MIN.into(), 7]);
        assert_eq!(integers(encode(&[], &[u64::MAX])), [u64::MAX.into()]);
        assert_eq!(integers(encode(&[1, 2], &[-3.0f32, 65025.0])), [-3, 65025]);
        assert_eq!(values(&encode(&[1], &[0.5f64]), Element::integer), [None]);
    }

    #[test]
    fn byte_order_and_memory_order_are_undone() {
        let stored = [1i16, 4, 2, -5, 3, 600].map(i16::to_be_bytes);
        let file = file("'>i2'", "True", "(2L, 3L)", stored.as_flattened());
        assert_eq!(read_header(&mut &file[..]).unwrap().shape, [2, 3]);
        assert_eq!(integers(file), [1, 2, 3, 4, -5, 600]);
    }

    #[test]
    fn half_precision_follows_ieee_754() {
        let stored = [0x3c00u16, 0xc100, 0x7bff, 0x0001].map(u16::to_le_bytes);
        let file = file("'<f2'", "False", "(4,)", stored.as_flattened());
        assert_eq!(values(&file, Element::float), [1.0, -2.5, 65504.0, 2f64.powi(-24)]);
    }

    #[test]
    fn bad_files_are_refused_with_the_cause() {
        for (file, cause) in [
            (Vec::new(), "cut short"),
            (b"PK\x03\x04 an archive".to_vec(), ".npz"),
            (file("'|O'", "False", "(1,)", &[0; 8]), "'|O'"),
            (file("[('x', '<i4')]", "False", "(1,)", &[0; 4]), "structured"),
            (file("'<i4'", "False", "(-1,)", &[]), "'shape'"),
            (file("'<i4'", "False", "(1000000000000,)", &[0; 4]), "cut short"),
            (file("'<i4'", "True", "(0, 99999999999, 99999999999)", &[]), "over the limit"),
        ] {
            let error = decode(&file).unwrap_err().to_string();
            assert!(error.contains(cause), "{cause}: {error}");
        }
    }
}
