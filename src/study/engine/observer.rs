//! How long work tells of itself, since the library does not print.

pub(crate) trait Observer: Sync {
    /// Something that the user should know now, such as a design that is skipped.
    fn note(&self, _note: &str) {}

    /// Work of so many steps starts.
    fn begin(&self, _label: &str, _steps: usize) {}

    /// Steps are done, which need not be whole.
    fn advance(&self, _steps: f64) {}

    /// Whether the user has asked a search to end with what it has.
    fn is_stopped(&self) -> bool {
        false
    }
}

/// Nobody is watching.
impl Observer for () {}
