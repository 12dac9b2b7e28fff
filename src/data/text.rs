//! Text as editors and spreadsheets save it, decoded to UTF-8 with Unix line ends.

use std::borrow::Cow;
use std::path::Path;

use super::file;
use crate::error::{Error, Result};

/// The decoded text of a file of at most `most_bytes`.
pub(crate) fn read(path: &Path, most_bytes: u64) -> Result<String> {
    let bytes = file::read(path, most_bytes)?;
    decode(&bytes).map(Cow::into_owned).map_err(|error| error.about(path.display()))
}

/// Decodes UTF-8, or UTF-16 if a byte-order mark says so. Any other byte becomes U+FFFD.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let (mut text, ..) = encoding_rs::UTF_8.decode(bytes);
    if text.contains('\0') {
        return Err(Error::input("not text in UTF-8; save it so, or a workbook as CSV"));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let saved = "\u{feff}1 é–\r\n2\r3\n";
        let files: [Vec<u8>; 4] = [
            saved.into(),
            saved.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            saved.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "1 é–\r\r\n\u{feff}2\n3\n\x1a".into(),
        ];
        for file in files {
            assert_eq!(decode(&file).unwrap(), "1 é–\n2\n3\n", "{file:?}");
        }
    }

    #[test]
    fn a_byte_of_another_encoding_is_marked_and_not_dropped() {
        assert_eq!(decode(b"\x961 # caf\xe9").unwrap(), "\u{fffd}1 # caf\u{fffd}");
    }

    #[test]
    fn binary_files_and_wide_text_without_a_known_mark_are_refused() {
        for file in [&b"PK\x03\x04\x14\0"[..], b"1\x002\0", b"\xff\xfe\0\x001\0\0\0"] {
            assert!(decode(file).unwrap_err().to_string().starts_with("not text"));
        }
    }
}
