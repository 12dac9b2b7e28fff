//! Text as editors and spreadsheets save it, decoded to UTF-8 with Unix line ends.

use std::borrow::Cow;
use std::path::Path;

use super::file;
use crate::error::{Error, Result};

/// Bytes 0x80 to 0x9F of Windows-1252, which is Latin-1 elsewhere.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The decoded text of a file of at most `most_bytes`.
pub(crate) fn read(path: &Path, most_bytes: u64) -> Result<String> {
    let bytes = file::read(path, most_bytes)?;
    decode(&bytes).map(Cow::into_owned).map_err(|error| error.about(path.display()))
}

/// Decodes UTF-8, UTF-16 and UTF-32. Bytes that are not valid UTF-8 are read as Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let mut text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?.into(),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes)?.into(),
        [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes)?.into(),
        [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes)?.into(),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(Error::input(
                "not text, but a workbook or an archive; save it as CSV or text",
            ));
        }
        _ => utf8(bytes),
    };
    if text.contains('\0') {
        return Err(not_text());
    }
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // Files that were joined have a byte-order mark each, and DOS ends a file with Ctrl-Z.
    if !text.is_ascii() && text.contains('\u{feff}') || text.ends_with('\u{1a}') {
        text = text.trim_end_matches('\u{1a}').replace('\u{feff}', "").into();
    }
    Ok(text)
}

/// `text` in quotes for a message, cut short after `most_characters`.
pub(crate) fn quoted(text: &str, most_characters: usize) -> String {
    match text.char_indices().nth(most_characters) {
        Some((end, _)) => format!("'{}...'", &text[..end]),
        None => format!("'{text}'"),
    }
}

fn not_text() -> Error {
    Error::input("not text, or text that is damaged")
}

fn utf8(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |&byte: &u8| {
        let special = byte.checked_sub(0x80).and_then(|x| WINDOWS_1252.chars().nth(x.into()));
        special.unwrap_or(byte.into())
    };
    str::from_utf8(bytes).map(Cow::from).unwrap_or_else(|_| {
        let chunks = bytes.utf8_chunks();
        chunks.flat_map(|x| x.valid().chars().chain(x.invalid().iter().map(legacy))).collect()
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, []) = bytes.as_chunks() else { return Err(not_text()) };
    char::decode_utf16(units.iter().copied().map(unit)).map(|x| x.map_err(|_| not_text())).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, []) = bytes.as_chunks() else { return Err(not_text()) };
    units.iter().map(|&x| char::from_u32(unit(x)).ok_or_else(not_text)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let saved = "\u{feff}1 é–\r\n2\r3\n";
        let files: [Vec<u8>; 7] = [
            saved.into(),
            saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            saved.encode_utf16().skip(1).flat_map(u16::to_le_bytes).collect(),
            saved.encode_utf16().skip(1).flat_map(u16::to_be_bytes).collect(),
            saved.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            b"1 \xe9\x96\r\r\n2\n3\n\x1a".into(),
        ];
        for file in files {
            assert_eq!(decode(&file).unwrap(), "1 é–\n2\n3\n", "{file:?}");
        }
    }

    #[test]
    fn binary_files_are_refused() {
        for file in [&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], b"\xff\xfe1\x002", b"PK\x03\x04"] {
            assert!(decode(file).unwrap_err().to_string().starts_with("not text"));
        }
    }
}
