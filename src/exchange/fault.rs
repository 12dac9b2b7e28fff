//! What is wrong in a file, before the file's name is put in front.

use std::fmt::Display;
use std::path::Path;

use crate::error::Error;

pub(super) type Outcome<T> = Result<T, Fault>;

#[derive(Debug)]
pub(super) struct Fault {
    pub(super) line: Option<usize>,
    pub(super) cause: String,
    /// Whether the cause is a construct that may be sound, but is beyond the built-in reader.
    pub(super) needs_yosys: bool,
}

impl Fault {
    pub(super) fn new(cause: impl Display) -> Self {
        Self { line: None, cause: cause.to_string(), needs_yosys: false }
    }

    pub(super) fn at(line: usize, cause: impl Display) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub(super) fn beyond(line: usize, construct: impl Display) -> Self {
        Self { needs_yosys: true, ..Self::at(line, construct) }
    }

    pub(super) fn in_file(self, path: &Path) -> Error {
        match self.line {
            Some(line) => Error::at_line(path, line, self.cause),
            None => Error::in_file(path, self.cause),
        }
    }
}

/// `text` in quotes, cut short if a damaged file has made it long.
pub(super) fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 80;
    crate::data::text::quoted(text, MOST_CHARACTERS)
}

/// The first few of `names`, quoted.
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_NAMES: usize = 8;
    let mut names = names.into_iter();
    let mut shown: Vec<_> = names.by_ref().take(MOST_NAMES).map(quoted).collect();
    shown.extend(names.next().map(|_| "...".to_owned()));
    if shown.is_empty() { "none".to_owned() } else { shown.join(", ") }
}
