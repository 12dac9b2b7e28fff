//! What is wrong in a file, before the file's name is put in front.

use std::fmt::Display;
use std::path::Path;

use crate::error::Error;

pub(super) type Outcome<T> = Result<T, Fault>;

#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub(super) line: Option<usize>,
    pub(super) cause: String,
    pub(super) class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Flawed,
    /// The cause is a construct that may be sound, but is beyond the built-in reader.
    NeedsYosys,
    /// The file holds something else, such as a test bench or notes.
    NoMultiplier,
    /// A name has no meaning, or none yet.
    Undeclared,
    /// A product depends on an x.
    Undefined,
}

impl Fault {
    pub(super) fn new(cause: impl Display) -> Self {
        Self { line: None, cause: cause.to_string(), class: Class::Flawed }
    }

    pub(super) fn no_multiplier(cause: impl Display) -> Self {
        Self { class: Class::NoMultiplier, ..Self::new(cause) }
    }

    pub(super) fn at(line: usize, cause: impl Display) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub(super) fn beyond(line: usize, construct: impl Display) -> Self {
        Self { class: Class::NeedsYosys, ..Self::at(line, construct) }
    }

    pub(super) fn in_file(self, path: &Path) -> Error {
        Error::in_file(path, self)
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        f.write_str(&self.cause)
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
