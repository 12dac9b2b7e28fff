//! How long work tells of itself, since the library does not print.

use crate::error::{Error, Result};

/// Follows the work on a request, and can stop it. `()` does neither.
pub trait Observer: Sync {
    /// Something that the user should know now, such as a design that is skipped.
    fn note(&self, _note: &str) {}

    /// Work of so many steps starts.
    fn begin(&self, _label: &str, _steps: usize) {}

    /// Steps are done, which need not be whole.
    fn advance(&self, _steps: f64) {}

    /// Whether the user has asked to stop. A search then ends with what it has, and other work fails.
    fn is_stopped(&self) -> bool {
        false
    }
}

impl dyn Observer + '_ {
    /// An error once the user has asked to stop.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_stopped() { Err(Error::stopped("there is no result yet")) } else { Ok(()) }
    }
}

/// Nobody is watching.
impl Observer for () {}
