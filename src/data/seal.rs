//! A checksum at the end of a text file, by which it is known to be as dspbench wrote it.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::file;
use crate::error::Result;

const WORDS: &str = "dspbench checksum";
const MOST_BYTES: u64 = 1 << 30;

/// A kind of file that a command may write under a name of its own choice.
pub(crate) struct Seal {
    /// What opens and closes a comment.
    comment: [&'static str; 2],
    /// How such a file began before there were checksums.
    start: &'static str,
    /// And what else it held.
    mark: &'static str,
}

impl Seal {
    pub(crate) const TEST_BENCH: Self =
        Self { comment: ["// ", ""], start: "// Written by dspbench ", mark: "\n// Checks " };
    pub(crate) const PLOT: Self = Self {
        comment: ["<!-- ", " -->"],
        start: r#"<svg xmlns="http://www.w3.org/2000/svg" width="#,
        mark: r#"font-family="Helvetica, Arial, sans-serif" font-size="12" role="img""#,
    };

    /// None was ever written without a checksum.
    pub(crate) const PDF: Self = Self { comment: ["% ", ""], start: WORDS, mark: WORDS };

    pub(crate) fn sealed(&self, text: &str) -> String {
        let ([open, close], hash) = (self.comment, xxh3_64(text.as_bytes()));
        format!("{text}{open}{WORDS} {hash:016x}{close}\n")
    }

    pub(crate) fn is_intact(&self, path: &Path) -> bool {
        let bytes = path.is_file().then(|| file::read(path, MOST_BYTES).ok()).flatten();
        let Some(text) = bytes.and_then(|bytes| String::from_utf8(bytes).ok()) else {
            return false;
        };
        match text.rsplit_once(&format!("{}{WORDS}", self.comment[0])) {
            Some((body, _)) => text == self.sealed(body),
            None => text.starts_with(self.start) && text.contains(self.mark),
        }
    }

    /// Refuses to replace a file that the user has written or edited.
    pub(crate) fn check(&self, path: &Path) -> Result<()> {
        file::check_own(path, || self.is_intact(path))
    }
}
