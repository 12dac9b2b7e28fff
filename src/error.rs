//! The one error type.

use std::fmt::Display;
use std::path::Path;

/// The result of anything that can fail on the user's input.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, in words for the user.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A name, key or option is wrong.
    Usage,
    /// The request is well formed, but the design cannot be built or used that way.
    Unsupported,
    /// A file or its content is bad, or reading or writing it failed.
    Input,
    /// The user asked the work to stop, and it had no result yet.
    Stopped,
}

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn usage(message: impl Display) -> Self {
        Self { kind: ErrorKind::Usage, message: message.to_string() }
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self { kind: ErrorKind::Unsupported, message: message.to_string() }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self { kind: ErrorKind::Input, message: message.to_string() }
    }

    pub(crate) fn stopped(message: impl Display) -> Self {
        Self { kind: ErrorKind::Stopped, message: message.to_string() }
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::input(cause).about(path.display())
    }

    pub(crate) fn at_line(path: &Path, line: usize, cause: impl Display) -> Self {
        Self::input(cause).about(format_args!("{}: line {line}", path.display()))
    }

    /// A usage error for a name that is not among `known`, with the nearest one if any is near.
    pub(crate) fn unknown<'a>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        const NEAR: f64 = 0.7;
        const MOST_LISTED: usize = 12;
        let known: Vec<_> = known.into_iter().collect();
        let typed = name.to_lowercase();
        // Jaro's measure misses a slip in a short name, such as two letters exchanged.
        let likeness = |other: &str| match strsim::osa_distance(&typed, other) {
            1 if other.len() > 2 => strsim::jaro_winkler(&typed, other).max(NEAR),
            _ => strsim::jaro_winkler(&typed, other),
        };
        let nearest = known.iter().rev().max_by(|x, y| likeness(x).total_cmp(&likeness(y)));
        let mut message = format!("unknown {what} '{name}'");
        if (1..=MOST_LISTED).contains(&known.len()) {
            message += &format!(" (expected {})", known.join(", "));
        }
        if let Some(nearest) = nearest.filter(|nearest| likeness(nearest) >= NEAR) {
            message += &format!("; did you mean '{nearest}'?");
        }
        Self::usage(message)
    }

    /// Puts the file, spec or node that the error concerns in front of it.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }
}
